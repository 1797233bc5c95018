// Times are nanoseconds on one thread, for a noisy photograph. They were measured on an Intel Xeon
// at 2.6 GHz by benchmarks/rank_costs.cpp, which prints them beside what is predicted here.
#include "rank/costs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "rank/disk.hpp"
#include "runtime/dispatch.hpp"
#include "simd/compiler.hpp"
#include "simd/pixel_types.hpp"

namespace restorex::detail {
namespace {

struct Costs {
  // By the key's width: 1, 2, 4 and 8 bytes.
  double network_store[4];  // Of one value for one pixel, with the comparisons that lead to it.
  double sorted_pixel[4];
  double band_pixel, band_per_column, band_per_layer;
  double outline_vector;  // An entering and a leaving pixel, for a vector of columns.
  double first_group, further_group;
  double histogram_pixel, sliding_pixel;
};

// By instruction set.
constexpr Costs measured[] = {
    {{0.037, 0.125, 0.26, 0.75}, {2.8, 4.4, 7.5, 11}, 10, 0.010, 6.0, 0.8, 30, 2.5, 17, 26},
    {{0.019, 0.039, 0.078, 0.36}, {2.2, 3.6, 6.5, 10}, 4.1, 0.030, 3.5, 0.8, 5.5, 1.2, 7, 4},
    {{0.014, 0.028, 0.056, 0.12}, {2.2, 3.6, 6.5, 10}, 3.6, 0.022, 3.0, 1.2, 3.8, 1.0, 6, 4},
};
constexpr double histogram_per_layer = 3;
constexpr double sliding_per_run = 2.2;
// Counts by level cost this much more in a first row, where nothing is known of the results.
constexpr double first_row_counts = 2;
// Copying a byte into a block and out of it.
constexpr double block_byte = 0.06;
// An interpreted median of a square stores about this many values, and a compiled one takes this
// share of its time.
constexpr double stores_per_window_pixel = 1.8, compiled_share = 0.5;
// How much slower a network is that runs as a loop; see FixedNetwork.
constexpr double looped_factor = 3;
// How much slower the search is where coordinates do not fit a byte, where the window is no box,
// and where that window's lines are too many to be looked up by a shuffle.
constexpr double wide_factor = 2.5, footprint_factor = 1.8, many_lines_factor = 2.5;
// And where it is a disk, whose members are found by their distance.
constexpr double disk_factor = 1.3;
// Sorting slows down by its own cost for each this many pixels, until the cache no longer helps.
constexpr double cached_pixels = 500e3, most_cache_penalty = 3;
// For the ranges of a footprint's places.
constexpr double most_range_bytes = 64e6;

constexpr Tiling not_applicable{1, 1, 1, std::numeric_limits<double>::infinity()};

const Costs& costs() { return measured[instruction_set()]; }

int width_index(PixelType type) {
  const Index bytes = bytes_of(type);
  return bytes == 8 ? 3 : int(bytes / 2);
}

bool has_looped_networks(PixelType type) {
  return !RESTOREX_COMPARES_64_BITS && instruction_set() == 0 && type == PixelType::float64;
}

// A tile of this shape, as far as the array fills it.
struct Shape {
  Shape(const Task& task, Index wanted_rows, Index wanted_cols)
      : rows(std::clamp<Index>(task.geometry.row.length, 1, wanted_rows)),
        cols(std::clamp<Index>(task.geometry.col.length, 1, wanted_cols)),
        padded_rows(rows + task.geometry.window.rows - 1),
        padded_cols(cols + task.geometry.window.cols - 1),
        pixels(double(padded_rows * padded_cols * task.geometry.window.layers)),
        sorting(costs().sorted_pixel[width_index(task.type)] * pixels / double(rows * cols) *
                std::min(1 + pixels / cached_pixels, most_cache_penalty)) {}

  Index rows, cols, padded_rows, padded_cols;
  double pixels, sorting;
};

// A larger tile sorts fewer margins, but spreads a window's pixels over more groups of places.
double pivots_cost(const Task& task, const Shape& tile, double outline, bool is_disk) {
  const Window& window = task.geometry.window;
  const bool is_compact = std::max(tile.padded_rows, tile.padded_cols) <= largest_compact_side &&
                          tile.pixels <= double(most_compact_pixels);
  const Index lanes = vector_bytes_in_use() / (is_compact ? 1 : 4);
  const double counting =
      costs().outline_vector * outline * double(ceil_div(tile.cols, lanes)) / double(tile.cols);
  const double first_row = 2 * double(window.runs.count) / double(tile.rows);
  double factor = is_compact ? 1 : wide_factor;
  if (is_disk && is_compact) {
    factor *= disk_factor;
  } else if (!window.is_box) {
    const double sheets = double(window.most_runs_in_line);
    if (4 * sheets * tile.pixels > most_range_bytes) return not_applicable.nanoseconds_per_pixel;
    const bool is_shuffled = is_compact && tile.padded_rows * window.layers <= 256;
    factor *= footprint_factor * sheets * (is_shuffled ? 1 : many_lines_factor);
  }
  const double further_groups = outline * tile.pixels / double(window.pixels) / 128;
  return tile.sorting +
         task.ranks * (counting + first_row +
                       factor * (costs().first_group + costs().further_group * further_groups));
}

double with_first_row(const Task& task) {
  return 1 + first_row_counts / double(std::max<Index>(1, task.geometry.row.length));
}

// Its coordinates and counts do not fit 16 bits.
bool is_huge(const Window& window) { return std::max(window.rows, window.cols) > max_window_side; }

bool is_8_bit_box(const Task& task) {
  return task.type == PixelType::uint8 && task.geometry.window.is_box;
}

}  // namespace

Tiling fixed_median_tiling(const Task& task) {
  const Window& window = task.geometry.window;
  const Index side = window.cols, bytes = bytes_of(task.type);
  if (!window.is_box || window.layers > 1 || window.rows != side ||
      !has_compiled_median(side, bytes, vector_bytes_in_use()) ||
      (side > largest_direct_median && has_looped_networks(task.type))) {
    return not_applicable;
  }
  const double cost =
      network_tiling(task, compiled_share * stores_per_window_pixel * double(window.pixels))
          .nanoseconds_per_pixel;
  if (side <= largest_direct_median) return in_place_tiling(task.type, cost);
  // Tall, since each strip starts afresh, and narrow enough for the second-level cache.
  return {192, 1024 / bytes, 64, cost};
}

Tiling network_tiling(const Task& task, double stores_per_pixel) {
  const Window& window = task.geometry.window;
  const Index bytes = bytes_of(task.type),
              rows = std::clamp<Index>(round_up(6 * window.rows, tallest_stack), 32, 256);
  return {rows, std::max<Index>(512, 4096 / window.layers) / bytes, 2 * window.cols,
          costs().network_store[width_index(task.type)] * stores_per_pixel *
                  (has_looped_networks(task.type) ? looped_factor : 1) +
              block_byte * double(bytes * window.layers)};
}

Tiling bands_tiling(const Task& task) {
  const Window& window = task.geometry.window;
  if (!is_8_bit_box(task) || window.lines > most_banded_lines || window.pixels > most_banded_pixels)
    return not_applicable;
  const double cost = costs().band_pixel + costs().band_per_column * double(window.cols) +
                      costs().band_per_layer * double(window.layers - 1);
  const Index cols = std::max<Index>(512, 2 * window.cols);
  return {window.lines > 64 ? 512 : 256, cols, cols, task.ranks * cost * with_first_row(task)};
}

Tiling histogram_tiling(const Task& task) {
  const Window& window = task.geometry.window;
  if (!is_8_bit_box(task) || is_huge(window)) return not_applicable;
  const Index rows = std::clamp<Index>(round_up(4 * window.rows, 8), 256, 2048),
              cols = std::max<Index>(512, 2 * window.cols);
  const Shape tile(task, rows, cols);
  return {rows, cols, cols,
          task.ranks * costs().histogram_pixel * with_first_row(task) +
              histogram_per_layer * tile.pixels / double(tile.rows * tile.cols)};
}

Tiling pivots_tiling(const Task& task) {
  const Window& window = task.geometry.window;
  if (is_huge(window)) return not_applicable;
  const bool is_disk = instruction_set() > 0 && squared_radius(window) >= 0;
  double outline = 0;
  for (const Run& run : window.entering) outline += run.length;
  // The largest square tile that is still compact.
  const Index side =
      std::min(largest_compact_side, Index(std::sqrt(double(most_compact_pixels / window.layers))));
  Tiling best = not_applicable;
  for (const Index rows : {Index{8}, Index{16}, Index{32}, Index{64}, Index{96}, Index{128},
                           side + 1 - window.rows, Index{256}, Index{512}, Index{1024}}) {
    for (const Index cols : {Index{32}, Index{64}, Index{128}, side + 1 - window.cols, Index{256},
                             Index{512}, Index{1024}}) {
      if (rows < 1 || cols < 1) continue;
      const double cost = pivots_cost(task, {task, rows, cols}, outline, is_disk);
      if (cost < best.nanoseconds_per_pixel) best = {rows, cols, cols, cost};
    }
  }
  return best;
}

Tiling sliding_tiling(const Task& task) {
  const Window& window = task.geometry.window;
  // Rows that share no pixel are sorted apart. A long row repays the setting up of its sort.
  const Index rows = std::min<Index>(2 * window.rows - 1, 1024);
  const Index cols = std::max<Index>(3 * window.cols, window.rows * window.layers > 4 ? 64 : 1024);
  return {rows, cols, cols,
          Shape(task, rows, cols).sorting +
              task.ranks * (costs().sliding_pixel + sliding_per_run * double(window.runs.count))};
}

}  // namespace restorex::detail

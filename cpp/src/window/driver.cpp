#include "window/driver.hpp"

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <utility>

#include "runtime/parallel.hpp"
#include "simd/pixel_types.hpp"
#include "window/borders.hpp"
#include "window/tile_source.hpp"
#include "window/walk.hpp"

namespace restorex::detail {
namespace {

// With columns far apart every pixel of a row is in its own cache line; these must stay cached
// until the following rows have used them.
constexpr Index most_scattered_cols = 128;
// To copy a pixel of such a row.
constexpr double scattered_nanoseconds = 1;

// Equal tiles no larger than the kernel asked for, and enough of them for every thread.
struct Grid {
  Grid(const Geometry& geometry, const Tiling& tiling, int threads) {
    Index widest = std::max(tiling.min_cols, tiling.width / geometry.channel.length);
    if (std::abs(geometry.col.in_stride) > 256) {
      widest = std::min(widest, std::max(tiling.min_cols, most_scattered_cols));
    }
    const Index width = geometry.col.length, height = geometry.row.length;
    cols = std::min(widest, round_up(ceil_div(width, ceil_div(width, widest)), 64));
    across = ceil_div(width, cols);
    deep = ceil_div(geometry.plane.length, tiling.planes);
    planes = ceil_div(geometry.plane.length, deep);
    deep = ceil_div(geometry.plane.length, planes);
    for (const Axis& axis : geometry.layer_axes) images *= axis.length;
    for (const Axis& axis : geometry.batch_axes) images *= axis.length;

    down = ceil_div(height, tiling.rows);
    while (down < height && count() < 8 * threads && count() % threads != 0) ++down;
    rows = std::min(tiling.rows, round_up(ceil_div(height, down), 8));
    down = ceil_div(height, rows);
  }

  Index count() const { return images * deep * down * across; }

  Index planes, rows, cols;
  Index images = 1, deep, down, across;
};

// One position along the layer and batch axes.
struct Image {
  Image(const Call& call, const Geometry& geometry, Index number, const Workspace& workspace)
      : in(call.in), out(call.out) {
    const std::size_t axes = geometry.layer_axes.size();
    auto* const position =
        static_cast<Index*>(workspace.allocate(Index((axes + 1) * sizeof(Index))));
    const auto advance = [&](const Axis& axis) {
      const Index index = number % axis.length;
      number /= axis.length;
      in += index * axis.in_stride;
      out += index * axis.out_stride;
      return index;
    };
    for (std::size_t i = axes; i-- > 0;) position[i] = advance(geometry.layer_axes[i]);
    for (std::size_t i = geometry.batch_axes.size(); i-- > 0;)
      channel = advance(geometry.batch_axes[i]);
    if (!call.has_channel_values || geometry.channel.length > 1) channel = 0;

    const Index layers = geometry.window.layers;
    starts = static_cast<const char**>(workspace.allocate(layers * Index{sizeof(char*)}));
    for (Index layer = 0; layer < layers; ++layer) {
      starts[layer] = in;
      for (std::size_t i = 0; i < axes && starts[layer]; ++i) {
        const Axis& axis = geometry.layer_axes[i];
        const Index source =
            source_index(position[i] + geometry.layer_offsets[std::size_t(layer) * axes + i],
                         axis.length, axis.border);
        starts[layer] = source == outside_image
                            ? nullptr
                            : starts[layer] + (source - position[i]) * axis.in_stride;
      }
    }
  }

  const char* in;
  char* out;
  const char** starts;  // Of the window's layers.
  Index channel = 0;
};

// Lets the kernel write straight into the output if it can, and through a staging block otherwise.
void run_into(char* corner, const Geometry& geometry, Tile& tile, const Kernel& kernel) {
  const Index bytes = bytes_of(tile.out_type);
  const Index element_stride = tile.step > 1 ? bytes : geometry.col.out_stride;
  tile.out = corner;
  tile.out_stride = geometry.row.out_stride;
  tile.out_plane_stride = geometry.plane.out_stride;
  const auto offsets = reinterpret_cast<std::uintptr_t>(corner) |
                       std::uintptr_t(tile.out_stride | tile.out_plane_stride);
  if (element_stride == bytes && tile.width * bytes >= chunk_bytes &&
      (offsets & std::uintptr_t(bytes - 1)) == 0) {
    return kernel(tile);
  }
  Tile staged = tile;
  staged.out_stride = round_up(tile.width * bytes, chunk_bytes);
  staged.out_plane_stride = tile.rows * staged.out_stride;
  staged.out = static_cast<char*>(tile.allocate(tile.planes * staged.out_plane_stride));
  kernel(staged);
  for (Index y = 0; y < tile.planes * tile.rows; ++y) {
    copy_pixels(tile.out_type, staged.out_row(y), bytes, tile.out_row(y), element_stride,
                tile.width);
  }
}

void run_task(const Call& call, const Geometry& geometry, const Tiling& tiling, const Grid& grid,
              Index task, Worker& worker, const Kernel& kernel) {
  Tile tile{};
  tile.worker = &worker;
  tile.type = call.type;
  tile.out_type = call.out_type;
  tile.window = geometry.window;
  tile.step = geometry.channel.length;
  tile.first_row = task / grid.across % grid.down * grid.rows;
  tile.first_plane = task / grid.across / grid.down % grid.deep * grid.planes;
  tile.rows = std::min(grid.rows, geometry.row.length - tile.first_row);
  tile.planes = std::min(grid.planes, geometry.plane.length - tile.first_plane);
  tile.padded_lines = (tile.rows - 1) * tile.window.layers + tile.window.lines;
  const Image image(call, geometry, task / grid.across / grid.down / grid.deep, tile);
  tile.first_channel = image.channel;

  const auto run_columns = [&, depth = tile.depth()](Index first, Index end) {
    if (first == end) return;
    tile.rewind(depth);
    tile.first_col = first;
    tile.width = (end - first) * tile.step;
    tile.padded_width = tile.width + (tile.window.cols - 1) * tile.step;
    const TileSource source(geometry, call.options.cval, image.starts, image.in, tile);
    tile.source = &source;
    run_into(image.out + tile.first_plane * geometry.plane.out_stride +
                 tile.first_row * geometry.row.out_stride + first * geometry.col.out_stride,
             geometry, tile, kernel);
  };
  const Index first = task % grid.across * grid.cols, length = geometry.col.length;
  const Index end = std::min(first + grid.cols, length);
  const Index edge =
      std::max(tile.window.cols, ceil_div(chunk_bytes, bytes_of(call.type) * tile.step));
  if (!tiling.reads_in_place || end - first < 4 * edge) return run_columns(first, end);
  // The middle goes first, as it brings the edges into the cache.
  const Index inner_first = first > 0 ? first : edge,
              inner_end = end + tile.window.cols <= length ? end : end - edge;
  run_columns(inner_first, inner_end);
  run_columns(first, inner_first);
  run_columns(inner_end, end);
}

void run_disjoint(const Call& call, const Geometry& geometry, const Tiling& tiling,
                  const Kernel& kernel) {
  double pixels = 1;
  for (const Axis& axis : call.axes) pixels *= double(axis.length);
  const Index step = geometry.channel.length;
  const bool gathers = geometry.col.in_stride != step * bytes_of(call.type),
             scatters = geometry.col.out_stride != step * bytes_of(call.out_type);
  const double copying =
      scattered_nanoseconds * double(gathers * geometry.window.layers + scatters);
  const int threads = threads_for(pixels * (tiling.nanoseconds_per_pixel + copying), call.options);
  const Grid grid(geometry, tiling, threads);
  parallel_for(grid.count(), threads, call.options, [&](Index task, Worker& worker) {
    run_task(call, geometry, tiling, grid, task, worker, kernel);
  });
}

// The result waits in a temporary, so a cancelled call leaves an in-place image as it was.
void run_overlapping(const Call& call, const Geometry& geometry, const Tiling& tiling,
                     const Kernel& kernel) {
  Geometry staged = geometry;
  std::vector<Axis> to_output;
  Index bytes = bytes_of(call.out_type);
  const auto pack = [&](Axis& axis) {
    to_output.push_back({axis.length, bytes, std::exchange(axis.out_stride, bytes)});
    bytes *= axis.length;
  };
  for (Axis* axis : {&staged.channel, &staged.col, &staged.row, &staged.plane}) pack(*axis);
  for (Axis& axis : staged.layer_axes) pack(axis);
  for (Axis& axis : staged.batch_axes) pack(axis);

  const std::unique_ptr<char[]> pixels(new char[std::size_t(bytes)]);
  Call into_temporary = call;
  into_temporary.out = pixels.get();
  run_disjoint(into_temporary, staged, tiling, kernel);
  for_each_line(to_output, [&](Index from, Index to, const Axis& line) {
    copy_pixels(call.out_type, pixels.get() + from, line.in_stride, call.out + to, line.out_stride,
                line.length);
  });
}

}  // namespace

Tiling in_place_tiling(PixelType type, double nanoseconds_per_pixel) {
  return {64, 8192 / bytes_of(type), 64, nanoseconds_per_pixel, true};
}

void run_tiles(const Call& call, const Geometry& geometry, const Tiling& tiling,
               const Kernel& kernel) {
  if (call.is_empty()) return;
  (call.may_overlap() ? run_overlapping : run_disjoint)(call, geometry, tiling, kernel);
}

}  // namespace restorex::detail

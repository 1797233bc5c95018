#include "reduce/tiling.hpp"

#include <algorithm>

#include "simd/pixel_types.hpp"

namespace restorex::detail {
namespace {

// Long rows suit the prefetcher, as long as the window's rows stay in the second-level cache.
constexpr Index ring_bytes = 256 * 1024;
// Each line adds to all of a footprint's open rows, so those should stay near the first level.
constexpr Index open_rows_bytes = 48 * 1024;
// A volume keeps a ring of planes.
constexpr Index ring_of_planes_bytes = 1024 * 1024;

Tiling tiling_for(const Window& window, ReductionCost cost) {
  const Index column_bytes = window.rows * cost.bytes_per_value;
  Tiling tiling{std::clamp<Index>(round_up(16 * window.rows, 8), 128, 4096),
                std::clamp<Index>(ring_bytes / column_bytes, 256, 8192),
                std::max<Index>(64, 6 * window.cols),
                cost.nanoseconds_per_pixel * double(window.layers)};
  if (!window.is_box) {
    tiling.width = std::clamp<Index>(open_rows_bytes / column_bytes,
                                     std::max<Index>(64, 1024 / cost.bytes_per_value), 8192);
    tiling.nanoseconds_per_pixel += 0.02 * double(window.runs.count * cost.bytes_per_value);
  }
  if (window.depth > 1) {
    tiling.nanoseconds_per_pixel *= 3;
    tiling.min_cols = std::max<Index>(64, 2 * window.cols);
    tiling.width = std::max<Index>(tiling.min_cols, 2048 / cost.bytes_per_value);
    const Index row_bytes = window.depth * tiling.width * cost.bytes_per_value;
    tiling.rows = round_up(std::max(window.rows, ring_of_planes_bytes / row_bytes), 8);
    tiling.planes = 16 * window.depth;
  }
  return tiling;
}

}  // namespace

void run_reduction(const Call& call, ReductionCost cost, const Kernel& kernel,
                   const Kernel& for_small_squares) {
  const Geometry geometry(call, Geometry::separable);
  const Window& window = geometry.window;
  if (for_small_squares && window.is_box && window.rows == window.cols &&
      window.pixels == window.rows * window.cols && (window.rows == 3 || window.rows == 5)) {
    return run_tiles(call, geometry, in_place_tiling(call.type, cost.nanoseconds_per_pixel / 2),
                     for_small_squares);
  }
  run_tiles(call, geometry, tiling_for(geometry.window, cost), kernel);
}

}  // namespace restorex::detail

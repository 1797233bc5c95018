// The kernels that align and compare frames.
#pragma once

#include "denoise/kernels.hpp"

namespace restorex::detail {

inline constexpr Index most_warped_planes = 8;

// One row of each source, read at (y + down[x], x + across[x]) by cubic interpolation.
struct WarpedRow {
  FloatRows sources[most_warped_planes];
  float* results[most_warped_planes];
  Index planes, rows, cols, y;
  const float *down, *across;
};

inline constexpr Index most_neighbours = 12;

// One row of symmetric systems, one to a pixel. Only the entries [i][j] with j <= i are read.
struct WeightSystems {
  const float* matrix[most_neighbours][most_neighbours];
  float* weights[most_neighbours];
  Index size, cols;
};

// A neighbour's variance counts as no less than this share of the frame's.
inline constexpr float least_variance_ratio = 1.0f / 16;

// Solves (matrix + identity + ones) weights = 1. The first two terms must be at least
// least_variance_ratio times the identity.
RESTOREX_KERNEL(solve_weights, (const WeightSystems&))
RESTOREX_KERNEL(warp_row, (const WarpedRow&))
// Row y of a reflected plane, under a triangular window that reaches `radius` pixels each way.
// `spare` has room for the row and that reach.
RESTOREX_KERNEL(smooth_row,
                (FloatRows plane, Index y, Index cols, Index radius, float* spare, float* result))

}  // namespace restorex::detail

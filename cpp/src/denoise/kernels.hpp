// The kernels of the denoisers.
#pragma once

#include "runtime/dispatch.hpp"
#include "window/tile.hpp"

namespace restorex::detail {

struct Extent {
  Index rows, cols;
};

struct Shrinkage {
  double sigma;
  double threshold;  // In sigmas.
  bool refines;      // Adds a Wiener pass, which needs a window of 29 instead of 15.
  // Without that pass, only every row_step-th row of blocks, up to the 8th, need be used.
  Index row_step, phase;
};

// The result replaces `previous`. `is_free` holds 0 or 1.
struct Relaxation {
  ConstImageView current;
  ImageView previous;
  ConstImageView is_free;
  float rate, momentum, tension;
};

// Rows of floats that can be read past each edge by `float_margin`.
struct FloatRows {
  float* data;
  Index stride;
};
inline constexpr Index float_margin = 48;

// Shrinks a rectangle of `noisy` into `result`. A coefficient's variance is its entry of `table`,
// by row and column of frequency, times the `variance` at its block's top left corner.
struct ColouredShrinkage {
  FloatRows noisy, variance, result;
  Index rows, cols;
  const float* table;
  float threshold;
  Index row_step;  // Only every such row of blocks is used.
};

inline constexpr Index patch_side = 8, patch_step = 4, search_radius = 16, most_patch_channels = 4;

// For the reference patches whose corners lie in a rectangle: adds the weighted noise that their
// groups are found to hold to `sums`, and the weights to `weights`. Planes start at the image's
// corner, and have one stride.
struct PatchGroups {
  FloatRows noisy[most_patch_channels], pilot[most_patch_channels], sums[most_patch_channels];
  FloatRows variance, weights;
  Index channels;
  float scales[most_patch_channels];  // Bring each channel's noise to `variance`.
  Index image_rows, image_cols;
  Index top, bottom, left, right;
  // Reference patches tile the image. This adds those that are centred on their corners.
  bool is_dense;
};

RESTOREX_KERNEL(shrink_coloured, (const Workspace&, const ColouredShrinkage&))
RESTOREX_KERNEL(combine_patches, (const Workspace&, const PatchGroups&))
RESTOREX_KERNEL(shrink_dct, (const Tile&, const Shrinkage&))
RESTOREX_KERNEL(pattern_weights, (const Tile&, Extent image, double zero_variance))
RESTOREX_KERNEL(relax_plate, (const Workspace&, const Relaxation&, Index first_row, Index end_row))

}  // namespace restorex::detail

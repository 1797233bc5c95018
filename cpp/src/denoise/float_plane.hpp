// The planes that the denoiser works on, and the arithmetic between its scales.
#pragma once

#include <functional>
#include <vector>

#include "denoise/kernels.hpp"
#include "restorex/options.hpp"
#include "runtime/zeroed.hpp"

namespace restorex::detail {

// With a margin all round, which starts as zeros. The denoiser's kernels need float_margin.
class FloatPlane {
 public:
  FloatPlane() = default;
  FloatPlane(Index row_count, Index col_count, Index margin_width = float_margin);

  Index rows = 0, cols = 0, margin = 0;

  float* operator[](Index y) const { return corner_ + y * stride_; }
  FloatRows from(Index y, Index x) const { return {(*this)[y] + x, stride_}; }
  explicit operator bool() const { return corner_ != nullptr; }

  FloatPlane copy() const;

  // Fills the margin with the plane's mirror image.
  void reflect() const;

 private:
  Index size() const { return (rows + 2 * margin) * stride_; }

  ZeroedFloats memory_;
  float* corner_ = nullptr;
  Index stride_ = 0;
};

using Planes = std::vector<FloatPlane>;

// Calls work(y) for each row, on as many threads as pay.
void for_each_row(Index rows, Index cols, const Options& options,
                  const std::function<void(Index)>& work);

// The mean of each 2 x 2 pixels. The plane must be reflected, and so is the result, with the
// same margin.
FloatPlane halved(const FloatPlane& plane, const Options& options);
Planes halved(const Planes& planes, const Options& options);

// Adds to `fine` a reflected plane of half its size, interpolated linearly.
void add_doubled(const FloatPlane& coarse, const FloatPlane& fine, const Options& options);

// Replaces each NaN by what the nearest scale that has pixels there shows, and reflects the plane.
void fill_holes(const FloatPlane& plane, const Options& options);

// The mean of the block of patch_side whose top left corner each pixel is, as far as kernels read
// it.
FloatPlane block_means(const FloatPlane& reflected, const Options& options);

}  // namespace restorex::detail

// The threaded loops behind the Python package's denoisers. Not part of the C++ interface.
#pragma once

#include "denoise/kernels.hpp"
#include "restorex/options.hpp"

namespace restorex::detail {

// One channel.
void shrink_dct(const ConstImageView& in, const ImageView& out, const Shrinkage& shrinkage,
                const Options& options);

// Moves the free pixels of a float32 image towards the thin plate through the others. `spare` is
// working memory of the same shape. Rows are contiguous.
void fill_smoothly(const ImageView& image, const ImageView& spare, const ConstImageView& is_free,
                   Index iterations, double tension, const Options& options);

// `pairs` interleaves an image and a pattern, in float64. `out` gets the image's regression
// coefficient on the pattern in each window, and the pattern.
void pattern_weights(const ConstImageView& pairs, const ImageView& out, Size size,
                     double zero_variance, Options options);

}  // namespace restorex::detail

// Gaussian smoothing. See options.hpp for the rules that all filters follow.
//
// The weights are exp(-x^2 / (2 sigma^2)) out to int(truncate * sigma + 0.5) pixels, and sum to 1.
// With NanPolicy::omit, those of the pixels that are not NaN do. `out` has the input's type, or is
// float or double, and integers are rounded to nearest. Sums are taken in float unless either
// array is double.
#pragma once

#include "restorex/nd/filters.hpp"

namespace restorex {

RESTOREX_API void gaussian_filter(ConstImageView in, ImageView out, double sigma,
                                  double truncate = 4, const Options& options = {},
                                  NanPolicy nan_policy = NanPolicy::propagate);

namespace nd {

/// `sigmas` has an entry for each axis, in pixels. An axis with 0 is a batch, as for channels.
RESTOREX_API void gaussian_filter(const ConstArrayView& in, const ArrayView& out,
                                  const std::vector<double>& sigmas, double truncate = 4,
                                  const FilterOptions& options = {});

}  // namespace nd
}  // namespace restorex

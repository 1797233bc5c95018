// Filters that adapt to each window. See options.hpp for the rules that all filters follow.
// Below, g is the window's own pixel.
#pragma once

#include <vector>

#include "restorex/options.hpp"

namespace restorex {

/// Grows an odd square window from `min_size` until min < median < max, then gives g if
/// min < g < max and the median otherwise. If `max_size` fails too, gives its median.
/// `out` has the input's type.
RESTOREX_API void adaptive_median_filter(ConstImageView in, ImageView out, Index max_size = 7,
                                         Index min_size = 3, const Options& options = {});

// For these `out` may also be float or double, and the noise level is one value for all channels
// or one for each.

/// g - min(1, noise variance / local variance) (g - local mean).
RESTOREX_API void adaptive_local_filter(ConstImageView in, ImageView out, Size size,
                                        const std::vector<double>& noise_variance,
                                        const Options& options = {});

enum class Statistic {
  average,  ///< Mean and population standard deviation.
  robust,   ///< Median and interquartile range, interpolated linearly.
};

/// g - gamma (noise dispersion / local dispersion) (g - local centre). Where the local dispersion
/// is 0 the ratio is 1.
RESTOREX_API void adaptive_dispersion_filter(ConstImageView in, ImageView out, Size size,
                                             double gamma, Statistic statistic,
                                             const std::vector<double>& noise_dispersion,
                                             const Options& options = {});

}  // namespace restorex

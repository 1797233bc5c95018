// Window means. See options.hpp for the rules that all filters follow.
//
// `out` has the input's type, or is float or double. Integers are rounded to nearest.
// All but the arithmetic mean refuse negative pixels.
#pragma once

#include "restorex/options.hpp"

namespace restorex {

/// sum / n.
RESTOREX_API void arithmetic_mean_filter(ConstImageView in, ImageView out, Size size,
                                         const Options& options = {},
                                         NanPolicy nan_policy = NanPolicy::propagate);

/// product ^ (1 / n); 0 if the window holds a 0.
RESTOREX_API void geometric_mean_filter(ConstImageView in, ImageView out, Size size,
                                        const Options& options = {});

/// n / sum(1 / x); 0 if the window holds a 0.
RESTOREX_API void harmonic_mean_filter(ConstImageView in, ImageView out, Size size,
                                       const Options& options = {});

/// sum(x ^ (q + 1)) / sum(x ^ q); 0 if all are 0, or if q < 0 and the window holds a 0.
RESTOREX_API void contraharmonic_mean_filter(ConstImageView in, ImageView out, Size size, double q,
                                             const Options& options = {});

}  // namespace restorex

// A block is shrunk by the mean variance of its pixels. These steps serve the pixels whose own
// variance is far from that.
#pragma once

#include <algorithm>

#include "denoise/float_plane.hpp"

namespace restorex::detail {

// The share of a change that a pixel takes, if the change was made for the `assumed` variance.
inline float share_of_change(float variance, float assumed) {
  // The denoiser's own error, in variances of the noise. The rest of a change is the pixel's noise.
  constexpr float error = 0.2f;
  return std::min((1 + error) * variance / (variance + error * assumed), 1.0f);
}

// Moves `after` back towards `before` at the pixels that are quieter than those which the change
// drew on, up to `reach` away. All three are reflected.
void spare_quiet_pixels(const FloatPlane& before, const FloatPlane& after,
                        const FloatPlane& variance, Index reach, const Options& options);

// Draws each pixel that is much noisier than most of its neighbours towards them, and lowers its
// variance to match. Both planes are reflected.
void temper_noisy_pixels(const FloatPlane& noisy, const FloatPlane& variance,
                         const Options& options);

}  // namespace restorex::detail

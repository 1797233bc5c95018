// How much each of a frame's neighbours counts at each place.
#pragma once

#include "denoise/merging.hpp"

namespace restorex::detail {

// Of a moved pixel: the share that must come from known pixels within the frame.
inline constexpr float least_usable = 0.9f;

// At half the size of one scale. `noisy` and `pilot` are the frame's first channel. `units` are the
// reciprocals of each channel's sigma, and `channels` counts those with noise. `ratios` are each
// neighbour's variance over the frame's, and are empty if `maps` are.
Planes neighbour_weights(const FloatPlane& noisy, const FloatPlane& pilot, const Planes& maps,
                         const std::vector<Difference>& neighbours, const Planes& units,
                         const Planes& ratios, float channels, const Options& options);

}  // namespace restorex::detail

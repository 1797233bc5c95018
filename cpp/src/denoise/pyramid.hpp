// Denoises channels that show one scene, from coarse to fine.
#pragma once

#include <functional>
#include <vector>

#include "denoise/float_plane.hpp"
#include "denoise/noise_model.hpp"

namespace restorex::detail {

// Channels at one scale whose noise has been averaged down to `share` of its variance.
struct Averaged {
  Planes planes;
  FloatPlane share;
};

int scale_count(const FloatPlane& plane);

// `noisy` are reflected, and the first also gives the level for all. A silent channel's result is
// empty. `maps` is empty, or holds for each channel a reflected factor on each pixel's variance.
Planes denoise_planes(const Planes& noisy, const Planes& maps,
                      const std::vector<NoiseModel>& models, denoising::Quality quality,
                      const Options& options, const std::function<void(double)>& progress);

// The same for channels that are given at every scale.
Planes denoise_planes(const std::vector<Averaged>& scales, const Planes& maps,
                      const std::vector<NoiseModel>& models, denoising::Quality quality,
                      const Options& options, const std::function<void(double)>& progress);

}  // namespace restorex::detail

// Averages a frame with its neighbours, wherever they show the same.
#pragma once

#include "denoise/pyramid.hpp"

namespace restorex::detail {

// A frame in working units. All planes are reflected.
struct Frame {
  Planes noisy;
  Planes maps;          // Factors on each pixel's variance, if the sigmas were given.
  Planes pilot;         // As denoised alone.
  Planes motion;        // The pyramid of the pilot's first channel.
  FloatPlane is_known;  // 1 where no channel has a hole; empty if that is everywhere.
};

// A neighbour less the frame, at one scale.
struct Difference {
  Planes noisy, pilot;
  FloatPlane is_usable;
  FloatPlane map;  // The neighbour's own, of the first channel, if there are maps.
};

// For each of the denoiser's scales. There must be at least one other frame. `strength` is the
// factor that the models have put on the noise's sigma.
std::vector<Averaged> merge(const Frame& frame, const std::vector<const Frame*>& others,
                            const std::vector<NoiseModel>& models, double strength,
                            const Options& options);

}  // namespace restorex::detail

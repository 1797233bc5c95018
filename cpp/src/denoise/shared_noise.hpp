// Copies of a frame, rolling means and interpolated planes share their noise, which averaging
// therefore reduces less.
#pragma once

#include "denoise/merging.hpp"

namespace restorex::detail {

// Two frames whose noise is correlated. 0 is the frame itself, and i + 1 its neighbour i.
struct SharedNoise {
  std::size_t first, second;
  float correlation;
};

// At one scale, from the first channel, where the neighbours have `weights`, which are at half
// size. `unit` is the reciprocal of the noise's sigma, as multiplied by `strength`. Pairs that
// share little are left out.
std::vector<SharedNoise> find_shared_noise(const FloatPlane& noisy, const FloatPlane& pilot,
                                           const std::vector<Difference>& neighbours,
                                           const Planes& weights, const FloatPlane& unit,
                                           float strength);

}  // namespace restorex::detail

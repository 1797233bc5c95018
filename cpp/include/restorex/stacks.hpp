// Work across the frames of a film, a time lapse or a z-stack.
#pragma once

#include <vector>

#include "restorex/denoise.hpp"
#include "restorex/nd/array.hpp"

namespace restorex {

namespace denoising {

/// A frame's result depends on this many frames before it and after it.
inline constexpr Index frames_each_way = 4;

/// Like denoise(), but each frame is first averaged with its neighbours, which are moved onto it
/// and count only where they agree with it. Memory does not grow with the number of frames.
///
/// `out[i]` takes the result of `frames[first + i]`, so a long film can go in overlapping parts. It
/// may be that frame, and must overlap no other.
RESTOREX_API void denoise_stack(const std::vector<ConstImageView>& frames,
                                const std::vector<ImageView>& out, const std::vector<Noise>& noise,
                                const Settings& settings = {}, Index first = 0);

}  // namespace denoising

enum class Combination {
  median,
  mean,
  /// The mean of the values within `sigma` x 1.4826 x MAD of the median. Both are taken up to five
  /// times, each time of what the round before kept. The standard deviation takes the place of a
  /// MAD that is 0. Infinities are left out.
  clipped_mean,
};

/// Makes one frame of those along the first axis of `stack`, leaving NaN out. `out` has the other
/// axes, is float or double, and must not overlap the stack. Of `options`, the border is not used.
RESTOREX_API void combine(const nd::ConstArrayView& stack, const nd::ArrayView& out,
                          Combination method = Combination::median, double sigma = 3,
                          const Options& options = {});

}  // namespace restorex

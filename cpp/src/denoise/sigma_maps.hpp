// The denoisers, for noise whose sigma is given at each pixel. Not part of the C++ interface.
#pragma once

#include "restorex/stacks.hpp"

namespace restorex::detail {

// As denoising::denoise(). `sigmas` is null, or has the image's size and multiplies the sigma of
// `noise`. It must be finite and not negative wherever the image is finite.
void denoise_mapped(ConstImageView in, const ConstImageView* sigmas, ImageView out,
                    const std::vector<denoising::Noise>& noise,
                    const denoising::Settings& settings);

// As denoising::denoise_stack(). `sigmas` is empty, or has such a map for each frame.
void denoise_mapped_stack(const std::vector<ConstImageView>& frames,
                          const std::vector<ConstImageView>& sigmas,
                          const std::vector<ImageView>& out,
                          const std::vector<denoising::Noise>& noise,
                          const denoising::Settings& settings, Index first);

}  // namespace restorex::detail

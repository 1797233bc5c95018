// Brings images into the denoiser's working units, and takes the noise that was found out of them.
#pragma once

#include "denoise/float_plane.hpp"
#include "denoise/noise_model.hpp"

namespace restorex::detail {

// Some of an image's channels.
template <class View>
struct Channels {
  View image;
  Index first, count;

  auto address(Index channel, Index y) const {
    using Byte = std::conditional_t<std::is_same_v<View, ImageView>, char, const char>;
    return static_cast<Byte*>(image.data) + (first + channel) * image.channel_stride +
           y * image.row_stride;
  }
};

// What is to be denoised. `sigmas` is null, or multiplies the noise's sigma at each pixel.
struct Source {
  Channels<ConstImageView> pixels;
  const ConstImageView* sigmas;

  Channels<ConstImageView> map() const { return {*sigmas, pixels.first, pixels.count}; }
};

// For each channel, reflected and with the holes filled. `maps` multiply the models' variances, and
// are empty if no sigmas were given.
struct Noisy {
  Planes planes, maps;
};

// Units in which the usual noise has a sigma of about 1, as judged from one image.
class WorkingUnits {
 public:
  WorkingUnits(const Source& in, const std::vector<denoising::Noise>& noise,
               const denoising::Settings& settings);

  Noisy read(const Source& in) const;
  // 1 where every channel is finite, and else 0. Empty if there is no hole.
  FloatPlane known_pixels(const Channels<ConstImageView>& in) const;
  // Without planes it copies the image.
  void write(const Source& in, const Channels<ImageView>& out, const Planes& noisy,
             const Planes& cleaned) const;

  const Options options;
  std::vector<NoiseModel> models;  // Empty if there is no noise to remove.

 private:
  double offset_, unit_, usual_sigma_ = 1;
};

// Throws std::invalid_argument unless `out` can take the denoised `in`.
void check_denoising(const ConstImageView& in, const ImageView& out,
                     const std::vector<denoising::Noise>& noise,
                     const denoising::Settings& settings);

}  // namespace restorex::detail

#include "restorex/denoise.hpp"

#include "denoise/pyramid.hpp"
#include "denoise/sigma_maps.hpp"
#include "denoise/working_units.hpp"

namespace restorex {

void denoising::denoise(ConstImageView in, ImageView out, const std::vector<Noise>& noise,
                        const Settings& settings) {
  detail::denoise_mapped(in, nullptr, out, noise, settings);
}

void detail::denoise_mapped(ConstImageView in, const ConstImageView* sigmas, ImageView out,
                            const std::vector<denoising::Noise>& noise,
                            const denoising::Settings& settings) {
  check_denoising(in, out, noise, settings);
  if (in.rows == 0 || in.cols == 0) return;
  const Index together = settings.mixes_channels ? in.channels : 1;
  for (Index first = 0; first < in.channels; first += together) {
    const Source source{{in, first, together}, sigmas};
    const WorkingUnits units(source, noise, settings);
    Noisy noisy;
    Planes cleaned;
    if (!units.models.empty()) {
      noisy = units.read(source);
      cleaned = denoise_planes(
          noisy.planes, noisy.maps, units.models, settings.quality, units.options,
          [&](double done) {
            if (settings.should_cancel && settings.should_cancel()) throw Cancelled();
            if (settings.progress)
              settings.progress((double(first) + done * double(together)) / double(in.channels));
          });
    }
    units.write(source, {out, first, together}, noisy.planes, cleaned);
  }
}

}  // namespace restorex

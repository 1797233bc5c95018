#include "restorex/denoise.hpp"

#include "denoise/pyramid.hpp"
#include "denoise/working_units.hpp"

namespace restorex {

using namespace detail;

void denoising::denoise(ConstImageView in, ImageView out, const std::vector<Noise>& noise,
                        const Settings& settings) {
  check_denoising(in, out, noise, settings);
  if (in.rows == 0 || in.cols == 0) return;
  const Index together = settings.mixes_channels ? in.channels : 1;
  for (Index first = 0; first < in.channels; first += together) {
    const Channels<ConstImageView> source{in, first, together};
    const WorkingUnits units(source, noise, settings);
    Planes noisy, cleaned;
    if (!units.models.empty()) {
      noisy = units.planes(source);
      cleaned =
          denoise_planes(noisy, units.models, settings.quality, units.options, [&](double done) {
            if (settings.should_cancel && settings.should_cancel()) throw Cancelled();
            if (settings.progress)
              settings.progress((double(first) + done * double(together)) / double(in.channels));
          });
    }
    units.write(source, {out, first, together}, noisy, cleaned);
  }
}

}  // namespace restorex

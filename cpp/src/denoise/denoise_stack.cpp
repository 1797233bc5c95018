// Takes a stack through the denoiser with only a few frames in memory.
#include <algorithm>
#include <deque>

#include "denoise/merging.hpp"
#include "denoise/motion.hpp"
#include "denoise/motion_kernels.hpp"
#include "denoise/sigma_maps.hpp"
#include "denoise/working_units.hpp"
#include "restorex/stacks.hpp"
#include "runtime/refuse.hpp"

namespace restorex {

using namespace detail;

namespace {

static_assert(2 * denoising::frames_each_way <= most_neighbours);

Frame prepared(const Source& image, const WorkingUnits& units) {
  auto [planes, maps] = units.read(image);
  Frame frame{std::move(planes), std::move(maps), {}, {}, units.known_pixels(image.pixels)};
  frame.pilot = denoise_planes(frame.noisy, frame.maps, units.models, denoising::Quality::fast,
                               units.options, [](double) {});
  for (std::size_t i = 0; i < frame.pilot.size(); ++i) {
    if (!frame.pilot[i]) frame.pilot[i] = frame.noisy[i].copy();
  }
  frame.motion = motion_pyramid(frame.pilot[0], units.options);
  return frame;
}

void check_stack(const std::vector<ConstImageView>& frames, const std::vector<ImageView>& out,
                 const std::vector<denoising::Noise>& noise, const denoising::Settings& settings,
                 Index first) {
  if (first < 0 || first + Index(out.size()) > Index(frames.size())) {
    refuse("out must be for some of the ", frames.size(), " frames, got ", out.size(),
           " from frame ", first);
  }
  for (const ConstImageView& frame : frames) {
    if (frame.rows != frames[0].rows || frame.cols != frames[0].cols ||
        frame.channels != frames[0].channels || frame.type != frames[0].type ||
        !frame.data != !frames[0].data) {
      refuse("the frames must all have pixels of one size and type");
    }
  }
  for (std::size_t i = 0; i < out.size(); ++i)
    check_denoising(frames[std::size_t(first) + i], out[i], noise, settings);
}

}  // namespace

void denoising::denoise_stack(const std::vector<ConstImageView>& frames,
                              const std::vector<ImageView>& out, const std::vector<Noise>& noise,
                              const Settings& settings, Index first) {
  denoise_mapped_stack(frames, {}, out, noise, settings, first);
}

void detail::denoise_mapped_stack(const std::vector<ConstImageView>& frames,
                                  const std::vector<ConstImageView>& sigmas,
                                  const std::vector<ImageView>& out,
                                  const std::vector<denoising::Noise>& noise,
                                  const denoising::Settings& settings, Index first) {
  check_stack(frames, out, noise, settings, first);
  const auto sigmas_of = [&](Index i) {
    return sigmas.empty() ? nullptr : &sigmas[std::size_t(i)];
  };
  if (frames.size() == 1 && !out.empty())
    return denoise_mapped(frames[0], sigmas_of(0), out[0], noise, settings);
  if (out.empty() || frames[0].rows == 0 || frames[0].cols == 0) return;
  const Index channels = frames[0].channels, together = settings.mixes_channels ? channels : 1;
  const Index count = Index(out.size()), reach = denoising::frames_each_way;
  for (Index channel = 0; channel < channels; channel += together) {
    const auto source = [&](Index i) {
      return Source{{frames[std::size_t(i)], channel, together}, sigmas_of(i)};
    };
    // A frame whose sigmas are all 0 gives no units for the others.
    Index judged = first;
    while (!sigmas.empty() && judged + 1 < first + count &&
           WorkingUnits(source(judged), noise, settings).models.empty())
      ++judged;
    const WorkingUnits units(source(judged), noise, settings);
    std::deque<Frame> held;
    Index oldest = std::max<Index>(0, first - reach);
    for (Index i = first; i < first + count; ++i) {
      const Channels<ImageView> target{out[std::size_t(i - first)], channel, together};
      if (units.models.empty()) {
        units.write(source(i), target, {}, {});
        continue;
      }
      for (; oldest < i - reach; ++oldest) held.pop_front();
      while (oldest + Index(held.size()) < std::min(i + reach + 1, Index(frames.size())))
        held.push_back(prepared(source(oldest + Index(held.size())), units));
      const Frame& reference = held[std::size_t(i - oldest)];
      std::vector<const Frame*> neighbours;
      for (const Frame& frame : held) {
        if (&frame != &reference) neighbours.push_back(&frame);
      }
      const auto report = [&](double done) {
        if (settings.should_cancel && settings.should_cancel()) throw Cancelled();
        const double frames_done = (double(i - first) + done) / double(count);
        if (settings.progress)
          settings.progress((double(channel) + frames_done * double(together)) / double(channels));
      };
      units.write(source(i), target, reference.noisy,
                  denoise_planes(
                      merge(reference, neighbours, units.models, settings.strength, units.options),
                      reference.maps, units.models, settings.quality, units.options, report));
    }
  }
}

}  // namespace restorex

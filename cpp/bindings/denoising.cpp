#include "denoise/repair_loops.hpp"

#include "denoise/sigma_maps.hpp"
#include "gil.hpp"
#include "restorex/stacks.hpp"
#include "views.hpp"

namespace restorex::bindings {
namespace {

// Variances, levels and spectrum.
using NoiseArguments = std::tuple<std::vector<double>, std::vector<double>, std::vector<double>>;

std::vector<denoising::Noise> noise_of(const std::vector<NoiseArguments>& given) {
  std::vector<denoising::Noise> noise;
  for (const auto& [variances, levels, spectrum] : given)
    noise.push_back({variances, levels, spectrum});
  return noise;
}

// The frames are denoised as a stack, and the results are those from the `first` on.
// `sigmas` is empty, or has for each frame a map that multiplies the noise's sigma.
void denoise(const std::vector<py::array>& frames, const std::vector<py::array>& sigmas,
             std::vector<py::array> out, Index first, const std::vector<NoiseArguments>& given,
             bool is_best, double strength, int threads, const py::object& progress) {
  std::vector<ConstImageView> in, maps;
  std::vector<ImageView> results;
  for (const py::array& frame : frames) in.push_back(input_view(frame));
  require(sigmas.empty() || sigmas.size() == in.size());
  for (std::size_t i = 0; i < sigmas.size(); ++i) {
    const ConstImageView& map = maps.emplace_back(input_view(sigmas[i]));
    require(map.rows == in[i].rows && map.cols == in[i].cols && map.channels == in[i].channels);
  }
  for (py::array& frame : out) results.push_back(output_view(frame));
  const auto quality = is_best ? denoising::Quality::best : denoising::Quality::fast;
  run_reporting(progress, [&](const std::function<bool()>& should_cancel, const Report& report) {
    const denoising::Settings settings{quality, strength, true, threads, should_cancel, report};
    detail::denoise_mapped_stack(in, maps, results, noise_of(given), settings, first);
  });
}

}  // namespace

void bind_denoising(py::module_& module) {
  module.attr("FRAMES_EACH_WAY") = denoising::frames_each_way;
  module.def("denoise", denoise);
  module.def("combine",
             [](const py::array& stack, py::array& out, int method, double sigma, int threads) {
               const nd::ConstArrayView in = input_array(stack);
               const nd::ArrayView result = output_array(out);
               run_on_threads(threads, [&](const Options& options) {
                 combine(in, result, Combination(method), sigma, options);
               });
             });
  module.def(
      "shrink_dct", [](const py::array& image, py::array& out, double sigma, double threshold,
                       bool refines, Index row_step, Index phase, int threads) {
        const ConstImageView in = input_view(image);
        const ImageView result = output_view(out);
        run_on_threads(threads, [&](const Options& options) {
          detail::shrink_dct(in, result, {sigma, threshold, refines, row_step, phase}, options);
        });
      });
  module.def("fill_smoothly", [](py::array& image, py::array& spare, const py::array& is_free,
                                 Index iterations, double tension, int threads) {
    const ImageView pixels = output_rows(image), other = output_rows(spare);
    const ConstImageView mask = input_rows(is_free);
    require(pixels.type == PixelType::float32 && is_like(pixels, other) &&
            mask.type == PixelType::uint8 && mask.rows == pixels.rows && mask.cols == pixels.cols);
    run_on_threads(threads, [&](const Options& options) {
      detail::fill_smoothly(pixels, other, mask, iterations, tension, options);
    });
  });
  module.def(
      "pattern_weights", [](const py::array& pairs, py::array& out, std::pair<Index, Index> size,
                            double zero_variance, int threads) {
        const ConstImageView in = input_view(pairs);
        const ImageView result = output_view(out);
        run_on_threads(threads, [&](const Options& options) {
          detail::pattern_weights(in, result, {size.first, size.second}, zero_variance, options);
        });
      });
}

}  // namespace restorex::bindings

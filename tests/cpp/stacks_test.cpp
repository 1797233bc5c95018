// The Gaussian, combine and denoise_stack through their public headers.
#include <cmath>
#include <random>
#include <stdexcept>
#include <vector>

#include "check.hpp"
#include "restorex/restorex.hpp"

namespace {

using namespace restorex;
constexpr Index frames = 6, rows = 40, cols = 70, pixels = rows * cols;

void gaussian_spreads_a_point() {
  std::vector<double> point(pixels), spread(pixels);
  point[20 * cols + 30] = 1;
  gaussian_filter(view(point.data(), rows, cols), view(spread.data(), rows, cols), 2);
  double sum = 0;
  for (const double value : spread) sum += value;
  CHECK(std::abs(sum - 1) < 1e-12);
  CHECK(std::abs(spread[22 * cols + 32] / spread[20 * cols + 30] - std::exp(-1.0)) < 1e-12);
  CHECK(throws<std::invalid_argument>([&] {
    gaussian_filter(view(point.data(), rows, cols), view(spread.data(), rows, cols), -1);
  }));
}

void combine_drops_an_outlier() {
  const std::uint16_t stack[] = {10, 20, 11, 900, 12, 22, 15, 24};
  float result[2];
  const auto in = nd::array_view(stack, {4, 2});
  combine(in, nd::array_view(result, {2}));
  CHECK(result[0] == 11.5f && result[1] == 23);
  combine(in, nd::array_view(result, {2}), Combination::clipped_mean);
  CHECK(result[0] == 12 && result[1] == 22);
  CHECK(throws<std::invalid_argument>([&] { combine(in, nd::array_view(result, {1})); }));
}

void a_stack_is_denoised_in_place() {
  std::mt19937 random(0);
  std::normal_distribution<float> normal(0, 10);
  std::vector<float> scene(pixels), film(frames * pixels);
  for (float& value : scene) value = 100 + 2 * normal(random);
  for (std::size_t i = 0; i < film.size(); ++i) film[i] = scene[i % scene.size()] + normal(random);
  std::vector<ImageView> out;
  for (Index i = 0; i < frames; ++i) out.push_back(view(film.data() + i * pixels, rows, cols));
  const std::vector<ConstImageView> in(out.begin(), out.end());
  denoising::denoise_stack(in, out, {denoising::white_noise(10)});
  double squares = 0;
  for (std::size_t i = 0; i < film.size(); ++i)
    squares += std::pow(film[i] - scene[i % scene.size()], 2);
  // No single frame could tell such a scene from its noise.
  CHECK(std::sqrt(squares / double(film.size())) < 8.5);
  CHECK(throws<std::invalid_argument>(
      [&] { denoising::denoise_stack(in, out, {denoising::white_noise(10)}, {}, 1); }));
}

}  // namespace

int main() {
  gaussian_spreads_a_point();
  combine_drops_an_outlier();
  a_stack_is_denoised_in_place();
}

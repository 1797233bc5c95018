// A program written against what the headers of 0.2.0 added. It must compile and pass unchanged.
#include <cmath>
#include <stdexcept>
#include <vector>

#include "check.hpp"
#include "restorex/denoise.hpp"
#include "restorex/nd/array.hpp"
#include "restorex/nd/filters.hpp"
#include "restorex/nd/footprint.hpp"
#include "restorex/restorex.hpp"

using namespace restorex;

static_assert(int(Outliers::both) == 0 && int(Outliers::bright) == 1 && int(Outliers::dark) == 2);
static_assert(int(denoising::Quality::fast) == 0 && int(denoising::Quality::best) == 1);

namespace {

const double pixels[] = {1, 2, 4, 8, 16, 32, 64, 128, 256};
double result[9];

bool centre_is(double value) { return std::abs(result[4] - value) < 1e-9; }

void windows_of_any_shape() {
  const nd::ConstArrayView in{pixels, PixelType::float64, {3, 3}, {24, 8}};
  const nd::ArrayView out = nd::array_view(result, {3, 3});
  const nd::FilterOptions options{{Border::wrap}, 1, NanPolicy::omit, 2, [] { return false; }};
  const nd::Footprint square = nd::box({3, 3}), corner{{2, 2}, {1, 0, 0, 0}, {0, 0}};

  // A second function of one of these names would make its address ambiguous.
  const auto plain = {nd::median_filter,          nd::minimum_filter,  nd::maximum_filter,
                      nd::arithmetic_mean_filter, nd::midpoint_filter, nd::geometric_mean_filter,
                      nd::harmonic_mean_filter};
  const double expected[] = {16, 1, 256, 511.0 / 9, 128.5, 16, 9 * 256.0 / 511};
  const double* next = expected;
  for (const auto filter : plain) {
    filter(in, out, square, options);
    CHECK(centre_is(*next++));
  }
  const auto rank = &nd::rank_filter;
  rank(in, out, -2, nd::disk(1), options);
  CHECK(centre_is(32));
  const auto percentile = &nd::percentile_filter;
  percentile(in, out, 100, corner, {});
  CHECK(centre_is(1));
  const auto contraharmonic = &nd::contraharmonic_mean_filter;
  contraharmonic(in, out, {{1, 3}}, 1, {});
  CHECK(centre_is(24));
  const auto trimmed = &nd::alpha_trimmed_mean_filter;
  trimmed(in, out, square, 6, {});
  CHECK(centre_is(56.0 / 3));
  const auto local = &nd::adaptive_local_filter;
  local(in, out, square, {1e9}, {});
  CHECK(centre_is(511.0 / 9));
  const auto outliers = &nd::remove_outliers;
  outliers(in, out, corner, 20, Outliers::bright, {});
  CHECK(centre_is(16) && result[8] == 16);
  nd::remove_outliers(out, out, corner, 1);
  CHECK(centre_is(1));

  const auto& [data, type, shape, strides] = out;
  CHECK(data == result && type == in.type && shape == in.shape && strides == in.strides);
  const auto [sides, mask, origin] = nd::ball(1);
  CHECK(sides.size() == 3 && mask.size() == 27 && origin.empty());
  const auto& [borders, cval, nan_policy, threads, should_cancel] = options;
  CHECK(borders.size() == 1 && cval == 1 && nan_policy == NanPolicy::omit && threads == 2 &&
        should_cancel);
}

void outliers_in_an_image() {
  const auto outliers = &remove_outliers;
  outliers(view(pixels, 3, 3), view(result, 3, 3), {2, 1}, 1, Outliers::dark, {}, NanPolicy::omit);
  CHECK(centre_is(16));
  remove_outliers(view(pixels, 3, 3), view(result, 3, 3), 3, 100);
  CHECK(result[8] == 128);
}

void noise_removal() {
  double done = 0;
  const denoising::Settings settings{denoising::Quality::best,
                                     1,
                                     false,
                                     1,
                                     [] { return false; },
                                     [&](double fraction) { done = fraction; }};
  const auto denoise = &denoising::denoise;
  denoise(view(pixels, 3, 3), view(result, 3, 3), {denoising::white_noise(1e3)}, settings);
  CHECK(result[8] - result[0] < 128 && done > 0);
  denoising::denoise(view(pixels, 3, 3), view(result, 3, 3), {denoising::Noise{{0}, {}, {}}});
  CHECK(centre_is(16));
  CHECK(throws<std::invalid_argument>([] { denoising::photon_noise(0); }));

  const auto [variances, levels, spectrum] = denoising::photon_noise(2, 0);
  CHECK(variances.size() == levels.size() && spectrum.empty());
  const auto& [quality, strength, mixes_channels, threads, should_cancel, progress] = settings;
  CHECK(quality == denoising::Quality::best && strength == 1 && !mixes_channels && threads == 1 &&
        should_cancel && progress);
}

}  // namespace

int main() {
  windows_of_any_shape();
  outliers_in_an_image();
  noise_removal();
}

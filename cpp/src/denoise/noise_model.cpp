#include "denoise/noise_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/refuse.hpp"

namespace restorex {

denoising::Noise denoising::white_noise(double sigma) {
  if (sigma < 0) detail::refuse("sigma must not be negative, got ", sigma);
  return {{sigma * sigma}};
}

denoising::Noise denoising::photon_noise(double gain, double read_variance) {
  if (!(gain > 0)) detail::refuse("gain must be positive, got ", gain);
  const double darkest = -read_variance / gain, step = gain + std::abs(darkest);
  return {{0, gain * step}, {darkest, darkest + step}};
}

namespace detail {
namespace {

double slope_after(const denoising::Noise& noise, std::size_t knot) {
  const auto& [variances, levels, spectrum] = noise;
  const std::size_t i = std::min(knot, levels.size() - 2);
  const double slope = (variances[i + 1] - variances[i]) / (levels[i + 1] - levels[i]);
  return i == knot ? slope : std::max(slope, 0.0);
}

}  // namespace

void check_noise(const denoising::Noise& noise) {
  const auto& [variances, levels, spectrum] = noise;
  if (variances.empty() ||
      (levels.size() != variances.size() && (variances.size() > 1 || !levels.empty()))) {
    refuse("noise must have a variance, and a level for each if there are several, got ",
           variances.size(), " and ", levels.size());
  }
  for (const auto* values : {&variances, &spectrum}) {
    for (const double value : *values) {
      if (!(value >= 0) || std::isinf(value))
        refuse("the noise's variances and spectrum must be finite and not negative, got ", value);
    }
  }
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (!std::isfinite(levels[i]) || (i > 0 && levels[i] <= levels[i - 1]))
      refuse("the noise's levels must be finite and ascend, got ", levels[i]);
  }
}

double variance_at(const denoising::Noise& noise, double level) {
  if (noise.levels.size() < 2 || level <= noise.levels[0]) return noise.variances[0];
  const auto knot = std::size_t(std::upper_bound(noise.levels.begin(), noise.levels.end(), level) -
                                noise.levels.begin() - 1);
  return noise.variances[knot] + slope_after(noise, knot) * (level - noise.levels[knot]);
}

NoiseModel::NoiseModel(const denoising::Noise& noise, double offset, double level_unit,
                       double factor)
    : spectrum_(noise.spectrum), first_(float(noise.variances[0] * factor)) {
  for (const double variance : noise.variances)
    largest_ = std::max(largest_, float(variance * factor));
  for (std::size_t i = 0; i < noise.levels.size() && noise.levels.size() > 1; ++i) {
    levels_.push_back(float((noise.levels[i] - offset) / level_unit));
    slopes_.push_back(float(slope_after(noise, i) * level_unit * factor));
  }
  mean_power_ = share(0);
  if (std::accumulate(spectrum_.begin(), spectrum_.end(), 0.0) == 0 && !spectrum_.empty())
    largest_ = 0;
}

void NoiseModel::variances(const float* levels, float* result, Index count) const {
  std::fill_n(result, count, first_);
  for (std::size_t i = 0; i < levels_.size(); ++i) {
    const float start = levels_[i], slope = slopes_[i],
                length = i + 1 < levels_.size() ? levels_[i + 1] - start : INFINITY;
    for (Index x = 0; x < count; ++x)
      result[x] += slope * std::min(std::max(levels[x] - start, 0.0f), length);
  }
  for (Index x = 0; x < count; ++x)
    result[x] = std::min(most_variance, std::max(least_variance, result[x]));
}

std::array<float, 64> NoiseModel::table(int scale) const {
  std::array<float, 64> shares{};
  for (int i = 0; i < 64; ++i) {
    // A block's mean is never shrunk, and stands here for the lowest frequencies.
    const double frequency = std::ldexp(std::max(0.5, std::hypot(i / 8, i % 8)) / 16, -scale);
    shares[std::size_t(i)] =
        std::max(least_variance, float(std::ldexp(power_at(frequency) / mean_power_, -2 * scale)));
  }
  return shares;
}

double NoiseModel::share(int scale) const {
  const std::array<float, 64> shares = table(scale);
  return std::accumulate(shares.begin(), shares.end(), 0.0) / 64;
}

// Interpolates the amplitude.
double NoiseModel::power_at(double frequency) const {
  if (spectrum_.empty()) return 1;
  const double largest = std::max(*std::max_element(spectrum_.begin(), spectrum_.end()), 1e-300);
  const double position =
      std::clamp(-2 * std::log2(frequency) - 1, 0.0, double(spectrum_.size() - 1));
  const double low = std::sqrt(spectrum_[std::size_t(position)] / largest),
               high = std::sqrt(spectrum_[std::size_t(std::ceil(position))] / largest);
  return std::pow(low + (position - std::floor(position)) * (high - low), 2);
}

}  // namespace detail
}  // namespace restorex

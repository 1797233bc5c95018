// Two signs each overstate the correlation, for unrelated reasons, so the lesser is taken. What the
// pilots removed from two frames is alike also where both lost the same texture. And two frames
// differ less than their noise should make them also where that noise was put too high.
#include "denoise/shared_noise.hpp"

#include <algorithm>
#include <cmath>

namespace restorex::detail {
namespace {

// They give a correlation to within about 0.015.
constexpr double sampled_pixels = 4096;
// Texture under a sigma that is a tenth too high feigns up to this much, so some pair must exceed
// it.
constexpr float plain_correlation = 0.2f;
constexpr float least_correlation = 0.05f;
// In sigmas, so that no hot pixel decides.
constexpr float largest_noise = 5;

// Some pixels of one frame, in sigmas.
struct Sample {
  std::vector<float> weight, change, removed;
};

float limited(float value) { return std::min(std::max(value, -largest_noise), largest_noise); }

double correlation(const Sample& own, const Sample& a, const Sample& b) {
  double total = 0, product = 0, power_a = 0, power_b = 0, power_own = 0, apart = 0;
  for (std::size_t i = 0; i < own.weight.size(); ++i) {
    const float weight = a.weight[i] * b.weight[i], step = limited(a.change[i] - b.change[i]);
    total += weight;
    product += weight * a.removed[i] * b.removed[i];
    power_a += weight * a.removed[i] * a.removed[i];
    power_b += weight * b.removed[i] * b.removed[i];
    power_own += weight * own.removed[i] * own.removed[i];
    apart += weight * step * step;
  }
  if (!(power_a * power_b * power_own > 0)) return 0;
  // Moving a frame smooths its noise, which shows in what was removed.
  const double if_independent = total * (power_a + power_b) / power_own;
  return std::min(product / std::sqrt(power_a * power_b), 1 - apart / if_independent);
}

}  // namespace

std::vector<SharedNoise> find_shared_noise(const FloatPlane& noisy, const FloatPlane& pilot,
                                           const std::vector<Difference>& neighbours,
                                           const Planes& weights, const FloatPlane& unit,
                                           float strength) {
  const Index step =
      std::max<Index>(1, Index(std::sqrt(double(unit.rows * unit.cols) / sampled_pixels)));
  std::vector<Sample> samples(neighbours.size() + 1);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Difference* const other = i ? &neighbours[i - 1] : nullptr;
    for (Index y = 0; y < unit.rows; y += step) {
      for (Index x = 0; x < unit.cols; x += step) {
        const float change = other ? other->noisy[0][y][x] : 0,
                    seen = other ? other->pilot[0][y][x] : 0;
        const float factor = strength * unit[y][x];
        samples[i].weight.push_back(other ? std::max(weights[i - 1][y / 2][x / 2], 0.0f) : 1);
        samples[i].change.push_back(change * factor);
        samples[i].removed.push_back(limited((noisy[y][x] - pilot[y][x] + change - seen) * factor));
      }
    }
  }
  std::vector<SharedNoise> pairs;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const auto found = float(correlation(samples[0], samples[i], samples[j]));
      if (found > least_correlation) pairs.push_back({j, i, found});
    }
  }
  const auto is_plain = [](const SharedNoise& pair) {
    return pair.correlation > plain_correlation;
  };
  if (std::none_of(pairs.begin(), pairs.end(), is_plain)) pairs.clear();
  return pairs;
}

}  // namespace restorex::detail

// The weights give the least error at each pixel, and so trade some of an event for less noise. But
// the denoiser that follows removes noise, and cannot bring back what a whole cell has lost.
#include "denoise/events.hpp"

#include <algorithm>
#include <cmath>

#include "denoise/motion.hpp"

namespace restorex::detail {
namespace {

// In sigmas. Where a single pixel's pilot is changed by this much, half of that is put back.
constexpr float plain_event = 2;
// In pairs of pixels: of the window in which a fainter event is summed, and of the one that then
// spreads the evidence to its rim.
constexpr Index summed_radius = 1, rim_radius = 2;
// In variances of that sum's noise: the mean square at which half is put back.
constexpr float faint_event = 4.2f;

// Of the variance of white noise: what is left by halving, and then by the window 1, 2, 1 each way.
constexpr float summed_variance = 1.0f / 4 * (6.0f / 16) * (6.0f / 16);
static_assert(summed_radius == 1);

float fourth_power(float value) { return (value * value) * (value * value); }

// The variance of the sums, most of which are noise. It exceeds that of white noise if neighbouring
// pixels share theirs, or if the sigma is too low.
float usual_variance(const FloatPlane& sums) {
  constexpr float median_square = 0.455f;  // Of a normal variable.
  std::vector<float> squares;
  for (Index y = 0; y < sums.rows; y += 1 + sums.rows / 64) {
    for (Index x = 0; x < sums.cols; x += 1 + sums.cols / 64)
      squares.push_back(sums[y][x] * sums[y][x]);
  }
  const auto middle = squares.begin() + Index(squares.size() / 2);
  std::nth_element(squares.begin(), middle, squares.end());
  return std::max(*middle / median_square, summed_variance);
}

}  // namespace

FloatPlane lost_events(const FloatPlane& change, const FloatPlane& seen, const FloatPlane& variance,
                       const FloatPlane& unit, const Options& options) {
  const FloatPlane score(unit.rows, unit.cols, narrow_margin);
  assign(score, options, [&](Index y) {
    return [value = change[y], noise = variance[y], factor = unit[y]](Index x) {
      return value[x] * factor[x] / std::sqrt(noise[x] + 1e-6f);
    };
  });
  score.reflect();
  const FloatPlane sums = smoothed(halved(score, options), summed_radius, options);
  const float limit = faint_event * usual_variance(sums);
  assign(sums, options, [&](Index y) {
    return [sum = sums[y], limit](Index x) {
      // Bounded, so that its eighth power fits a float.
      return std::min(sum[x] * sum[x] / limit, 1e3f);
    };
  });
  const FloatPlane evidence = smoothed(sums, rim_radius, options);
  evidence.reflect();
  FloatPlane lost(unit.rows, unit.cols, narrow_margin);
  add_doubled(evidence, lost, options);
  assign(lost, options, [&](Index y) {
    return [value = seen[y], factor = unit[y], faint = lost[y]](Index x) {
      const float odds =
          fourth_power(value[x] * factor[x] / plain_event) + fourth_power(faint[x] * faint[x]);
      return value[x] * (1 - 1 / (1 + odds));
    };
  });
  return lost;
}

}  // namespace restorex::detail

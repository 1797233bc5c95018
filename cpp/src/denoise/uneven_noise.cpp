#include "denoise/uneven_noise.hpp"

#include <algorithm>
#include <array>

#include "denoise/motion.hpp"

namespace restorex::detail {
namespace {

// In variances of its neighbours: a pixel up to this noisy is left to the blocks.
constexpr float even_enough = 3;
// In the pixel's own sigmas. Beyond it the pixel shows something, such as a star with its photons.
constexpr float largest_noise = 4;

using Ring = std::array<float, 8>;

Ring ring_around(const FloatPlane& plane, Index y, Index x) {
  const float *const above = plane[y - 1] + x, *const row = plane[y] + x,
                     *const below = plane[y + 1] + x;
  return {row[-1], row[1], above[0], below[0], above[-1], above[1], below[-1], below[1]};
}

struct Estimate {
  float value, variance;
};

// A pixel from its neighbours alone, whose scatter tells how far that can be trusted.
Estimate predicted(const Ring& values, const Ring& variances, float usual) {
  double total = 0, sum = 0, squares = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double weight = (i < 4 ? 2.0 : 1.0) / std::max(variances[i], usual);
    total += weight;
    sum += weight * values[i];
    squares += weight * values[i] * values[i];
  }
  const double mean = sum / total;
  return {float(mean), float(squares / total - mean * mean)};
}

}  // namespace

void spare_quiet_pixels(const FloatPlane& before, const FloatPlane& after,
                        const FloatPlane& variance, Index reach, const Options& options) {
  const FloatPlane assumed = smoothed(variance, reach, options);
  assign(after, options, [&](Index y) {
    return [from = before[y], to = after[y], own = variance[y], around = assumed[y]](Index x) {
      return from[x] + share_of_change(own[x], around[x]) * (to[x] - from[x]);
    };
  });
  after.reflect();
}

void temper_noisy_pixels(const FloatPlane& noisy, const FloatPlane& variance,
                         const Options& options) {
  const FloatPlane values = noisy.copy(), given = variance.copy();
  for_each_row(noisy.rows, 8 * noisy.cols, options, [&](Index y) {
    for (Index x = 0; x < noisy.cols; ++x) {
      const float own = given[y][x];
      const Ring variances = ring_around(given, y, x);
      const auto is_quieter = [&](float other) { return even_enough * other < own; };
      if (std::count_if(variances.begin(), variances.end(), is_quieter) <= 4) continue;
      Ring ordered = variances;
      std::nth_element(ordered.begin(), ordered.begin() + 4, ordered.end());
      const Estimate guess = predicted(ring_around(values, y, x), variances, ordered[4]);
      const float allowed = std::max(guess.variance, ordered[4]), step = values[y][x] - guess.value;
      if (allowed >= own || step * step > largest_noise * largest_noise * own) continue;
      noisy[y][x] = guess.value + allowed / own * step;
      variance[y][x] = allowed;
    }
  });
  noisy.reflect();
  variance.reflect();
}

}  // namespace restorex::detail

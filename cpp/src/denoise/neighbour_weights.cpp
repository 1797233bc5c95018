// The weights minimise the local error: the noise that is left, plus the square of the weighted
// differences that the frames show when each is denoised alone. So what one frame shows by itself
// stays in it, while a steady change, as through the planes of a z-stack, cancels between the
// frames before and after.
#include "denoise/neighbour_weights.hpp"

#include <algorithm>
#include <cmath>

#include "denoise/motion.hpp"
#include "denoise/motion_kernels.hpp"
#include "denoise/uneven_noise.hpp"

namespace restorex::detail {
namespace {

// In pairs of a scale's pixels: of the window in which frames are compared, and of the
// surroundings.
constexpr Index compared_radius = 4, surrounding_radius = 32, contrast_radius = 16;
// In variances of the noise. A neighbour that differs by more in the window shows something else,
// and any likeness is chance.
constexpr float foreign_here = 30, most_counted_around = 48;
// So does one that differs on average in the surroundings by more than the pilots' own errors, in
// variances of the noise, and this share of the scene's variance.
constexpr float pilot_error = 0.03f, shared_contrast = 0.15f;
// In sigmas. It keeps the systems within a float's precision.
constexpr float largest_difference = 50;

// The local means of the products of each two neighbours' differences, at half size. Those of
// neighbours i and j <= i are at i (i + 1) / 2 + j.
Planes difference_products(const std::vector<Difference>& neighbours, const Planes& units,
                           float factor, const Options& options) {
  const Index rows = units[0].rows, cols = units[0].cols, pairs = (cols + 1) / 2;
  const std::size_t count = neighbours.size();
  Planes products;
  for (std::size_t i = 0; i < count * (count + 1) / 2; ++i)
    products.emplace_back((rows + 1) / 2, pairs, narrow_margin);
  for_each_row(products[0].rows, 64 * cols, options, [&](Index pair) {
    std::vector<float> buffer(count * std::size_t(2 * pairs));
    const auto row_of = [&](std::size_t i) { return buffer.data() + Index(i) * 2 * pairs; };
    for (std::size_t line = 0; line < 2 * units.size(); ++line) {
      const Index y = std::min(2 * pair + Index(line % 2), rows - 1);
      for (std::size_t i = 0, entry = 0; i < count; ++i) {
        const float *const change = neighbours[i].pilot[line / 2][y], *const unit =
                                                                          units[line / 2][y];
        float* const p = row_of(i);
        for (Index x = 0; x < cols; ++x)
          p[x] = std::min(std::max(change[x] * unit[x], -largest_difference), largest_difference);
        p[2 * pairs - 1] = p[cols - 1];
        for (std::size_t j = 0; j <= i; ++j) {
          float *const sum = products[entry++][pair], *const q = row_of(j);
          for (Index x = 0; x < pairs; ++x)
            sum[x] += factor / 4 * (p[2 * x] * q[2 * x] + p[2 * x + 1] * q[2 * x + 1]);
        }
      }
    }
  });
  for (FloatPlane& product : products) product = smoothed(product, compared_radius, options);
  return products;
}

// At half size: the share of the noise's variance that a pilot still holds, which is large in fine
// texture. A filter of gain g takes away 1 - g of the variance, and leaves g squared of it.
FloatPlane noise_left(const FloatPlane& noisy, const FloatPlane& pilot, const FloatPlane& unit,
                      const Options& options) {
  const FloatPlane removed(unit.rows, unit.cols, contrast_radius);
  assign(removed, options, [&](Index y) {
    return [before = noisy[y], after = pilot[y], factor = unit[y]](Index x) {
      const float change = (before[x] - after[x]) * factor[x];
      return factor[x] > 0 ? change * change : 1.0f;
    };
  });
  removed.reflect();
  FloatPlane left = smoothed(halved(removed, options), contrast_radius, options);
  assign(left, options, [&](Index y) {
    return [taken = left[y]](Index x) {
      const float gain = std::max(1 - taken[x], 0.0f);
      return gain * gain;
    };
  });
  return left;
}

// Two pilots of one scene differ by the noise that is left in both. The products are scaled, since
// a subtraction could leave a matrix that is not positive.
void discount_noise(const Planes& products, std::size_t count, const FloatPlane& left,
                    const Options& options) {
  const Index cols = left.cols;
  for_each_row(left.rows, 64 * cols, options, [&](Index y) {
    std::vector<float> buffer(count * std::size_t(cols));
    const auto factors = [&](std::size_t i) { return buffer.data() + Index(i) * cols; };
    for (std::size_t i = 0, entry = 0; i < count; ++i) {
      float *const p = factors(i), *const square = products[i * (i + 3) / 2][y],
                   *const noise = left[y];
      for (Index x = 0; x < cols; ++x)
        p[x] = std::sqrt(std::max(1 - 2 * noise[x] / (square[x] + 1e-9f), 0.0f));
      for (std::size_t j = 0; j <= i; ++j) {
        float *const product = products[entry++][y], *const q = factors(j);
        for (Index x = 0; x < cols; ++x) product[x] *= p[x] * q[x];
      }
    }
  });
}

// At half size, in variances of the noise: by how much a neighbour may differ in the surroundings.
// Faint things that move at random differ little, but by all the contrast that there is.
FloatPlane allowed_difference(const FloatPlane& pilot, const FloatPlane& unit,
                              const Options& options) {
  const FloatPlane half = halved(pilot, options), mean = smoothed(half, contrast_radius, options);
  assign(half, options, [&](Index y) {
    return [value = half[y], usual = mean[y], factor = unit[2 * y]](Index x) {
      const float step = (value[x] - usual[x]) * factor[2 * x];
      return std::min(step * step, most_counted_around);
    };
  });
  FloatPlane allowed = smoothed(half, surrounding_radius, options);
  assign(allowed, options, [&](Index y) {
    return [contrast = allowed[y]](Index x) { return pilot_error + shared_contrast * contrast[x]; };
  });
  return allowed;
}

// At half size: how much a place counts in the surroundings. Where a map says that there is hardly
// any noise, all frames differ by many sigmas, which tells nothing about the noisy places nearby.
FloatPlane say_in_surroundings(const Planes& maps, Index rows, Index cols, const Options& options) {
  FloatPlane say(rows, cols, narrow_margin);
  if (maps.empty()) {
    assign(say, options, [](Index) { return [](Index) { return 1.0f; }; });
    return say;
  }
  const FloatPlane map = halved(maps[0], options);
  assign(say, options,
         [&](Index y) { return [variance = map[y]](Index x) { return 1 / variance[x]; }; });
  // The quietest pixels of a window decide what it shows.
  const FloatPlane precision = smoothed(say, compared_radius, options);
  const FloatPlane wide = smoothed(map, surrounding_radius, options);
  assign(say, options, [&](Index y) {
    return [here = precision[y], around = wide[y]](Index x) {
      return share_of_change(1 / here[x], around[x]);
    };
  });
  return say;
}

}  // namespace

Planes neighbour_weights(const FloatPlane& noisy, const FloatPlane& pilot, const Planes& maps,
                         const std::vector<Difference>& neighbours, const Planes& units,
                         const Planes& ratios, float channels, const Options& options) {
  const Planes products = difference_products(neighbours, units, 1 / channels, options);
  const Index rows = products[0].rows, cols = products[0].cols;
  discount_noise(products, neighbours.size(), noise_left(noisy, pilot, units[0], options), options);
  const FloatPlane allowed = allowed_difference(pilot, units[0], options);
  const FloatPlane say = say_in_surroundings(maps, rows, cols, options);
  Planes weights;
  for (std::size_t i = 0; i < neighbours.size(); ++i) {
    const FloatPlane& square = products[i * (i + 3) / 2];
    const FloatPlane& capped = weights.emplace_back(rows, cols, surrounding_radius);
    assign(capped, options, [&](Index y) {
      return [seen = square[y], factor = say[y]](Index x) {
        return factor[x] * std::min(seen[x], most_counted_around);
      };
    });
    const FloatPlane around = smoothed(capped, surrounding_radius, options);
    assign(square, options, [&](Index y) {
      return [seen = square[y], wide = around[y], limit = allowed[y],
              usable = neighbours[i].is_usable[2 * y]](Index x) {
        const float here = seen[x] / foreign_here,
                    there = wide[x] * wide[x] / (limit[x] * limit[x]);
        return seen[x] + here * here + there * there + (usable[2 * x] < least_usable ? 1e4f : 0.0f);
      };
    });
    if (ratios.empty()) continue;
    const FloatPlane ratio = halved(ratios[i], options);
    assign(square, options, [&](Index y) {
      return [error = square[y], noise = ratio[y]](Index x) { return error[x] + (noise[x] - 1); };
    });
  }
  for_each_row(rows, 64 * cols, options, [&](Index y) {
    WeightSystems systems{{}, {}, Index(weights.size()), cols};
    for (std::size_t i = 0, entry = 0; i < weights.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j) systems.matrix[i][j] = products[entry++][y];
      systems.weights[i] = weights[i][y];
    }
    kernels::solve_weights(systems);
  });
  for (const FloatPlane& plane : weights) plane.reflect();
  return weights;
}

}  // namespace restorex::detail

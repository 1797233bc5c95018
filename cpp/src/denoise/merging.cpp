// Each neighbour is moved onto the frame. Their weights then minimise the local error: the noise
// that is left, plus the square of the weighted differences that the frames show when each is
// denoised alone. So what one frame shows by itself stays in it, while a steady change, as through
// the planes of a z-stack, cancels between the frames before and after. Every scale has weights of
// its own.
#include "denoise/merging.hpp"

#include <algorithm>
#include <cmath>

#include "denoise/events.hpp"
#include "denoise/motion.hpp"
#include "denoise/motion_kernels.hpp"
#include "denoise/shared_noise.hpp"
#include "denoise/uneven_noise.hpp"
#include "runtime/parallel.hpp"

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
// The share of the error from the differences that the denoiser is to treat as noise.
constexpr float removable_bias = 0.6f;
// In sigmas. It keeps the systems within a float's precision.
constexpr float largest_difference = 50;
// Of a moved pixel: the share that must come from known pixels within the frame.
constexpr float least_usable = 0.9f;
// For a pixel and all of its neighbours.
constexpr double aligning_nanoseconds = 300;

void halve(FloatPlane& plane, const Options& options) {
  plane.reflect();
  plane = halved(plane, options);
}

void subtract(const FloatPlane& plane, const FloatPlane& other, const Options& options) {
  assign(plane, options,
         [&](Index y) { return [a = plane[y], b = other[y]](Index x) { return a[x] - b[x]; }; });
}

Difference aligned_difference(const Frame& frame, const Frame& other, const Options& options) {
  const Flow flow = find_flow(frame.motion, other.motion, options);
  const Index rows = flow.down.rows, cols = flow.down.cols;
  std::vector<const FloatPlane*> sources;
  for (const Planes* planes : {&other.noisy, &other.pilot}) {
    for (const FloatPlane& plane : *planes) sources.push_back(&plane);
  }
  if (!other.maps.empty()) sources.push_back(&other.maps[0]);
  if (other.is_known) sources.push_back(&other.is_known);
  Planes moved = warped(sources, flow, options);
  Difference difference{{}, {}, {rows, cols, narrow_margin}, {}};
  if (!other.maps.empty()) {
    difference.map = std::move(moved[2 * other.noisy.size()]);
    // The interpolation's negative taps bring noise too.
    assign(difference.map, options, [&](Index y) {
      return [variance = difference.map[y]](Index x) { return std::abs(variance[x]); };
    });
  }
  assign(difference.is_usable, options, [&](Index y) {
    return [=, v = flow.down[y], u = flow.across[y]](Index x) {
      return float((std::abs(2 * (float(y) + v[x]) - float(rows - 1)) <= float(rows)) &
                   (std::abs(2 * (float(int(x)) + u[x]) - float(cols - 1)) <= float(cols)));
    };
  });
  if (other.is_known) {
    assign(difference.is_usable, options, [&](Index y) {
      return [inside = difference.is_usable[y], known = moved.back()[y]](Index x) {
        return inside[x] * known[x];
      };
    });
  }
  for (std::size_t i = 0, count = frame.noisy.size(); i < count; ++i) {
    subtract(difference.noisy.emplace_back(std::move(moved[i])), frame.noisy[i], options);
    subtract(difference.pilot.emplace_back(std::move(moved[count + i])), frame.pilot[i], options);
  }
  return difference;
}

// For each channel, the reciprocal of the noise's sigma; 0 if it has no noise.
Planes inverse_sigmas(const FloatPlane& level, const Planes& maps,
                      const std::vector<NoiseModel>& models, int scale, const Options& options) {
  Planes planes;
  for (std::size_t i = 0; i < models.size(); ++i) {
    const NoiseModel& model = models[i];
    const FloatPlane& plane = planes.emplace_back(level.rows, level.cols, narrow_margin);
    if (model.is_silent()) continue;
    const float share = float(model.share(scale));
    for_each_row(level.rows, 8 * level.cols, options, [&](Index y) {
      float* const row = plane[y];
      model.variances(level[y], row, level.cols);
      if (!maps.empty()) std::transform(row, row + level.cols, maps[i][y], row, std::multiplies());
      for (Index x = 0, cols = level.cols; x < cols; ++x) row[x] = 1 / std::sqrt(share * row[x]);
    });
  }
  return planes;
}

// Each neighbour's variance over the frame's. Empty without maps, as all are then 1.
Planes variance_ratios(const Planes& maps, const std::vector<Difference>& neighbours,
                       const Options& options) {
  Planes ratios;
  for (std::size_t i = 0; !maps.empty() && i < neighbours.size(); ++i) {
    assign(ratios.emplace_back(maps[0].rows, maps[0].cols, narrow_margin), options, [&](Index y) {
      return [other = neighbours[i].map[y], own = maps[0][y]](Index x) {
        return std::min(std::max(other[x] / own[x], least_variance_ratio), most_variance);
      };
    });
    ratios.back().reflect();
  }
  return ratios;
}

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

// At half size.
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

// Adds the covariances of the weighted frames to a row of their average's variance.
void add_shared_noise(const std::vector<SharedNoise>& shared, const Planes& weights,
                      const Planes& ratios, Index y, float* share) {
  const Index cols = weights[0].cols;
  std::vector<float> buffer((weights.size() + 1) * std::size_t(cols), 1);
  const auto sigmas = [&](std::size_t i) { return buffer.data() + Index(i) * cols; };
  for (std::size_t i = 0; i < weights.size(); ++i) {
    float *const own = sigmas(0), *const other = sigmas(i + 1), *const w = weights[i][y];
    for (Index x = 0; x < cols; ++x) own[x] -= w[x];
    std::copy_n(w, cols, other);
    for (Index x = 0; !ratios.empty() && x < cols; ++x) other[x] *= std::sqrt(ratios[i][y][x]);
  }
  for (const auto& [first, second, correlation] : shared) {
    const float *const a = sigmas(first), *const b = sigmas(second), factor = 2 * correlation;
    for (Index x = 0; x < cols; ++x) share[x] += factor * a[x] * b[x];
  }
  for (Index x = 0; x < cols; ++x) share[x] = std::max(share[x], least_variance);
}

// The result is reflected. `weights` are at full size.
FloatPlane averaged_channel(const FloatPlane& noisy, std::size_t channel,
                            const std::vector<Difference>& neighbours, const Planes& weights,
                            const FloatPlane& change_variance, const FloatPlane& unit,
                            const Options& options) {
  const Index rows = noisy.rows, cols = noisy.cols;
  const FloatPlane change(rows, cols, narrow_margin), seen(rows, cols, narrow_margin);
  for_each_row(rows, 16 * cols, options, [&](Index y) {
    float* const of_noisy = change[y];
    float* const of_pilot = seen[y];
    for (std::size_t i = 0; i < neighbours.size(); ++i) {
      const float* const w = weights[i][y];
      const float* const raw = neighbours[i].noisy[channel][y];
      const float* const denoised = neighbours[i].pilot[channel][y];
      for (Index x = 0; x < cols; ++x) of_noisy[x] += w[x] * raw[x];
      for (Index x = 0; x < cols; ++x) of_pilot[x] += w[x] * denoised[x];
    }
  });
  const FloatPlane lost = lost_events(change, seen, change_variance, unit, options);
  FloatPlane result(rows, cols);
  assign(result, options, [&](Index y) {
    return [own = noisy[y], added = change[y], event = lost[y]](Index x) {
      return own[x] + added[x] - event[x];
    };
  });
  result.reflect();
  return result;
}

Averaged average(const Planes& noisy, const std::vector<Difference>& neighbours,
                 const Planes& weights, const Planes& units, const Planes& ratios,
                 const std::vector<SharedNoise>& shared, const Options& options) {
  const Index rows = noisy[0].rows, cols = noisy[0].cols;
  Averaged result{{}, {rows, cols}};
  const FloatPlane change_variance(rows, cols, narrow_margin);
  const std::vector<float> ones(static_cast<std::size_t>(cols), 1);
  Planes fine;
  for (const FloatPlane& weight : weights)
    add_doubled(weight, fine.emplace_back(rows, cols, narrow_margin), options);
  for_each_row(rows, 64 * cols, options, [&](Index y) {
    std::vector<float> buffer(static_cast<std::size_t>(cols));
    float *const sum = buffer.data(), *const share = result.share[y];
    for (std::size_t i = 0; i < neighbours.size(); ++i) {
      float *const w = fine[i][y], *const usable = neighbours[i].is_usable[y];
      for (Index x = 0; x < cols; ++x) w[x] = usable[x] < least_usable ? 0 : w[x];
      for (Index x = 0; x < cols; ++x) sum[x] += w[x];
      const float* const ratio = ratios.empty() ? ones.data() : ratios[i][y];
      for (Index x = 0; x < cols; ++x) share[x] += w[x] * w[x] * ratio[x];
    }
    float* const variance = change_variance[y];
    for (Index x = 0; x < cols; ++x) variance[x] = sum[x] * sum[x] + share[x];
    for (Index x = 0; x < cols; ++x) {
      // At the optimum, the frame's own weight equals the whole error.
      const float left = 1 - sum[x], noise = left * left + share[x];
      share[x] = noise + removable_bias * std::max(left - noise, 0.0f);
    }
    if (!shared.empty()) add_shared_noise(shared, fine, ratios, y, share);
  });
  for (std::size_t channel = 0; channel < noisy.size(); ++channel) {
    result.planes.push_back(averaged_channel(noisy[channel], channel, neighbours, fine,
                                             change_variance, units[channel], options));
  }
  return result;
}

}  // namespace

std::vector<Averaged> merge(const Frame& frame, const std::vector<const Frame*>& others,
                            const std::vector<NoiseModel>& models, double strength,
                            const Options& options) {
  // Aligning is many small steps, so the threads share the neighbours and not the rows.
  std::vector<Difference> neighbours(others.size());
  const double pixels = double(frame.noisy[0].rows * frame.noisy[0].cols);
  parallel_for(Index(others.size()), threads_for(aligning_nanoseconds * pixels, options), options,
               [&](Index i, Worker&) {
                 neighbours[std::size_t(i)] = aligned_difference(frame, *others[std::size_t(i)],
                                                                 {Border::reflect, 0, 1, {}});
               });
  const auto silent =
      std::count_if(models.begin(), models.end(), std::mem_fn(&NoiseModel::is_silent));
  const float channels = std::max(1.0f, float(models.size()) - float(silent));
  Planes noisy, maps;
  for (const FloatPlane& plane : frame.noisy) noisy.push_back(plane.copy());
  for (const FloatPlane& plane : frame.maps) maps.push_back(plane.copy());
  std::vector<Averaged> scales;
  for (int scale = 0; scale < scale_count(frame.noisy[0]); ++scale) {
    const FloatPlane& level = frame.motion[std::size_t(scale)];
    const Planes units = inverse_sigmas(level, maps, models, scale, options);
    const Planes ratios = variance_ratios(maps, neighbours, options);
    const Planes weights =
        neighbour_weights(noisy[0], level, maps, neighbours, units, ratios, channels, options);
    const auto shared =
        find_shared_noise(noisy[0], level, neighbours, weights, units[0], float(strength));
    scales.push_back(average(noisy, neighbours, weights, units, ratios, shared, options));
    noisy = halved(noisy, options);
    maps = halved(maps, options);
    for (Difference& difference : neighbours) {
      halve(difference.is_usable, options);
      if (difference.map) halve(difference.map, options);
      for (Planes* planes : {&difference.noisy, &difference.pilot}) {
        for (FloatPlane& plane : *planes) halve(plane, options);
      }
    }
  }
  return scales;
}

}  // namespace restorex::detail

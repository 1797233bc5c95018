// Each neighbour is moved onto the frame, and all are then averaged. Every scale has weights of its
// own.
#include "denoise/merging.hpp"

#include <algorithm>
#include <cmath>

#include "denoise/events.hpp"
#include "denoise/motion.hpp"
#include "denoise/motion_kernels.hpp"
#include "denoise/neighbour_weights.hpp"
#include "denoise/shared_noise.hpp"
#include "runtime/parallel.hpp"

namespace restorex::detail {
namespace {

// The share of the error from the differences that the denoiser is to treat as noise.
constexpr float removable_bias = 0.6f;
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

// Each scale is shrunk by its own noise, whose level is read from the coarser result. That result
// then replaces the low frequencies, which blocks at the finer scale cannot see (Facciolo, Pierazzo
// and Morel, 2017). All is linear in the pixels' values, so means and fluxes are kept.
#include "denoise/pyramid.hpp"

#include <algorithm>
#include <cmath>

#include "denoise/non_local.hpp"
#include "denoise/uneven_noise.hpp"
#include "runtime/parallel.hpp"
#include "simd/pixel_types.hpp"

namespace restorex::detail {
namespace {

constexpr int most_scales = 4;
constexpr Index least_side = 24;
// In sigmas.
constexpr float threshold = 2.5f;
// Colour differences hold little fine detail, so every such row of blocks is enough for them.
constexpr Index colour_row_step = 4;
// Where the pilot's finest detail has this share of the noise's variance, patches count for half.
// In smoother places they would leave more noise than the pilot has.
constexpr float least_detail = 0.008f;
// Patches can be matched where the scene varies by at least this many sigmas. Each halving doubles
// that measure, so they are used at the finest scale that reaches it.
constexpr double least_contrast = 0.9;
// Groups of patches are too small to average out frequencies below this many halvings.
constexpr int halvings_beyond_patches = 3;
// In pixels: how far apart two pixels of a block can lie, and two patches of a group.
constexpr Index block_reach = patch_side - 1, group_reach = 2 * search_radius;

// The brightness is read from the coarser result, if there is one.
FloatPlane variance_by_block(const FloatPlane& noisy, const FloatPlane& coarse,
                             const NoiseModel& model, const std::vector<const FloatPlane*>& factors,
                             const Options& options) {
  FloatPlane variances(noisy.rows, noisy.cols);
  if (coarse && !model.is_constant()) add_doubled(coarse, variances, options);
  for_each_row(noisy.rows, noisy.cols, options, [&](Index y) {
    const float* const row = coarse ? variances[y] : noisy[y];
    const std::vector<float> levels(row, row + noisy.cols);
    model.variances(levels.data(), variances[y], noisy.cols);
    for (const FloatPlane* factor : factors) {
      std::transform(variances[y], variances[y] + noisy.cols, (*factor)[y], variances[y],
                     std::multiplies());
    }
  });
  variances.reflect();
  return model.is_constant() && factors.empty() ? std::move(variances)
                                                : block_means(variances, options);
}

FloatPlane shrunk(const FloatPlane& noisy, const FloatPlane& variance,
                  const std::array<float, 64>& table, Index row_step, const Options& options) {
  // Narrow, so that the coefficients of one row of blocks stay near the first-level cache.
  constexpr Index tile_rows = 256, tile_cols = 128;
  FloatPlane result(noisy.rows, noisy.cols);
  const Index across = ceil_div(noisy.cols, tile_cols);
  const int threads = threads_for(40 * double(noisy.rows) * double(noisy.cols), options);
  parallel_for(
      ceil_div(noisy.rows, tile_rows) * across, threads, options, [&](Index tile, Worker& worker) {
        const Index y = tile / across * tile_rows, x = tile % across * tile_cols;
        kernels::shrink_coloured(
            {&worker}, {noisy.from(y, x), variance.from(y, x), result.from(y, x),
                        std::min(tile_rows, noisy.rows - y), std::min(tile_cols, noisy.cols - x),
                        table.data(), threshold, row_step});
      });
  result.reflect();
  return result;
}

FloatPlane halved_often(const FloatPlane& plane, int times, const Options& options) {
  FloatPlane half = halved(plane, options);
  return times == 1 ? std::move(half) : halved_often(half, times - 1, options);
}

// `coarse` may be several halvings smaller. Its own highest frequencies ring, so the difference is
// smoothed first.
void take_low_frequencies(const FloatPlane& coarse, const FloatPlane& fine,
                          const Options& options) {
  const FloatPlane reduced = halved(fine, options), change(reduced.rows, reduced.cols);
  if (reduced.rows > coarse.rows || reduced.cols > coarse.cols) {
    const FloatPlane wanted = halved(fine, options);
    take_low_frequencies(coarse, wanted, options);
    return take_low_frequencies(wanted, fine, options);
  }
  constexpr float side = 0.25f, middle = 0.5f;
  for_each_row(reduced.rows, reduced.cols, options, [&](Index y) {
    float* const row = change[y];
    for (Index dy = -1; dy <= 1; ++dy) {
      const float *const wanted = coarse[y + dy], *const has = reduced[y + dy],
                         weight = dy == 0 ? middle : side;
      for (Index x = 0, cols = reduced.cols; x < cols; ++x) {
        row[x] += weight * (middle * (wanted[x] - has[x]) +
                            side * ((wanted[x - 1] - has[x - 1]) + (wanted[x + 1] - has[x + 1])));
      }
    }
  });
  change.reflect();
  add_doubled(change, fine, options);
  fine.reflect();
}

// The standard deviation of a plane, or of its coarser copy, over that of its noise.
double contrast(const FloatPlane& plane, const FloatPlane& variance, double share) {
  const Index zoom = plane.rows < variance.rows ? 2 : 1;
  double sum = 0, squares = 0, noise = 0, count = 0;
  for (Index y = 0; y < plane.rows; y += 3) {
    for (Index x = 0; x < plane.cols; x += 3, ++count) {
      sum += plane[y][x];
      squares += double{plane[y][x]} * plane[y][x];
      noise += share * variance[zoom * y][zoom * x];
    }
  }
  return std::sqrt(std::max(0.0, squares - sum * sum / count) / noise);
}

// Moves `refined` back towards `pilot` where that has no detail for patches to find.
void keep_smooth_parts(const FloatPlane& pilot, const FloatPlane& variance, double share,
                       const FloatPlane& refined, const Options& options) {
  const FloatPlane detail(pilot.rows, pilot.cols);
  add_doubled(halved(pilot, options), detail, options);
  for_each_row(pilot.rows, pilot.cols, options, [&](Index y) {
    std::transform(pilot[y], pilot[y] + pilot.cols, detail[y], detail[y],
                   [](float value, float smooth) { return (value - smooth) * (value - smooth); });
  });
  detail.reflect();
  const FloatPlane energy = block_means(detail, options);
  const float least = least_detail * float(share);
  constexpr Index corner = patch_side / 2;
  for_each_row(pilot.rows, pilot.cols, options, [&](Index y) {
    const float *const seen = energy[y - corner] - corner, *const noise =
                                                               variance[y - corner] - corner;
    for (Index x = 0; x < pilot.cols; ++x) {
      const float weight = seen[x] / (seen[x] + least * noise[x]);
      refined[y][x] = pilot[y][x] + weight * (refined[y][x] - pilot[y][x]);
    }
  });
  refined.reflect();
}

struct Pyramid {
  const std::vector<NoiseModel>& models;
  const Options& options;
  const std::function<void(double)>& progress;
  bool is_non_local;
  const Averaged* averaged;  // By scale; null for a frame alone.

  Planes denoise(const Planes& noisy, const Planes& maps, int scale) const {
    const std::size_t count = noisy.size();
    Planes coarse(count), variances(count), result(count);
    const bool has_coarser = scale + 1 < most_scales && scale_count(noisy[0]) > 1;
    if (has_coarser && averaged) {
      coarse = denoise(averaged[scale + 1].planes, halved(maps, options), scale + 1);
    } else if (has_coarser) {
      coarse = denoise(halved(noisy, options), halved(maps, options), scale + 1);
    }
    bool uses_patches = false;
    for (std::size_t i = 0; i < count; ++i) {
      if (models[i].is_silent()) continue;
      std::vector<const FloatPlane*> factors;
      if (averaged) factors.push_back(&averaged[scale].share);
      if (!maps.empty()) factors.push_back(&maps[i]);
      variances[i] = variance_by_block(noisy[i], coarse[0], models[i], factors, options);
      if (i == 0 && is_non_local) {
        const double seen =
            contrast(coarse[0] ? coarse[0] : noisy[0], variances[0], models[0].share(scale));
        uses_patches = seen >= least_contrast && (scale == 0 || seen < 2 * least_contrast);
      }
      result[i] = shrunk(noisy[i], variances[i], models[i].table(scale),
                         i > 0 && scale == 0 ? colour_row_step : 1, options);
      if (!uses_patches) variances[i] = {};
      // Each step is held back by itself, or the next would spread what it did to quiet pixels.
      if (!maps.empty()) spare_quiet_pixels(noisy[i], result[i], maps[i], block_reach, options);
      if (coarse[i]) {
        const FloatPlane fine = maps.empty() ? FloatPlane() : result[i].copy();
        take_low_frequencies(coarse[i], result[i], options);
        if (fine) spare_quiet_pixels(fine, result[i], maps[i], block_reach, options);
      }
      if (scale == 0) progress((uses_patches ? pilot_share : 1) * double(i + 1) / double(count));
    }
    if (uses_patches) refine(noisy, maps, variances, result, scale);
    return result;
  }

  void refine(const Planes& noisy, const Planes& maps, const Planes& variances,
              const Planes& result, int scale) const {
    Planes pilots;
    std::vector<double> shares;
    for (std::size_t i = 0; i < result.size(); ++i) {
      pilots.push_back(result[i] ? result[i].copy() : FloatPlane());
      shares.push_back(models[i].share(scale));
    }
    refine_by_patches(noisy, variances, shares, result, options, [&](double done) {
      progress(scale == 0 ? pilot_share + (1 - pilot_share) * done : 0);
    });
    for (std::size_t i = 0; i < result.size(); ++i) {
      if (!pilots[i]) continue;
      if (!maps.empty()) spare_quiet_pixels(pilots[i], result[i], maps[i], group_reach, options);
      take_low_frequencies(halved_often(pilots[i], halvings_beyond_patches, options), result[i],
                           options);
      keep_smooth_parts(pilots[i], variances[i], shares[i], result[i], options);
    }
  }

  // Of the time.
  static constexpr double pilot_share = 0.1;
};

}  // namespace

int scale_count(const FloatPlane& plane) {
  int count = 1;
  for (Index side = std::min(plane.rows, plane.cols); count < most_scales && side >= 2 * least_side;
       side = ceil_div(side, 2))
    ++count;
  return count;
}

Planes denoise_planes(const Planes& noisy, const Planes& maps,
                      const std::vector<NoiseModel>& models, denoising::Quality quality,
                      const Options& options, const std::function<void(double)>& progress) {
  return Pyramid{models, options, progress, quality == denoising::Quality::best, nullptr}.denoise(
      noisy, maps, 0);
}

Planes denoise_planes(const std::vector<Averaged>& scales, const Planes& maps,
                      const std::vector<NoiseModel>& models, denoising::Quality quality,
                      const Options& options, const std::function<void(double)>& progress) {
  return Pyramid{models, options, progress, quality == denoising::Quality::best, scales.data()}
      .denoise(scales[0].planes, maps, 0);
}

}  // namespace restorex::detail

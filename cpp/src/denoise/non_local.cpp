#include "denoise/non_local.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/parallel.hpp"
#include "simd/pixel_types.hpp"

namespace restorex::detail {
namespace {

// A tile's groups reach less than half a tile beyond it.
constexpr Index tile_side = 64;
// So that a corner's candidates still fill a group.
constexpr Index least_side = 8;
// The first gives the second a better pilot.
constexpr int rounds = 2;
// The pilot holds some of the noise, so the ridge is made a little weaker than the noise would have
// it.
constexpr double scene_weight = 1.1;

double mean_of(const FloatPlane& plane) {
  double sum = 0;
  for (Index y = 0; y < plane.rows; y += patch_side) {
    for (Index x = 0; x < plane.cols; x += patch_side) sum += plane[y][x];
  }
  return sum / double(ceil_div(plane.rows, patch_side) * ceil_div(plane.cols, patch_side));
}

// Tiles that run together are a tile apart, so they add to different pixels, and in an order that
// no thread count changes.
void run_groups(const PatchGroups& shared, const Options& options,
                const std::function<void(double)>& progress) {
  constexpr Index rows_per_report = 8;
  const Index down = ceil_div(shared.image_rows, tile_side),
              across = ceil_div(shared.image_cols, tile_side);
  const int threads =
      threads_for(500 * double(shared.image_rows) * double(shared.image_cols), options);
  for (Index first = 0; first < down; first += rows_per_report) {
    const Index rows = std::min(rows_per_report, down - first);
    for (Index turn = 0; turn < 4; ++turn) {
      const Index turn_across = (across + 1 - turn % 2) / 2, turn_down = (rows + 1 - turn / 2) / 2;
      parallel_for(turn_down * turn_across, threads, options, [&](Index tile, Worker& worker) {
        PatchGroups task = shared;
        task.top = (first + tile / turn_across * 2 + turn / 2) * tile_side;
        task.left = (tile % turn_across * 2 + turn % 2) * tile_side;
        task.bottom = std::min(task.top + tile_side, task.image_rows);
        task.right = std::min(task.left + tile_side, task.image_cols);
        kernels::combine_patches({&worker}, task);
      });
      progress((double(first) + double(rows * (turn + 1)) / 4) / double(down));
    }
  }
}

void refine_together(const std::vector<std::size_t>& channels, const Planes& noisy,
                     const Planes& variances, const std::vector<double>& shares,
                     const Planes& estimates, const Options& options,
                     const std::function<void(double)>& progress) {
  const Index rows = noisy[0].rows, cols = noisy[0].cols;
  for (int round = 0; round < rounds; ++round) {
    const FloatPlane weights(rows, cols), &variance = variances[channels[0]];
    Planes sums;
    PatchGroups task{};
    for (const std::size_t i : channels) {
      sums.emplace_back(rows, cols);
      task.noisy[task.channels] = noisy[i].from(0, 0);
      task.pilot[task.channels] = estimates[i].from(0, 0);
      task.sums[task.channels] = sums.back().from(0, 0);
      task.scales[task.channels++] =
          float(scene_weight * std::sqrt(mean_of(variance) / mean_of(variances[i]) / shares[i]));
    }
    task.variance = variance.from(0, 0);
    task.weights = weights.from(0, 0);
    task.image_rows = rows;
    task.image_cols = cols;
    task.is_dense = round + 1 == rounds;
    run_groups(task, options, [&](double done) { progress((round + done) / rounds); });
    for (std::size_t k = 0; k < channels.size(); ++k) {
      const FloatPlane &observed = noisy[channels[k]], &estimate = estimates[channels[k]];
      for_each_row(rows, cols, options, [&](Index y) {
        for (Index x = 0; x < cols; ++x) {
          estimate[y][x] = observed[y][x] - sums[k][y][x] / weights[y][x];
        }
      });
      estimate.reflect();
    }
  }
}

}  // namespace

void refine_by_patches(const Planes& noisy, const Planes& variances,
                       const std::vector<double>& shares, const Planes& estimates,
                       const Options& options, const std::function<void(double)>& progress) {
  if (std::min(noisy[0].rows, noisy[0].cols) < least_side) return;
  std::vector<std::vector<std::size_t>> sets;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    if (!estimates[i]) continue;
    if (sets.empty() || Index(sets.back().size()) == most_patch_channels) sets.emplace_back();
    sets.back().push_back(i);
  }
  for (std::size_t i = 0; i < sets.size(); ++i) {
    refine_together(sets[i], noisy, variances, shares, estimates, options,
                    [&](double done) { progress((double(i) + done) / double(sets.size())); });
  }
}

}  // namespace restorex::detail

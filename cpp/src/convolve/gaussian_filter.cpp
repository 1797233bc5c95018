#include "restorex/gaussian_filter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "convolve/kernels.hpp"
#include "runtime/refuse.hpp"
#include "simd/pixel_types.hpp"
#include "window/driver.hpp"

namespace restorex {

using namespace detail;

namespace {

// The window's rows should stay in the first-level cache, but shorter rows defeat the prefetcher.
constexpr Index ring_bytes = 24 * 1024, narrowest_tile = 1024;
// Nanoseconds for a pixel, and for each of its weights.
constexpr double pixel_cost = 0.4, weight_cost = 0.03;

nd::Footprint box_for(const std::vector<double>& sigmas, double truncate) {
  if (!(truncate >= 0) || std::isinf(truncate))
    refuse("truncate must be finite and not negative, got ", truncate);
  nd::Footprint box;
  for (const double sigma : sigmas) {
    if (!(sigma >= 0 && truncate * sigma < double(max_window_side / 2))) {
      refuse("sigma must not be negative, and times truncate must be under ", max_window_side / 2,
             ", got ", sigma);
    }
    box.shape.push_back(2 * Index(truncate * sigma + 0.5) + 1);
  }
  return box;
}

std::vector<double> weights_along(const Axis& axis, const std::vector<double>& sigmas) {
  std::vector<double> weights(std::size_t(axis.side), 1);
  for (Index i = 0; i < axis.side && axis.side > 1; ++i) {
    const double distance = double(i - axis.before) / sigmas[axis.number];
    weights[std::size_t(i)] = std::exp(-0.5 * distance * distance);
  }
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

std::vector<double> layer_weights(const Geometry& geometry, const std::vector<double>& sigmas) {
  std::vector<double> products(std::size_t(geometry.window.layers), 1);
  const std::size_t count = geometry.layer_axes.size();
  for (std::size_t i = 0; i < count; ++i) {
    const Axis& axis = geometry.layer_axes[i];
    const std::vector<double> weights = weights_along(axis, sigmas);
    for (std::size_t layer = 0; layer < products.size(); ++layer)
      products[layer] *=
          weights[std::size_t(geometry.layer_offsets[layer * count + i] + axis.before)];
  }
  return products;
}

}  // namespace

void nd::gaussian_filter(const ConstArrayView& in, const ArrayView& out,
                         const std::vector<double>& sigmas, double truncate,
                         const FilterOptions& options) {
  if (sigmas.size() != in.shape.size())
    refuse("sigmas must have an entry for each of ", in.shape.size(), " axes, got ", sigmas.size());
  const Footprint box = box_for(sigmas, truncate);
  const Call call(in, out, box, options, Result::averaged);
  const Geometry geometry(call);
  const Window& window = geometry.window;
  const std::vector<double> layers = layer_weights(geometry, sigmas),
                            rows = weights_along(geometry.row, sigmas),
                            cols = weights_along(geometry.col, sigmas);
  const Tiling tiling{
      std::clamp<Index>(round_up(16 * window.rows, 8), 128, 4096),
      std::max(narrowest_tile, ring_bytes / 4 / window.rows), 6 * window.cols + 64,
      pixel_cost * double(window.layers) + weight_cost * double(window.rows + window.cols)};
  run_tiles(call, geometry, tiling, [&](const Tile& tile) {
    kernels::convolve_separably(tile, {layers.data(), rows.data(), cols.data()}, call.omits_nans);
  });
}

void gaussian_filter(ConstImageView in, ImageView out, double sigma, double truncate,
                     const Options& options, NanPolicy nan_policy) {
  const ImageArguments image(in, out, 1, options, nan_policy);
  nd::gaussian_filter(image.in, image.out, {0, sigma, sigma}, truncate, image.options);
}

}  // namespace restorex

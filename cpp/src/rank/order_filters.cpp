#include "restorex/order_filters.hpp"

#include <algorithm>
#include <limits>

#include "rank/kernels.hpp"
#include "rank/selection_plan.hpp"
#include "runtime/refuse.hpp"
#include "simd/pixel_types.hpp"

namespace restorex {

using namespace detail;

namespace {

// Up to here clamping and adding every pixel of the window beats keeping running sums.
constexpr Index largest_directly_trimmed = 1024;

bool may_omit(const Call& call) { return call.omits_nans && is_float(call.type); }

// For a filter that may omit NaNs: calls kernel(tile, selections).
template <class OmittingKernel>
void run_omitting(const Call& call, const Geometry& geometry, const std::vector<Index>& ranks,
                  OmittingKernel kernel) {
  const SelectionPlan fixed = plan_selection(geometry, call.type, ranks);
  const SelectionPlan varying =
      may_omit(call) ? plan_varying(geometry, call.type, int(ranks.size()), ranks.back()) : fixed;
  Tiling tiling = varying.tiling;
  tiling.reads_in_place = false;
  run_tiles(call, geometry, tiling, [&](const Tile& tile) {
    kernel(tile, Selections{fixed.selection, varying.selection});
  });
}

void filter_by_rule(const nd::ConstArrayView& in, const nd::ArrayView& out,
                    const nd::Footprint& footprint, const nd::FilterOptions& options,
                    const Call& call, RankRule rule) {
  const Index n = call.window_pixels;
  const Index rank = std::min(Index(double(n) * rule.percent / 100) + rule.offset, n - 1);
  if (rank == 0) return nd::minimum_filter(in, out, footprint, options);
  if (rank == n - 1) return nd::maximum_filter(in, out, footprint, options);
  const Geometry geometry = selection_geometry(call);
  if (!may_omit(call))
    return run_selection(call, geometry, plan_selection(geometry, call.type, {rank}));
  run_omitting(call, geometry, {rank}, [&](const Tile& tile, const Selections& selections) {
    kernels::rank_omitting_nans(tile, selections, rule);
  });
}

}  // namespace

void nd::median_filter(const ConstArrayView& in, const ArrayView& out, const Footprint& footprint,
                       const FilterOptions& options) {
  const Call call(in, out, footprint, options, Result::picked);
  const Index n = call.window_pixels;
  if (may_omit(call) || (call.omits_nans && n % 2 == 0)) {
    return run_omitting(call, selection_geometry(call), {(n - 1) / 2, n / 2},
                        kernels::median_omitting_nans);
  }
  filter_by_rule(in, out, footprint, options, call, {50, 0});
}

void nd::rank_filter(const ConstArrayView& in, const ArrayView& out, Index rank,
                     const Footprint& footprint, const FilterOptions& options) {
  const Call call(in, out, footprint, options, Result::picked);
  const Index n = call.window_pixels;
  if (rank < -n || rank >= n) refuse("rank must be within the window's ", n, " pixels, got ", rank);
  filter_by_rule(in, out, footprint, options, call, {rank < 0 ? 100.0 : 0.0, std::int32_t(rank)});
}

void nd::percentile_filter(const ConstArrayView& in, const ArrayView& out, double percentile,
                           const Footprint& footprint, const FilterOptions& options) {
  const Call call(in, out, footprint, options, Result::picked);
  if (!(percentile >= 0 && percentile <= 100))
    refuse("percentile must be from 0 to 100, got ", percentile);
  filter_by_rule(in, out, footprint, options, call, {percentile, 0});
}

void nd::remove_outliers(const ConstArrayView& in, const ArrayView& out, const Footprint& footprint,
                         double threshold, Outliers which, const FilterOptions& options) {
  const Call call(in, out, footprint, options, Result::picked);
  if (!(threshold >= 0)) refuse("threshold must be at least 0, got ", threshold);
  constexpr double any = std::numeric_limits<double>::infinity();
  const Tolerance tolerance{which == Outliers::dark ? any : threshold,
                            which == Outliers::bright ? any : threshold};
  const Geometry geometry = selection_geometry(call);
  const Index middle = call.window_pixels / 2;
  if (may_omit(call)) {
    return run_omitting(call, geometry, {middle}, [&](const Tile& tile, const Selections& planned) {
      kernels::rank_omitting_nans(tile, planned, {50, 0});
      kernels::keep_inliers(tile, tolerance);
    });
  }
  const SelectionPlan plan = plan_selection(geometry, call.type, {middle});
  run_tiles(call, geometry, plan.tiling, [&](const Tile& tile) {
    select_in(tile, plan);
    kernels::keep_inliers(tile, tolerance);
  });
}

void nd::alpha_trimmed_mean_filter(const ConstArrayView& in, const ArrayView& out,
                                   const Footprint& footprint, Index d,
                                   const FilterOptions& options) {
  const Call call(in, out, footprint, options, Result::averaged);
  const Index n = call.window_pixels;
  if (d < 0 || d >= n) refuse("d must be from 0 to ", n - 1, " for this window, got ", d);
  if (d == 0) return arithmetic_mean_filter(in, out, footprint, options);
  const Geometry geometry(call);
  if (n > largest_directly_trimmed) {
    const SelectionPlan plan = plan_sorting({geometry, in.type, 2});
    return run_tiles(call, geometry, plan.tiling, [&](const Tile& tile) {
      kernels::wide_trimmed_mean(tile, plan.selection.algorithm, d, call.omits_nans);
    });
  }
  run_omitting(call, geometry, {d / 2, n - 1 - d / 2},
               [&](const Tile& tile, const Selections& ends) {
                 kernels::trimmed_mean(tile, ends, d, call.omits_nans);
               });
}

void median_filter(ConstImageView in, ImageView out, Size size, const Options& options,
                   NanPolicy nan_policy) {
  const ImageArguments image(in, out, size, options, nan_policy);
  nd::median_filter(image.in, image.out, image.footprint, image.options);
}

void rank_filter(ConstImageView in, ImageView out, Index rank, Size size, const Options& options) {
  const ImageArguments image(in, out, size, options);
  if (rank < 0) refuse("rank must not be negative, got ", rank);
  nd::rank_filter(image.in, image.out, rank, image.footprint, image.options);
}

void remove_outliers(ConstImageView in, ImageView out, Size size, double threshold, Outliers which,
                     const Options& options, NanPolicy nan_policy) {
  const ImageArguments image(in, out, size, options, nan_policy);
  nd::remove_outliers(image.in, image.out, image.footprint, threshold, which, image.options);
}

void alpha_trimmed_mean_filter(ConstImageView in, ImageView out, Size size, Index d,
                               const Options& options) {
  const ImageArguments image(in, out, size, options);
  nd::alpha_trimmed_mean_filter(image.in, image.out, image.footprint, d, image.options);
}

}  // namespace restorex

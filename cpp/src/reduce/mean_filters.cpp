#include "restorex/mean_filters.hpp"

#include <cmath>

#include "reduce/kernels.hpp"
#include "reduce/tiling.hpp"
#include "simd/pixel_types.hpp"
#include "window/checks.hpp"

namespace restorex {

using namespace detail;

namespace {

constexpr double largest_q = 1000;

ReductionCost nonlinear_cost(PixelType type, Index sums) {
  return {8 * sums, type == PixelType::uint8 ? 1.0 : 4.0};
}

}  // namespace

void nd::arithmetic_mean_filter(const ConstArrayView& in, const ArrayView& out,
                                const Footprint& footprint, const FilterOptions& options) {
  Call call(in, out, footprint, options, Result::averaged);
  call.is_order_free = !is_float(in.type);
  const bool is_plain = in.type == out.type && in.type != PixelType::float64 &&
                        !(call.omits_nans && is_float(in.type));
  const Index bytes = 2 * bytes_of(in.type);
  run_reduction(
      call, {bytes, 0.1 * double(bytes)},
      [&](const Tile& tile) { kernels::arithmetic_mean(tile, call.omits_nans); },
      is_plain ? Kernel(kernels::small_square_mean) : Kernel());
}

void nd::geometric_mean_filter(const ConstArrayView& in, const ArrayView& out,
                               const Footprint& footprint, const FilterOptions& options) {
  const Call call(in, out, footprint, options, Result::averaged);
  check_no_negative_pixels(call, "geometric mean");
  run_reduction(call, nonlinear_cost(in.type, 1),
                [&](const Tile& tile) { kernels::geometric_mean(tile, call.omits_nans); });
}

void nd::harmonic_mean_filter(const ConstArrayView& in, const ArrayView& out,
                              const Footprint& footprint, const FilterOptions& options) {
  const Call call(in, out, footprint, options, Result::averaged);
  check_no_negative_pixels(call, "harmonic mean");
  run_reduction(call, nonlinear_cost(in.type, 1),
                [&](const Tile& tile) { kernels::harmonic_mean(tile, call.omits_nans); });
}

void nd::contraharmonic_mean_filter(const ConstArrayView& in, const ArrayView& out,
                                    const Footprint& footprint, double q,
                                    const FilterOptions& options) {
  const Call call(in, out, footprint, options, Result::averaged);
  if (!(std::abs(q) <= largest_q)) {
    refuse("q must be from ", -largest_q, " to ", largest_q, ", got ", q);
  }
  check_no_negative_pixels(call, "contraharmonic mean");
  if (q == 0) return arithmetic_mean_filter(in, out, footprint, options);
  if (q == -1) return harmonic_mean_filter(in, out, footprint, options);
  run_reduction(call, nonlinear_cost(in.type, is_float(in.type) ? 4 : 2),
                [&](const Tile& tile) { kernels::contraharmonic_mean(tile, q, call.omits_nans); });
}

void arithmetic_mean_filter(ConstImageView in, ImageView out, Size size, const Options& options,
                            NanPolicy nan_policy) {
  const ImageArguments image(in, out, size, options, nan_policy);
  nd::arithmetic_mean_filter(image.in, image.out, image.footprint, image.options);
}

void geometric_mean_filter(ConstImageView in, ImageView out, Size size, const Options& options) {
  const ImageArguments image(in, out, size, options);
  nd::geometric_mean_filter(image.in, image.out, image.footprint, image.options);
}

void harmonic_mean_filter(ConstImageView in, ImageView out, Size size, const Options& options) {
  const ImageArguments image(in, out, size, options);
  nd::harmonic_mean_filter(image.in, image.out, image.footprint, image.options);
}

void contraharmonic_mean_filter(ConstImageView in, ImageView out, Size size, double q,
                                const Options& options) {
  const ImageArguments image(in, out, size, options);
  nd::contraharmonic_mean_filter(image.in, image.out, image.footprint, q, image.options);
}

}  // namespace restorex

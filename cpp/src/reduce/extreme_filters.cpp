// Minimum, maximum and midpoint.
#include <algorithm>
#include <numeric>
#include <utility>

#include "reduce/kernels.hpp"
#include "reduce/tiling.hpp"
#include "restorex/order_filters.hpp"
#include "simd/pixel_types.hpp"

namespace restorex {

using namespace detail;

namespace {

void drop_window(Call& call, Axis& axis) {
  call.window_pixels /= std::exchange(axis.side, 1);
  axis.before = 0;
}

void extreme_filter(Call call, Extreme which) {
  for (Axis& axis : call.axes) {
    // All that a box sees along such an axis is copies.
    if (!call.mask && axis.length == 1 && axis.border != Border::constant) drop_window(call, axis);
  }
  // Kernels separate three axes, so a box's shortest others get a pass of their own, in place.
  const auto is_windowed = [](const Axis& axis) { return axis.side > 1; };
  Call rest = call;
  const bool is_split = !call.mask &&
                        std::count_if(call.axes.begin(), call.axes.end(), is_windowed) > 3 &&
                        !call.may_overlap();
  if (is_split) {
    std::vector<std::size_t> order(call.axes.size());
    std::iota(order.begin(), order.end(), 0);
    const auto worth = [&](std::size_t i) {
      return is_windowed(call.axes[i]) * call.axes[i].length;
    };
    std::sort(order.begin(), order.end(), [&](auto a, auto b) { return worth(a) > worth(b); });
    for (std::size_t place = 0; place < order.size(); ++place) {
      Call& other = place < 3 ? rest : call;
      drop_window(other, other.axes[order[place]]);
    }
    rest.in = rest.out;
    for (Axis& axis : rest.axes) axis.in_stride = axis.out_stride;
  }
  const Index bytes = bytes_of(call.type);
  run_reduction(
      call, {bytes, 0.1 * double(bytes)},
      [&](const Tile& tile) { kernels::extreme(tile, which, call.omits_nans); },
      [&](const Tile& tile) { kernels::small_square_extreme(tile, which, call.omits_nans); });
  if (is_split) extreme_filter(rest, which);
}

}  // namespace

void nd::minimum_filter(const ConstArrayView& in, const ArrayView& out, const Footprint& footprint,
                        const FilterOptions& options) {
  extreme_filter({in, out, footprint, options, Result::picked}, Extreme::minimum);
}

void nd::maximum_filter(const ConstArrayView& in, const ArrayView& out, const Footprint& footprint,
                        const FilterOptions& options) {
  extreme_filter({in, out, footprint, options, Result::picked}, Extreme::maximum);
}

void nd::midpoint_filter(const ConstArrayView& in, const ArrayView& out, const Footprint& footprint,
                         const FilterOptions& options) {
  Call call(in, out, footprint, options, Result::averaged);
  call.is_order_free = true;
  const Index bytes = bytes_of(in.type);
  run_reduction(call, {2 * bytes, 0.3 * double(bytes)},
                [&](const Tile& tile) { kernels::midpoint(tile, call.omits_nans); });
}

void minimum_filter(ConstImageView in, ImageView out, Size size, const Options& options,
                    NanPolicy nan_policy) {
  const ImageArguments image(in, out, size, options, nan_policy);
  nd::minimum_filter(image.in, image.out, image.footprint, image.options);
}

void maximum_filter(ConstImageView in, ImageView out, Size size, const Options& options,
                    NanPolicy nan_policy) {
  const ImageArguments image(in, out, size, options, nan_policy);
  nd::maximum_filter(image.in, image.out, image.footprint, image.options);
}

void midpoint_filter(ConstImageView in, ImageView out, Size size, const Options& options) {
  const ImageArguments image(in, out, size, options);
  nd::midpoint_filter(image.in, image.out, image.footprint, image.options);
}

}  // namespace restorex

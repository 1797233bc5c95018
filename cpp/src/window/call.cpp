#include "window/call.hpp"

#include <algorithm>
#include <cmath>

#include "simd/pixel_types.hpp"
#include "window/checks.hpp"

namespace restorex::detail {

Call::Call(const nd::ConstArrayView& source, const nd::ArrayView& target,
           const nd::Footprint& footprint, const nd::FilterOptions& given, Result kind)
    : in(static_cast<const char*>(source.data)),
      out(static_cast<char*>(target.data)),
      type(source.type),
      out_type(target.type),
      result(kind),
      axes(source.shape.size()),
      omits_nans(given.nan_policy == NanPolicy::omit),
      is_order_free(kind == Result::picked),
      options{Border::reflect, given.cval, given.threads, given.should_cancel} {
  check_arrays(source, target, kind);
  window_pixels = checked_window_pixels(footprint, axes.size(), kind);
  check_options(given, axes.size());
  Index box_pixels = 1;
  for (std::size_t i = axes.size(); i-- > 0; box_pixels *= footprint.shape[i]) {
    const Index side = footprint.shape[i],
                shift = footprint.origin.empty() ? 0 : footprint.origin[i];
    axes[i] = {source.shape[i],  source.strides[i], target.strides[i], side,
               side / 2 + shift, box_pixels};
    axes[i].number = i;
    if (!given.borders.empty()) axes[i].border = given.borders[given.borders.size() > 1 ? i : 0];
  }
  if (window_pixels < box_pixels) mask = footprint.mask.data();
  if (uses_cval()) check_cval(given.cval, type);
}

bool Call::is_empty() const {
  return std::any_of(axes.begin(), axes.end(), [](const Axis& axis) { return axis.length == 0; });
}

bool Call::may_overlap() const {
  const auto range = [&](const char* data, PixelType pixel_type, Index Axis::* stride) {
    Index low = 0, high = bytes_of(pixel_type);
    for (const Axis& axis : axes)
      (axis.*stride < 0 ? low : high) += (axis.length - 1) * (axis.*stride);
    const auto start = reinterpret_cast<std::uintptr_t>(data);
    return std::pair(start + std::uintptr_t(low), start + std::uintptr_t(high));
  };
  const auto [in_low, in_high] = range(in, type, &Axis::in_stride);
  const auto [out_low, out_high] = range(out, out_type, &Axis::out_stride);
  return in_low < out_high && out_low < in_high;
}

bool Call::uses_cval() const {
  return std::any_of(axes.begin(), axes.end(),
                     [](const Axis& axis) { return axis.border == Border::constant; });
}

NoiseLevels take_levels(Call& call, const std::vector<double>& levels, const char* name) {
  for (const double level : levels) {
    if (!(level >= 0) || std::isinf(level)) {
      refuse(name, " must be finite and not negative, got ", level);
    }
  }
  if (levels.size() == 1) return {levels.data(), 1};
  const Axis& first = call.axes.front();
  if (first.side > 1) {
    refuse(name, " must have 1 value, as the window spans the first axis, got ", levels.size());
  }
  if (Index(levels.size()) != first.length) {
    refuse(name, " must have 1 value or one for each of ", first.length, " channels, got ",
           levels.size());
  }
  call.has_channel_values = true;
  return {levels.data(), first.length};
}

ImageArguments::ImageArguments(const ConstImageView& image, const ImageView& result, Size size,
                               const Options& shared, NanPolicy nan_policy)
    : in{image.data,
         image.type,
         {image.channels, image.rows, image.cols},
         {image.channel_stride, image.row_stride, image.col_stride}},
      out{result.data,
          result.type,
          {result.channels, result.rows, result.cols},
          {result.channel_stride, result.row_stride, result.col_stride}},
      footprint{{1, size.rows, size.cols}},
      options{{shared.border}, shared.cval, nan_policy, shared.threads, shared.should_cancel} {}

}  // namespace restorex::detail

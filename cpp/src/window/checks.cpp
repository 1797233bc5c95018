#include "window/checks.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <string>

#include "simd/pixel_types.hpp"
#include "window/walk.hpp"

namespace restorex::detail {
namespace {

std::string text_of(const std::vector<Index>& shape) {
  std::string text;
  for (const Index length : shape) text += (text.empty() ? "" : " x ") + std::to_string(length);
  return text;
}

bool has_pixels(const std::vector<Index>& shape) {
  return std::find(shape.begin(), shape.end(), 0) == shape.end();
}

template <class View>
void check_view(const View& array, const char* name) {
  if (array.type < PixelType::uint8 || array.type > PixelType::float64) {
    refuse(name, " has the unknown pixel type ", static_cast<int>(array.type));
  }
  if (array.shape.empty() || array.shape.size() != array.strides.size()) {
    refuse(name, " must have at least 1 axis and a stride for each, got ", array.shape.size(),
           " axes and ", array.strides.size(), " strides");
  }
  if (*std::min_element(array.shape.begin(), array.shape.end()) < 0) {
    refuse(name, " has the negative shape ", text_of(array.shape));
  }
  if (!array.data && has_pixels(array.shape)) refuse(name, " has pixels but its data is null");
}

template <class T>
void check_cval_as(double cval) {
  constexpr double lowest = std::numeric_limits<T>::lowest();
  constexpr double highest = std::numeric_limits<T>::max();
  const bool in_range = cval >= lowest && cval <= highest;
  if (std::is_integral_v<T> ? !in_range || cval != std::floor(cval)
                            : !in_range && std::isfinite(cval)) {
    refuse("cval must be a value of the image's type (", lowest, " to ", highest, "), got ", cval);
  }
}

template <class T>
T pixel_at(const char* address) {
  T value;
  std::memcpy(&value, address, sizeof value);
  return value;
}

template <class T>
void check_row_not_negative(const char* row, Index count, Index stride, const char* filter) {
  int negatives = 0;
  for (Index x = 0; x < count; ++x) negatives |= pixel_at<T>(row + x * stride) < 0;
  if (!negatives) return;
  for (Index x = 0; x < count; ++x) {
    const T value = pixel_at<T>(row + x * stride);
    if (value < 0) {
      refuse("the ", filter, " is undefined for negative pixels, and image holds ", value,
             "; clip the image at 0 or add an offset first");
    }
  }
}

}  // namespace

void check_arrays(const nd::ConstArrayView& in, const nd::ArrayView& out, Result result) {
  check_view(in, "in");
  check_view(out, "out");
  if (in.shape != out.shape) {
    refuse("out must have the input's shape ", text_of(in.shape), ", got ", text_of(out.shape));
  }
  for (std::size_t axis = 0; axis < out.shape.size(); ++axis) {
    if (out.shape[axis] > 1 && out.strides[axis] == 0 && has_pixels(out.shape)) {
      refuse("out has a stride of 0, so its pixels share memory; give each its own");
    }
  }
  if (out.type != in.type && !(result == Result::averaged && is_float(out.type))) {
    refuse("out must have the input's pixel type",
           result == Result::averaged ? ", or be float or double" : "");
  }
}

void check_options(const nd::FilterOptions& options, std::size_t axes) {
  if (options.borders.size() > 1 && options.borders.size() != axes) {
    refuse("borders must have 1 entry or one for each of ", axes, " axes, got ",
           options.borders.size());
  }
  for (const Border border : options.borders) {
    if (border < Border::reflect || border > Border::constant) {
      refuse("border has the unknown value ", static_cast<int>(border));
    }
  }
  if (options.threads < 0) refuse("threads must be 0 (automatic) or more, got ", options.threads);
}

void check_cval(double cval, PixelType type) {
  with_pixel_type(type, [&](auto pixel) { check_cval_as<decltype(pixel)>(cval); });
}

Index checked_box_pixels(const std::vector<Index>& shape, Index longest) {
  Index pixels = 1;
  for (const Index side : shape) {
    if (side < 1 || side > longest || side > max_window_pixels / pixels) {
      refuse("size must be from 1 to the limit of ", longest, " a side and ", max_window_pixels,
             " pixels, got ", text_of(shape));
    }
    pixels *= side;
  }
  return pixels;
}

Index checked_window_pixels(const nd::Footprint& footprint, std::size_t axes, Result result) {
  const auto& [shape, mask, origin] = footprint;
  if (shape.size() != axes) {
    refuse("the footprint must have the array's ", axes, " axes, got ", shape.size(),
           "; give it a side of 1 along those that are not filtered");
  }
  const Index box_pixels =
      checked_box_pixels(shape, result == Result::picked ? max_window_pixels : max_window_side);
  if (!origin.empty() && origin.size() != axes) {
    refuse("origin must be empty or have an entry for each of ", axes, " axes, got ",
           origin.size());
  }
  for (std::size_t axis = 0; axis < origin.size(); ++axis) {
    const Index low = -(shape[axis] / 2), high = (shape[axis] - 1) / 2;
    if (origin[axis] < low || origin[axis] > high) {
      refuse("origin must be from ", low, " to ", high, " for a side of ", shape[axis], ", got ",
             origin[axis]);
    }
  }
  if (mask.empty()) return box_pixels;
  if (Index(mask.size()) != box_pixels) {
    refuse("the footprint's mask must have ", box_pixels, " entries, got ", mask.size());
  }
  const Index pixels = box_pixels - std::count(mask.begin(), mask.end(), 0);
  if (pixels == 0) refuse("the footprint is empty: its mask is 0 everywhere");
  return pixels;
}

void check_no_negative_pixels(const Call& call, const char* filter) {
  if (call.uses_cval() && call.options.cval < 0) {
    refuse("cval must not be negative for the ", filter, ", got ", call.options.cval);
  }
  with_pixel_type(call.type, [&](auto pixel) {
    using T = decltype(pixel);
    if constexpr (std::is_signed_v<T>) {
      for_each_line(call.axes, [&](Index in_offset, Index, const Axis& line) {
        check_row_not_negative<T>(call.in + in_offset, line.length, line.in_stride, filter);
      });
    }
  });
}

}  // namespace restorex::detail

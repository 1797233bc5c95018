// Views of pixels that the caller owns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace restorex {

using Index = std::ptrdiff_t;

enum class PixelType { uint8, uint16, int16, float32, float64 };

/// An image to read. Strides are in bytes and may be negative or unaligned.
/// Channels are filtered independently, so they can also be the frames of a stack.
struct ConstImageView {
  const void* data;
  PixelType type;
  Index rows, cols, channels;
  Index row_stride, col_stride, channel_stride;
};

/// An image to write, laid out like ConstImageView.
struct ImageView {
  void* data;
  PixelType type;
  Index rows, cols, channels;
  Index row_stride, col_stride, channel_stride;

  operator ConstImageView() const {
    return {data, type, rows, cols, channels, row_stride, col_stride, channel_stride};
  }
};

template <class T>
constexpr PixelType pixel_type_of() {
  if constexpr (std::is_same_v<T, std::uint8_t>) {
    return PixelType::uint8;
  } else if constexpr (std::is_same_v<T, std::uint16_t>) {
    return PixelType::uint16;
  } else if constexpr (std::is_same_v<T, std::int16_t>) {
    return PixelType::int16;
  } else if constexpr (std::is_same_v<T, float>) {
    return PixelType::float32;
  } else {
    static_assert(std::is_same_v<T, double>, "pixels are uint8, uint16, int16, float or double");
    return PixelType::float64;
  }
}

/// Views a buffer with interleaved channels. A `row_stride` of 0 bytes means packed rows.
template <class T>
auto view(T* data, Index rows, Index cols, Index channels = 1, Index row_stride = 0) {
  using View = std::conditional_t<std::is_const_v<T>, ConstImageView, ImageView>;
  constexpr PixelType type = pixel_type_of<std::remove_const_t<T>>();
  constexpr Index bytes = sizeof(T);
  if (row_stride == 0) row_stride = cols * channels * bytes;
  return View{data, type, rows, cols, channels, row_stride, channels * bytes, bytes};
}

}  // namespace restorex

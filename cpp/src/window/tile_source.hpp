// Produces a tile's padded lines from the caller's array.
#pragma once

#include "window/geometry.hpp"
#include "window/tile.hpp"

namespace restorex::detail {

class TileSource {
 public:
  // `starts` has the address of each layer's first pixel, or null for a layer of constants.
  // `centres` is that of the windows' own pixels.
  TileSource(const Geometry& geometry, double cval, const char* const* starts, const char* centres,
             const Tile& tile);

  void read(Index line, char* pixels) const;
  void read_centres(Index y, char* pixels) const;
  const void* const* lines() const;
  Span span_of(Index line) const;

 private:
  // Of the line's column 0; null if it lies in the constant border.
  const char* address_of(Index line) const;
  void copy_line(const char* line, char* pixels) const;
  template <class T>
  void copy_line_as(const char* line, T* pixels) const;

  const Geometry& geometry_;
  const Tile& tile_;
  const double cval_;
  const char* const* const starts_;
  const char* const centres_;
  const Index left_;  // The array's column of the first padded pixel.
  const Index element_stride_;
  Index before_, inside_, after_;  // Padded columns left of, in and right of the array.
  Index* border_offsets_;          // Source of each element of `before_` and `after_`, in bytes.
};

// Copies `count` pixels between rows with any strides and alignment.
void copy_pixels(PixelType type, const char* from, Index from_stride, char* to, Index to_stride,
                 Index count);

}  // namespace restorex::detail

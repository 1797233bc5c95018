#include "window/tile_source.hpp"

#include <algorithm>
#include <cstring>

#include "simd/compiler.hpp"
#include "simd/pixel_types.hpp"
#include "simd/prefetch.hpp"
#include "window/borders.hpp"

namespace restorex::detail {

namespace {

constexpr Index lines_ahead = 8, longest_prefetched_row = 1536;

// For a tile's lines. Many CPUs divide 32 bits three times as fast as 64.
Index quotient(Index count, Index unit) { return std::uint32_t(count) / std::uint32_t(unit); }

}  // namespace

void Tile::read(Index line, void* pixels) const {
  // Reading the clock costs as much as copying a short row.
  if (line % 16 == 15 || padded_width > 16384) checkpoint();
  source->read(line, static_cast<char*>(pixels));
}

void Tile::read_centres(Index y, void* pixels) const {
  source->read_centres(y, static_cast<char*>(pixels));
}

const void* const* Tile::lines() const { return source->lines(); }

char* Tile::out_row(Index y) const {
  if (y < rows) return out + y * out_stride;
  const Index plane = quotient(y, rows);
  return out + plane * out_plane_stride + (y - plane * rows) * out_stride;
}

Span Tile::line_span(Index line) const { return source->span_of(line); }

Span Tile::out_span(Index y) const {
  if (y < 0 || y >= planes * rows) return {};
  return {out_row(y), out_row(y) + width * bytes_of(out_type)};
}

void copy_pixels(PixelType type, const char* from, Index from_stride, char* to, Index to_stride,
                 Index count) {
  with_pixel_type(type, [=](auto pixel) {
    constexpr Index bytes = sizeof pixel;
    if (from_stride == bytes && to_stride == bytes) {
      std::memcpy(to, from, static_cast<std::size_t>(count * bytes));
      return;
    }
    // Copies of the captures, which the stores could otherwise alias.
    const Index from_step = from_stride, to_step = to_stride;
    const char* source = from;
    char* target = to;
    RESTOREX_UNROLL_8
    for (Index left = count; left > 0; --left, source += from_step, target += to_step)
      std::memcpy(target, source, bytes);
  });
}

TileSource::TileSource(const Geometry& geometry, double cval, const char* const* starts,
                       const char* centres, const Tile& tile)
    : geometry_(geometry),
      tile_(tile),
      cval_(cval),
      starts_(starts),
      centres_(centres),
      left_(tile.first_col - tile.window.left),
      element_stride_(tile.step > 1 ? bytes_of(tile.type) : geometry.col.in_stride) {
  const Axis& across = geometry.col;
  const Index step = tile.step, cols = tile.padded_width / step;
  before_ = std::max<Index>(0, -left_);
  after_ = std::max<Index>(0, left_ + cols - across.length);
  inside_ = cols - before_ - after_;
  border_offsets_ =
      static_cast<Index*>(tile.allocate((before_ + after_ + 1) * step * Index{sizeof(Index)}));
  for (Index i = 0; i < before_ + after_; ++i) {
    const Index col =
        source_index(left_ + (i < before_ ? i : i + inside_), across.length, across.border);
    for (Index channel = 0; channel < step; ++channel) {
      border_offsets_[i * step + channel] = col * across.in_stride + channel * element_stride_;
    }
  }
}

const char* TileSource::address_of(Index line) const {
  const Axis &down = geometry_.row, &deep = geometry_.plane;
  Index plane = 0, layer = 0;
  if (line >= tile_.padded_lines) {
    plane = quotient(line, tile_.padded_lines);
    line -= plane * tile_.padded_lines;
  }
  if (tile_.window.layers > 1) {
    const Index row = quotient(line, tile_.window.layers);
    layer = line - row * tile_.window.layers;
    line = row;
  }
  const Index z = source_index(tile_.first_plane - deep.before + plane, deep.length, deep.border);
  const Index y = source_index(tile_.first_row - down.before + line, down.length, down.border);
  if (!starts_[layer] || z == outside_image || y == outside_image) return nullptr;
  return starts_[layer] + z * deep.in_stride + y * down.in_stride;
}

template <class T>
void TileSource::copy_line_as(const char* line, T* pixels) const {
  constexpr Index bytes = sizeof(T);
  const Index step = tile_.step;
  if (!line) {
    std::fill_n(pixels, tile_.padded_width, static_cast<T>(cval_));
    return;
  }
  copy_pixels(tile_.type, line + (left_ + before_) * geometry_.col.in_stride, element_stride_,
              reinterpret_cast<char*>(pixels + before_ * step), bytes, inside_ * step);
  const auto fill_border = [&](T* to, const Index* offsets, Index count) {
    if (geometry_.col.border == Border::constant) {
      std::fill_n(to, count, static_cast<T>(cval_));
    } else {
      for (Index i = 0; i < count; ++i) std::memcpy(to + i, line + offsets[i], bytes);
    }
  };
  fill_border(pixels, border_offsets_, before_ * step);
  fill_border(pixels + (before_ + inside_) * step, border_offsets_ + before_ * step, after_ * step);
}

void TileSource::copy_line(const char* line, char* pixels) const {
  with_pixel_type(tile_.type, [&](auto pixel) {
    copy_line_as(line, reinterpret_cast<decltype(pixel)*>(pixels));
  });
}

Span TileSource::span_of(Index line) const {
  const Index bytes = bytes_of(tile_.type);
  if (element_stride_ != bytes ||
      line >= (tile_.planes + tile_.window.depth - 1) * tile_.padded_lines)
    return {};
  const char* const address = address_of(line);
  if (!address) return {};
  const char* const first = address + (left_ + before_) * geometry_.col.in_stride;
  return {first, first + inside_ * tile_.step * bytes};
}

void TileSource::read(Index line, char* pixels) const {
  // The hardware sees no pattern in short rows that lie far apart.
  if (inside_ * geometry_.col.in_stride <= longest_prefetched_row &&
      inside_ < geometry_.col.length) {
    if (const Span later = span_of(line + lines_ahead); later.first)
      prefetch_row(later.first, later.end - later.first);
  }
  copy_line(address_of(line), pixels);
}

void TileSource::read_centres(Index y, char* pixels) const {
  const char* const first = centres_ +
                            (tile_.first_plane + y / tile_.rows) * geometry_.plane.in_stride +
                            (tile_.first_row + y % tile_.rows) * geometry_.row.in_stride +
                            tile_.first_col * geometry_.col.in_stride;
  copy_pixels(tile_.type, first, element_stride_, pixels, bytes_of(tile_.type), tile_.width);
}

const void* const* TileSource::lines() const {
  const Index bytes = bytes_of(tile_.type), count = tile_.padded_lines;
  const Index stride = round_up(tile_.padded_width * bytes + chunk_bytes, 64);
  const bool is_inside =
      before_ == 0 && after_ == 0 && element_stride_ == bytes && tile_.width * bytes >= chunk_bytes;
  auto** const found = static_cast<const void**>(tile_.allocate(count * Index{sizeof(void*)}));
  char* copies = nullptr;
  for (Index line = 0; line < count; ++line) {
    const char* const address = address_of(line);
    if (is_inside && address &&
        (reinterpret_cast<std::uintptr_t>(address) & std::uintptr_t(bytes - 1)) == 0) {
      found[line] = address + left_ * geometry_.col.in_stride;
      continue;
    }
    if (!copies) copies = static_cast<char*>(tile_.allocate(count * stride));
    found[line] = copies + line * stride;
    copy_line(address, copies + line * stride);
    std::memset(copies + line * stride + tile_.padded_width * bytes, 0, chunk_bytes);
  }
  return found;
}

}  // namespace restorex::detail

// What a kernel sees of a call. Kernels are compiled once per instruction set, so everything here
// is plain data or is defined out of line: an inline function could be linked from the wrong copy.
#pragma once

#include "runtime/workspace.hpp"
#include "window/window.hpp"

namespace restorex::detail {

class TileSource;

struct Span {
  const char *first, *end;
};

// One for all channels, or one for each.
struct NoiseLevels {
  const double* values;
  Index count;
};

// A box of output. Pixel (line, col) of the window of output element (y, x) is element
// x + col * step of padded line y * window.layers + line.
struct Tile : Workspace {
  PixelType type, out_type;
  Window window;
  Index step;  // Interleaved channels.
  Index
      planes;  // 1 unless the window has depth. Rows and lines are numbered on through the planes.
  Index rows, width;
  Index padded_lines, padded_width;
  Index first_plane, first_row, first_col;  // In the array.
  Index first_channel;                      // 0 unless the call has values by channel.
  char* out;
  Index out_stride, out_plane_stride;  // Bytes.
  const TileSource* source;

  // Copies a padded line, borders filled in, and passes a checkpoint.
  void read(Index line, void* pixels) const;
  // Copies the pixels that the windows of output row `y` belong to.
  void read_centres(Index y, void* pixels) const;
  // Each padded line of a single plane: where it lies if that can be read, and else a copy. A line
  // shorter than a chunk has room for one more.
  const void* const* lines() const;
  char* out_row(Index y) const;
  // Where a padded line and an output row lie, for prefetching. Empty if scattered or past the
  // tile.
  Span line_span(Index line) const;
  Span out_span(Index y) const;
};

}  // namespace restorex::detail

// The kernels of separable, weighted sums.
#pragma once

#include "runtime/dispatch.hpp"
#include "window/tile.hpp"

namespace restorex::detail {

// One weight for each of a window's layers, rows and columns. The last two are symmetric.
struct SeparableWeights {
  const double *layers, *rows, *cols;
};

// An element's kind and size, in NumPy's letters: b, u, i or f.
struct Number {
  char kind;
  Index bytes;
};

// Elements of an array, and their places in a buffer of doubles.
struct Transfer {
  struct Loop {
    Index count, stride, step;  // In bytes of the array, and in doubles.
  };
  Number number;
  Loop loops[3];  // The last is the innermost.
  bool is_small;  // The values are known to fit 32 bits.
};

// A window of `side` samples that lie `step` doubles apart.
struct LineWindow {
  Index side, step;
  // Null for a mean. Otherwise the second half is the first one mirrored, times `symmetry`.
  const double* weights;
  double symmetry;
  // A mean's sum is multiplied by this, or divided by `side` if it is 0.
  double factor;
};

// Buffers can be read and written this many doubles past their end.
inline constexpr Index line_slack = 32;

RESTOREX_KERNEL(convolve_separably, (const Tile&, const SeparableWeights&, bool omit_nans))
RESTOREX_KERNEL(load_doubles, (const char* array, double* buffer, const Transfer&))
// Converts as C does: fractions are cut off, and integers wrap around.
RESTOREX_KERNEL(store_doubles, (const double* buffer, char* array, const Transfer&))
// results[i] is for the window that starts at values[i].
RESTOREX_KERNEL(weigh_windows,
                (const double* values, double* results, Index count, const LineWindow&))
// The same for long means, at a cost that does not grow with the side. `results` has room for whole
// windows, and one more sample.
RESTOREX_KERNEL(mean_by_blocks,
                (const double* values, double* results, Index count, const LineWindow&))

}  // namespace restorex::detail

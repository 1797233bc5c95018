// Filters an array of any type along one axis, as SciPy does: in doubles, and with the result
// converted as C converts.
#pragma once

#include <vector>

#include "convolve/kernels.hpp"
#include "window/call.hpp"

namespace restorex::detail {

struct LineFilter {
  // The arrays are the same, or do not overlap.
  const char* in;
  char* out;
  Number in_number, out_number;
  Axis along;
  std::vector<Axis> others;
  double cval;
  LineWindow window;  // Its step is chosen by filter_lines.
};

void filter_lines(LineFilter filter, const Options& options);

}  // namespace restorex::detail

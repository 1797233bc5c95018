// The kernel that makes one value of many at each pixel.
#pragma once

#include "restorex/stacks.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/workspace.hpp"

namespace restorex::detail {

// A run of pixels in every frame. Strides are in bytes.
struct Columns {
  const char* in;
  PixelType type;
  Index frames, frame_stride, width, stride;
  Combination method;
  double sigma;
};

RESTOREX_KERNEL(combine_columns, (const Workspace&, const Columns&, double* results))

}  // namespace restorex::detail

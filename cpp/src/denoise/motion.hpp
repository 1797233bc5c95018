// Finds how one frame has moved against another, and undoes that.
#pragma once

#include "denoise/float_plane.hpp"

namespace restorex::detail {

// The margin of the many small planes that align and compare frames. It holds their windows.
inline constexpr Index narrow_margin = 6;

// For each pixel of a frame: how far away the other frame shows it.
struct Flow {
  FloatPlane down, across;
};

// A reflected plane and its halvings, as far as motion can be read from them.
Planes motion_pyramid(const FloatPlane& plane, const Options& options);

// The frames are denoised, in units of their noise's sigma.
Flow find_flow(const Planes& frame, const Planes& other, const Options& options);

// The reflected `sources`, moved onto the frame of the flow.
Planes warped(const std::vector<const FloatPlane*>& sources, const Flow& flow,
              const Options& options);

// The local mean of a plane, which it reflects first, under a triangular window.
FloatPlane smoothed(const FloatPlane& plane, Index radius, const Options& options);

// plane[y][x] = value(y)(x), where `value` may look its rows up once.
template <class Value>
void assign(const FloatPlane& plane, const Options& options, Value value) {
  for_each_row(plane.rows, 4 * plane.cols, options, [&](Index y) {
    const auto at = value(y);
    float* const row = plane[y];
    for (Index x = 0, cols = plane.cols; x < cols; ++x) row[x] = at(x);
  });
}

}  // namespace restorex::detail

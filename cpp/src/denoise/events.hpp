// Finds what one frame shows by itself and its neighbours have averaged away.
#pragma once

#include "denoise/float_plane.hpp"

namespace restorex::detail {

// `change` is what averaging adds to a frame, and `seen` what it adds to the frame's pilot. Gives
// the part of `seen` that is no noise. `unit` is the reciprocal of the frame's sigma, and
// `variance` is that of `change` in such units.
FloatPlane lost_events(const FloatPlane& change, const FloatPlane& seen, const FloatPlane& variance,
                       const FloatPlane& unit, const Options& options);

}  // namespace restorex::detail

// Recognises windows that are disks.
#pragma once

#include "window/window.hpp"

namespace restorex::detail {

// The number that a pixel's squared distance from the centre must not exceed, or -1 if no such
// rule describes the window.
Index squared_radius(const Window& window);

}  // namespace restorex::detail

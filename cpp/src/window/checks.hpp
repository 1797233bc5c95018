// Validation of the public functions' arguments.
#pragma once

#include "runtime/refuse.hpp"
#include "window/call.hpp"

namespace restorex::detail {

void check_arrays(const nd::ConstArrayView& in, const nd::ArrayView& out, Result result);
void check_options(const nd::FilterOptions& options, std::size_t axes);
void check_cval(double cval, PixelType type);
Index checked_box_pixels(const std::vector<Index>& shape, Index longest = max_window_side);
Index checked_window_pixels(const nd::Footprint& footprint, std::size_t axes, Result result);
void check_no_negative_pixels(const Call& call, const char* filter);

}  // namespace restorex::detail

// The checked arguments of a window filter.
#pragma once

#include <vector>

#include "restorex/nd/filters.hpp"
#include "window/tile.hpp"

namespace restorex::detail {

// Whether a filter picks one of its pixels, or computes a value that a float output may take.
enum class Result { picked, averaged };

struct Axis {
  Index length = 1, in_stride = 0, out_stride = 0;
  Index side = 1, before = 0;  // The window starts `before` pixels ahead of its own.
  Index mask_stride = 0;
  Border border = Border::reflect;
  std::size_t number = 0;  // Among the array's axes.
};

struct Call {
  // Throws std::invalid_argument. The footprint must outlive the call.
  Call(const nd::ConstArrayView& in, const nd::ArrayView& out, const nd::Footprint& footprint,
       const nd::FilterOptions& options, Result result);

  const char* in;
  char* out;
  PixelType type, out_type;
  Result result;
  std::vector<Axis> axes;
  const std::uint8_t* mask = nullptr;  // Null for a box.
  Index window_pixels;
  bool omits_nans;
  // Whether the result is the same in whatever order a window's pixels are taken.
  bool is_order_free;
  // Whether the kernel must know each pixel's index along the first axis, as Tile::first_channel.
  bool has_channel_values = false;
  Options options;  // Its border is not used.

  bool is_empty() const;
  bool may_overlap() const;
  bool uses_cval() const;
};

// Checks that there is one noise level, or one for each index of the first axis, and tells `call`.
NoiseLevels take_levels(Call& call, const std::vector<double>& levels, const char* name);

// The arguments of a 2-D filter, as those of a filter over (channels, rows, cols).
struct ImageArguments {
  ImageArguments(const ConstImageView& image, const ImageView& result, Size size,
                 const Options& shared, NanPolicy nan_policy = NanPolicy::propagate);

  nd::ConstArrayView in;
  nd::ArrayView out;
  nd::Footprint footprint;
  nd::FilterOptions options;
};

}  // namespace restorex::detail

// Finds what is sharper than the optics allow. Serves the Python package only.
#pragma once

#include <cstdint>

#include "restorex/options.hpp"

namespace restorex::detail {

// All arrays are packed. NaN marks the pixels that take no part.
struct OutlierSearch {
  const float *values, *background;
  // The noise's sigma in each square of `cell_side` pixels.
  const float* noise;
  Index rows, cols, cell_side;
  // 1 for bright outliers. -1 for dark ones, which are only ever single pixels.
  float sign;
  // The least that the optics leave in a pixel's two neighbours, as their geometric mean over it.
  float least_ratio;
  // The same for the mean of all four, around a single pixel.
  float point_ratio;
  // In sigmas: the least height of an outlier, and of the fringe around one.
  float significance, fringe;
  // Beyond this level the sensor may have clipped.
  float saturation;
};

// Sets `is_outlier` to 1 where one is found. Pixels that are already marked take no part.
void find_sharp_outliers(const OutlierSearch& search, std::uint8_t* is_outlier,
                         const Options& options);

}  // namespace restorex::detail

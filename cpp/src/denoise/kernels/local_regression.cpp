// The optimum notch filter's subtraction of as much of a pattern as each window holds.
#include "denoise/kernels.hpp"
#include "reduce/kernels/reducer.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

// How much of a window lies inside the image.
double inside(Index position, Index side, Index length) {
  return double(min(position + (side + 1) / 2, length) - max<Index>(position - side / 2, 0));
}

}  // namespace

// The tile interleaves image and pattern, in float64 with a border of zeros. The output
// interleaves the weight with the pattern.
void pattern_weights(const Tile& tile, Extent image, double zero_variance) {
  const Reducer<Sum<double>> reducer(tile, 2);
  const Index products = reducer.offset(1), cols = tile.width / 2;
  double* const widths = new_row<double>(tile, cols);
  fill(widths, cols,
       [&](Index x) { return inside(tile.first_col + x, tile.window.cols, image.cols); });
  const Centres<double> centres(tile);
  reducer.run_pixels<double>(
      [=, count = tile.padded_width](const double* pixels, double* values) {
        copy(pixels, values, count);
        RESTOREX_INDEPENDENT
        for (Index x = 0; x < count; x += 2) {
          values[products + x] = pixels[x] * pixels[x + 1];
          values[products + x + 1] = pixels[x + 1] * pixels[x + 1];
        }
      },
      [&](Index y, const double* sums) {
        const double height = inside(tile.first_row + y, tile.window.rows, image.rows);
        const double* const centre_row = centres[y];
        double* const out = output_row<double>(tile, y);
        RESTOREX_INDEPENDENT
        for (Index x = 0; x < cols; ++x) {
          const double n = height * widths[x], squares = n * sums[products + 2 * x + 1];
          const double covariance = n * sums[products + 2 * x] - sums[2 * x] * sums[2 * x + 1];
          const double variance = squares - sums[2 * x + 1] * sums[2 * x + 1];
          const bool varies = variance > 64 * epsilon * squares + n * n * zero_variance;
          out[2 * x] = choose(varies, covariance / variance, 0.0);
          out[2 * x + 1] = centre_row[2 * x + 1];
        }
      });
}

}  // namespace restorex::detail::RESTOREX_ISA

#include "denoise/repair_loops.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "denoise/kernels.hpp"
#include "reduce/tiling.hpp"
#include "runtime/parallel.hpp"
#include "simd/pixel_types.hpp"
#include "window/checks.hpp"
#include "window/driver.hpp"

namespace restorex::detail {

void shrink_dct(const ConstImageView& in, const ImageView& out, const Shrinkage& shrinkage,
                const Options& options) {
  const ImageArguments image(in, out, shrinkage.refines ? 29 : 15, options);
  const Call call(image.in, image.out, image.footprint, image.options, Result::averaged);
  if (in.channels != 1) refuse("the denoiser takes one channel, got ", in.channels);
  if (shrinkage.row_step < 1 || shrinkage.row_step > (shrinkage.refines ? 1 : 8))
    refuse("row_step is out of range, got ", shrinkage.row_step);
  // Narrow, so that the coefficients of one row of blocks stay near the first-level cache.
  run_tiles(call, Geometry(call), {256, 128, 128, shrinkage.refines ? 50.0 : 20.0},
            [&](const Tile& tile) { kernels::shrink_dct(tile, shrinkage); });
}

// Chebyshev's iteration needs no sums over the image, so any thread count gives the same bits.
void fill_smoothly(const ImageView& image, const ImageView& spare, const ConstImageView& is_free,
                   Index iterations, double tension, const Options& options) {
  constexpr Index band = 64;
  iterations = round_up(iterations, 2);
  // The part of the spectrum that this many iterations can damp a hundredfold.
  const double highest = 64 + 8 * tension,
               lowest = highest * std::pow(2.65 / double(iterations + 3), 2);
  const double centre = (highest + lowest) / 2, spread = (highest - lowest) / (highest + lowest);
  const int threads = threads_for(0.6 * double(image.rows) * double(image.cols), options);
  ImageView current = image, previous = spare;
  for (Index y = 0; y < image.rows; ++y) {
    std::memcpy(static_cast<char*>(spare.data) + y * spare.row_stride,
                static_cast<const char*>(image.data) + y * image.row_stride,
                std::size_t(image.cols) * sizeof(float));
  }
  double weight = 1;
  for (Index i = 0; i < iterations; ++i) {
    if (i > 0) weight = 1 / (1 - spread * spread * (i == 1 ? 0.5 : weight / 4));
    const Relaxation relaxation{current,           previous,      is_free, float(weight / centre),
                                float(weight - 1), float(tension)};
    parallel_for(ceil_div(image.rows, band), threads, options, [&](Index part, Worker& worker) {
      kernels::relax_plate({&worker}, relaxation, part * band,
                           std::min(image.rows, (part + 1) * band));
    });
    std::swap(current, previous);
    if (i % 16 == 15 && options.should_cancel && options.should_cancel()) throw Cancelled();
  }
}

void pattern_weights(const ConstImageView& pairs, const ImageView& out, Size size,
                     double zero_variance, Options options) {
  options.border = Border::constant;
  options.cval = 0;
  const ImageArguments image(pairs, out, size, options);
  const Call call(image.in, image.out, image.footprint, image.options, Result::averaged);
  run_reduction(call, {16, 3}, [&](const Tile& tile) {
    if (tile.step != 2 || tile.type != PixelType::float64 || tile.out_type != tile.type) {
      refuse("expected float64 pairs");
    }
    kernels::pattern_weights(tile, {pairs.rows, pairs.cols}, zero_variance);
  });
}

}  // namespace restorex::detail

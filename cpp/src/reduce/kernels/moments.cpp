// Filters that pull each pixel towards its window's mean by an amount that depends on the
// window's variance: the adaptive local and the adaptive dispersion filter.
#include <cmath>

#include "reduce/kernels.hpp"
#include "reduce/kernels/adaptive.hpp"
#include "reduce/kernels/reducer.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

// Sums of deviations and of their squares, taken from one of the pixels themselves, so that the
// variance survives any offset. Parts: that pixel, the two sums, the count.
template <bool may_be_empty>
struct ShiftedMoments {
  using Element = double;
  static constexpr int parts = 4;
  static constexpr bool can_overlap = false;
  static RESTOREX_INLINE void combine(Vec<double>* a, const Vec<double>* b) {
    if constexpr (may_be_empty) a[0] = choose(a[3] == 0.0, b[0], a[0]);
    const Vec<double> shift = b[0] - a[0], moved = b[1] + b[3] * shift;
    a[1] = a[1] + moved;
    a[2] = a[2] + (b[2] + shift * (b[1] + moved));
    a[3] = a[3] + b[3];
  }
};

struct Spread {
  double deviation;  // Of the pixel from the window's mean.
  double variance;
};

enum class Moments { plain, shifted, shifted_without_nans };

// Writes adjust(pixel, spread, x) for each pixel.
template <class T, Moments kind, class Adjust>
void adjust_by_moments(const Tile& tile, Adjust adjust) {
  constexpr bool is_shifted = kind != Moments::plain, omits = kind == Moments::shifted_without_nans;
  using Operation = std::conditional_t<is_shifted, ShiftedMoments<omits>, Sum<double>>;
  const Reducer<Operation> reducer(tile, is_shifted ? 1 : 2);
  const Index stride = reducer.offset(1), width = tile.padded_width;
  const double all = double(tile.window.pixels), share_of_all = 1 / all;
  const Centres<T> centres(tile);
  double* const results = new_row<double>(tile, tile.width);
  reducer.template run_pixels<T>(
      [=](const T* pixels, double* values) {
        const auto is_counted = [=](Index x) { return !omits || pixels[x] == pixels[x]; };
        fill(values, width, [=](Index x) { return choose(is_counted(x), pixels[x], T{}); });
        if constexpr (is_shifted) {
          clear(values + stride, 2 * stride);
          fill(values + 3 * stride, width,
               [=](Index x) { return choose(is_counted(x), 1.0, 0.0); });
        } else {
          fill(values + stride, width, [=](Index x) { return values[x] * values[x]; });
        }
      },
      [&](Index y, const double* sums) {
        const double* const moments = is_shifted ? sums + stride : sums;
        fill(results, tile.width, [=, centre_row = centres[y]](Index x) {
          const double n = omits ? moments[2 * stride + x] : all,
                       share = omits ? 1 / n : share_of_all;
          const double pixel = centre_row[x], sum = moments[x], squares = moments[stride + x];
          const double deviation = (n * (is_shifted ? pixel - sums[x] : pixel) - sum) * share;
          return adjust(pixel, Spread{deviation, (n * squares - sum * sum) * (share * share)}, x);
        });
        write_averages<T, Range::unbounded>(tile, y, [results](Index x) { return results[x]; });
      });
}

// Up to this size n sum(x^2) is exact for 16-bit pixels.
bool has_exact_moments(const Tile& tile) { return tile.window.pixels <= 1448; }

}  // namespace

void adaptive_local(const Tile& tile, NoiseLevels noise_variance, bool omit_nans) {
  const auto adjust = [noise = noise_by_element(tile, noise_variance)](double pixel, Spread spread,
                                                                       Index x) {
    const double ratio = choose(spread.variance > noise[x], noise[x] / spread.variance, 1.0);
    return choose(noise[x] == 0, pixel, pixel - ratio * spread.deviation);
  };
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    if constexpr (std::is_floating_point_v<T>) {
      if (omit_nans) return adjust_by_moments<T, Moments::shifted_without_nans>(tile, adjust);
    }
    // The result lies between pixel and mean, so where plain sums of floats lose the variance the
    // error is as small as the pixels' own rounding.
    if constexpr (sizeof(T) < 8) {
      if (tile.out_type != PixelType::float64 ||
          (std::is_integral_v<T> && has_exact_moments(tile))) {
        return adjust_by_moments<T, Moments::plain>(tile, adjust);
      }
    }
    adjust_by_moments<T, Moments::shifted>(tile, adjust);
  });
}

void average_dispersion(const Tile& tile, double gamma, NoiseLevels noise_dispersion) {
  const auto adjust = [gamma, noise = noise_by_element(tile, noise_dispersion)](
                          double pixel, Spread spread, Index x) {
    return pull(pixel, spread.deviation, ::sqrt(max(0.0, spread.variance)), noise[x], gamma);
  };
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    if constexpr (std::is_integral_v<T>) {
      if (has_exact_moments(tile)) return adjust_by_moments<T, Moments::plain>(tile, adjust);
    }
    adjust_by_moments<T, Moments::shifted>(tile, adjust);
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

// Geometric, harmonic and contraharmonic means: a function of each pixel is summed over the
// window, and the sum is mapped back. Pixels are not negative.
#include "reduce/kernels.hpp"
#include "reduce/kernels/reducer.hpp"
#include "simd/look_up.hpp"
#include "simd/powers.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

// A mean has lift(pixel, values), which gives `count` values, and finish(sums). drift(mean) is by
// how much it magnifies the relative rounding error of the sums. `neutral` are the values of a
// pixel that is omitted.
struct Geometric {
  static constexpr int count = 1;
  static constexpr double neutral[count] = {0};
  double share;

  // Finite stand-ins for the logarithms of 0 and infinity, such that 0 wins.
  RESTOREX_INLINE void lift(double pixel, double* values) const {
    const double special = choose(pixel == 0, -1e30, choose(pixel == infinity, 1e15, pixel));
    values[0] = choose((pixel > 0) & (pixel < infinity), log2_of(pixel), special);
  }
  template <class Real>
  RESTOREX_INLINE Real finish(const Real* sums) const {
    return exp2_of(sums[0] * Real(share));
  }
  static RESTOREX_INLINE double drift(double mean) {
    return 1 + magnitude(Factored(mean).exponent);
  }
};

struct Harmonic {
  static constexpr int count = 1;
  static constexpr double neutral[count] = {0};
  double n;

  RESTOREX_INLINE void lift(double pixel, double* values) const {
    values[0] = 1 / magnitude(pixel);
  }
  template <class Real>
  RESTOREX_INLINE Real finish(const Real* sums) const {
    return Real(n) / sums[0];
  }
  static RESTOREX_INLINE double drift(double) { return 1; }
};

// For integers whose powers fit the sums.
struct Contraharmonic {
  static constexpr int count = 2;
  double q;

  RESTOREX_INLINE void lift(double pixel, double* values) const {
    const double weight = exp2_of(q * log2_of(pixel));
    values[1] = choose(pixel == 0, q < 0 ? infinity : 0.0, weight);
    values[0] = choose(pixel == 0, 0.0, weight * pixel);
  }
  template <class Real>
  RESTOREX_INLINE Real finish(const Real* sums) const {
    return choose(sums[1] > 0, sums[0] / sums[1], Real(0));
  }
  static RESTOREX_INLINE double drift(double) { return 1; }
};

// Sums numbers held as a mantissa and an exponent of any size.
struct UnboundedSum {
  using Element = double;
  static constexpr int parts = 2;
  static constexpr bool can_overlap = false;
  static RESTOREX_INLINE void combine(Vec<double>* a, const Vec<double>* b) {
    const Vec<double> exponent = max(a[1], b[1]);
    const auto factor = [exponent](Vec<double> part_exponent) {
      return power_of_two<Vec<double>, Vec<std::uint64_t>>(
          max(part_exponent - exponent, splat(-1023.0)));
    };
    a[0] = a[0] * factor(a[1]) + b[0] * factor(b[1]);
    a[1] = exponent;
  }
};

// Values are the mantissas of numerator and denominator, then their exponents.
struct UnboundedContraharmonic {
  static constexpr int count = 4;
  static constexpr double neutral[count] = {0, 0, -2e15, -2e15};
  double q;

  RESTOREX_INLINE void lift(double pixel, double* values) const {
    const Factored factored(pixel);
    const double exponent = choose(pixel == infinity, 1e9, factored.exponent);
    const double power = q * (exponent + factored.log2_of_mantissa());
    const double whole = round_to_whole(power);
    const double weight = choose(pixel == pixel, exp2_of_fraction(power - whole), pixel);
    const bool is_zero = pixel == 0;
    values[0] = choose(is_zero, 0.0, weight * factored.mantissa);
    values[1] = choose(is_zero, 1.0, weight);
    values[2] = choose(is_zero, -1e15, whole + exponent);
    values[3] = choose(is_zero, q < 0 ? 1e15 : -1e15, whole);
  }
  RESTOREX_INLINE double finish(const double* sums) const {
    return scaled(sums[0] / sums[1], sums[2] - sums[3]);
  }
  static RESTOREX_INLINE double drift(double) { return 1; }
};

template <class Mean, class T, class Real>
RESTOREX_NOINLINE void lift_row(Mean mean, const T* pixels, Index count, Real* values,
                                Index stride) {
  RESTOREX_INDEPENDENT
  for (Index x = 0; x < count; ++x) {
    double lifted[Mean::count];
    mean.lift(pixels[x], lifted);
    for (int i = 0; i < Mean::count; ++i) values[i * stride + x] = static_cast<Real>(lifted[i]);
  }
}

template <class Mean, class Real>
RESTOREX_NOINLINE void finish_row(Mean mean, const Real* sums, Index stride, Real* means,
                                  Index count) {
  fill(means, count, [=](Index x) {
    Real window_sums[Mean::count];
    for (int i = 0; i < Mean::count; ++i) window_sums[i] = sums[i * stride + x];
    return mean.finish(window_sums);
  });
}

template <class T, class Real>
RESTOREX_NOINLINE void write_means(const Tile& tile, Index y, const Real* means) {
  write_averages<T>(tile, y, [means](Index x) { return means[x]; });
}

// A mean that differs from its own pixel by rounding alone becomes that pixel, so that a constant
// image comes back unchanged in double precision too.
template <class Mean, class T>
void snap_row(const T* centres, double tolerance, double* means, Index count) {
  fill(means, count, [=](Index x) {
    const double centre = centres[x];
    const bool is_same = magnitude(means[x] - centre) <= tolerance * Mean::drift(centre) * centre;
    return choose(is_same & (centre < infinity), centre, means[x]);
  });
}

// Gives NaN pixels the neutral values. A mean of one sum also counts the others, in a second.
template <class Mean, class T>
void omit_row(const T* pixels, Index count, double* values, Index stride) {
  for (int i = 0; i < Mean::count; ++i) {
    fill(values + i * stride, count,
         [=, terms_row = values + i * stride, neutral = Mean::neutral[i]](Index x) {
           return choose(pixels[x] == pixels[x], terms_row[x], neutral);
         });
  }
  if constexpr (Mean::count == 1) {
    fill(values + stride, count, [=](Index x) { return choose(pixels[x] == pixels[x], 1.0, 0.0); });
  }
}

template <class T, class Operation, class Mean>
void mean_as(const Tile& tile, Mean mean, bool omit_nans = false) {
  using Real = typename Operation::Element;
  const bool counts_pixels = std::is_floating_point_v<T> && omit_nans && Mean::count == 1;
  const Reducer<Operation> reducer(tile, Mean::count / Operation::parts + counts_pixels);
  const Index stride = reducer.offset(1);
  const Window& window = tile.window;
  const Index additions =
      16 + (window.is_box ? window.rows + window.layers + window.depth - 2 : window.runs.count);
  Real table[Mean::count * 256];
  if constexpr (sizeof(T) == 1) {
    T levels[256];
    fill(levels, 256, [](Index level) { return level; });
    lift_row(mean, levels, 256, table, 256);
  }
  Real* const means = new_row<Real>(tile, tile.width);
  const Centres<T> centres(tile);
  reducer.template run_pixels<T>(
      [&](const T* pixels, Real* values) {
        if constexpr (sizeof(T) == 1) {
          for (int i = 0; i < Mean::count; ++i) {
            look_up(table + 256 * i, pixels, values + i * stride, tile.padded_width);
          }
        } else {
          lift_row(mean, pixels, tile.padded_width, values, stride);
        }
        if constexpr (std::is_floating_point_v<T>) {
          if (omit_nans) omit_row<Mean>(pixels, tile.padded_width, values, stride);
        }
      },
      [&](Index y, const Real* sums) {
        if (counts_pixels) {
          // The sum that a whole window of such pixels would have.
          fill(means, tile.width,
               [=, n = Real(window.pixels)](Index x) { return sums[x] * (n / sums[stride + x]); });
          sums = means;
        }
        finish_row(mean, sums, stride, means, tile.width);
        if constexpr (sizeof(Real) == 8) {
          if (tile.out_type == PixelType::float64) {
            snap_row<Mean>(centres[y], epsilon * double(additions), means, tile.width);
          }
        }
        write_means<T>(tile, y, means);
      });
}

// Floats are precise enough for an 8-bit result while the sums are short.
bool fits_floats(const Tile& tile) {
  const Window& window = tile.window;
  return tile.out_type == PixelType::uint8 && window.runs.count * window.depth <= 7 &&
         window.cols <= 7;
}

template <class Mean>
void any_mean(const Tile& tile, Mean mean, bool omit_nans) {
  if (fits_floats(tile)) return mean_as<std::uint8_t, Sum<float>>(tile, mean);
  with_pixel_type(
      tile.type, [&](auto pixel) { mean_as<decltype(pixel), Sum<double>>(tile, mean, omit_nans); });
}

}  // namespace

void geometric_mean(const Tile& tile, bool omit_nans) {
  any_mean(tile, Geometric{1 / double(tile.window.pixels)}, omit_nans);
}

void harmonic_mean(const Tile& tile, bool omit_nans) {
  any_mean(tile, Harmonic{double(tile.window.pixels)}, omit_nans);
}

void contraharmonic_mean(const Tile& tile, double q, bool omit_nans) {
  if (fits_floats(tile) && magnitude(q) <= 10) {
    return mean_as<std::uint8_t, Sum<float>>(tile, Contraharmonic{q});
  }
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    if constexpr (std::is_integral_v<T>) {
      if (magnitude(q) <= 50) return mean_as<T, Sum<double>>(tile, Contraharmonic{q});
    }
    mean_as<T, UnboundedSum>(tile, UnboundedContraharmonic{q}, omit_nans);
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

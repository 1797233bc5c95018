// The quadratic form whose minimum predicts an open margin.
#include "fourier/kernels.hpp"
#include "simd/views.hpp"

namespace restorex::detail::RESTOREX_ISA {

// penalty / (|H|^2 + penalty), into the real `weights` and the complex `spectrum`.
void misfit_weights(const ImageView& spectrum, const ConstImageView& transfer,
                    const Penalty& penalty, const ImageView& weights) {
  with_real_type(spectrum.type, [&](auto real) {
    using Real = decltype(real);
    const Real quadratic = penalty.is_squared, linear = 1 - quadratic;
    for (Index y = 0, count = weights.cols; y < spectrum.rows; ++y) {
      Real *const values = plane_of<Real>(spectrum)[y], *const out = plane_of<Real>(weights)[y];
      const Real* const gains = plane_of<Real>(transfer)[y];
      const double* const along = plane_of<double>(penalty.along)[y];
      const Real across = Real(*plane_of<double>(penalty.across)[y]);
      RESTOREX_INDEPENDENT
      for (Index x = 0; x < count; ++x) {
        const Real re = gains[2 * x], im = gains[2 * x + 1], sum = Real(along[x]) + across;
        const Real term = sum * (linear + quadratic * sum);
        values[2 * x] = out[x] = term / (re * re + im * im + (term + Real(1e-30)));
        values[2 * x + 1] = 0;
      }
    }
  });
}

// Multiplies by the real `weights`. `energies` gets each line's sum of weight |value|^2.
void weigh(const ImageView& spectrum, const ConstImageView& weights, double* energies) {
  with_real_type(spectrum.type, [&](auto real) {
    using Real = decltype(real);
    // The same number of partial sums on every instruction set, for the same bits.
    constexpr Index run = 32;
    for (Index y = 0, count = weights.cols; y < spectrum.rows; ++y) {
      Real* const values = plane_of<Real>(spectrum)[y];
      const Real* const weight_row = plane_of<Real>(weights)[y];
      if (energies) {
        double sums[run] = {};
        for (Index first = 0; first < count; first += run) {
          for (Index i = 0, end = min(run, count - first); i < end; ++i) {
            const double re = values[2 * (first + i)], im = values[2 * (first + i) + 1];
            sums[i] += weight_row[first + i] * (re * re + im * im);
          }
        }
        energies[y] = 0;
        for (const double sum : sums) energies[y] += sum;
      }
      RESTOREX_INDEPENDENT
      for (Index x = 0; x < count; ++x) {
        values[2 * x] *= weight_row[x];
        values[2 * x + 1] *= weight_row[x];
      }
    }
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

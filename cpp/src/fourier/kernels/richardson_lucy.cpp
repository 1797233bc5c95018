// The per-pixel steps of the Richardson-Lucy iteration.
#include "fourier/kernels.hpp"
#include "simd/views.hpp"

namespace restorex::detail::RESTOREX_ISA {

// Replaces `blurred` by observed / blurred, and by 0 beyond `observed`, its top left part.
// The divisor is at least `floor`, and at least `least_share` of what was observed.
void lucy_ratio(const ImageView& blurred, const ConstImageView& observed, double floor,
                double least_share) {
  with_real_type(blurred.type, [&](auto real) {
    using Real = decltype(real);
    for (Index y = 0; y < blurred.rows; ++y) {
      Real* const row = plane_of<Real>(blurred)[y];
      const Index known = y < observed.rows ? observed.cols : 0;
      fill(row, known, [=, seen = known ? plane_of<Real>(observed)[y] : nullptr](Index x) {
        return max(seen[x], Real{0}) / max(row[x], max(Real(floor), Real(least_share) * seen[x]));
      });
      clear(row + known, blurred.cols - known);
    }
  });
}

// Multiplies `estimate` by correction / coverage, and leaves a copy of it in `correction`.
// A pixel that hardly reaches the frame would get the transform's rounding error, so it stays.
void lucy_update(const ImageView& correction, const ImageView& estimate,
                 const ConstImageView& coverage, double floor) {
  with_real_type(estimate.type, [&](auto real) {
    using Real = decltype(real);
    const Real least = Real(floor);
    for (Index y = 0; y < estimate.rows; ++y) {
      Real *const row = plane_of<Real>(correction)[y], *const estimate_row =
                                                           plane_of<Real>(estimate)[y];
      fill(estimate_row, estimate.cols, [=, weights = plane_of<Real>(coverage)[y]](Index x) {
        return estimate_row[x] *
               choose(weights[x] > least, max(row[x], Real{0}) / weights[x], Real{1});
      });
      copy(estimate_row, row, estimate.cols);
    }
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

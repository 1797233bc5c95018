// The steps of total-variation deconvolution by ADMM, in Douglas-Rachford form: each split
// variable is kept as the sum of its value and its multiplier.
#include <cmath>

#include "fourier/kernels.hpp"
#include "simd/views.hpp"

namespace restorex::detail::RESTOREX_ISA {

// The shrunk gradient is `kept` times (down, right). Differences wrap around.
void tv_shrink(const ConstImageView& estimate, const Gradients& state, Index first_row,
               Index end_row, double threshold, double relaxation) {
  with_real_type(estimate.type, [&](auto real) {
    using Real = decltype(real);
    const Real limit = Real(threshold), rate = Real(relaxation);
    const Index last = estimate.cols - 1;
    for (Index y = first_row; y < end_row; ++y) {
      const Real* const row = plane_of<Real>(estimate)[y];
      const Real* const below = plane_of<Real>(estimate)[(y + 1) % estimate.rows];
      Real* const down = plane_of<Real>(state.down)[y];
      Real* const right = plane_of<Real>(state.right)[y];
      Real* const kept = plane_of<Real>(state.kept)[y];
      const auto update = [=](Index x, Real next) {
        const Real a = down[x] + rate * (below[x] - row[x] - kept[x] * down[x]);
        const Real b = right[x] + rate * (next - row[x] - kept[x] * right[x]);
        Real length = a * a + b * b;
        if constexpr (sizeof(Real) == 4) {
          length = ::sqrtf(length);
        } else {
          length = ::sqrt(length);
        }
        down[x] = a;
        right[x] = b;
        kept[x] = 1 - limit / max(length, limit);
      };
      RESTOREX_INDEPENDENT
      for (Index x = 0; x < last; ++x) update(x, row[x + 1]);
      update(last, row[0]);
    }
  });
}

// The adjoint difference of the gradients' reflections, for as many rows as `out` has.
void tv_divergence(const Gradients& state, Index first_row, const ImageView& out) {
  with_real_type(out.type, [&](auto real) {
    using Real = decltype(real);
    for (Index y = first_row; y < first_row + out.rows; ++y) {
      const Index above = (y + state.kept.rows - 1) % state.kept.rows;
      const auto down = plane_of<Real>(state.down), kept = plane_of<Real>(state.kept);
      const auto at = [lower = down[y], upper = down[above], right = plane_of<Real>(state.right)[y],
                       lower_kept = kept[y], upper_kept = kept[above]](Index x, Index left) {
        return (2 * upper_kept[x] - 1) * upper[x] + (2 * lower_kept[left] - 1) * right[left] -
               (2 * lower_kept[x] - 1) * (lower[x] + right[x]);
      };
      Real* const row = plane_of<Real>(out)[y - first_row];
      row[0] = at(0, out.cols - 1);
      fill(row + 1, out.cols - 1, [at](Index x) { return at(x + 1, x); });
    }
  });
}

// Turns `blurred` into the reflection of the updated `state`. `observed` covers the top left part.
void tv_fit(const ImageView& blurred, const ImageView& state, const ConstImageView& observed,
            double stiffness, double relaxation) {
  with_real_type(state.type, [&](auto real) {
    using Real = decltype(real);
    const Real pull = Real(1 / (1 + stiffness)), rate = Real(relaxation);
    for (Index y = 0; y < state.rows; ++y) {
      Real *const row = plane_of<Real>(blurred)[y], *const sums = plane_of<Real>(state)[y];
      const Index known = y < observed.rows ? observed.cols : 0;
      const Real* const seen = known ? plane_of<Real>(observed)[y] : nullptr;
      RESTOREX_INDEPENDENT
      for (Index x = 0; x < known; ++x) {
        const Real sum = sums[x] + rate * (row[x] - sums[x] - pull * (seen[x] - sums[x]));
        sums[x] = sum;
        row[x] = sum + 2 * pull * (seen[x] - sum);
      }
      RESTOREX_INDEPENDENT
      for (Index x = known; x < state.cols; ++x) row[x] = sums[x] += rate * (row[x] - sums[x]);
    }
  });
}

// F = (H* data + ratio divergence) / (|H|^2 + penalty) replaces `divergence`, and H F `data`.
void tv_solve(const ImageView& data, const ImageView& divergence, const ConstImageView& transfer,
              const Penalty& penalty, double ratio) {
  with_real_type(data.type, [&](auto real) {
    using Real = decltype(real);
    const Real weight = Real(ratio);
    for (Index y = 0, count = data.cols / 2; y < data.rows; ++y) {
      Real *const a = plane_of<Real>(data)[y], *const b = plane_of<Real>(divergence)[y];
      const Real* const gains = plane_of<Real>(transfer)[y];
      const double* const along = plane_of<double>(penalty.along)[y];
      const double across = *plane_of<double>(penalty.across)[y];
      RESTOREX_INDEPENDENT
      for (Index x = 0; x < count; ++x) {
        const Real re = gains[2 * x], im = gains[2 * x + 1];
        const Real power = re * re + im * im + Real(along[x] + across);
        const Real share = choose(power > Real(1e-12), 1 / power, Real{0});
        const Real f_re = (re * a[2 * x] + im * a[2 * x + 1] + weight * b[2 * x]) * share;
        const Real f_im = (re * a[2 * x + 1] - im * a[2 * x] + weight * b[2 * x + 1]) * share;
        b[2 * x] = f_re;
        b[2 * x + 1] = f_im;
        a[2 * x] = re * f_re - im * f_im;
        a[2 * x + 1] = re * f_im + im * f_re;
      }
    }
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

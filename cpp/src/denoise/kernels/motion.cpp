// Interpolation, smoothing and small linear systems, row by row.
#include "denoise/motion_kernels.hpp"
#include "simd/rows.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

constexpr Index piece = 64;

// Keys' cubic. A slope of -0.75 keeps more fine detail than the usual -0.5.
struct Taps {
  std::int32_t first[piece];
  float weights[4][piece];

  template <class Position>
  RESTOREX_INLINE Taps(Index count, Index length, Position position) {
    constexpr float slope = -0.75f;
    const float last = float(length - 1);
    RESTOREX_INDEPENDENT
    for (Index i = 0; i < count; ++i) {
      const float place = clamp(position(i), 0.0f, last);
      const auto whole = std::int32_t(place);
      const float t = place - float(whole), s = 1 - t;
      first[i] = whole - 1;
      weights[0][i] = slope * t * s * s;
      weights[1][i] = ((slope + 2) * t - (slope + 3)) * t * t + 1;
      weights[2][i] = ((slope + 2) * s - (slope + 3)) * s * s + 1;
      weights[3][i] = slope * s * t * t;
    }
  }
};

}  // namespace

// By Gaussian elimination. No pivot of these matrices is under that ratio, except by rounding.
void solve_weights(const WeightSystems& systems) {
  using V = Vec<float>;
  const Index size = systems.size;
  const V one = splat(1.0f);
  for (Index x = 0; x < systems.cols; x += lanes<float>) {
    V lower[most_neighbours][most_neighbours], weights[most_neighbours];
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j <= i; ++j)
        lower[i][j] = load(systems.matrix[i][j] + x) + (i == j ? 2.0f : 1.0f);
      weights[i] = one;
    }
    for (Index k = 0; k < size; ++k) {
      lower[k][k] = one / max(lower[k][k], splat(least_variance_ratio));
      for (Index i = k + 1; i < size; ++i) {
        const V factor = lower[i][k] * lower[k][k];
        for (Index j = k + 1; j <= i; ++j) lower[i][j] = lower[i][j] - factor * lower[j][k];
        weights[i] = weights[i] - factor * weights[k];
      }
    }
    for (Index k = size; k-- > 0;) {
      for (Index i = k + 1; i < size; ++i) weights[k] = weights[k] - lower[i][k] * weights[i];
      weights[k] = weights[k] * lower[k][k];
      store(systems.weights[k] + x, weights[k]);
    }
  }
}

void warp_row(const WarpedRow& task) {
  for (Index start = 0; start < task.cols; start += piece) {
    const Index count = min(piece, task.cols - start);
    const Taps down(count, task.rows,
                    [&](Index i) { return float(task.y) + task.down[start + i]; });
    const Taps across(count, task.cols, [&](Index i) {
      return float(std::int32_t(start + i)) + task.across[start + i];
    });
    for (Index plane = 0; plane < task.planes; ++plane) {
      const FloatRows source = task.sources[plane];
      float columns[4 * piece];
      for (Index i = 0; i < count; ++i) {
        const float* const corner = source.data + down.first[i] * source.stride + across.first[i];
        auto sum = load<16>(corner) * down.weights[0][i];
        for (int k = 1; k < 4; ++k)
          sum = sum + load<16>(corner + k * source.stride) * down.weights[k][i];
        store(columns + 4 * i, sum);
      }
      fill(task.results[plane] + start, count, [&](Index i) {
        return (columns[4 * i] * across.weights[0][i] + columns[4 * i + 1] * across.weights[1][i]) +
               (columns[4 * i + 2] * across.weights[2][i] +
                columns[4 * i + 3] * across.weights[3][i]);
      });
    }
  }
}

void smooth_row(FloatRows plane, Index y, Index cols, Index radius, float* spare, float* result) {
  const auto weigh = [=](const float* middle, Index step, float* sums, Index count) {
    const float unit = 1 / float((radius + 1) * (radius + 1));
    for (Index x = 0; x < count; x += lanes<float>) {
      auto sum = load(middle + x) * float(radius + 1);
      for (Index k = 1; k <= radius; ++k)
        sum = sum +
              (load(middle + x - k * step) + load(middle + x + k * step)) * float(radius + 1 - k);
      store(sums + x, sum * unit);
    }
  };
  weigh(plane.data + y * plane.stride - radius, plane.stride, spare, cols + 2 * radius);
  weigh(spare + radius, 1, result, cols);
}

}  // namespace restorex::detail::RESTOREX_ISA

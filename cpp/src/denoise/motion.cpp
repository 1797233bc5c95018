// Optical flow after Lucas and Kanade (1981), from coarse to fine. Where a window holds too little
// detail to tell, it keeps the motion that the coarser scale found.
#include "denoise/motion.hpp"

#include <algorithm>
#include <cmath>

#include "denoise/motion_kernels.hpp"

namespace restorex::detail {
namespace {

constexpr Index least_side = 12;
// Of the window, in pairs of a scale's pixels.
constexpr Index window_radius = 6;
static_assert(window_radius <= narrow_margin);
// In sigmas per pixel: a squared slope this faint counts as much as the motion known before.
constexpr float faint_slope = 0.05f;
// The most that one step may move, in a scale's pixels. The linear model holds no further.
constexpr float longest_step = 1.5f;

FloatPlane doubled(const FloatPlane& coarse, const FloatPlane& like, const Options& options) {
  FloatPlane fine(like.rows, like.cols, narrow_margin);
  coarse.reflect();
  add_doubled(coarse, fine, options);
  return fine;
}

// Improves a flow that is held at half the frames' size, in the frames' pixels.
void refine(const FloatPlane& frame, const FloatPlane& other, const Flow& half,
            const Options& options) {
  const Flow flow{doubled(half.down, frame, options), doubled(half.across, frame, options)};
  const Planes moved = warped({&other}, flow, options);
  moved[0].reflect();
  enum { yy, yx, xx, yt, xt, count };
  Planes sums;
  for (int i = 0; i < count; ++i) sums.emplace_back(half.down.rows, half.down.cols, narrow_margin);
  for_each_row(half.down.rows, 16 * frame.cols, options, [&](Index pair) {
    const Index cols = frame.cols;
    std::vector<float> buffer(std::size_t(3 * (cols + 1)));
    float *const dy = buffer.data(), *const dx = dy + cols + 1, *const dt = dx + cols + 1;
    for (Index y = 2 * pair; y < std::min(2 * pair + 2, frame.rows); ++y) {
      const float *const a = frame[y], *const b = moved[0][y], *const v = flow.down[y],
                         *const u = flow.across[y];
      const Index below = frame[y + 1] - a, moved_below = moved[0][y + 1] - b;
      for (Index x = 0; x < cols; ++x)
        dy[x] = ((a[x + below] - a[x - below]) + (b[x + moved_below] - b[x - moved_below])) / 4;
      for (Index x = 0; x < cols; ++x) dx[x] = ((a[x + 1] - a[x - 1]) + (b[x + 1] - b[x - 1])) / 4;
      for (Index x = 0; x < cols; ++x) dt[x] = dy[x] * v[x] + dx[x] * u[x] + (a[x] - b[x]);
      const float* const factors[count][2] = {{dy, dy}, {dy, dx}, {dx, dx}, {dy, dt}, {dx, dt}};
      for (int i = 0; i < count; ++i) {
        float* const sum = sums[std::size_t(i)][pair];
        const float *const p = factors[i][0], *const q = factors[i][1];
        for (Index x = 0, pairs = half.down.cols; x < pairs; ++x)
          sum[x] += (p[2 * x] * q[2 * x] + p[2 * x + 1] * q[2 * x + 1]) / 4;
      }
    }
  });
  for (FloatPlane& sum : sums) sum = smoothed(sum, window_radius, options);
  const Flow prior{smoothed(half.down, window_radius, options),
                   smoothed(half.across, window_radius, options)};
  for_each_row(half.down.rows, 8 * half.down.cols, options, [&](Index y) {
    const float *const syy = sums[yy][y], *const syx = sums[yx][y], *const sxx = sums[xx][y];
    const float *const syt = sums[yt][y], *const sxt = sums[xt][y];
    const float *const v = prior.down[y], *const u = prior.across[y];
    for (Index x = 0, cols = half.down.cols; x < cols; ++x) {
      // The share of the slopes keeps the matrix regular in floats, however strong an edge is.
      const float weight = faint_slope + 1e-3f * (syy[x] + sxx[x]);
      const float a = syy[x] + weight, b = syx[x], c = sxx[x] + weight, scale = 1 / (a * c - b * b);
      const float p = syt[x] + weight * v[x], q = sxt[x] + weight * u[x];
      const auto near = [](float value, float old) {
        return std::min(old + longest_step, std::max(old - longest_step, value));
      };
      half.down[y][x] = near((c * p - b * q) * scale, v[x]);
      half.across[y][x] = near((a * q - b * p) * scale, u[x]);
    }
  });
}

}  // namespace

Planes motion_pyramid(const FloatPlane& plane, const Options& options) {
  Planes scales;
  scales.push_back(plane.copy());
  while (std::min(scales.back().rows, scales.back().cols) >= 2 * least_side)
    scales.push_back(halved(scales.back(), options));
  return scales;
}

Flow find_flow(const Planes& frame, const Planes& other, const Options& options) {
  const Index rows = (frame.back().rows + 1) / 2, cols = (frame.back().cols + 1) / 2;
  Flow flow{{rows, cols, narrow_margin}, {rows, cols, narrow_margin}};
  for (std::size_t scale = frame.size(); scale-- > 0;) {
    const int steps = scale == 0 ? 1 : 2;
    for (int step = 0; step < steps; ++step) refine(frame[scale], other[scale], flow, options);
    for (FloatPlane* part : {&flow.down, &flow.across}) {
      if (scale > 0)
        assign(*part, options,
               [&](Index y) { return [row = (*part)[y]](Index x) { return 2 * row[x]; }; });
      *part = doubled(*part, frame[scale], options);
    }
  }
  return flow;
}

Planes warped(const std::vector<const FloatPlane*>& sources, const Flow& flow,
              const Options& options) {
  const Index rows = flow.down.rows, cols = flow.down.cols, count = Index(sources.size());
  Planes results;
  for (Index i = 0; i < count; ++i) results.emplace_back(rows, cols, narrow_margin);
  for_each_row(rows, 8 * count * cols, options, [&](Index y) {
    for (Index first = 0; first < count; first += most_warped_planes) {
      WarpedRow row{{},
                    {},
                    std::min(most_warped_planes, count - first),
                    rows,
                    cols,
                    y,
                    flow.down[y],
                    flow.across[y]};
      for (Index i = 0; i < row.planes; ++i) {
        row.sources[i] = sources[std::size_t(first + i)]->from(0, 0);
        row.results[i] = results[std::size_t(first + i)][y];
      }
      kernels::warp_row(row);
    }
  });
  return results;
}

FloatPlane smoothed(const FloatPlane& plane, Index radius, const Options& options) {
  plane.reflect();
  FloatPlane result(plane.rows, plane.cols, narrow_margin);
  for_each_row(plane.rows, 2 * plane.cols, options, [&](Index y) {
    std::vector<float> spare(std::size_t(plane.cols + 2 * radius + float_margin));
    kernels::smooth_row(plane.from(0, 0), y, plane.cols, radius, spare.data(), result[y]);
  });
  return result;
}

}  // namespace restorex::detail

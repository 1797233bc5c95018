#include "denoise/float_plane.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "runtime/parallel.hpp"
#include "simd/pixel_types.hpp"
#include "window/borders.hpp"

namespace restorex::detail {

FloatPlane::FloatPlane(Index row_count, Index col_count, Index margin_width)
    : rows(row_count),
      cols(col_count),
      margin(margin_width),
      stride_(round_up(col_count + 2 * margin, 32) + 16) {
  memory_ = zeroed_floats(std::size_t(size()));
  corner_ = memory_.get() + margin * (stride_ + 1);
}

FloatPlane FloatPlane::copy() const {
  FloatPlane other(rows, cols, margin);
  std::copy_n(memory_.get(), size(), other.memory_.get());
  return other;
}

void FloatPlane::reflect() const {
  const Index width = margin;
  Index before[float_margin], after[float_margin];
  for (Index i = 0; i < width; ++i) {
    before[i] = source_index(-1 - i, cols, Border::reflect);
    after[i] = source_index(cols + i, cols, Border::reflect);
  }
  for (Index y = 0; y < rows; ++y) {
    float* const row = (*this)[y];
    for (Index i = 0; i < width; ++i) {
      row[-1 - i] = row[before[i]];
      row[cols + i] = row[after[i]];
    }
  }
  for (Index i = 0; i < width; ++i) {
    for (const Index y : {-1 - i, rows + i}) {
      std::copy_n((*this)[source_index(y, rows, Border::reflect)] - width, cols + 2 * width,
                  (*this)[y] - width);
    }
  }
}

void for_each_row(Index rows, Index cols, const Options& options,
                  const std::function<void(Index)>& work) {
  constexpr Index band = 32;
  parallel_for(ceil_div(rows, band), threads_for(0.5 * double(rows) * double(cols), options),
               options, [&](Index part, Worker&) {
                 for (Index y = part * band; y < std::min(rows, (part + 1) * band); ++y) work(y);
               });
}

FloatPlane halved(const FloatPlane& plane, const Options& options) {
  FloatPlane result(ceil_div(plane.rows, 2), ceil_div(plane.cols, 2), plane.margin);
  for_each_row(result.rows, result.cols, options, [&](Index y) {
    const float *const upper = plane[2 * y], *const lower = plane[2 * y + 1];
    float* const row = result[y];
    for (Index x = 0, cols = result.cols; x < cols; ++x) {
      row[x] = ((upper[2 * x] + upper[2 * x + 1]) + (lower[2 * x] + lower[2 * x + 1])) / 4;
    }
  });
  result.reflect();
  return result;
}

Planes halved(const Planes& planes, const Options& options) {
  Planes halves;
  for (const FloatPlane& plane : planes) halves.push_back(halved(plane, options));
  return halves;
}

void add_doubled(const FloatPlane& coarse, const FloatPlane& fine, const Options& options) {
  for_each_row(fine.rows, fine.cols, options, [&](Index y) {
    const float *const near = coarse[y / 2], *const far = coarse[y / 2 + (y % 2 ? 1 : -1)];
    const auto between = [=](Index x) { return 0.75f * near[x] + 0.25f * far[x]; };
    float* const row = fine[y];
    // An odd width puts one pixel into the margin.
    for (Index x = 0, cols = coarse.cols; x < cols; ++x) {
      row[2 * x] += 0.75f * between(x) + 0.25f * between(x - 1);
      row[2 * x + 1] += 0.75f * between(x) + 0.25f * between(x + 1);
    }
  });
}

void fill_holes(const FloatPlane& plane, const Options& options) {
  plane.reflect();
  const auto is_hole = [](float value) { return std::isnan(value); };
  bool has_hole = false;
  for (Index y = 0; y < plane.rows && !has_hole; ++y)
    has_hole = std::any_of(plane[y], plane[y] + plane.cols, is_hole);
  if (!has_hole) return;
  const FloatPlane guess(plane.rows, plane.cols);
  if (plane.rows * plane.cols > 1) {
    const FloatPlane coarse(ceil_div(plane.rows, 2), ceil_div(plane.cols, 2));
    for_each_row(coarse.rows, coarse.cols, options, [&](Index y) {
      for (Index x = 0; x < coarse.cols; ++x) {
        float sum = 0, count = 0;
        for (Index i = 0; i < 4; ++i) {
          const float value = plane[2 * y + i / 2][2 * x + i % 2];
          sum += is_hole(value) ? 0 : value;
          count += !is_hole(value);
        }
        coarse[y][x] = count > 0 ? sum / count : NAN;
      }
    });
    fill_holes(coarse, options);
    add_doubled(coarse, guess, options);
  }
  for_each_row(plane.rows, plane.cols, options, [&](Index y) {
    for (Index x = 0; x < plane.cols; ++x) {
      if (is_hole(plane[y][x])) plane[y][x] = guess[y][x];
    }
  });
  plane.reflect();
}

FloatPlane block_means(const FloatPlane& reflected, const Options& options) {
  constexpr Index outside = float_margin - patch_side;
  FloatPlane result(reflected.rows, reflected.cols);
  const Index width = result.cols + 2 * outside;
  for_each_row(result.rows + 2 * outside, width, options, [&](Index line) {
    std::vector<float> columns(std::size_t(width + patch_side));
    float* const sums = columns.data();
    for (Index i = 0; i < patch_side; ++i) {
      const float* const row = reflected[line - outside + i] - outside;
      for (Index x = 0; x < width + patch_side; ++x) sums[x] += row[x];
    }
    float* const means = result[line - outside] - outside;
    for (Index x = 0; x < width; ++x) {
      float sum = 0;
      for (Index i = 0; i < patch_side; ++i) sum += sums[x + i];
      means[x] = sum / float(patch_side * patch_side);
    }
  });
  return result;
}

}  // namespace restorex::detail

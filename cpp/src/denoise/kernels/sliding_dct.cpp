// Denoising by shrinking the DCT of the 8 x 8 block at every position (Yaroslavsky; Guleryuz).
// Blocks in one row share their vertical transforms. What is averaged is the part removed, so that
// flat areas and large offsets come through exactly.
#include "denoise/kernels.hpp"
#include "denoise/kernels/dct8.hpp"
#include "window/kernels/output.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

constexpr int side = 8, reach = side - 1;

// White noise of sigma 1.
struct UnitNoise {};

struct ColouredNoise {
  Plane<float> by_block;
  const float* by_frequency;
};

// Rows can be read for a vector's length beyond their end.
template <class Real, class Noise = UnitNoise>
class Pass {
 public:
  using V = Vec<Real>;
  using Dct = Dct8<Real>;

  Pass(const Workspace& workspace, Index rows, Index width, Noise noise_model = {})
      : workspace_(workspace),
        noise_(noise_model),
        rows_(rows),
        width_(width),
        columns_(zeros(2 * side)),
        removed_(zeros(side * side)),
        spread_(zeros(side)),
        weights_(zeros(1).data),
        sums_(zeros(rows + 2 * reach)),
        totals_(zeros(rows + 2 * reach)) {}

  // The noise in `noisy`, less a margin of `reach`: the coefficients below `threshold`, or with a
  // `pilot` estimate what a Wiener filter takes away.
  Plane<Real> noise(Plane<Real> noisy, const Plane<Real>* pilot, Real threshold,
                    Index first_row = 0, Index row_step = 1) {
    for (Index y = first_row; y < rows_ + reach; y += row_step) {
      workspace_.checkpoint();
      transform_columns(noisy, y, 0);
      if (pilot) {
        transform_columns(*pilot, y, side);
        shrink<true>(y, threshold);
      } else {
        shrink<false>(y, threshold);
      }
      for (int k = 0; k < side; ++k) invert_rows(k);
      accumulate(y);
    }
    for (Index y = reach; y < reach + rows_; ++y) {
      fill(sums_[y], width_,
           [sum = sums_[y], total = totals_[y]](Index x) { return sum[x] / total[x]; });
    }
    return {sums_[reach], sums_.stride};
  }

 private:
  static constexpr Index run = lanes<Real>;
  static constexpr bool is_coloured = std::is_same_v<Noise, ColouredNoise>;

  // A block's rim is estimated less well than its middle.
  static RESTOREX_INLINE V tapered(V value, int i) {
    constexpr Real taper[side] = {0.4f, 0.7f, 0.9f, 1, 1, 0.9f, 0.7f, 0.4f};
    return is_coloured ? value * taper[i] : value;
  }

  Plane<Real> zeros(Index rows) const {
    const auto plane = new_plane<Real>(workspace_, rows, width_ + 2 * reach + 2 * run);
    clear(plane.data, rows * plane.stride);
    return plane;
  }

  void transform_columns(Plane<Real> source, Index y, int first) const {
    const Plane<Real> columns = columns_;
    for (Index x = 0, end = width_ + 2 * reach; x < end; x += run) {
      V v[side];
      for (int i = 0; i < side; ++i) v[i] = load(source[y + i] + x);
      Dct::forward(v);
      for (int k = 0; k < side; ++k) store(columns[first + k] + x, v[k]);
    }
  }

  static RESTOREX_INLINE void transform_row(const Real* row, V* v) {
    for (int i = 0; i < side; ++i) v[i] = load(row + i);
    Dct::forward(v);
  }

  // A block counts the more, the less noise it lets through.
  template <bool is_wiener>
  void shrink([[maybe_unused]] Index y, Real threshold) const {
    const Plane<Real> columns = columns_, removed = removed_;
    const Noise noise = noise_;
    const V zero{}, one = splat(Real{1}), limit = splat(threshold * threshold);
    for (Index x = 0, end = width_ + reach; x < end; x += run) {
      V passed = zero, of_block = one;
      if constexpr (is_coloured) of_block = load(noise.by_block[y] + x);
      for (int k = 0; k < side; ++k) {
        V v[side], pilot[side];
        transform_row(columns[k] + x, v);
        if constexpr (is_wiener) transform_row(columns[side + k] + x, pilot);
        for (int i = 0; i < side; ++i) {
          V share = zero, variance = one, scaled_limit = limit;
          if constexpr (is_coloured) {
            variance = of_block * noise.by_frequency[side * k + i];
            scaled_limit = limit * variance;
          }
          if (i > 0 || k > 0) {
            share = is_wiener ? variance / (variance + pilot[i] * pilot[i])
                              : choose(v[i] * v[i] < scaled_limit, one, zero);
          }
          passed = passed + (is_wiener ? (one - share) * (one - share) : one - share);
          store(removed[side * k + i] + x, share * v[i]);
        }
      }
      store(weights_ + x, one / (passed * passed));
    }
  }

  // Leaves in columns_[k] the sum over the blocks that cover each output column.
  void invert_rows(int k) const {
    const Plane<Real> spread = spread_, removed{removed_[side * k], removed_.stride};
    const Real* const weights = weights_;
    for (Index x = 0, end = width_ + reach; x < end; x += run) {
      V v[side];
      for (int i = 0; i < side; ++i) v[i] = load(removed[i] + x) * load(weights + x);
      Dct::inverse(v);
      for (int i = 0; i < side; ++i) store(spread[i] + x, tapered(v[i], i));
    }
    Real* const sums = columns_[k];
    for (Index x = 0, end = width_; x < end; x += run) {
      V sum = load(spread[0] + x + reach);
      for (int i = 1; i < side; ++i) sum = sum + load(spread[i] + x + reach - i);
      store(sums + x, sum);
    }
  }

  void accumulate(Index y) const {
    const Plane<Real> columns = columns_, sums = sums_, totals = totals_;
    for (Index x = 0, end = width_; x < end; x += run) {
      V v[side], weight{};
      for (int k = 0; k < side; ++k) v[k] = load(columns[k] + x);
      for (int i = 0; i < side; ++i) weight = weight + tapered(load(weights_ + x + i), i);
      Dct::inverse(v);
      for (int i = 0; i < side; ++i) {
        store(sums[y + i] + x, load(sums[y + i] + x) + tapered(v[i], i));
        store(totals[y + i] + x, load(totals[y + i] + x) + tapered(weight, i));
      }
    }
  }

  const Workspace& workspace_;
  const Noise noise_;
  const Index rows_, width_;
  const Plane<Real> columns_, removed_, spread_;
  Real* const weights_;
  const Plane<Real> sums_, totals_;
};

template <class Real>
Plane<Real> find_noise(const Tile& tile, Plane<Real> noisy, const Shrinkage& shrinkage) {
  const Index rows = tile.padded_lines - 2 * reach, width = tile.padded_width - 2 * reach;
  const Real threshold = Real(shrinkage.threshold);
  const Index step = shrinkage.row_step,
              start = step - 1 - (tile.first_row + shrinkage.phase) % step;
  const Plane<Real> first =
      Pass<Real>(tile, rows, width).noise(noisy, nullptr, threshold, start, step);
  if (!shrinkage.refines) return first;
  const Plane<Real> inner{noisy[reach] + reach, noisy.stride};
  for (Index y = 0; y < rows; ++y) {
    fill(first[y], width,
         [source = inner[y], noise = first[y]](Index x) { return source[x] - noise[x]; });
  }
  return Pass<Real>(tile, tile.rows, tile.width).noise(inner, &first, threshold);
}

}  // namespace

void shrink_coloured(const Workspace& workspace, const ColouredShrinkage& task) {
  const auto moved = [](FloatRows rows, Index margin) {
    return Plane<float>{rows.data - margin * (rows.stride + 1), rows.stride};
  };
  const auto pass = [&](Index margin, const Plane<float>* pilot, Plane<float> cleaned) {
    const Index rows = task.rows + 2 * margin, cols = task.cols + 2 * margin;
    const Scope scope(workspace);
    const Plane<float> noisy = moved(task.noisy, margin);
    const Plane<float> noise =
        Pass<float, ColouredNoise>(workspace, rows, cols,
                                   {moved(task.variance, margin + reach), task.table})
            .noise(moved(task.noisy, margin + reach), pilot, task.threshold,
                   (margin + (pilot ? task.row_step / 2 : 0)) % task.row_step, task.row_step);
    for (Index y = 0; y < rows; ++y) {
      fill(cleaned[y], cols,
           [source = noisy[y], removed = noise[y]](Index x) { return source[x] - removed[x]; });
    }
  };
  const auto pilot =
      new_plane<float>(workspace, task.rows + 2 * reach, task.cols + 2 * reach + lanes<float>);
  clear(pilot.data, (task.rows + 2 * reach) * pilot.stride);
  pass(reach, nullptr, pilot);
  pass(0, &pilot, moved(task.result, 0));
}

void shrink_dct(const Tile& tile, const Shrinkage& shrinkage) {
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    using Real = std::conditional_t<sizeof(T) == 8, double, float>;
    const Real sigma = Real(shrinkage.sigma);
    T* const pixels = new_row<T>(tile, tile.padded_width);
    const auto noisy = new_plane<Real>(tile, tile.padded_lines, tile.padded_width + lanes<Real>);
    for (Index y = 0; y < tile.padded_lines; ++y) {
      tile.read(y, pixels);
      fill(noisy[y], tile.padded_width, [=](Index x) { return Real(pixels[x]) / sigma; });
      clear(noisy[y] + tile.padded_width, lanes<Real>);
    }
    const Plane<Real> noise = find_noise(tile, noisy, shrinkage);
    for (Index y = 0; y < tile.rows; ++y) {
      tile.read_centres(y, pixels);
      write_averages<T, Range::unbounded>(tile, y,
                                          [sigma, source = pixels, row = noise[y]](Index x) {
                                            return Real(source[x]) - sigma * row[x];
                                          });
    }
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

// A weighted sum through a tile's layers, then down its rows, then across its columns.
#include "convolve/kernels.hpp"
#include "window/kernels/output.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

constexpr int unroll = 4;

// term(k) is the row of values that has weight k. Mirrored terms share a multiplication.
template <class Real, class Term>
RESTOREX_INLINE void weigh(Term term, const Real* weights, Index side, Real* results, Index count) {
  constexpr Index run = lanes<Real>;
  const Index middle = side / 2;
  for (Index x = 0; x < count; x += unroll * run) {
    Vec<Real> sums[unroll];
    for (int u = 0; u < unroll; ++u) sums[u] = load(term(middle) + x + u * run) * weights[middle];
    for (Index k = 0; k < middle; ++k) {
      const Real *const before = term(k) + x, *const after = term(side - 1 - k) + x;
      const Vec<Real> weight = splat(weights[k]);
      for (int u = 0; u < unroll; ++u)
        sums[u] = sums[u] + (load(before + u * run) + load(after + u * run)) * weight;
    }
    for (int u = 0; u < unroll; ++u) store(results + x + u * run, sums[u]);
  }
}

// Values are held at half their size, so that no pair of them overflows. To omit NaNs, a second
// strip of each row carries the weight of the pixels that count.
template <class T, class Real>
class Convolution {
 public:
  Convolution(const Tile& tile, const SeparableWeights& weights, bool omit_nans)
      : tile_(tile),
        strips_(omit_nans && std::is_floating_point_v<T> ? 2 : 1),
        strip_(stride_for<Real>(tile.padded_width + unroll * lanes<Real>)),
        layers_(scaled(weights.layers, tile.window.layers, 0.5)),
        rows_(scaled(weights.rows, tile.window.rows, 1)),
        cols_(scaled(weights.cols, tile.window.cols, 1)),
        pixels_(new_row<T>(tile, tile.padded_width)) {}

  void run() const {
    const Index side = tile_.window.rows;
    Real *const columns = new_values(), *const results = new_values();
    // Each row is listed twice, so that any `side` entries in a row are a window.
    Real** const ring = new_row<Real*>(tile_, 2 * side);
    for (Index i = 0; i < side; ++i) ring[i] = ring[i + side] = new_values();
    for (Index row = 0; row < tile_.rows + side - 1; ++row) {
      read_row(row, ring[row % side]);
      if (row < side - 1) continue;
      Real* const* const window = ring + (row + 1) % side;
      for (Index first = 0; first < strips_ * strip_; first += strip_) {
        weigh([=](Index k) { return window[k] + first; }, rows_, side, columns + first,
              tile_.padded_width);
        weigh([=, step = tile_.step](Index k) { return columns + first + k * step; }, cols_,
              tile_.window.cols, results + first, tile_.width);
      }
      write_row(row - side + 1, results);
    }
  }

 private:
  const Real* scaled(const double* weights, Index count, double factor) const {
    Real* const row = new_row<Real>(tile_, count);
    fill(row, count, [=](Index i) { return factor * weights[i]; });
    return row;
  }

  Real* new_values() const {
    Real* const row = new_row<Real>(tile_, strips_ * strip_);
    clear(row, strips_ * strip_);
    return row;
  }

  void read_row(Index row, Real* values) const {
    const T* const pixels = pixels_;
    const Index count = tile_.padded_width;
    for (Index layer = 0; layer < tile_.window.layers; ++layer) {
      tile_.read(row * tile_.window.layers + layer, pixels_);
      const auto add = [=, weight = layers_[layer]](Real* sums, auto value) {
        if (layer == 0) return fill(sums, count, [=](Index x) { return weight * value(x); });
        fill(sums, count, [=](Index x) { return sums[x] + weight * value(x); });
      };
      if (strips_ == 1) {
        add(values, [=](Index x) { return Real(pixels[x]); });
      } else if constexpr (std::is_floating_point_v<T>) {
        add(values,
            [=](Index x) { return choose(pixels[x] == pixels[x], Real(pixels[x]), Real{0}); });
        add(values + strip_,
            [=](Index x) { return choose(pixels[x] == pixels[x], Real{1}, Real{0}); });
      }
    }
  }

  void write_row(Index y, const Real* sums) const {
    if (strips_ == 1) {
      write_averages<T>(tile_, y, [=](Index x) { return 2 * sums[x]; });
    } else if constexpr (std::is_floating_point_v<T>) {
      write_averages<T>(tile_, y,
                        [=, counted = sums + strip_](Index x) { return sums[x] / counted[x]; });
    }
  }

  const Tile& tile_;
  const Index strips_, strip_;
  const Real *const layers_, *const rows_, *const cols_;
  T* const pixels_;
};

}  // namespace

void convolve_separably(const Tile& tile, const SeparableWeights& weights, bool omit_nans) {
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    if constexpr (sizeof(T) < 8) {
      if (tile.out_type != PixelType::float64)
        return Convolution<T, float>(tile, weights, omit_nans).run();
    }
    Convolution<T, double>(tile, weights, omit_nans).run();
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

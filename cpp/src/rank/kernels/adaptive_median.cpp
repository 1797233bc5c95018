// The adaptive median. Windows up to 7 x 7 run as networks on whole vectors for as long as a lane
// is undecided. Larger ones grow by extremes and counts alone, since the median equals an extreme
// exactly when that extreme fills over half the window; medians are then found only where needed.
#include "rank/kernels.hpp"
#include "rank/kernels/fixed_network.hpp"
#include "rank/kernels/select.hpp"
#include "rank/nth_key.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

constexpr int stack = 4;
constexpr Index largest_network_side = 7;

template <class Key>
using Mask = decltype(Vec<Key>{} < Vec<Key>{});

// One vector from each of `stack` rows.
template <class Key>
struct Patch {
  Vec<Key> result[stack];
  Mask<Key> undecided[stack];
};

// Returns whether a lane is still undecided. Such a lane's result is this window's median.
template <int Side, class Key>
RESTOREX_INLINE bool try_window(const Key* centre, Index stride, Index step, Patch<Key>& patch) {
  using V = Vec<Key>;
  constexpr int n = Side * Side;
  const Key* const corner = centre - Side / 2 * (stride + step);
  V found[3 * stack];
  FixedNetwork<SelectionRecipe<Side, stack, 0, n / 2, n - 1>>::template run<V>(
      [=](int row, int col) { return load(corner + row * stride + col * step); },
      [&](int i, V value) { found[i] = value; });
  Mask<Key> remaining{};
  for (int i = 0; i < stack; ++i) {
    const V low = found[3 * i], high = found[3 * i + 2], original = load(centre + i * stride);
    const V median = found[3 * i + 1];
    Mask<Key> fails = (median == low) | (median == high);
    V result = choose(fails | (original == low) | (original == high), median, original);
    if constexpr (is_float_key<Key>) {
      const Mask<Key> has_nan = high == splat(highest<Key>);
      result = choose(has_nan, high, result);
      fails = fails & ~has_nan;
    }
    patch.result[i] = choose(patch.undecided[i], result, patch.result[i]);
    patch.undecided[i] = patch.undecided[i] & fails;
    remaining = remaining | patch.undecided[i];
  }
  return any(remaining);
}

// The extremes of a growing window, and how many of its pixels equal each, for a vector of pixels.
template <class Key>
class GrowingWindow {
 public:
  GrowingWindow(const Key* centre, Index stride, Index step)
      : centre_(centre), stride_(stride), step_(step) {
    store(low, load(centre));
    store(high, load(centre));
    for (Index i = 0; i < lanes<Key>; ++i) low_count[i] = high_count[i] = 1;
  }

  void add_ring(Index radius) {
    const Key* const corner = centre_ - radius * (stride_ + step_);
    const Index length = 2 * radius;
    add_line(corner, step_, length);
    add_line(corner + length * step_, stride_, length);
    add_line(corner + length * (stride_ + step_), -step_, length);
    add_line(corner + length * stride_, -stride_, length);
  }

  Key low[lanes<Key>], high[lanes<Key>];
  std::int32_t low_count[lanes<Key>], high_count[lanes<Key>];

 private:
  void add_line(const Key* first, Index stride, Index length) {
    constexpr Index most_per_lane = 255;
    for (; length > 0; length -= most_per_lane) {
      add_piece(first, stride, min(length, most_per_lane));
      if (length > most_per_lane) first += most_per_lane * stride;
    }
  }

  void add_piece(const Key* first, Index stride, Index length) {
    Vec<Key> least = load(low), most = load(high), lows{}, highs{};
    for (Index i = 0; i < length; ++i) {
      least = min(least, load(first + i * stride));
      most = max(most, load(first + i * stride));
    }
    for (Index i = 0; i < length; ++i) {
      lows = choose(load(first + i * stride) == least, lows + Key{1}, lows);
      highs = choose(load(first + i * stride) == most, highs + Key{1}, highs);
    }
    update(low, low_count, least, lows);
    update(high, high_count, most, highs);
  }

  static RESTOREX_INLINE void update(Key* extreme, std::int32_t* count, Vec<Key> new_extreme,
                                     Vec<Key> new_count) {
    Key now[lanes<Key>], added[lanes<Key>];
    store(now, new_extreme);
    store(added, new_count);
    fill(count, lanes<Key>,
         [&](Index i) { return (count[i] & -std::int32_t{now[i] == extreme[i]}) + added[i]; });
    store(extreme, new_extreme);
  }

  const Key* centre_;
  Index stride_, step_;
};

template <class Key>
class AdaptiveMedian {
 public:
  AdaptiveMedian(const Block<Key>& block, Index min_side, Plane<Key> result)
      : block_(block), min_side_(min_side), max_side_(block.window.rows), result_(result) {
    if (max_side_ <= largest_network_side) return;
    median_sides_ = new_plane<std::int16_t>(block, block.rows, max(block.width, lanes<Key>));
    clear(median_sides_.data, block.rows * median_sides_.stride);
  }

  void run() {
    const Plane<Key> centres = block_.centres();
    for (Index y = 0; y < block_.rows; y += stack) {
      for_each_run(block_.width, lanes<Key>, [&](Index x) { decide(centres[y] + x, y, x); });
    }
    if (max_side_ > largest_network_side) find_missing_medians();
  }

 private:
  bool wants(Index side) const { return side >= min_side_ && side <= max_side_; }

  RESTOREX_INLINE void decide(const Key* centre, Index y, Index x) {
    const Index stride = block_.keys.stride, step = block_.step;
    Patch<Key> patch;
    for (int i = 0; i < stack; ++i) {
      patch.result[i] = load(centre + i * stride);
      patch.undecided[i] = ~Mask<Key>{};
    }
    const bool is_open = (!wants(3) || try_window<3>(centre, stride, step, patch)) &&
                         (!wants(5) || try_window<5>(centre, stride, step, patch)) &&
                         (!wants(7) || try_window<7>(centre, stride, step, patch));
    for (int i = 0; i < stack; ++i) {
      if (y + i >= block_.rows) break;
      store(result_[y + i] + x, patch.result[i]);
      if (is_open && max_side_ > largest_network_side && any(patch.undecided[i])) {
        grow(centre + i * stride, patch.undecided[i], result_[y + i] + x, median_sides_[y + i] + x);
      }
    }
  }

  void grow(const Key* centre, Mask<Key> undecided, Key* result, std::int16_t* median_side) const {
    if (max_side_ > 64) block_.checkpoint();
    GrowingWindow<Key> window(centre, block_.keys.stride, block_.step);
    SignedOfSize<Key> open[lanes<Key>];
    store(open, undecided);
    for (Index side = 3; side <= max_side_ && any(load(open)); side += 2) {
      if (side % 512 == 1) block_.checkpoint();
      window.add_ring(side / 2);
      if (side <= largest_network_side || side < min_side_) continue;
      const auto half = static_cast<std::int32_t>(side * side / 2);
      RESTOREX_INDEPENDENT
      for (Index i = 0; i < lanes<Key>; ++i) {
        const Key low = window.low[i], high = window.high[i], original = centre[i];
        const bool has_nan = is_float_key<Key> && high == highest<Key>;
        const bool is_low = window.low_count[i] > half, is_high = window.high_count[i] > half;
        const bool is_open = open[i] != 0, passes = !(is_low | is_high | has_nan);
        const bool needs_median = is_open & passes & ((original == low) | (original == high));
        result[i] = choose(is_open, choose(is_high | has_nan, high, choose(is_low, low, original)),
                           result[i]);
        median_side[i] = choose(needs_median, std::int16_t(side), median_side[i]);
        open[i] = SignedOfSize<Key>(-(is_open & !passes & !has_nan));
      }
    }
  }

  void find_missing_medians() const {
    Index* const demand = new_row<Index>(block_, max_side_ + 1);
    clear(demand, max_side_ + 1);
    for_each_missing([&](Index, Index, Index side) { ++demand[side]; });
    const Plane<Key> medians = new_plane<Key>(block_, block_.rows, block_.width);
    Run* const runs = new_row<Run>(block_, max_side_ + 1);
    for (Index side = largest_network_side + 2; side <= max_side_; side += 2) {
      // Picking from one window costs per pixel about what this many pixels of a dense pass do.
      constexpr Index dense_cost = sizeof(Key) == 1 ? 2 : 6;
      if (demand[side] * side * side < dense_cost * (block_.rows + side) * (block_.width + side)) {
        continue;
      }
      const Algorithm algorithm = sizeof(Key) == 1 ? Algorithm::histogram : Algorithm::pivots;
      select(block_.with_window(flat_box(side, side, runs)), {algorithm, 1, {side * side / 2}, {}},
             &medians);
      for_each_missing([&](Index y, Index x, Index wanted) {
        if (wanted != side) return;
        result_[y][x] = medians[y][x];
        median_sides_[y][x] = 0;
      });
    }
    Key* const values = new_row<Key>(block_, max_side_ * max_side_);
    for_each_missing([&](Index y, Index x, Index side) {
      const Plane<Key> centres = block_.centres();
      for (Index row = 0; row < side; ++row) {
        fill(values + row * side, side,
             [from = centres[y + row - side / 2] + x - side / 2 * block_.step,
              step = block_.step](Index col) { return from[col * step]; });
      }
      result_[y][x] = nth_key(values, side * side, side * side / 2);
    });
  }

  template <class Visit>
  void for_each_missing(Visit visit) const {
    for (Index y = 0; y < block_.rows; ++y) {
      block_.checkpoint();
      for (Index x = 0; x < block_.width; ++x) {
        if (median_sides_[y][x] != 0) visit(y, x, median_sides_[y][x]);
      }
    }
  }

  const Block<Key> block_;
  const Index min_side_, max_side_;
  const Plane<Key> result_;
  Plane<std::int16_t> median_sides_{};  // The window whose median a pixel still needs, or 0.
};

// -0 and +0 are different keys, but neither is less than the other.
template <class Key>
void merge_zeros(const Block<Key>& block) {
  for (Index y = 0; y < block.padded_lines(); ++y) {
    fill(block.keys[y], block.padded_width(),
         [row = block.keys[y]](Index x) { return row[x] + (row[x] == -1); });
  }
}

}  // namespace

void adaptive_median(const Tile& tile, Index min_side) {
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    const auto block = load_block<T>(tile, stack);
    const auto result = output_of<KeyOf<T>>(tile);
    if constexpr (std::is_floating_point_v<T>) merge_zeros(block);
    AdaptiveMedian<KeyOf<T>>(block, min_side, result).run();
    decode<T>(result, tile.rows, tile.width);
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

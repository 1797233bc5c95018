// Omits a few NaNs at little cost. NaN sorts last, so the rank that is wanted among a window's
// numbers lies at or just below the rank that the fast algorithms find among all of its pixels.
// Only vectors of windows near a NaN are read again, to step down from one to the other.
#pragma once

#include "rank/kernels/block.hpp"

namespace restorex::detail::RESTOREX_ISA {

template <class Key>
class SparseNans {
 public:
  using Keys = Vec<Key>;
  static constexpr Index run = lanes<Key>;

  explicit SparseNans(const Block<Key>& block)
      : block_(block),
        vectors_(ceil_div(block.width, run)),
        scans_left_(block.window.pixels <= largest_window ? scans_per_vector * block.rows * vectors_
                                                          : -1),
        is_near_(new_plane<std::uint8_t>(block, block.rows, vectors_)) {
    clear(is_near_.data, block.rows * is_near_.stride);
    const Index width = block.padded_width();
    Index nans_left = block.rows * vectors_;
    for (Index line = 0; line < block.padded_lines() && are_sparse(); ++line) {
      const Key* const keys = block.keys[line];
      for (Index first = 0; first < width; first += run) {
        if (!any(load(keys + first) == highest<Key>)) continue;
        for (Index x = first; x < min(first + run, width); ++x) {
          if (keys[x] != highest<Key>) continue;
          mark(line, x);
          if (--nans_left < 0) scans_left_ = -1;
        }
      }
    }
  }

  // Once this is false, the results are unfinished.
  bool are_sparse() const { return scans_left_ >= 0; }

  // `found` has a fixed rank of every window. Near a NaN, calls store(y, x, count, lows, highs)
  // with the keys of the ranks low(m) and high(m) among the m numbers of `count` windows.
  template <class Low, class High, class Store>
  void mend(Plane<Key> found, Low low, High high, Store store_keys) {
    for (Index y = 0; y < block_.rows && are_sparse(); ++y) {
      if (y % 16 == 0) block_.checkpoint();
      for (Index i = 0; i < vectors_ && are_sparse(); ++i) {
        if (!is_near_[y][i]) continue;
        const Index first = i * run, count = min(run, block_.width - first);
        const Key* const corner = block_.keys[y * block_.window.layers] + first;
        Key lows[run], highs[run];
        if (count < run) {
          fill(lows, run, [&](Index x) { return x < count ? found[y][first + x] : lowest<Key>; });
        }
        const Scan start = scan(corner, load(count < run ? lows : found[y] + first));
        store(lows, descend(corner, start, ranks_for(start, low)));
        store(highs, descend(corner, start, ranks_for(start, high)));
        store_keys(y, first, count, lows, highs);
      }
    }
  }

 private:
  // Beyond these, sorting for each window's own rank is faster.
  static constexpr Index largest_window = 400, scans_per_vector = 2;

  // What each window holds beside a value of its own.
  struct Scan {
    Keys value, count_below, largest_below, nans;
  };

  void mark(Index line, Index x) {
    const Window& window = block_.window;
    const Index row = line / window.layers, reach = (window.cols - 1) * block_.step;
    for (Index y = max<Index>(0, row - window.rows + 1); y <= min(row, block_.rows - 1); ++y) {
      for (Index i = max<Index>(0, x - reach) / run; i <= min(x / run, vectors_ - 1); ++i)
        is_near_[y][i] = 1;
    }
  }

  RESTOREX_INLINE Scan scan(const Key* corner, Keys value) {
    --scans_left_;
    Scan seen{value, {}, splat(lowest<Key>), {}};
    for (const Run& pixels : block_.window.runs) {
      const Key* const line = corner + pixels.line * block_.keys.stride + pixels.col * block_.step;
      for (Index i = 0; i < pixels.length; ++i) {
        const Keys keys = load(line + i * block_.step);
        seen.count_below = count_where_less<Key>(seen.count_below, keys, value);
        seen.largest_below =
            choose(keys < value, max(keys, seen.largest_below), seen.largest_below);
        seen.nans = count_where_less<Key>(seen.nans, splat(Key(highest<Key> - 1)), keys);
      }
    }
    return seen;
  }

  template <class Rank>
  RESTOREX_INLINE Keys ranks_for(const Scan& seen, Rank rank) const {
    Key ranks[run];
    store(ranks, seen.nans);
    fill(ranks, run, [&, pixels = std::int32_t(block_.window.pixels)](Index x) {
      const auto numbers = std::int32_t(pixels - ranks[x]);
      return max<std::int32_t>(0, min<std::int32_t>(rank(numbers), numbers - 1));
    });
    return load(ranks);
  }

  RESTOREX_INLINE Keys descend(const Key* corner, Scan seen, Keys ranks) {
    for (;;) {
      const Keys value = choose(ranks < seen.count_below, seen.largest_below, seen.value);
      if (!any(ranks + Key{1} < seen.count_below)) return value;
      seen = scan(corner, value);
    }
  }

  const Block<Key>& block_;
  const Index vectors_;
  Index scans_left_;
  const Plane<std::uint8_t> is_near_;
};

}  // namespace restorex::detail::RESTOREX_ISA

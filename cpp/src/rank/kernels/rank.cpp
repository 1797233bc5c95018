// Median and rank filters.
#include "rank/kernels.hpp"
#include "rank/kernels/select.hpp"
#include "rank/kernels/sparse_nans.hpp"

namespace restorex::detail::RESTOREX_ISA {

using std::int32_t;

namespace {

// Selects the fixed ranks and mends them near NaNs. Returns false if those are too many for that.
template <class Key, class... Callbacks>
bool select_among_few_nans(const Block<Key>& block, const Selection& fixed,
                           const Plane<Key>* results, Callbacks... callbacks) {
  if (!block.has_nan) {
    select(block, fixed, results);
    return true;
  }
  if constexpr (is_float_key<Key>) {
    const Scope scope(block);
    SparseNans<Key> nans(block);
    if (nans.are_sparse()) select(block, fixed, results);
    nans.mend(results[fixed.count - 1], callbacks...);
    return nans.are_sparse();
  }
  return false;
}

}  // namespace

void rank(const Tile& tile, const Selection& selection) {
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    const auto block = load_block<T>(tile, stack_of(selection));
    const auto result = output_of<KeyOf<T>>(tile);
    select(block, selection, &result);
    spread_nans(block, &result, 1);
    decode<T>(result, tile.rows, tile.width);
  });
}

void rank_omitting_nans(const Tile& tile, const Selections& selections, RankRule rule) {
  with_real_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    const auto block = load_block<T>(tile, stack_of(selections));
    const auto result = output_of<KeyOf<T>>(tile);
    const auto rank_among = [rule](int32_t m) {
      return static_cast<int32_t>(m * rule.percent / 100) + rule.offset;
    };
    const auto keep = [=](Index y, Index x, Index count, const auto* keys, const auto*) {
      copy(keys, result[y] + x, count);
    };
    if (!select_among_few_nans(block, selections.fixed, &result, rank_among, rank_among, keep)) {
      const Plane<int32_t> ranks = ranks_for(block, count_numbers(block), rank_among);
      select_varying(block, selections.varying, &ranks, 1, &result);
    }
    decode<T>(result, tile.rows, tile.width);
  });
}

void median_omitting_nans(const Tile& tile, const Selections& selections) {
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    using Key = KeyOf<T>;
    const auto block = load_block<T>(tile, stack_of(selections));
    const auto lower = [](int32_t m) { return (m - 1) / 2; };
    const auto upper = [](int32_t m) { return m / 2; };
    const auto result = output_of<Key>(tile);
    const auto average = [=](Index y, Index x, Index count, const auto* lows, const auto* highs) {
      fill(result[y] + x, count, [=](Index i) {
        return flip<T>(bit_cast<Key>(T(halfway(pixel_of<T>(lows[i]), pixel_of<T>(highs[i])))));
      });
    };
    const bool is_odd = selections.fixed.count == 1;
    if (is_odd && select_among_few_nans(block, selections.fixed, &result, lower, upper, average))
      return decode<T>(result, tile.rows, tile.width);
    const Plane<Key> middles[] = {new_plane<Key>(tile, tile.rows, tile.width),
                                  new_plane<Key>(tile, tile.rows, tile.width)};
    const auto keep = [&](Index y, Index x, Index count, const Key* lows, const Key* highs) {
      copy(lows, middles[0][y] + x, count);
      copy(highs, middles[1][y] + x, count);
    };
    [[maybe_unused]] const bool is_done =
        !is_odd && select_among_few_nans(block, selections.fixed, middles, lower, upper, keep);
    if constexpr (is_float_key<Key>) {
      if (!is_done) {
        const Plane<int32_t> counts = count_numbers(block);
        const Plane<int32_t> ranks[] = {ranks_for(block, counts, lower),
                                        ranks_for(block, counts, upper)};
        select_varying(block, selections.varying, ranks, 2, middles);
      }
    }
    for (Index y = 0; y < tile.rows; ++y) {
      write_averages<T>(tile, y, [low = middles[0][y], high = middles[1][y]](Index x) {
        return halfway(pixel_of<T>(low[x]), pixel_of<T>(high[x]));
      });
    }
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

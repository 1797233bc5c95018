// Medians of squares from 6 x 6 up, by compiled networks that run down a strip one vector wide.
//
// Each row is sorted once, each pair of rows merged once, and each pair of pairs once more. Four
// windows at a time then merge the rows that they share, two of them add a pair, and each a row.
#include "rank/kernels/fixed_network.hpp"
#include "rank/kernels/select.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

// Lists hold a vector for each value.
template <int Upper, int Lower, int First = 0, int End = Upper + Lower, class Key>
RESTOREX_NOINLINE void merge(const Key* upper, const Key* lower, Key* merged) {
  FixedNetwork<MergeRecipe<Upper, Lower, First, End>>::template run<Vec<Key>>(
      [=](int list, int i) { return load((list == 0 ? upper : lower) + i * lanes<Key>); },
      [=](int i, Vec<Key> value) { store(merged + i * lanes<Key>, value); });
}

template <int Length, class Key>
RESTOREX_NOINLINE void sort(const Key* pixels, Index step, Key* sorted) {
  FixedNetwork<SortRecipe<Length>>::template run<Vec<Key>>(
      [=](int, int i) { return load(pixels + i * step); },
      [=](int i, Vec<Key> value) { store(sorted + i * lanes<Key>, value); });
}

// The last `Count` lists of a sequence.
template <class Key, int Length, unsigned Count>
struct Ring {
  Key* data;

  explicit Ring(const Workspace& workspace)
      : data(new_row<Key>(workspace, Count * Length * lanes<Key>)) {}
  Key* operator[](Index i) const { return data + unsigned(i) % Count * Length * lanes<Key>; }
};

// Pair i is rows 2i + 1 and 2i + 2, and quad i is rows 4i + 3 to 4i + 6.
template <int Side, class Key>
class Strip {
 public:
  explicit Strip(const Block<Key>& block)
      : block_(block),
        rows_(block),
        pairs_(block),
        quads_(block),
        shared_(block),
        halves_(block),
        odd_pair_(block) {}

  void run(Index x, Plane<Key> result) {
    Index row = 0, pair = 0, quad = 0;
    for (Index y = 0; y < block_.rows; y += 4) {
      for (; row < y + Side + 3; ++row) {
        RESTOREX_PREFETCH(block_.keys[row] + x + (Side - 1) * block_.step + 4 * block_.keys.stride +
                          lanes<Key>);
        sort<Side>(block_.keys[row] + x, block_.step, rows_[row]);
      }
      for (; 2 * pair < y + Side - (Side + 1) % 2 * 2; ++pair)
        merge<Side, Side>(rows_[2 * pair + 1], rows_[2 * pair + 2], pairs_[pair]);
      for (; quads_shared > 0 && quad < y / 4 + quads_shared; ++quad) {
        merge<2 * Side, 2 * Side>(pairs_[2 * quad + 1], pairs_[2 * quad + 2], quads_[quad]);
      }
      const Key* const shared =
          add_shared_rows<first_rows>((first_rows == 4 ? quads_[y / 4] : pairs_[y / 2 + 1]) +
                                          first_kept(first_rows) * lanes<Key>,
                                      y);
      for (Index top = y; top < min(y + 4, block_.rows); top += 2) {
        add_rows<rows_shared, 2>(shared, top == y ? pairs_[y / 2] : pair_from(y + Side),
                                 halves_[0]);
        for (Index output_row = top; output_row < min(top + 2, block_.rows); ++output_row) {
          if (output_row + 8 < block_.rows)
            RESTOREX_PREFETCH(result[output_row + 8] + x + lanes<Key> - 1);
          add_rows<Side - 1, 1>(halves_[0], rows_[output_row == top ? top : top + Side],
                                result[output_row] + x);
        }
      }
    }
  }

 private:
  static constexpr int rank = Side * Side / 2, rows_shared = Side - 3,
                       quads_shared = rows_shared / 4;
  static constexpr int first_rows = quads_shared > 0 ? 4 : 2;

  // Which sorted values of this many rows can still be the median.
  static constexpr int first_kept(int rows) {
    return rank > (Side - rows) * Side ? rank - (Side - rows) * Side : 0;
  }
  static constexpr int end_kept(int rows) {
    return rows * Side < rank + 1 ? rows * Side : rank + 1;
  }

  template <int Seen, int Added>
  static RESTOREX_INLINE void add_rows(const Key* kept, const Key* added, Key* now_kept) {
    constexpr int below = first_kept(Seen);
    merge<end_kept(Seen) - below, Added * Side, first_kept(Seen + Added) - below,
          end_kept(Seen + Added) - below>(kept, added, now_kept);
  }

  template <int Seen>
  const Key* add_shared_rows(const Key* kept, Index y) const {
    if constexpr (Seen == rows_shared) {
      return kept;
    } else {
      constexpr int left = rows_shared - Seen, added = left >= 4 ? 4 : left >= 2 ? 2 : 1;
      const Key* const next = added == 4   ? quads_[(y + Seen) / 4]
                              : added == 2 ? pairs_[(y + Seen) / 2 + 1]
                                           : rows_[y + Seen + 3];
      Key* const now_kept = shared_[kept == shared_[0]];
      add_rows<Seen, added>(kept, next, now_kept);
      return add_shared_rows<Seen + added>(now_kept, y);
    }
  }

  // With an even side, this one straddles two of the pairs that are kept.
  const Key* pair_from(Index row) const {
    if (Side % 2 == 1) return pairs_[row / 2];
    merge<Side, Side>(rows_[row], rows_[row + 1], odd_pair_[0]);
    return odd_pair_[0];
  }

  const Block<Key>& block_;
  const Ring<Key, Side, Side + 3> rows_;
  const Ring<Key, 2 * Side, (Side + 1) / 2> pairs_;
  const Ring<Key, 4 * Side, (quads_shared > 0 ? quads_shared : 1)> quads_;
  const Ring<Key, rank + 1, 2> shared_;
  const Ring<Key, Side + 1, 1> halves_;
  const Ring<Key, 2 * Side, 1> odd_pair_;
};

template <int Side, class Key>
void median(const Block<Key>& block, Plane<Key> result) {
  if constexpr (Side < largest_compiled_median) {
    if (block.window.cols > Side) return median<Side + 1>(block, result);
  }
  if constexpr (has_compiled_median(Side, sizeof(Key), vector_bytes)) {
    Strip<Side, Key> strip(block);
    for_each_run(block.width, lanes<Key>, [&](Index x) { strip.run(x, result); });
  }
}

}  // namespace

template <class Key>
void select_by_streamed_median(const Block<Key>& block, Plane<Key> result) {
  median<largest_direct_median + 1>(block, result);
}

#define INSTANTIATE(Key) template void select_by_streamed_median(const Block<Key>&, Plane<Key>);
RESTOREX_FOR_EACH_KEY(INSTANTIATE)

}  // namespace restorex::detail::RESTOREX_ISA

// Ranks of large windows, after Weiss (2025). Each column of outputs keeps a pivot, which is the
// start of a group of places, and the count of its window's pixels below it. Moving down a row
// updates the counts of a whole vector of columns per pixel of the window's outline. The rank then
// lies in one of the two groups beside the pivot, or seldom further.
#include "rank/kernels/disk_membership.hpp"
#include "runtime/dispatch.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

using std::int32_t;

// A code is the number of a pixel's group, offset so that a signed byte holds it.
template <class Code>
constexpr int32_t first_code = sizeof(Code) == 1 ? -128 : 0;

// The pixels that a window gains and loses by moving down, from its corner. There are as many of
// each.
struct Outline {
  explicit Outline(const SortedTile& tile) {
    for (const Run& run : tile.window.entering) count += run.length;
    entering = offsets_of(tile, tile.window.entering);
    leaving = offsets_of(tile, tile.window.leaving);
  }

  const Index* offsets_of(const SortedTile& tile, Runs runs) const {
    Index *const offsets = new_row<Index>(tile, count), *next = offsets;
    for (const Run& run : runs) {
      for (Index i = 0; i < run.length; ++i) *next++ = run.line * tile.padded_cols + run.col + i;
    }
    return offsets;
  }

  Index count = 0;
  const Index *entering, *leaving;
};

template <class Code>
RESTOREX_NOINLINE void move_down(const Code* corner, Outline outline, const Code* pivots,
                                 int32_t* counts, Index cols) {
  constexpr Index most_at_once = sizeof(Code) == 1 ? 127 : highest<int32_t>;
  for (Index x = 0; x < cols; x += lanes<Code>) {
    const Vec<Code> pivot = load(pivots + x);
    for (Index first = 0; first < outline.count; first += most_at_once) {
      Vec<Code> gained{}, lost{};
      for (Index i = first; i < min(first + most_at_once, outline.count); ++i) {
        gained = count_where_less<Code>(gained, load(corner + x + outline.entering[i]), pivot);
        lost = count_where_less<Code>(lost, load(corner + x + outline.leaving[i]), pivot);
      }
      Code changes[lanes<Code>];
      store(changes, gained - lost);
      fill(counts + x, lanes<Code>, [&](Index i) { return counts[x + i] + changes[i]; });
    }
  }
}

// Where a rank lies, given the counts of the group beside a pivot. Nothing branches.
template <int Group>
struct Probe {
  int32_t word = 0, bit;  // Which word of the group, and which of its set bits.
  int32_t pivot, below;   // At the group's end that is nearer the rank.
  bool is_found;          // Otherwise the rank lies beyond that end.

  template <class Count>
  RESTOREX_INLINE Probe(int32_t number, int32_t old_below, int32_t rank, Count count_in_word) {
    int32_t before[Group / 64], total = 0;
    for (int i = 0; i < Group / 64; ++i) {
      before[i] = total;
      total += count_in_word(i);
    }
    const int32_t start = old_below - (total & -int32_t{old_below > rank}), within = rank - start;
    bit = within;
    for (int i = 1; i < Group / 64; ++i) {
      word += within >= before[i];
      bit = choose(within >= before[i], within - before[i], bit);
    }
    const int32_t is_upper = -int32_t{2 * within >= total};
    pivot = number - is_upper;
    below = start + (total & is_upper);
    is_found = std::uint32_t(within) < std::uint32_t(total);
  }
};

template <class Membership, class Code>
class Columns {
 public:
  using Coord = typename Membership::Coord;
  static constexpr int group = Membership::group, words = group / 64;

  explicit Columns(const SortedTile& tile)
      : tile_(tile),
        membership_(tile),
        outline_(tile),
        width_(round_up(tile.cols, 64)),
        codes_(new_row<Code>(tile, tile.size + lanes<Code>)),
        pivot_codes_(new_row<Code>(tile, width_)),
        state_(new_plane<int32_t>(tile, first_count + words, width_)),
        members_(new_row<Members<group>>(tile, width_)),
        missed_(new_row<std::int8_t>(tile, width_)) {
    Code* const codes = codes_;
    clear(codes + tile.size, lanes<Code>);
    for (Index first = 0; first < tile.size; first += group) {
      const auto code = Code(first / group + first_code<Code>);
      const std::uint32_t* const pixel_at = tile.pixel_at + first;
      const Index count = min<Index>(group, tile.size - first);
      RESTOREX_UNROLL_8
      for (Index i = 0; i < count; ++i) codes[pixel_at[i]] = code;
    }
  }

  void find(const Wanted& wanted) {
    clear(state_.data, (first_count + words) * state_.stride);
    for (Index y = 0; y < tile_.rows; ++y) {
      if (y % 8 == 0 || outline_.count > 256) tile_.checkpoint();
      if (y == 0 || wanted.step > 0) {
        fill(state_[ranks], tile_.cols,
             [row = wanted.ranks[y], step = wanted.step](Index x) { return row[x * step]; });
      }
      membership_.start_row(y);
      if (y == 0) {
        find_first_row(wanted.places[0]);
        continue;
      }
      fill(pivot_codes_, width_,
           [row = state_[pivots]](Index x) { return row[x] + first_code<Code>; });
      move_down(codes_ + (y - 1) * tile_.window.layers * tile_.padded_cols, outline_, pivot_codes_,
                state_[belows], tile_.cols);
      find_row(wanted.places[y]);
    }
  }

 private:
  // The rows of state_.
  enum { ranks, pivots, belows, bits, first_count };

  // One probe of a column's search. Returns whether it was the last, and so set found[x].
  RESTOREX_INLINE bool try_group(Index x, int32_t* found) const {
    const int32_t rank = state_[ranks][x], below = state_[belows][x],
                  number = state_[pivots][x] - (below > rank);
    const Members<group> members = membership_.of(number, splat(Coord(x)));
    const Probe<group> probe(number, below, rank,
                             [&](int i) { return count_bits(members.words[i]); });
    state_[pivots][x] = probe.pivot;
    state_[belows][x] = probe.below;
    found[x] = number * group + 64 * probe.word +
               find_bit(members.words[probe.word], probe.bit & 63, fast_pdep_);
    return probe.is_found;
  }

  // With no row above, each column starts from the one on its left.
  void find_first_row(int32_t* found) const {
    for (Index x = 0;;) {
      while (!try_group(x, found)) {
      }
      if (++x == tile_.cols) return;
      if (x % 64 == 0) tile_.checkpoint();
      int32_t below = state_[belows][x - 1];
      const int32_t pivot = state_[pivots][x] = state_[pivots][x - 1],
                    code = pivot + first_code<Code>;
      for (const Run& run : tile_.window.runs) {
        const Code* const passed = codes_ + run.line * tile_.padded_cols + run.col + x - 1;
        below += (passed[run.length] < code) - (passed[0] < code);
      }
      state_[belows][x] = below;
    }
  }

  // The first probe of every column's search, in passes, so that its arithmetic is vectorised.
  RESTOREX_NOINLINE void find_row(int32_t* found) const {
    const Index cols = tile_.cols, stride = state_.stride;
    int32_t *const rank = state_[ranks], *const pivot = state_[pivots],
                   *const below = state_[belows];
    int32_t *const bit = state_[bits], *const counts = state_[first_count];
    Members<group>* const members = members_;
    std::int8_t* const missed = missed_;
    fill(pivot, width_, [=](Index x) { return pivot[x] - (below[x] > rank[x]); });

    const Membership membership = membership_;
    Vec<Coord> left{};
    for (Index x = 0; x < cols; ++x, left = left + Coord{1}) {
      const Members<group> in_window = membership.of(pivot[x], left);
      for (int i = 0; i < words; ++i) {
        members[x].words[i] = in_window.words[i];
        counts[i * stride + x] = count_bits(in_window.words[i]);
      }
    }

    RESTOREX_INDEPENDENT
    for (Index x = 0, end = width_; x < end; ++x) {
      const Probe<group> probe(pivot[x], below[x], rank[x],
                               [=](int i) { return counts[i * stride + x]; });
      counts[x] = pivot[x] * words + probe.word;
      bit[x] = probe.bit & 63;
      pivot[x] = choose(int32_t(x) < int32_t(cols), probe.pivot, 0);
      below[x] = choose(int32_t(x) < int32_t(cols), probe.below, 0);
      missed[x] = std::int8_t(-int32_t{!probe.is_found & (int32_t(x) < int32_t(cols))});
    }
    const bool fast_pdep = fast_pdep_;
    for (Index x = 0; x < cols; ++x) {
      found[x] =
          64 * counts[x] + find_bit(members[x].words[counts[x] & (words - 1)], bit[x], fast_pdep);
    }

    // The columns that missed take their further probes in turns, so that no branch waits for one.
    for (Index first = 0; first < cols; first += lanes<std::int8_t>) {
      for (std::uint64_t open = byte_bits(load(missed + first)); open;) {
        for (std::uint64_t turn = open; turn; turn &= turn - 1) {
          open ^= std::uint64_t{try_group(first + lowest_bit(turn), found)} << lowest_bit(turn);
        }
      }
    }
  }

  const SortedTile& tile_;
  Membership membership_;
  const Outline outline_;
  const Index width_;
  Code *const codes_, *const pivot_codes_;
  const Plane<int32_t> state_;
  Members<group>* const members_;
  std::int8_t* const missed_;
  const bool fast_pdep_ = has_fast_pdep();
};

template <class Coord, class Code, int Group>
void find_as(const SortedTile& tile, const Wanted* wanted, int count) {
  const auto find_each = [=](auto&& columns) {
    for (int i = 0; i < count; ++i) columns.find(wanted[i]);
  };
  if (tile.window.is_box) return find_each(Columns<BoxMembership<Coord, Group>, Code>(tile));
#ifdef RESTOREX_DISK_MEMBERSHIP
  if constexpr (sizeof(Coord) == 1) {
    if (squared_radius(tile.window) >= 0)
      return find_each(Columns<DiskMembership<Group>, Code>(tile));
  }
#endif
  find_each(Columns<RunMembership<Coord, Group>, Code>(tile));
}

}  // namespace

void find_by_pivots(const SortedTile& tile, const Wanted* wanted, int count) {
  if (max(tile.rows + tile.window.rows - 1, tile.padded_cols) <= largest_compact_side &&
      tile.size <= most_compact_pixels) {
    if (tile.size <= most_compact_pixels / 2)
      return find_as<std::uint8_t, std::int8_t, 128>(tile, wanted, count);
    return find_as<std::uint8_t, std::int8_t, 256>(tile, wanted, count);
  }
  find_as<std::uint16_t, int32_t, 128>(tile, wanted, count);
}

}  // namespace restorex::detail::RESTOREX_ISA

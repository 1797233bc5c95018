// Sorts a tile's keys, least significant digit first, over the bits in which they differ.
#include "rank/kernels/sorted_tile.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

using std::uint16_t;
using std::uint32_t;
using std::uint64_t;

// The counts of wider digits would leave the first-level cache.
constexpr int widest_digit = 11;
constexpr Index most_inserted = 24;

int bit_width(uint64_t value) {
  int bits = 0;
  for (; value > 0; value >>= 1) ++bits;
  return bits;
}

void counts_to_starts(uint32_t* counts, uint32_t digits) {
  for (uint32_t digit = 0, start = 0; digit < digits; ++digit) {
    const uint32_t count = counts[digit];
    counts[digit] = start;
    start += count;
  }
}

// Which bits of the keys are sorted, and in how many passes.
template <class Key>
struct Digits {
  using Unsigned = std::make_unsigned_t<Key>;

  const Key* keys;
  Key least;
  int shift, passes, bits_each;

  RESTOREX_INLINE uint32_t value(Index i) const {
    return uint32_t(Unsigned(Unsigned(keys[i]) - Unsigned(least)) >> shift);
  }
};

// Only 16-bit indices are moved, which keeps a tile near the first-level cache.
template <int Passes, class Key>
void sort_short(const Workspace& workspace, Digits<Key> digits, Index count, uint32_t* order) {
  const uint32_t bins = 1u << digits.bits_each;
  const Plane<uint16_t> digit = new_plane<uint16_t>(workspace, Passes + 1, count);
  const Plane<uint32_t> starts = new_plane<uint32_t>(workspace, Passes, bins);
  for (int pass = 0; pass < Passes; ++pass) {
    fill(digit[pass], count,
         [=](Index i) { return digits.value(i) >> pass * digits.bits_each & (bins - 1); });
  }
  clear(starts.data, Passes * starts.stride);
  RESTOREX_UNROLL_8
  for (Index i = 0; i < count; ++i) {
    for (int pass = 0; pass < Passes; ++pass) ++starts[pass][digit[pass][i]];
  }
  const auto scatter = [&](int pass, auto index_at, auto* sorted) {
    counts_to_starts(starts[pass], bins);
    const uint16_t* const pass_digits = digit[pass];
    uint32_t* const next = starts[pass];
    const Index end = count;
    RESTOREX_UNROLL_8
    for (Index i = 0; i < end; ++i) {
      const auto index = uint16_t(index_at(i));
      sorted[next[pass_digits[index]]++] = index;
    }
  };
  const auto in_order = [](Index i) { return i; };
  const auto as_in = [](const uint16_t* indices) { return [=](Index i) { return indices[i]; }; };
  if constexpr (Passes == 1) {
    scatter(0, in_order, order);
  } else {
    scatter(0, in_order, digit[Passes]);
    // The first digits are no longer needed.
    if constexpr (Passes == 3) scatter(1, as_in(digit[Passes]), digit[0]);
    scatter(Passes - 1, as_in(digit[Passes == 3 ? 0 : Passes]), order);
  }
}

// An item has its key in the upper half and its index in the lower.
template <class Key>
void sort_long(const Workspace& workspace, Digits<Key> digits, Index count, uint32_t* order) {
  const uint32_t bins = 1u << digits.bits_each, mask = bins - 1;
  uint32_t *starts = new_row<uint32_t>(workspace, 2 * bins), *counts = starts + bins;
  uint64_t *items = new_row<uint64_t>(workspace, count),
           *spare = new_row<uint64_t>(workspace, count);
  fill(items, count, [=](Index i) { return uint64_t{digits.value(i)} << 32 | uint32_t(i); });
  clear(starts, bins);
  int shift = 32;
  for (Index i = 0; i < count; ++i) ++starts[items[i] >> shift & mask];
  for (int pass = 1; pass < digits.passes; ++pass, shift += digits.bits_each) {
    workspace.checkpoint();
    counts_to_starts(starts, bins);
    clear(counts, bins);
    for (Index i = 0; i < count; ++i) {
      const uint64_t item = items[i];
      spare[starts[item >> shift & mask]++] = item;
      ++counts[item >> (shift + digits.bits_each) & mask];
    }
    exchange(items, spare);
    exchange(starts, counts);
  }
  counts_to_starts(starts, bins);
  for (Index i = 0; i < count; ++i) order[starts[items[i] >> shift & mask]++] = uint32_t(items[i]);
}

template <class Key>
void sort_by_digits(const Workspace& workspace, Digits<Key> digits, Index count, uint32_t* order) {
  const Scope scope(workspace);
  if (count > 1 << 16 || digits.passes > 3) return sort_long(workspace, digits, count, order);
  if (digits.passes == 1) return sort_short<1>(workspace, digits, count, order);
  if constexpr (sizeof(Key) > 2) {
    if (digits.passes == 3) return sort_short<3>(workspace, digits, count, order);
  }
  sort_short<2>(workspace, digits, count, order);
}

// Sorts indices that tie in all but their keys' last bits.
template <class Key>
void sort_ties(const Workspace& workspace, const Key* keys, uint32_t* order, Index count) {
  if (count <= most_inserted) {
    for (Index i = 1; i < count; ++i) {
      for (Index j = i; j > 0 && keys[order[j]] < keys[order[j - 1]]; --j)
        exchange(order[j], order[j - 1]);
    }
    return;
  }
  const Scope scope(workspace);
  Key* const tied = new_row<Key>(workspace, count);
  uint32_t* const within = new_row<uint32_t>(workspace, count);
  fill(tied, count, [=](Index i) { return keys[order[i]]; });
  sort_indices(workspace, tied, count, within);
  fill(within, count, [=](Index i) { return order[within[i]]; });
  copy(within, order, count);
}

}  // namespace

template <class Key>
void sort_indices(const Workspace& workspace, const Key* keys, Index count, uint32_t* order) {
  using Unsigned = std::make_unsigned_t<Key>;
  Key least = keys[0], most = keys[0], differing = 0;
  for (Index i = 0; i < count; ++i) {
    least = min(least, keys[i]);
    most = max(most, keys[i]);
    differing |= keys[i] ^ keys[0];
  }
  const int top = bit_width(Unsigned(Unsigned(most) - Unsigned(least)));
  const int bottom = min(top, count_bits(~uint64_t(differing) & (uint64_t(differing) - 1)));
  const int shift = max(bottom, top - 32);
  // More bins than keys would cost more than another pass.
  const int passes =
      max(1, int(ceil_div(top - shift, clamp(bit_width(uint64_t(count)) - 1, 8, widest_digit))));
  sort_by_digits(workspace,
                 Digits<Key>{keys, least, shift, passes, int(ceil_div(top - shift, passes))}, count,
                 order);
  if constexpr (sizeof(Key) == 8) {
    if (shift == bottom) return;
    const auto leading = [=](Index place) {
      return (Unsigned(keys[order[place]]) - Unsigned(least)) >> shift;
    };
    for (Index first = 0, end = 1; first < count; first = end++) {
      while (end < count && leading(end) == leading(first)) ++end;
      if (end - first > 1) sort_ties(workspace, keys, order + first, end - first);
    }
  }
}

#define INSTANTIATE(Key) template void sort_indices(const Workspace&, const Key*, Index, uint32_t*);
RESTOREX_FOR_EACH_KEY(INSTANTIATE)

}  // namespace restorex::detail::RESTOREX_ISA

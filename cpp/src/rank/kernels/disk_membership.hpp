// Tells which places of a group lie inside a disk, by their distance from its centre. One
// instruction squares and adds a pair of bytes; without it, disks go by their runs.
#pragma once

#include "rank/disk.hpp"
#include "rank/kernels/membership.hpp"

#if defined(RESTOREX_X86_INTRINSICS) && defined(__AVX2__)
#define RESTOREX_DISK_MEMBERSHIP

namespace restorex::detail::RESTOREX_ISA {

// For compact tiles. An offset that wraps around a byte still lies beyond the radius.
template <int Group>
class DiskMembership {
 public:
  using Coord = std::uint8_t;
  static constexpr int group = Group;

  explicit DiskMembership(const SortedTile& tile)
      : pairs_(new_row<Coord>(tile, 2 * round_up(tile.size, largest_group))),
        radius_(Coord(tile.window.rows / 2)),
        limit_(splat(std::uint16_t(squared_radius(tile.window)))) {
    const Index size = round_up(tile.size, largest_group);
    const Scope scope(tile);
    Coord *const cols = new_row<Coord>(tile, size), *const rows = new_row<Coord>(tile, size);
    locate_places(tile, 1, cols, rows, Coord{0});
    fill(reinterpret_cast<std::uint16_t*>(pairs_), size, [=, radius = radius_](Index i) {
      const Index at = vector_bytes == 64 ? i : packing_order(i);
      return Coord((cols[at] ^ top_bit<Coord>)-radius) | Coord(rows[at] - radius) << 8;
    });
  }

  void start_row(Index y) { top_ = splat(std::uint16_t(y << 8)); }

  RESTOREX_INLINE Members<group> of(Index number, Vec<Coord> left) const {
    const auto corner = bit_cast<Vec<Coord>>((bit_cast<Words>(left) & std::uint16_t{255}) | top_);
    const Coord* const pairs = pairs_ + 2 * number * group;
    Members<group> members{};
    for (Index i = 0; i < group; i += lanes<Coord>) {
      members.words[i / 64] |=
          bits_within(load(pairs + 2 * i) - corner, load(pairs + 2 * i + lanes<Coord>) - corner)
          << i % 64;
    }
    return members;
  }

 private:
  using Words = Vec<std::uint16_t>;

  // AVX2 packs two vectors by halves, which swaps the middle quarters of 32 places.
  static RESTOREX_INLINE Index packing_order(Index i) {
    return (i & ~Index{24}) | (i & 8) << 1 | (i & 16) >> 1;
  }

  // An offset of -128 makes a sum negative, which as an unsigned number is far outside.
  RESTOREX_INLINE std::uint64_t bits_within(Vec<Coord> first, Vec<Coord> second) const {
#ifdef __AVX512BW__
    const auto within = [&](Vec<Coord> offsets) {
      const __m512i sizes = _mm512_abs_epi8(__m512i(offsets));
      return _mm512_cmple_epu16_mask(_mm512_maddubs_epi16(sizes, sizes), __m512i(limit_));
    };
    return _mm512_kunpackd(within(second), within(first));
#else
    const auto within = [&](Vec<Coord> offsets) {
      const __m256i sizes = _mm256_abs_epi8(__m256i(offsets));
      return __m256i(Words(_mm256_maddubs_epi16(sizes, sizes)) <= limit_);
    };
    return byte_bits(_mm256_packs_epi16(within(first), within(second)));
#endif
  }

  Coord* pairs_;  // Each place's column and row, less the radius.
  Coord radius_;
  Words limit_, top_{};
};

}  // namespace restorex::detail::RESTOREX_ISA
#endif

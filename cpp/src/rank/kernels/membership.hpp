// Tells which places of a group lie inside a window. `Coord` is an unsigned type with room for the
// tile's padded sides. Coordinates are stored with their top bit flipped, so that a signed
// comparison, which every instruction set has, tests both ends of a range.
#pragma once

#include "rank/kernels/sorted_tile.hpp"
#include "simd/look_up.hpp"

namespace restorex::detail::RESTOREX_ISA {

inline constexpr int largest_group = 256;

template <int Group>
struct Members {
  std::uint64_t words[Group / 64];
};

// Each place's padded column, and its line divided by `lines_per_unit`. The last group is filled up
// with a column that no window holds.
template <class Col, class Line>
void locate_places(const SortedTile& tile, Index lines_per_unit, Col* col_at, Line* line_at,
                   Line flip) {
  const auto locate = [&](auto real) {
    using Real = decltype(real);
    const auto cols = static_cast<std::int32_t>(tile.padded_cols);
    const Real per_col = 1 / Real(cols), per_unit = 1 / Real(cols * lines_per_unit);
    const std::uint32_t* const pixel_at = tile.pixel_at;
    RESTOREX_INDEPENDENT
    for (Index place = 0, size = tile.size; place < size; ++place) {
      const auto pixel = static_cast<std::int32_t>(pixel_at[place]);
      const Real middle = Real(pixel) + Real(0.5);
      col_at[place] = Col((pixel - static_cast<std::int32_t>(middle * per_col) * cols) ^
                          (1 << (8 * sizeof(Col) - 1)));
      line_at[place] = Line(Line(static_cast<std::int32_t>(middle * per_unit)) ^ flip);
    }
  };
  if constexpr (sizeof(Col) == 1) {
    locate(float{});
  } else {
    locate(double{});
  }
  const Index rest = round_up(tile.size, largest_group) - tile.size;
  fill(col_at + tile.size, rest, [](Index) { return highest<Col> / 2; });
  clear(line_at + tile.size, rest);
}

// A bit for each lane whose `flipped` coordinate, less `first`, is below the length whose flipped
// form is `limit`.
template <class Coord>
RESTOREX_INLINE std::uint64_t in_range(Vec<Coord> flipped, Vec<Coord> first, Vec<Coord> limit) {
  using Signed = std::make_signed_t<Coord>;
  return bits_where_less<Signed>(bit_cast<Vec<Signed>>(flipped - first),
                                 bit_cast<Vec<Signed>>(limit));
}

template <class Coord>
inline constexpr Coord top_bit = highest<Coord> / 2 + 1;

template <class CoordType, int Group>
class BoxMembership {
 public:
  using Coord = CoordType;
  static constexpr int group = Group;

  explicit BoxMembership(const SortedTile& tile)
      : col_at_(new_row<Coord>(tile, round_up(tile.size, largest_group))),
        row_at_(new_row<Coord>(tile, round_up(tile.size, largest_group))),
        height_(splat(Coord(tile.window.rows ^ top_bit<Coord>))),
        width_(splat(Coord(tile.window.cols ^ top_bit<Coord>))) {
    locate_places(tile, tile.window.layers, col_at_, row_at_, top_bit<Coord>);
  }

  void start_row(Index y) { top_ = splat(Coord(y)); }

  RESTOREX_INLINE Members<group> of(Index number, Vec<Coord> left) const {
    const Coord *const cols = col_at_ + number * group, *const rows = row_at_ + number * group;
    Members<group> members{};
    for (Index i = 0; i < group; i += lanes<Coord>) {
      members.words[i / 64] |= (in_range<Coord>(load(rows + i), top_, height_) &
                                in_range<Coord>(load(cols + i), left, width_))
                               << i % 64;
    }
    return members;
  }

 private:
  Coord *col_at_, *row_at_;
  Vec<Coord> height_, width_, top_{};
};

// For one row of outputs, a place is inside for a range of columns per run of its line. These
// ranges are looked up when a group is first asked for. A line's first run is on sheet 0, and so
// on.
template <class CoordType, int Group>
class RunMembership {
 public:
  using Coord = CoordType;
  static constexpr int group = Group;

  explicit RunMembership(const SortedTile& tile)
      : lines_(tile.window.lines),
        layers_(tile.window.layers),
        sheets_(tile.window.most_runs_in_line),
        table_size_(max<Index>(256, lines_ + 1)),
        has_byte_lines_(sizeof(Coord) == 1 && tile.size <= 256 * tile.padded_cols),
        col_at_(new_row<Coord>(tile, round_up(tile.size, largest_group))),
        line_at_(new_row<std::int32_t>(tile, round_up(tile.size, largest_group))),
        tables_(new_row<Coord>(tile, 2 * sheets_ * table_size_)),
        ranges_(new_row<Coord>(tile, 2 * sheets_ * round_up(tile.size, largest_group))),
        top_of_(new_row<Index>(tile, ceil_div(tile.size, group))) {
    if (has_byte_lines_) {
      locate_places(tile, 1, col_at_, reinterpret_cast<std::uint8_t*>(line_at_), std::uint8_t{0});
    } else {
      locate_places(tile, 1, col_at_, line_at_, 0);
    }
    fill(top_of_, ceil_div(tile.size, group), [](Index) { return -1; });
    clear(tables_, 2 * sheets_ * table_size_);
    Index line = -1, sheet = 0;
    for (const Run& run : tile.window.runs) {
      sheet = run.line == line ? sheet + 1 : 0;
      line = run.line;
      tables_[2 * sheet * table_size_ + line] = Coord(run.col);
      tables_[(2 * sheet + 1) * table_size_ + line] = Coord(run.length);
    }
  }

  void start_row(Index y) { top_ = y * layers_; }

  RESTOREX_INLINE Members<group> of(Index number, Vec<Coord> left) const {
    const Coord* range = ranges_ + number * 2 * sheets_ * group;
    if (RESTOREX_RARELY(top_of_[number] != top_)) look_up_ranges(*this, number);
    Members<group> members{};
    Index sheets = sheets_;
    do {
      for (Index i = 0; i < group; i += lanes<Coord>) {
        members.words[i / 64] |= in_range<Coord>(load(range + i), left, load(range + group + i))
                                 << i % 64;
      }
      range += 2 * group;
    } while (--sheets > 0);
    return members;
  }

 private:
  static RESTOREX_NOINLINE void look_up_ranges(const RunMembership& self, Index number) {
    self.top_of_[number] = self.top_;
    const Coord* const cols = self.col_at_ + number * group;
    for (Index sheet = 0; sheet < self.sheets_; ++sheet) {
      const Coord *const starts = self.tables_ + 2 * sheet * self.table_size_, *const lengths =
                                                                                   starts +
                                                                                   self.table_size_;
      Coord *const ends = self.ranges_ + (number * self.sheets_ + sheet) * 2 * group,
                   *const limits = ends + group;
      if constexpr (sizeof(Coord) == 1) {
        if (self.has_byte_lines_) {
          const Coord* const lines = reinterpret_cast<const Coord*>(self.line_at_) + number * group;
          for (Index i = 0; i < group; i += lanes<Coord>) {
            const Vec<Coord> line = load(lines + i) - Coord(self.top_);
            store(ends + i, load(cols + i) - look_up_bytes(starts, self.lines_, line));
            store(limits + i, look_up_bytes(lengths, self.lines_, line) + top_bit<Coord>);
          }
          continue;
        }
      }
      const std::int32_t* const lines = self.line_at_ + number * group;
      for (Index i = 0, top = self.top_, last = self.lines_; i < group; ++i) {
        const std::size_t line = min(std::size_t(lines[i] - top), std::size_t(last));
        ends[i] = Coord(cols[i] - starts[line]);
        limits[i] = lengths[line] ^ top_bit<Coord>;
      }
    }
  }

  Index lines_, layers_, sheets_, table_size_, top_ = 0;
  bool has_byte_lines_;  // Then line_at_ holds bytes, which a shuffle can look up.
  Coord* col_at_;
  std::int32_t* line_at_;
  Coord *tables_, *ranges_;
  Index* top_of_;  // The line for which each group's ranges hold.
};

}  // namespace restorex::detail::RESTOREX_ISA

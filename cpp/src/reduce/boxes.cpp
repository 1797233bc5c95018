// Reduces boxes one axis after another.
#include <algorithm>
#include <vector>

#include "reduce/value_rows.hpp"
#include "simd/pixel_types.hpp"

namespace restorex::detail {
namespace {

// Up to this many terms one pass is faster than two.
constexpr int most_terms = 7;
// Enough for a side of max_window_pixels.
constexpr int most_levels = 13;
// In bytes. For shorter rows, finding their address costs more than waiting for them.
constexpr Index shortest_prefetched_row = 512;

// Combines each `height` consecutive rows of a stream that starts at position `first`.
class Slider {
 public:
  Slider(const Tile& tile, const Reduction& reduction, Index height, Index first, Index width)
      : reduction_(reduction),
        height_(height),
        width_(width),
        slot_(first % height),
        ring_(tile, reduction, height + (height > most_terms), width) {}

  // Where the next row is to be put.
  char* input() const { return ring_[slot_]; }

  // Takes that row. Once it completes a window, returns the result, for which it may use `spare`.
  //
  // The ring holds one block of `height` rows: raw up to the current slot, and after it the
  // previous block's suffixes. A window is such a suffix and the current block's prefix.
  const char* push(char* spare) {
    const Index slot = slot_;
    slot_ = slot + 1 < height_ ? slot + 1 : 0;
    const bool is_complete = ++pushed_ >= height_;
    if (height_ == 1) return ring_[0];
    if (height_ <= most_terms) return is_complete ? combine_ring(spare) : nullptr;
    // A stream that starts inside a block needs only that block's suffixes.
    if (pushed_ > slot) {
      prefix_ = slot == 0 ? ring_[0]
                          : combine(reduction_, ring_[height_], {prefix_, ring_[slot]}, width_);
    }
    if (slot + 1 < height_) {
      return is_complete ? combine(reduction_, spare, {ring_[slot + 1], prefix_}, width_) : nullptr;
    }
    for (Index i = height_ - 2; i >= std::max<Index>(1, height_ - pushed_); --i) {
      combine(reduction_, ring_[i], {ring_[i], ring_[i + 1]}, width_);
    }
    return is_complete ? prefix_ : nullptr;
  }

  void restart(Index first) {
    slot_ = first % height_;
    pushed_ = 0;
  }

 private:
  const char* combine_ring(char* result) const {
    const char* terms[most_terms];
    for (Index i = 0; i < height_; ++i) {
      terms[i] = ring_[slot_ + i < height_ ? slot_ + i : slot_ + i - height_];
    }
    reduction_.combine(reduction_, result, terms, int(height_), width_);
    return result;
  }

  const Reduction& reduction_;
  const Index height_, width_;
  Index slot_, pushed_ = 0;
  const ValueRows ring_;
  const char* prefix_ = nullptr;
};

// Level i combines runs of 4^i pixels; the window is put together from the longest runs.
class Across {
 public:
  Across(const Tile& tile, const Reduction& reduction)
      : tile_(tile),
        reduction_(reduction),
        levels_(tile, reduction, reduction.can_overlap ? 1 : level_count(tile.window.cols)) {}

  // Into `result`, if that is given.
  const char* reduce(const char* columns, char* result) const {
    const Index cols = tile_.window.cols, pixel_bytes = tile_.step * reduction_.element_bytes;
    if (cols == 1 && !result) return columns;
    const char* runs[most_levels] = {columns};
    const char* terms[most_terms + 3 * most_levels];
    Index span = 1;
    int level = 0;
    for (; ceil_div(cols, span) > most_terms; span *= 4, ++level) {
      for (int i = 0; i < 4; ++i) terms[i] = runs[level] + i * span * pixel_bytes;
      reduction_.combine(reduction_, row_for(level), terms, 4,
                         tile_.padded_width - (4 * span - 1) * tile_.step);
      runs[level + 1] = row_for(level);
    }
    if (!result) result = row_for(level);
    int count = 0;
    for (Index covered = 0; covered < cols; covered += span) {
      if (reduction_.can_overlap) {
        covered = std::min(covered, cols - span);
      } else {
        for (; covered + span > cols; span /= 4) --level;
      }
      terms[count++] = runs[level] + covered * pixel_bytes;
    }
    reduction_.combine(reduction_, result, terms, count, tile_.width);
    return result;
  }

 private:
  // Runs that may overlap need only the last level, so each overwrites the one before.
  char* row_for(int level) const { return levels_[reduction_.can_overlap ? 0 : level]; }

  static int level_count(Index cols) {
    int count = 1;
    for (Index span = 1; ceil_div(cols, span) > most_terms; span *= 4) ++count;
    return count;
  }

  const Tile& tile_;
  const Reduction& reduction_;
  const ValueRows levels_;
};

}  // namespace

void reduce_boxes(const Tile& tile, const Reduction& reduction, const RowStream& stream) {
  const Window& window = tile.window;
  const ValueRows spare(tile, reduction, 1);
  Slider down(tile, reduction, window.rows, tile.first_row, tile.padded_width);
  const Across across(tile, reduction);
  std::vector<Slider> through;  // One for each row.
  for (Index y = 0; y < tile.rows && window.depth > 1; ++y) {
    through.emplace_back(tile, reduction, window.depth, tile.first_plane, tile.width);
  }
  for (Index plane = 0, line = 0; plane < tile.planes + window.depth - 1; ++plane) {
    down.restart(tile.first_row);
    for (Index y = 1 - window.rows; y < tile.rows; ++y) {
      stream.lift(stream.context, line++, down.input());
      for (Index layer = 1; layer < window.layers; ++layer) {
        stream.lift(stream.context, line++, spare[0]);
        combine(reduction, down.input(), {down.input(), spare[0]}, tile.padded_width);
      }
      if (tile.width * reduction.element_bytes >= shortest_prefetched_row)
        fetch_next(reduction, tile.line_span(line),
                   tile.out_span(y < 0 ? y : (plane - window.depth + 1) * tile.rows + y));
      const char* const columns = down.push(spare[0]);
      if (!columns) continue;
      if (window.depth == 1) {
        stream.finish(stream.context, y, across.reduce(columns, nullptr));
        continue;
      }
      Slider& row_slider = through[std::size_t(y)];
      across.reduce(columns, row_slider.input());
      if (const char* const results = row_slider.push(spare[0])) {
        stream.finish(stream.context, (plane - window.depth + 1) * tile.rows + y, results);
      }
    }
  }
}

}  // namespace restorex::detail

// Reduces a footprint run by run. Each padded line is reduced along every length that its runs
// have, shortest first, and the results are added to the rows of outputs that they belong to.
#include <algorithm>
#include <vector>

#include "reduce/value_rows.hpp"

namespace restorex::detail {
namespace {

// The reductions of one line along runs that only grow, from runs whose lengths are powers of 2.
class GrowingRuns {
 public:
  GrowingRuns(const Tile& tile, const Reduction& reduction)
      : tile_(tile),
        reduction_(reduction),
        rows_(tile, reduction, 2 + level_of(tile.window.cols)) {}

  // Where the next line is to be put.
  char* restart() {
    levels_ = 1;
    length_ = 1;
    current_ = level(0);
    return level(0);
  }

  const char* of_length(Index length) {
    if (length == length_) return current_;
    const char* terms[26] = {current_};
    int count = 1;
    if (reduction_.can_overlap && length <= 2 * length_) {
      terms[count++] = shifted(current_, length - length_);
    } else {
      for (Index covered = length_; covered < length;) {
        const int wanted = level_of(length - covered);
        terms[count++] = shifted(built_level(wanted), covered);
        covered += Index{1} << wanted;
      }
    }
    reduction_.combine(reduction_, rows_[0], terms, count, width_for(length));
    length_ = length;
    return current_ = rows_[0];
  }

  const char* shifted(const char* row, Index pixels) const {
    return row + pixels * tile_.step * reduction_.element_bytes;
  }

 private:
  static int level_of(Index length) {
    int found = 0;
    while (length >>= 1) ++found;
    return found;
  }

  char* level(int i) const { return rows_[i + 1]; }
  Index width_for(Index length) const { return tile_.padded_width - (length - 1) * tile_.step; }

  const char* built_level(int wanted) {
    for (; levels_ <= wanted; ++levels_) {
      const char* const halves = level(levels_ - 1);
      const Index half = Index{1} << (levels_ - 1);
      combine(reduction_, level(levels_), {halves, shifted(halves, half)}, width_for(2 * half));
    }
    return level(wanted);
  }

  const Tile& tile_;
  const Reduction& reduction_;
  const ValueRows rows_;
  int levels_ = 0;
  Index length_ = 0;
  const char* current_ = nullptr;
};

struct Share {
  Index layer, length, row, col;
};

std::vector<Share> by_layer_and_length(const Window& window) {
  std::vector<Share> shares;
  shares.reserve(std::size_t(window.runs.count));
  for (const Run& run : window.runs) {
    shares.push_back({run.line % window.layers, run.length, run.line / window.layers, run.col});
  }
  std::stable_sort(shares.begin(), shares.end(), [](const Share& a, const Share& b) {
    return a.layer != b.layer ? a.layer < b.layer : a.length < b.length;
  });
  return shares;
}

}  // namespace

void reduce_runs(const Tile& tile, const Reduction& reduction, const RowStream& stream) {
  const Window& window = tile.window;
  const std::vector<Share> shares = by_layer_and_length(window);
  const Index open_rows = std::min(window.rows, tile.rows);
  const ValueRows totals(tile, reduction, open_rows, tile.width);
  std::vector<char*> total_of(std::size_t(tile.rows), nullptr);
  GrowingRuns runs(tile, reduction);
  for (Index row = 0; row < tile.rows + window.rows - 1; ++row) {
    auto share = shares.begin();
    for (Index layer = 0; layer < window.layers; ++layer) {
      stream.lift(stream.context, row * window.layers + layer, runs.restart());
      fetch_next(reduction, tile.line_span(row * window.layers + layer + 1),
                 tile.out_span(row - window.rows + 1));
      for (; share != shares.end() && share->layer == layer; ++share) {
        // Every length is made even if no row takes it, so that tiles do not change the order.
        const char* const values = runs.shifted(runs.of_length(share->length), share->col);
        const Index y = row - share->row;
        if (y < 0 || y >= tile.rows) continue;
        char*& total = total_of[std::size_t(y)];
        total = total ? combine(reduction, total, {total, values}, tile.width)
                      : combine(reduction, totals[y % open_rows], {values}, tile.width);
      }
    }
    const Index finished = row - window.rows + 1;
    if (finished >= 0) stream.finish(stream.context, finished, total_of[std::size_t(finished)]);
    if (shares.size() > 1000) tile.checkpoint();
  }
}

}  // namespace restorex::detail

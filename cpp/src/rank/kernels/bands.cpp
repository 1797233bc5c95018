// Ranks of large 8-bit boxes. A rank's value is the number of levels that at most that many pixels
// reach. One vector per column holds the cumulative counts of a band of levels, and the window
// slides along them without a branch. Results change slowly, so each band is counted only along
// those parts of a row where the row above needed it, and then wherever a result is still open.
#include "rank/kernels/select.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

using std::int16_t;
using std::uint8_t;
using Bytes = Vec<uint8_t>;

constexpr int band = vector_bytes;

constexpr int bands = 256 / band;
// Columns are taken in chunks, and a set of chunks is a word of bits.
constexpr Index chunk = 16, widest_part = 48 * chunk;
using Chunks = std::uint64_t;

constexpr double bands_worth_a_histogram = 2.75;
constexpr Index rows_judged = 4;

// A band's levels run backwards through its vector. From the right offset this has a 1 at each
// level that a pixel does not exceed.
constexpr struct alignas(64) Increments {
  uint8_t ones[512]{};
  constexpr Increments() {
    for (int i = 0; i < 256; ++i) ones[i] = 1;
  }
} increments;

// A window's counts. Up to 255 pixels they fit bytes.
struct ByteCounts {
  Bytes counts{}, rank;

  explicit ByteCounts(Index wanted) : rank(splat(uint8_t(wanted))) {}
  RESTOREX_INLINE void add(Bytes change) { counts = counts + change; }
  RESTOREX_INLINE void add_unsigned(Bytes more) { add(more); }
  RESTOREX_INLINE int low_levels() const { return band - count_bits(byte_bits(counts > rank)); }
};

// By how much each count may grow and stay low. Even and odd levels are kept apart, which widens
// them without a shuffle.
struct WordCounts {
  Vec<int16_t> even, odd;

  explicit WordCounts(Index rank) : even(splat(int16_t(rank))), odd(even) {}

  RESTOREX_INLINE void add(Bytes change) {
    even = even - low_bytes(change);
    odd = odd - (bit_cast<Vec<int16_t>>(change) >> 8);
  }
  RESTOREX_INLINE void add_unsigned(Bytes more) {
    const auto both = bit_cast<Vec<std::uint16_t>>(more);
    even = even - bit_cast<Vec<int16_t>>(both & std::uint16_t{255});
    odd = odd - bit_cast<Vec<int16_t>>(both >> 8);
  }
  RESTOREX_INLINE int low_levels() const { return band - count_negative(even, odd); }
};

// The column counts of one band, of which only those in use are kept up to date.
struct Band {
  const uint8_t* increments;
  uint8_t* columns;
  Index* row_of;  // By chunk; negative before its first use.

  RESTOREX_INLINE Bytes move_down(const uint8_t* entering, const uint8_t* leaving, Index x) const {
    const Bytes column =
        load(columns + x * band) + load(increments + entering[x]) - load(increments + leaving[x]);
    store(columns + x * band, column);
    return column;
  }
};

// For outputs [first, end): moves their columns down, and finds how many of the band's levels are
// low. The changes of `AtOnce` steps fit a signed byte, so only their sum is widened.
template <class Counts, int AtOnce>
RESTOREX_NOINLINE void slide(Band histograms, const uint8_t* entering, const uint8_t* leaving,
                             Index side, Index rank, uint8_t* levels, Index first, Index end) {
  Counts counts(rank);
  Index x = first;
  // Two columns still fit an unsigned byte, and share the widening.
  for (; x + 1 < first + side - 1; x += 2)
    counts.add_unsigned(histograms.move_down(entering, leaving, x) +
                        histograms.move_down(entering, leaving, x + 1));
  if (x < first + side - 1) counts.add(histograms.move_down(entering, leaving, x));
  Bytes passed{};
  const auto change_at = [&](Index at) {
    const Bytes change = histograms.move_down(entering, leaving, at + side - 1) - passed;
    passed = load(histograms.columns + at * band);
    return change;
  };
  for (x = first; x < end; x += AtOnce) {
    if constexpr (AtOnce == 1) {
      counts.add(change_at(x));
      levels[x] = uint8_t(counts.low_levels());
    } else {
      const Vec<std::int8_t> room = interleave_saturated(counts.even, counts.odd);
      Bytes change{};
      for (int i = 0; i < AtOnce; ++i) {
        change = change + change_at(x + i);
        levels[x + i] = uint8_t(band - count_bits(bits_where_less<std::int8_t>(
                                           room, bit_cast<Vec<std::int8_t>>(change))));
      }
      counts.add(change);
    }
  }
}

auto slide_for(const Window& window) {
  if (window.pixels <= 255) return slide<ByteCounts, 1>;
  if (window.lines <= 127 / 4) return slide<WordCounts, 4>;
  return window.lines <= 127 / 2 ? slide<WordCounts, 2> : slide<WordCounts, 1>;
}

// `pixels` can be read up to two chunks past its padded width.
class Search {
 public:
  Search(const Workspace& workspace, const Window& window, Plane<uint8_t> pixels, Index cols,
         Index rank)
      : window_(window),
        pixels_(pixels),
        cols_(round_up(cols, chunk)),
        rank_(rank),
        rows_(new_plane<uint8_t>(workspace, 3, cols_)) {
    const Index chunks = ceil_div(cols_ + window.cols - 1, chunk);
    for (int i = 0; i < bands; ++i) {
      bands_[i] = {increments.ones + 256 - (i + 1) * band,
                   new_row<uint8_t>(workspace, chunks * chunk * band),
                   new_row<Index>(workspace, chunks)};
      fill(bands_[i].row_of, chunks, [](Index) { return -most_banded_lines; });
    }
    clear(rows_.data, 3 * rows_.stride);
    wanted_[pixels[0][0] / band] = ~Chunks{0} >> (64 - cols_ / chunk);
  }

  // Columns counted since the last call.
  Index take_work() {
    const Index done = work_;
    work_ = 0;
    return done;
  }

  // Rows must be asked for in order.
  const uint8_t* row(Index y) {
    uint8_t *const low = rows_[0], *const high = rows_[1];
    for (Index x = 0; x < cols_; x += band) {
      store(low + x, Bytes{});
      store(high + x, ~Bytes{});
    }
    do {
      for (int i = 0; i < bands; ++i) count_chunks(i, y, wanted_[i]);
    } while (want_open_results());
    for (int i = 0; i < bands; ++i) {
      // A result at a band's first level is settled only by the band below too.
      wanted_[i] = chunks_where([=](Index x) {
        return load(low + x) - uint8_t(i * band) < splat(uint8_t(i + 1 < bands ? band + 1 : band));
      });
    }
    return low;
  }

 private:
  template <class Test>
  RESTOREX_INLINE Chunks chunks_where(Test test) const {
    Chunks found = 0;
    for (Index x = 0; x < cols_; x += band) {
      const std::uint64_t bits = byte_bits(test(x));
      for (Index i = 0; i < band; i += chunk)
        found |= Chunks{(bits >> i & 0xffff) != 0} << ((x + i) / chunk & 63);
    }
    return found & ~Chunks{0} >> (64 - cols_ / chunk);
  }

  // Asks for the band next to the last bound that each open result was given.
  bool want_open_results() {
    const uint8_t *const low = rows_[0], *const high = rows_[1];
    if (!chunks_where([=](Index x) { return load(low + x) < load(high + x); })) return false;
    for (int i = 0; i < bands; ++i) {
      wanted_[i] = chunks_where([=](Index x) {
        const Bytes least = load(low + x), most = load(high + x);
        const Bytes next = choose(least == uint8_t{0}, most - uint8_t{1}, least);
        return (least < most) & (next - uint8_t(i * band) < splat(uint8_t(band)));
      });
    }
    return true;
  }

  void count_chunks(int number, Index y, Chunks chunks) {
    while (chunks) {
      const Index first = lowest_bit(chunks);
      Index end = first;
      // Starting again costs about as much as sliding on by half a window.
      while (chunks && (lowest_bit(chunks) - end) * chunk <= window_.cols / 2) {
        const Chunks carried = chunks + (chunks & (0 - chunks));
        end = lowest_bit(carried);
        chunks &= carried;
      }
      count_outputs(number, y, first * chunk, end * chunk);
    }
  }

  void count_outputs(int number, Index y, Index first, Index end) {
    const Band histograms = bands_[number];
    work_ += end - first + window_.cols / 2;
    const Index layers = window_.layers, last_column = end + window_.cols - 1,
                padded_end = round_up(last_column, chunk);
    for (Index x = first; x < padded_end; x += chunk) {
      if (histograms.row_of[x / chunk] != max<Index>(y - 1, 0))
        bring_to(histograms, x, max<Index>(y - 1, 0));
      histograms.row_of[x / chunk] = y;
    }
    // The first row's columns are complete, so there a line both enters and leaves.
    const Index leaving = max<Index>(y - 1, 0) * layers,
                entering = y > 0 ? leaving + window_.lines : leaving;
    for (Index layer = 0; layer < layers; ++layer) {
      const uint8_t *const added = pixels_[entering + layer], *const removed =
                                                                  pixels_[leaving + layer];
      for (Index x = layer == 0 ? last_column : first; x < padded_end; ++x)
        histograms.move_down(added, removed, x);
    }
    uint8_t *const low = rows_[0], *const high = rows_[1], *const levels = rows_[2];
    slide_for(window_)(histograms, pixels_[entering], pixels_[leaving], window_.cols, rank_, levels,
                       first, end);
    for (Index x = first; x < end; x += chunk) {
      const auto below = load<chunk>(levels + x), level = below + uint8_t(number * band);
      const auto least = load<chunk>(low + x), most = load<chunk>(high + x);
      store(low + x, choose(below == uint8_t{0}, least, max(least, level)));
      store(high + x, choose(below == uint8_t{band}, most, min(most, level)));
    }
  }

  // Moves a chunk's columns to a row, or counts them afresh if that is less work.
  RESTOREX_NOINLINE void bring_to(Band histograms, Index first, Index y) const {
    const Index from = histograms.row_of[first / chunk] * window_.layers, to = y * window_.layers,
                lines = window_.lines;
    if (2 * (to - from) >= lines) {
      for (Index x = first; x < first + chunk; x += 4) {
        Bytes columns[4] = {};
        for (Index line = to; line < to + lines; ++line) {
          for (int i = 0; i < 4; ++i)
            columns[i] = columns[i] + load(histograms.increments + pixels_[line][x + i]);
        }
        for (int i = 0; i < 4; ++i) store(histograms.columns + (x + i) * band, columns[i]);
      }
      return;
    }
    for (Index line = min(from, to); line < max(from, to); ++line) {
      const uint8_t *upper = pixels_[line], *lower = pixels_[line + lines];
      if (to < from) exchange(upper, lower);
      for (Index x = first; x < first + chunk; ++x) histograms.move_down(lower, upper, x);
    }
  }

  const Window& window_;
  const Plane<uint8_t> pixels_;
  const Index cols_, rank_;
  const Plane<uint8_t> rows_;  // The lowest and highest that each result can be, and a spare.
  Band bands_[bands];
  Chunks wanted_[bands] = {};
  Index work_ = 0;
};

// For a block of one channel and of a part's width at most.
void select_rank(const Block<uint8_t>& block, Index rank, Plane<uint8_t> result) {
  const Scope scope(block);
  // Where results leap between bands, the histogram, whose cost is steadier, takes over.
  const Index most_work =
      Index(bands_worth_a_histogram * rows_judged) * (block.width + block.window.cols);
  Search search(block, block.window, block.keys, block.width, rank);
  for (Index y = 0; y < block.rows; ++y) {
    copy(search.row(y), result[y], block.width);
    if (y == 0) search.take_work();
    if (y == 0 || y % rows_judged != 0) continue;
    block.checkpoint();
    const Index rest = block.rows - y - 1;
    if (search.take_work() <= most_work || rest < block.window.rows) continue;
    Block<uint8_t> below = block;
    below.keys.data = block.keys[(y + 1) * block.window.layers];
    below.rows = rest;
    result.data = result[y + 1];
    return select_by_histogram(below, {Algorithm::histogram, 1, {rank}, {}}, &result);
  }
}

void select_in_channel(const Block<uint8_t>& block, Index rank, Plane<uint8_t> result) {
  for (Index first = 0; first < block.width; first += widest_part) {
    Block<uint8_t> part = block;
    part.keys.data += first;
    part.width = min(widest_part, block.width - first);
    select_rank(part, rank, {result.data + first, result.stride});
  }
}

}  // namespace

void select_by_bands(const Block<uint8_t>& block, const Selection& selection,
                     const Plane<uint8_t>* results) {
  const Index step = block.step, cols = block.width / step;
  if (step == 1) {
    for (int i = 0; i < selection.count; ++i)
      select_in_channel(block, selection.ranks[i], results[i]);
    return;
  }
  Block<uint8_t> apart = block;
  apart.step = 1;
  apart.width = cols;
  apart.keys = new_plane<uint8_t>(block, block.padded_lines(), apart.padded_width() + 2 * chunk);
  clear(apart.keys.data, block.padded_lines() * apart.keys.stride);
  const Plane<uint8_t> found = new_plane<uint8_t>(block, block.rows, cols);
  for (Index channel = 0; channel < step; ++channel) {
    for (Index y = 0; y < block.padded_lines(); ++y) {
      fill(apart.keys[y], apart.padded_width(),
           [step, line = block.keys[y] + channel](Index x) { return line[x * step]; });
    }
    for (int i = 0; i < selection.count; ++i) {
      select_in_channel(apart, selection.ranks[i], found);
      for (Index y = 0; y < block.rows; ++y) {
        uint8_t *const row = results[i][y] + channel, *const histograms = found[y];
        for (Index x = 0; x < cols; ++x) row[x * step] = histograms[x];
      }
    }
  }
}

}  // namespace restorex::detail::RESTOREX_ISA

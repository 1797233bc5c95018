// The alpha-trimmed mean of large windows, from running sums of the pixels below a place.
//
// Running sums of floats would drift and carry a huge value along, so pixels are cut into integer
// "limbs" at fixed binary positions. Each limb's sum is exact and the same in any tiling.
#include <cmath>

#include "rank/kernels.hpp"
#include "rank/kernels/sorted_tile.hpp"
#include "rank/kernels/trimming.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

using std::int32_t;
using std::int64_t;

constexpr int limb_bits = 30;
// Puts the binary point at the start of a limb, so that whole numbers need only one.
constexpr int bit_bias = 36 * limb_bits;

// sign * mantissa * 2 ^ (position - bit_bias). Zero if not finite: such a mean is set afterwards.
struct Digits {
  explicit Digits(double value) {
    const auto bits = bit_cast<std::uint64_t>(value);
    const int exponent = static_cast<int>(bits >> 52 & 0x7ff);
    const std::uint64_t fraction = bits & ((std::uint64_t{1} << 52) - 1);
    mantissa = exponent == 0x7ff ? 0 : fraction | std::uint64_t{exponent > 0} << 52;
    position = max(exponent, 1) - 1075 + bit_bias;
    sign = bits >> 63 ? -1 : 1;
  }

  int32_t limb(int index) const {
    const int shift = index * limb_bits - position;
    if (shift <= -limb_bits || shift > 52) return 0;
    const std::uint64_t aligned = shift < 0 ? mantissa << -shift : mantissa >> shift;
    return sign * static_cast<int32_t>(aligned & ((1u << limb_bits) - 1));
  }

  std::uint64_t mantissa;
  int position, sign;
};

// A sorted channel, the places of the extremes that each window keeps, and its means.
struct Trimming {
  const SortedTile& tile;
  const double* value_at;
  const int32_t *line_at, *col_at, *place_of;
  Plane<int32_t> low, high;
  Plane<const int32_t> counts;  // Like Wanted::ranks.
  Index count_step;
  int32_t d;
  Plane<double> means;
  Index step;
};

struct Limb {
  int32_t *by_place, *by_pixel;
};

// The sum of the limb over those of the places [first, end) that window (y, x) holds.
int64_t sum_between(const Trimming& trimming, const Limb& limb, Index y, Index x, Index first,
                    Index end) {
  const Window& window = trimming.tile.window;
  const auto top = int32_t(y * window.layers), left = int32_t(x);
  const auto lines = std::uint32_t(window.lines), cols = std::uint32_t(window.cols);
  int64_t sum = 0;
  const auto add = [&](auto holds) {
    for (Index place = first; place < end; ++place) {
      const auto line = std::uint32_t(trimming.line_at[place] - top),
                 col = std::uint32_t(trimming.col_at[place] - left);
      sum +=
          limb.by_place[place] & -int32_t{holds((line < lines) & (col < cols), line * cols + col)};
    }
  };
  if (window.is_box) {
    add([](bool is_in_box, std::uint32_t) { return is_in_box; });
  } else {
    add([&](bool is_in_box, std::uint32_t i) {
      return is_in_box & (window.mask[is_in_box ? i : 0] != 0);
    });
  }
  return sum;
}

// Each output column's sum over the window's pixels that come before `ends`, row after row.
void advance(const Trimming& trimming, const Limb& limb, Plane<int32_t> ends, Index y,
             int64_t* sums) {
  const SortedTile& tile = trimming.tile;
  const auto add_runs = [&](Runs runs, auto with_sign) {
    for (const Run& run : runs) {
      const Index first = ((y - 1) * tile.window.layers + run.line) * tile.padded_cols + run.col;
      for (Index pixel = first; pixel < first + run.length; ++pixel) {
        fill(sums, tile.cols,
             [=, end = ends[y - 1], places = trimming.place_of + pixel,
              values = limb.by_pixel + pixel](Index x) {
               return sums[x] + with_sign(values[x] & -int32_t{places[x] < end[x]});
             });
      }
    }
  };
  if (y > 0) {
    add_runs(tile.window.entering, [](int32_t value) { return value; });
    add_runs(tile.window.leaving, [](int32_t value) { return -value; });
  }
  for (Index x = 0; x < tile.cols; ++x) {
    const int32_t from = y > 0 ? ends[y - 1][x] : 0, to = ends[y][x];
    const int64_t passed = sum_between(trimming, limb, y, x, min(from, to), max(from, to));
    sums[x] += to > from ? passed : -passed;
  }
}

// Adds the share of one limb to each mean.
void add_limb(const Trimming& trimming, int index) {
  const SortedTile& tile = trimming.tile;
  const Scope scope(tile);
  const Limb limb{new_row<int32_t>(tile, tile.size), new_row<int32_t>(tile, tile.size)};
  int32_t used = 0;
  for (Index place = 0; place < tile.size; ++place) {
    used |= limb.by_place[place] = Digits(trimming.value_at[place]).limb(index);
  }
  if (used == 0) return;
  fill(limb.by_pixel, tile.size,
       [&](Index pixel) { return limb.by_place[trimming.place_of[pixel]]; });
  const Plane<int64_t> below = new_plane<int64_t>(tile, 2, tile.cols);
  clear(below.data, 2 * below.stride);
  const int exponent = index * limb_bits - bit_bias;
  const double scale = ::ldexp(1.0, exponent / 2), rest = ::ldexp(1.0, exponent - exponent / 2);
  for (Index y = 0; y < tile.rows; ++y) {
    tile.checkpoint();
    advance(trimming, limb, trimming.low, y, below[0]);
    advance(trimming, limb, trimming.high, y, below[1]);
    for (Index x = 0; x < tile.cols; ++x) {
      const int32_t count = trimming.counts[y][x * trimming.count_step],
                    d = dropped(trimming.d, count);
      const int64_t first = limb.by_place[trimming.low[y][x]],
                    last = limb.by_place[trimming.high[y][x]];
      const int64_t twice_sum = 2 * (below[1][x] - below[0][x] + last) - d % 2 * (first + last);
      trimming.means[y][x * trimming.step] +=
          double(twice_sum) / (2 * double(count - d)) * scale * rest;
    }
  }
}

void channel_means(const Trimming& trimming) {
  const SortedTile& tile = trimming.tile;
  int first_bit = highest<int>, last_bit = 0;
  for (Index place = 0; place < tile.size; ++place) {
    const Digits digits(trimming.value_at[place]);
    if (digits.mantissa == 0) continue;
    first_bit =
        min(first_bit, digits.position + count_bits(~digits.mantissa & (digits.mantissa - 1)));
    last_bit = max(last_bit, digits.position + 52);
  }
  for (int index = first_bit / limb_bits; index <= last_bit / limb_bits; ++index)
    add_limb(trimming, index);
  for (Index y = 0; y < tile.rows; ++y) {
    for (Index x = 0; x < tile.cols; ++x) {
      double& mean = trimming.means[y][x * trimming.step];
      mean = between(mean, trimming.value_at[trimming.low[y][x]],
                     trimming.value_at[trimming.high[y][x]]);
    }
  }
}

// `trimmed` is null unless NaNs are omitted.
void trim_channel(const SortedTile& tile, const double* value_at, Algorithm algorithm, Index d,
                  const TrimmedRanks* trimmed, Index channel, Index step, Plane<double> means) {
  const Plane<int32_t> where = new_plane<int32_t>(tile, 3, tile.size);
  for (Index place = 0; place < tile.size; ++place) {
    const std::uint32_t pixel = tile.pixel_at[place], cols = std::uint32_t(tile.padded_cols);
    where[0][place] = int32_t(pixel / cols);
    where[1][place] = int32_t(pixel % cols);
    where[2][pixel] = int32_t(place);
  }
  const auto n = int32_t(tile.window.pixels);
  const int32_t fixed[] = {int32_t(d / 2), n - 1 - int32_t(d / 2), n};
  const auto by_output = [&](int i) -> Plane<const int32_t> {
    if (!trimmed) return {fixed + i, 0};
    const Plane<int32_t> plane = i < 2 ? trimmed->ends[i] : trimmed->counts;
    return {plane.data + channel, plane.stride};
  };
  const Index varying_step = trimmed ? step : 0;
  const Wanted ends[] = {
      {by_output(0), varying_step, new_plane<int32_t>(tile, tile.rows, tile.cols)},
      {by_output(1), varying_step, new_plane<int32_t>(tile, tile.rows, tile.cols)}};
  tile.find(algorithm, ends, 2);
  channel_means({tile,
                 value_at,
                 where[0],
                 where[1],
                 where[2],
                 ends[0].places,
                 ends[1].places,
                 by_output(2),
                 varying_step,
                 int32_t(d),
                 {means.data + channel, means.stride},
                 step});
}

template <class T>
void trim_channels(const Block<KeyOf<T>>& block, Algorithm algorithm, Index d,
                   const TrimmedRanks* trimmed, Plane<double> means) {
  for (Index channel = 0; channel < block.step; ++channel) {
    const Scope scope(block);
    const SortedChannel<KeyOf<T>> sorted(block, channel);
    double* const value_at = new_row<double>(block, sorted.size);
    fill(value_at, sorted.size, [&](Index place) { return pixel_of<T>(sorted.key_at(place)); });
    trim_channel(sorted, value_at, algorithm, d, trimmed, channel, block.step, means);
  }
}

}  // namespace

void wide_trimmed_mean(const Tile& tile, Algorithm algorithm, Index d, bool omit_nans) {
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    const auto block = load_block<T>(tile, 1);
    const Plane<double> means = new_plane<double>(tile, tile.rows, tile.width);
    clear(means.data, tile.rows * means.stride);
    if (!block.has_nan) {
      trim_channels<T>(block, algorithm, d, nullptr, means);
    } else if constexpr (std::is_floating_point_v<T>) {
      const TrimmedRanks trimmed(block, d);
      trim_channels<T>(block, algorithm, d, omit_nans ? &trimmed : nullptr, means);
      for (Index y = 0; y < tile.rows && !omit_nans; ++y) {
        for (Index x = 0; x < tile.width; ++x) {
          if (trimmed.counts[y][x] < tile.window.pixels) means[y][x] = not_a_number;
        }
      }
    }
    for (Index y = 0; y < tile.rows; ++y) {
      write_averages<T>(tile, y, [row = means[y]](Index x) { return row[x]; });
    }
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

// The alpha-trimmed mean of small windows. With `low` and `high` the extremes that are kept, the
// kept pixels sum to sum(clamp(x, low, high)) - d / 2 (low + high), ties included. Doubles
// would lose digits in that difference, so they are summed between the extremes instead.
#include "rank/kernels.hpp"
#include "rank/kernels/select.hpp"
#include "rank/kernels/trimming.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

// Keeps a sum of doubles finite.
RESTOREX_INLINE double headroom(double low, double high) {
  return choose(max(magnitude(low), magnitude(high)) > 1e300, 0x1p-16, 1.0);
}

template <bool omits_nans, class Sum, class T>
void sum_clamped(const T* top, const Block<KeyOf<T>>& block, const T* low, const T* high,
                 Sum* sums) {
  constexpr Index run = lanes<T>;
  const Index stride = block.keys.stride, step = block.step;
  const Runs runs = block.window.runs;
  for_each_run(block.width, run, [=](Index x) {
    const Vec<T> least = load(low + x), most = load(high + x);
    Sum totals[run] = {};
    for (const Run& pixels : runs) {
      for (Index col = pixels.col; col < pixels.col + pixels.length; ++col) {
        const Vec<T> values = load(top + x + pixels.line * stride + col * step);
        T kept[run];
        store(kept, omits_nans ? choose(values == values, clamp(values, least, most), Vec<T>{})
                               : clamp(values, least, most));
        RESTOREX_NO_UNROLL
        for (Index i = 0; i < run; ++i) totals[i] = static_cast<Sum>(totals[i] + kept[i]);
      }
    }
    copy(totals, sums + x, run);
  });
}

// The scaled sum of the kept pixels: those between the extremes, and the copies of each extreme
// that are not among the `trimmed(x)` at its end.
template <class Trimmed>
void sum_kept(const double* top, const Block<std::int64_t>& block, const double* low,
              const double* high, Trimmed trimmed, double* sums) {
  using V = Vec<double>;
  constexpr Index run = lanes<double>;
  const Index stride = block.keys.stride, step = block.step;
  for_each_run(block.width, run, [&](Index x) {
    const V least = load(low + x), most = load(high + x);
    double scales[run], ends[run];
    fill(scales, run, [=](Index i) { return headroom(low[x + i], high[x + i]); });
    fill(ends, run, [=](Index i) { return -trimmed(x + i); });
    const V scale = load(scales);
    V total{}, lows = load(ends), highs = lows;
    for (const Run& pixels : block.window.runs) {
      for (Index col = pixels.col; col < pixels.col + pixels.length; ++col) {
        const V values = load(top + x + pixels.line * stride + col * step);
        total = total + choose((values > least) & (values < most), values * scale, V{});
        lows = choose(values <= least, lows + 1.0, lows);
        highs = choose(values >= most, highs + 1.0, highs);
      }
    }
    store(sums + x, total + (lows * (least * scale) + highs * (most * scale)));
  });
}

template <class T, class Real>
RESTOREX_INLINE Real mean_of_kept(Real sum, Real least, Real most, Real count, Real d) {
  if constexpr (std::is_integral_v<T>) {
    return (sum - d / 2 * (least + most)) / (count - d);
  } else if constexpr (sizeof(T) == 8) {
    return between(sum / ((count - d) * headroom(least, most)), least, most);
  } else {
    return between((sum - d / 2 * (least + most)) / (count - d), least, most);
  }
}

template <class T>
void trim_omitting_nans(const Tile& tile, const Block<KeyOf<T>>& block, const Selection& selection,
                        Index d) {
  const TrimmedRanks trimmed(block, d);
  const Plane<KeyOf<T>> ends[] = {new_plane<KeyOf<T>>(tile, tile.rows, tile.width),
                                  new_plane<KeyOf<T>>(tile, tile.rows, tile.width)};
  select_varying(block, selection, trimmed.ends, 2, ends);
  for (const auto& plane : ends) decode<T>(plane, tile.rows, tile.width);
  decode<T>(block.keys, tile.padded_lines, tile.padded_width);
  double* const sums = new_row<double>(tile, tile.width + lanes<T>);
  for (Index y = 0; y < tile.rows; ++y) {
    tile.checkpoint();
    const T *const low = reinterpret_cast<const T*>(ends[0][y]), *const high =
                                                                     reinterpret_cast<const T*>(
                                                                         ends[1][y]);
    const T* const top = reinterpret_cast<const T*>(block.keys[y * tile.window.layers]);
    if constexpr (sizeof(T) == 8) {
      const auto half = [=, counts = trimmed.counts[y]](Index x) {
        return 0.5 * dropped(std::int32_t(d), counts[min(x, tile.width - 1)]);
      };
      sum_kept(top, block, low, high, half, sums);
    } else {
      sum_clamped<true>(top, block, low, high, sums);
    }
    write_averages<T>(tile, y, [=, counts = trimmed.counts[y]](Index x) {
      return mean_of_kept<T, double>(sums[x], low[x], high[x], counts[x],
                                     dropped(std::int32_t(d), counts[x]));
    });
  }
}

template <class T, class Sum, class Real>
void trimmed_mean_as(const Tile& tile, const Selections& selections, Index d, bool omit_nans) {
  const auto block = load_block<T>(tile, stack_of(selections));
  if constexpr (std::is_floating_point_v<T>) {
    if (omit_nans && block.has_nan)
      return trim_omitting_nans<T>(tile, block, selections.varying, d);
  }
  const Selection& ends = selections.fixed;
  const SelectedPixels<T> selected(block, ends);
  decode<T>(block.keys, tile.padded_lines, tile.padded_width);
  Sum* const sums = new_row<Sum>(tile, tile.width + lanes<T>);
  for (Index y = 0; y < tile.rows; ++y) {
    tile.checkpoint();
    const T* const low = selected.row(ends.ranks[0], y);
    const T* const high = selected.row(ends.ranks[ends.count - 1], y);
    const T* const top = reinterpret_cast<const T*>(block.keys[y * tile.window.layers]);
    if constexpr (sizeof(T) == 8) {
      sum_kept(top, block, low, high, [d](Index) { return 0.5 * double(d); }, sums);
    } else {
      sum_clamped<false>(top, block, low, high, sums);
    }
    write_averages<T>(tile, y, [=, n = Real(tile.window.pixels), trim = Real(d)](Index x) {
      return mean_of_kept<T, Real>(Real(sums[x]), low[x], high[x], n, trim);
    });
  }
}

}  // namespace

void trimmed_mean(const Tile& tile, const Selections& ends, Index d, bool omit_nans) {
  if (tile.out_type == PixelType::uint8 && tile.window.pixels <= 257) {
    return trimmed_mean_as<std::uint8_t, std::uint16_t, float>(tile, ends, d, false);
  }
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    using Sum = std::conditional_t<std::is_integral_v<T>, std::int32_t, double>;
    trimmed_mean_as<T, Sum, double>(tile, ends, d, omit_nans);
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

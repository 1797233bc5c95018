// Squares of 3 and 5 at the speed of memory: two passes over rows where they lie, in pieces that
// stay in the first-level cache. The order of operations is that of a Reducer.
#include "reduce/kernels.hpp"
#include "simd/keys.hpp"
#include "window/kernels/output.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

// row[x] = value(x), a vector of T at a time, while `ahead` is prefetched.
template <class T, class Element, class Value>
RESTOREX_INLINE void fill_in_vectors(Element* row, Index count, Value value, const T* ahead) {
  for_each_run(count, lanes<T>, [=](Index first) {
    RESTOREX_PREFETCH(ahead + first);
    RESTOREX_INDEPENDENT RESTOREX_NO_UNROLL for (Index x = first; x < first + lanes<T>; ++x)
        row[x] = static_cast<Element>(value(x));
  });
}

// The output has the input's type. Stops, and returns false, once
// accepts(line) does for a padded line just used.
template <int Side, class T, class Total, class Combine, class Finish, class Accepts>
bool reduce_squares_of(const Tile& tile, Combine combine, Finish finish, Accepts accepts) {
  constexpr Index piece = 1024 / Index{sizeof(T)};
  const Scope scope(tile);
  const void* const* const lines = tile.lines();
  const Index step = tile.step, halo = tile.padded_width - tile.width;
  Total* const columns = new_row<Total>(tile, piece + halo + lanes<T>);
  clear(columns, piece + halo + lanes<T>);
  for (Index y = 0, checked = 0; y < tile.rows; ++y) {
    const T* rows[Side];
    for (int i = 0; i < Side; ++i) rows[i] = static_cast<const T*>(lines[y + i]);
    const T* const next_line = static_cast<const T*>(lines[min(y + Side, tile.padded_lines - 1)]);
    T *const out = output_row<T>(tile, y), *const next_out =
                                               output_row<T>(tile, min(y + 1, tile.rows - 1));
    for (Index start = 0; start < tile.width; start += piece) {
      // A short last piece starts early, so that it does not run past the row.
      const Index first = min(start, max<Index>(0, tile.width - lanes<T>));
      const Index count = min(piece, tile.width - first);
      fill_in_vectors<T>(
          columns, count + halo,
          [=](Index x) {
            Total total = rows[0][first + x];
            for (int i = 1; i < Side; ++i) total = combine(total, Total(rows[i][first + x]));
            return total;
          },
          next_line + first);
      fill_in_vectors<T>(
          out + first, count,
          [=](Index x) {
            Total total = columns[x];
            for (int i = 1; i < Side; ++i) total = combine(total, columns[x + i * step]);
            return finish(total);
          },
          next_out + first);
    }
    for (; checked < y + Side; ++checked) {
      if (!accepts(static_cast<const T*>(lines[checked]))) return false;
    }
  }
  return true;
}

template <class T, class Total, class... Callbacks>
bool reduce_squares(const Tile& tile, Callbacks... callbacks) {
  return tile.window.cols == 3 ? reduce_squares_of<3, T, Total>(tile, callbacks...)
                               : reduce_squares_of<5, T, Total>(tile, callbacks...);
}

}  // namespace

void small_square_mean(const Tile& tile) {
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    const auto add = [](auto a, auto b) { return decltype(a)(a + b); };
    const auto always = [](const T*) { return true; };
    const double share = 1 / double(tile.window.pixels);
    if constexpr (sizeof(T) == 1) {
      // Multiplying by this reciprocal divides every such sum exactly.
      const auto n = std::uint16_t(tile.window.pixels), half = std::uint16_t(n / 2);
      const auto scale = std::uint16_t((std::uint32_t{1} << 19) / n + 1);
      reduce_squares<T, std::uint16_t>(
          tile, add,
          [=](std::uint16_t sum) {
            return std::uint16_t(std::uint32_t{std::uint16_t(sum + half)} * scale >> 16) >> 3;
          },
          always);
    } else if constexpr (sizeof(T) == 2) {
      // A float holds the sum, and errs by far less than the quotient's distance from a half.
      reduce_squares<T, std::int32_t>(
          tile, add,
          [share = float(share)](std::int32_t sum) {
            return static_cast<std::int32_t>(round_to_whole(float(sum) * share));
          },
          always);
    } else if constexpr (sizeof(T) == 4) {
      reduce_squares<T, double>(tile, add, [=](double sum) { return sum * share; }, always);
    }
  });
}

void small_square_extreme(const Tile& tile, Extreme which, bool omit_nans) {
  const bool is_done = with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    const auto same = [](T value) { return value; };
    const auto is_plain = [&](const T* line) { return sorts_plainly(line, tile.padded_width); };
    if (which == Extreme::minimum)
      return reduce_squares<T, T>(tile, [](T a, T b) { return min(a, b); }, same, is_plain);
    return reduce_squares<T, T>(tile, [](T a, T b) { return max(a, b); }, same, is_plain);
  });
  if (!is_done) extreme(tile, which, omit_nans);
}

}  // namespace restorex::detail::RESTOREX_ISA

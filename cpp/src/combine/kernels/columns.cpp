// Each lane of a vector holds one pixel's values, which a network sorts without a branch.
#include <cmath>

#include "combine/kernels.hpp"
#include "runtime/kernels/planes.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

constexpr int most_rounds = 5;
// Of a normal distribution.
constexpr double sigma_per_mad = 1.482602218505602;

template <class Real>
RESTOREX_INLINE void order(Real* values, Index i, Index j) {
  const Vec<Real> a = load(values + i * lanes<Real>), b = load(values + j * lanes<Real>);
  store(values + i * lanes<Real>, min(a, b));
  store(values + j * lanes<Real>, max(b, a));
}

Index half_power_above(Index count) {
  Index half = 1;
  while (2 * half < count) half *= 2;
  return half;
}

// Calls visit(i, i + distance) for each i whose bit `size` equals that of `start`.
template <class Visit>
RESTOREX_INLINE void for_each_pair(Index count, Index size, Index start, Index distance,
                                   Visit visit) {
  for (Index i = start; i + distance < count; i = (((i | size) + 1) & ~size) | start)
    visit(i, i + distance);
}

// Batcher's merge exchange.
template <class Real>
void sort(Real* values, Index count) {
  const auto compare = [=](Index i, Index j) { order(values, i, j); };
  const Index half = half_power_above(count);
  for (Index size = half; size > 0; size /= 2) {
    for_each_pair(count, size, 0, size, compare);
    for (Index far = half; far > size; far /= 2)
      for_each_pair(count, size, size, far - size, compare);
  }
}

// For values that first fall and then rise.
void sort_bitonic(double* values, Index count) {
  for (Index size = half_power_above(count); size > 0; size /= 2)
    for_each_pair(count, size, 0, size, [=](Index i, Index j) { order(values, i, j); });
}

// Of the `kept` sorted values from `first` on, lane by lane.
template <class Real, class Count>
RESTOREX_INLINE void medians(const Real* values, const Count* first, const Count* kept,
                             double* results) {
  for (Index lane = 0; lane < lanes<Real>; ++lane) {
    const auto at = [&](Index i) { return values[(first[lane] + i) * lanes<Real> + lane]; };
    const Index count = kept[lane];
    results[lane] = count > 0 ? halfway(at((count - 1) / 2), at(count / 2)) : not_a_number;
  }
}

// Of one lane's sorted values, most of which equal `centre`.
double standard_deviation(const double* values, Index count, double centre) {
  constexpr Index run = lanes<double>;
  // In units of the furthest value, whose square could overflow.
  const double unit = max(centre - values[0], values[(count - 1) * run] - centre);
  if (unit == 0 || unit == infinity) return unit;
  double sum = 0, squares = 0;
  for (Index i = 0; i < count; ++i) {
    const double offset = (values[i * run] - centre) / unit;
    sum += offset;
    squares += offset * offset;
  }
  return unit * ::sqrt(squares * double(count) - sum * sum) / double(count);
}

void clip(const double* sorted, Index count, const std::int64_t* finite, double sigma,
          double* deviations, double* results) {
  using V = Vec<double>;
  using Counts = Vec<std::int64_t>;
  constexpr Index run = lanes<double>;
  const std::int64_t zeros[run] = {};
  std::int64_t first[run] = {}, kept[run];
  copy(finite, kept, run);
  // What every round so far has kept, and the bounds of the last one alone.
  V least = splat(lowest<double>), most = splat(highest<double>), low = least, high = most;
  for (int round = 0; round < most_rounds; ++round) {
    medians(sorted, first, kept, results);
    const V centre = load(results);
    for (Index i = 0; i < count; ++i) {
      const V value = load(sorted + i * run);
      store(deviations + i * run, choose((value >= least) & (value <= most),
                                         max(value - centre, centre - value), splat(infinity)));
    }
    sort_bitonic(deviations, count);
    medians(deviations, zeros, kept, results);
    // Sparse counts are mostly equal, and a MAD of 0 would drop every photon.
    for (Index lane = 0; lane < run; ++lane) {
      if (results[lane] == 0)
        results[lane] =
            standard_deviation(sorted + first[lane] * run + lane, kept[lane], centre[lane]);
    }
    const V reach = load(results) * sigma_per_mad * sigma;
    low = max(centre - reach, splat(lowest<double>));
    high = min(centre + reach, splat(highest<double>));
    least = max(low, least);
    most = min(high, most);
    Counts below{}, within{};
    for (Index i = 0; i < count; ++i) {
      const V value = load(sorted + i * run);
      below = below - (value < least);
      within = within - (value <= most);
    }
    if (!any(within - below < load(kept))) break;
    store(first, below);
    store(kept, within - below);
  }
  V sum{}, used{};
  for (Index i = 0; i < count; ++i) {
    const V value = load(sorted + i * run);
    sum = choose((value >= low) & (value <= high), sum + value, sum);
    used = choose((value >= low) & (value <= high), used + 1.0, used);
  }
  store(results, sum / used);
}

template <class T, class Real>
void read_frame(const Columns& columns, Index frame, Real* row) {
  const char* const first = columns.in + frame * columns.frame_stride;
  const auto read = [=](Index stride) {
    fill(row, columns.width, [=](Index x) {
      T pixel;
      std::memcpy(&pixel, first + x * stride, sizeof pixel);
      return pixel;
    });
  };
  if (columns.stride == sizeof(T)) return read(sizeof(T));
  read(columns.stride);
}

template <class T>
void average(const Workspace& workspace, const Columns& columns, double* sums) {
  const Index width = columns.width;
  double *const row = new_row<double>(workspace, width), *const counts =
                                                             new_row<double>(workspace, width);
  clear(sums, width);
  clear(counts, width);
  for (Index frame = 0; frame < columns.frames; ++frame) {
    read_frame<T>(columns, frame, row);
    fill(sums, width, [=](Index x) { return sums[x] + choose(row[x] == row[x], row[x], 0.0); });
    fill(counts, width, [=](Index x) { return counts[x] + choose(row[x] == row[x], 1.0, 0.0); });
  }
  fill(sums, width, [=](Index x) { return sums[x] / counts[x]; });
}

// What is left out becomes infinity, and so sorts last.
template <class T, class Real>
void by_sorting(const Workspace& workspace, const Columns& columns, double* results) {
  using Count = SignedOfSize<Real>;
  constexpr Index run = lanes<Real>;
  const Index count = columns.frames;
  const auto frames = new_plane<Real>(workspace, count, columns.width + run);
  for (Index frame = 0; frame < count; ++frame) {
    read_frame<T>(columns, frame, frames[frame]);
    clear(frames[frame] + columns.width, run);
  }
  Real* const values = new_row<Real>(workspace, 2 * count * run);
  const bool clips = columns.method == Combination::clipped_mean;
  const Vec<Real> last = splat(Real(infinity)), largest = clips ? splat(highest<Real>) : last;
  for (Index x = 0; x < columns.width; x += run) {
    if (count > 256) workspace.checkpoint();
    Vec<Count> counted{};
    for (Index frame = 0; frame < count; ++frame) {
      const Vec<Real> value = load(frames[frame] + x);
      const auto is_used = max(value, Vec<Real>{} - value) <= largest;
      store(values + frame * run, choose(is_used, value, last));
      counted = counted - is_used;
    }
    sort(values, count);
    Count kept[run], first[run] = {};
    store(kept, counted);
    if (!clips) {
      medians(values, first, kept, results + x);
    } else if constexpr (sizeof(Real) == 8) {
      clip(values, count, kept, columns.sigma, values + count * run, results + x);
    }
  }
}

}  // namespace

void combine_columns(const Workspace& workspace, const Columns& columns, double* results) {
  with_pixel_type(columns.type, [&](auto pixel) {
    using T = decltype(pixel);
    if (columns.method == Combination::mean) return average<T>(workspace, columns, results);
    if constexpr (sizeof(T) < 8) {
      if (columns.method == Combination::median)
        return by_sorting<T, float>(workspace, columns, results);
    }
    by_sorting<T, double>(workspace, columns, results);
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

// Means and weighted sums along a buffer. Nothing is subtracted from a running sum, so a NaN or a
// huge value stays in its own windows.
#include "convolve/kernels.hpp"
#include "simd/rows.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

using V = Vec<double>;
constexpr int unroll = 4;
constexpr Index run = lanes<double>;
static_assert(unroll * run <= line_slack);

// first(values) starts each sum, and add(sum, values, k) takes it on for each k below `terms`.
template <class First, class Add, class Finish>
RESTOREX_INLINE void sum_terms(const double* values, double* results, Index count, Index terms,
                               First first, Add add, Finish finish) {
  for (Index x = 0; x < count; x += unroll * run) {
    V sums[unroll];
    for (int u = 0; u < unroll; ++u) sums[u] = first(values + x + u * run);
    for (Index k = 0; k < terms; ++k) {
      for (int u = 0; u < unroll; ++u) sums[u] = add(sums[u], values + x + u * run, k);
    }
    for (int u = 0; u < unroll; ++u) store(results + x + u * run, finish(sums[u]));
  }
}

// The centre first and then the pairs from the outside in, which is SciPy's order.
template <class Pair>
void weigh_pairs(const double* values, double* results, Index count, LineWindow window, Pair pair) {
  const Index middle = window.side / 2, step = window.step, last = (window.side - 1) * step;
  const double* const weights = window.weights;
  sum_terms(
      values, results, count, middle,
      [=](const double* at) { return load(at + middle * step) * weights[middle]; },
      [=](V sum, const double* at, Index k) {
        return sum + pair(load(at + k * step), load(at + last - k * step)) * weights[k];
      },
      [](V sum) { return sum; });
}

}  // namespace

void weigh_windows(const double* values, double* results, Index count, const LineWindow& window) {
  if (window.weights && window.symmetry > 0)
    return weigh_pairs(values, results, count, window, [](V a, V b) { return a + b; });
  if (window.weights)
    return weigh_pairs(values, results, count, window, [](V a, V b) { return a - b; });
  const V factor = splat(window.factor), side = splat(double(window.side));
  sum_terms(
      values, results, count, window.side - 1, [](const double* at) { return load(at); },
      [step = window.step](V sum, const double* at, Index k) {
        return sum + load(at + (k + 1) * step);
      },
      [=, divides = window.factor == 0](V sum) { return divides ? sum / side : sum * factor; });
}

// A window is the end of one block of `side` samples and the start of the next (van Herk, 1992).
void mean_by_blocks(const double* values, double* results, Index count, const LineWindow& window) {
  const Index step = window.step, block = window.side * step;
  for (Index first = 0; first < count; first += block) {
    const double *const current = values + first, *const next = current + block - step;
    double* const sums = results + first;
    const Index wanted = min(block, count - first);
    if (step == 1) {
      double suffix = 0, prefix = 0;
      for (Index i = block; i-- > 0;) sums[i] = suffix += current[i];
      for (Index i = 1; i < wanted; ++i) sums[i] += prefix += next[i];
      continue;
    }
    double* const prefix = sums + block;
    clear(prefix, step);
    for (Index i = block - step; i >= 0; i -= step)
      fill(sums + i, step, [=](Index x) { return sums[i + step + x] + current[i + x]; });
    for (Index i = step; i < wanted; i += step)
      fill(sums + i, step, [=](Index x) { return sums[i + x] + (prefix[x] += next[i + x]); });
  }
  const double factor = window.factor, side = double(window.side);
  if (factor != 0) return fill(results, count, [=](Index x) { return results[x] * factor; });
  fill(results, count, [=](Index x) { return results[x] / side; });
}

}  // namespace restorex::detail::RESTOREX_ISA

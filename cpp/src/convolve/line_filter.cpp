// A block of the array is copied to a buffer as [line][padded sample][lane]. The kernels see that
// as one long row, so their vectors are full whatever the array's shape.
#include "convolve/line_filter.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "runtime/parallel.hpp"
#include "simd/pixel_types.hpp"
#include "window/borders.hpp"
#include "window/walk.hpp"

namespace restorex::detail {
namespace {

using Loop = Transfer::Loop;

// In doubles. Two buffers of this size fit the first-level cache.
constexpr Index block_size = 1536;
// A copy that is shorter than this costs more to set up than to do.
constexpr Index shortest_copy = 16, most_lanes = 256, least_lanes = 64;
constexpr Index longest_direct_mean = 32;
// Nanoseconds for an element, and for each sample of its window.
constexpr double element_cost = 0.8, sample_cost = 0.06;

// By falling stride, without lengths of 1, and merged where the strides allow.
void simplify(std::vector<Axis>& axes) {
  sort_by_stride(axes);
  std::size_t kept = 0;
  for (Axis axis : axes) {
    if (axis.length == 1) continue;
    if (kept > 0 && axes[kept - 1].in_stride == axis.length * axis.in_stride &&
        axes[kept - 1].out_stride == axis.length * axis.out_stride) {
      axis.length *= axes[--kept].length;
    }
    axes[kept++] = axis;
  }
  axes.resize(kept);
}

Axis take(std::vector<Axis>& axes, std::vector<Axis>::iterator which) {
  const Axis axis = *which;
  axes.erase(which);
  return axis;
}

// The axis that is to run across the vectors, if the filtered one should not.
Axis take_lanes(std::vector<Axis>& others, const Axis& along) {
  if (others.empty()) return {};
  const Axis& last = others.back();
  const bool is_inner = std::abs(last.in_stride) < std::abs(along.in_stride);
  if (is_inner && (last.length >= shortest_copy || along.length >= shortest_copy)) {
    return take(others, others.end() - 1);
  }
  if (along.length >= shortest_copy) return {};
  auto axis = others.end() - 1;
  while (axis->length < shortest_copy && axis != others.begin()) --axis;
  return take(others, axis);
}

Transfer transfer_of(Number number, Loop lines, Loop samples, Loop lanes, bool is_small = false) {
  const auto merge = [](Loop& outer, Loop& inner) {
    if (inner.count == 1) return std::swap(outer, inner);
    if (outer.stride != inner.count * inner.stride || outer.step != inner.count * inner.step)
      return;
    inner.count *= outer.count;
    outer.count = 1;
  };
  merge(samples, lanes);
  if (lanes.count < shortest_copy && samples.count > lanes.count) std::swap(samples, lanes);
  if (lanes.count < shortest_copy && lines.count > lanes.count) std::swap(lines, lanes);
  return {number, {lines, samples, lanes}, is_small};
}

bool has_small_results(const LineFilter& filter) {
  const LineWindow& window = filter.window;
  double gain = window.weights ? 0 : std::max(1.0, window.factor * double(window.side));
  for (Index i = 0; window.weights && i < window.side; ++i) gain += std::abs(window.weights[i]);
  return filter.in_number.bytes <= 2 && (0x1p16 + std::abs(filter.cval)) * gain < 0x1p30;
}

// An axis, cut into parts of at most `size`.
struct Cut {
  Cut(const Axis& whole, Index largest)
      : axis(whole), size(std::min(largest, whole.length)), count(ceil_div(whole.length, size)) {}

  Axis axis;
  Index size, count;
};

class Blocks {
 public:
  explicit Blocks(LineFilter& filter)
      : filter_(filter),
        side_(filter.along.side),
        is_long_mean_(!filter.window.weights && side_ > longest_direct_mean),
        is_small_(has_small_results(filter)),
        lanes_(cut_lanes()),
        samples_(filter.along, samples_wanted()),
        lines_(filter.others.empty() ? Axis{} : take(filter.others, filter.others.end() - 1),
               std::max<Index>(1, block_size / ((samples_.size + side_ - 1) * lanes_.size))) {}

  Index count() const {
    Index blocks = lanes_.count * samples_.count * lines_.count;
    for (const Axis& axis : filter_.others) blocks *= axis.length;
    return blocks;
  }
  Index outputs() const { return lines_.size * samples_.size * lanes_.size; }
  Index room() const {
    return (lines_.size * (samples_.size + side_ - 1) + 1) * lanes_.size + line_slack;
  }

  void filter(Index number, double* values, double* results) const {
    const char* in = filter_.in;
    char* out = filter_.out;
    const auto next = [&](const Cut& cut) {
      const Index first = number % cut.count * cut.size;
      number /= cut.count;
      in += first * cut.axis.in_stride;
      out += first * cut.axis.out_stride;
      return std::pair(first, std::min(cut.size, cut.axis.length - first));
    };
    const Index lanes = next(lanes_).second;
    const auto [first, samples] = next(samples_);
    const Index lines = next(lines_).second, line_size = (samples + side_ - 1) * lanes;
    for (auto axis = filter_.others.rbegin(); axis != filter_.others.rend(); ++axis)
      next({*axis, 1});

    const Axis& along = filter_.along;
    load_padded(in - first * along.in_stride, first - along.before, samples + side_ - 1,
                {lines, lines_.axis.in_stride, line_size}, {lanes, lanes_.axis.in_stride, 1},
                values);
    std::fill_n(values + lines * line_size, line_slack, 0.0);
    LineWindow window = filter_.window;
    window.step = lanes;
    for (Index line = 0; is_long_mean_ && line < lines; ++line) {
      kernels::mean_by_blocks(values + line * line_size, results + line * line_size,
                              samples * lanes, window);
      std::fill(results + line * line_size + samples * lanes, results + (line + 1) * line_size,
                0.0);
    }
    if (!is_long_mean_)
      kernels::weigh_windows(values, results, (lines - 1) * line_size + samples * lanes, window);
    kernels::store_doubles(
        results, out,
        transfer_of(filter_.out_number, {lines, lines_.axis.out_stride, line_size},
                    {samples, along.out_stride, lanes}, {lanes, lanes_.axis.out_stride, 1},
                    is_small_));
  }

 private:
  Cut cut_lanes() {
    const Axis axis = take_lanes(filter_.others, filter_.along);
    const Index most = std::clamp(block_size / (std::min(filter_.along.length, 8 * side_) + side_),
                                  least_lanes, most_lanes);
    return {axis, round_up(ceil_div(axis.length, ceil_div(axis.length, most)), 8)};
  }

  // In place a block takes whole lines. Else it takes whole windows, so sums keep their order.
  Index samples_wanted() const {
    if (filter_.in == filter_.out) return filter_.along.length;
    return round_up(std::max(block_size / lanes_.size, (is_long_mean_ ? 2 : 12) * side_), side_);
  }

  // In runs of samples whose sources rise, fall or repeat.
  void load_padded(const char* line, Index first, Index count, Loop lines, Loop lanes,
                   double* values) const {
    const Axis& along = filter_.along;
    const Index length = along.length;
    for (Index at = first, end = first + count; at < end;) {
      const Index source = source_index(at, length, along.border);
      const bool is_inside = at >= 0 && at < length;
      const bool repeats = along.border == Border::constant || along.border == Border::nearest;
      Index direction = 1, run = length - source;
      if (!is_inside && (repeats || length == 1)) {
        direction = 0;
        run = at < 0 ? -at : end - at;
      } else if (!is_inside && source_index(at + 1, length, along.border) == source - 1) {
        direction = -1;
        run = source + 1;
      } else if (!is_inside && source_index(at + 1, length, along.border) != source + 1) {
        run = 1;
      }
      run = std::min(run, end - at);
      double* const to = values + (at - first) * lanes.count;
      for (Index i = 0; source == outside_image && i < lines.count; ++i)
        std::fill_n(to + i * lines.step, run * lanes.count, filter_.cval);
      if (source != outside_image) {
        kernels::load_doubles(line + source * along.in_stride, to,
                              transfer_of(filter_.in_number, lines,
                                          {run, direction * along.in_stride, lanes.count}, lanes));
      }
      at += run;
    }
  }

  LineFilter& filter_;
  const Index side_;
  const bool is_long_mean_, is_small_;
  const Cut lanes_, samples_, lines_;
};

}  // namespace

void filter_lines(LineFilter filter, const Options& options) {
  double elements = double(filter.along.length);
  for (const Axis& axis : filter.others) elements *= double(axis.length);
  if (elements == 0) return;
  simplify(filter.others);
  const Blocks blocks(filter);
  const Index terms =
      filter.window.weights ? filter.along.side : std::min(filter.along.side, longest_direct_mean);
  const int threads = threads_for(elements * (element_cost + sample_cost * double(terms)), options);
  const Index count = blocks.count(), batch = ceil_div(8 * block_size, blocks.outputs());
  parallel_for(ceil_div(count, batch), threads, options, [&](Index task, Worker& worker) {
    const Workspace workspace{&worker};
    const Index bytes = blocks.room() * Index{sizeof(double)};
    auto *const values = static_cast<double*>(workspace.allocate(bytes)),
                *const results = static_cast<double*>(workspace.allocate(bytes));
    for (Index block = task * batch; block < std::min(count, (task + 1) * batch); ++block)
      blocks.filter(block, values, results);
  });
}

}  // namespace restorex::detail

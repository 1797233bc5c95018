#include "window/geometry.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "simd/pixel_types.hpp"
#include "window/walk.hpp"

namespace restorex::detail {
namespace {

// Beyond this a tile of interleaved channels would no longer fit the cache.
constexpr Index most_interleaved_channels = 32;

// A shorter row costs more to set up than to filter.
constexpr Index shortest_row = 32;

using Axes = std::vector<Axis>;

bool is_windowed(const Axis& axis) { return axis.side > 1; }

// Removes and returns the last axis from `first` on that is wanted, or else gives one of length 1.
template <class Wanted>
Axis take_last(Axes& axes, std::size_t first, Wanted wanted) {
  for (std::size_t i = axes.size(); i-- > first;) {
    if (!wanted(axes[i])) continue;
    const Axis found = axes[i];
    axes.erase(axes.begin() + Index(i));
    return found;
  }
  return {};
}

// A footprint costs by the run, which can outweigh reading against the grain.
void lay_long_side_along_rows(Axes& axes) {
  constexpr Index much_longer = 8;
  const auto longest = std::max_element(
      axes.begin(), axes.end(), [](const Axis& a, const Axis& b) { return a.side < b.side; });
  const auto last = std::find_if(axes.rbegin(), axes.rend(), is_windowed);
  if (longest->side > much_longer * last->side) std::rotate(longest, longest + 1, axes.end());
}

// Neighbours without a window become one axis where their strides allow.
void merge_batch_axes(Axes& axes) {
  for (std::size_t i = axes.size() - 1; i > 0; --i) {
    const Axis outer = axes[i - 1];
    Axis& inner = axes[i];
    if (is_windowed(outer) || is_windowed(inner) ||
        outer.in_stride != inner.length * inner.in_stride ||
        outer.out_stride != inner.length * inner.out_stride) {
      continue;
    }
    inner.length *= outer.length;
    axes.erase(axes.begin() + Index(i - 1));
  }
}

bool is_interleaved(const Axis& channel, const Axis& col, const Call& call) {
  const Index in_bytes = bytes_of(call.type), out_bytes = bytes_of(call.out_type);
  return !is_windowed(channel) && channel.length > 1 &&
         channel.length <= most_interleaved_channels && channel.in_stride == in_bytes &&
         col.in_stride == channel.length * in_bytes && channel.out_stride == out_bytes &&
         col.out_stride == channel.length * out_bytes;
}

// If rows along the last windowed axis would be short: the length that another axis must have to
// take its place. Otherwise 0.
Index longer_row(const Axes& axes, const Call& call) {
  const auto last = std::find_if(axes.rbegin(), axes.rend(), is_windowed);
  if (last == axes.rend() || last->side > max_window_side) return 0;
  const Index width =
      last->length * (is_interleaved(axes.back(), *last, call) ? axes.back().length : 1);
  Index longest = 0;
  for (const Axis& axis : axes) longest = std::max(longest, axis.length);
  return width < shortest_row && longest >= 2 * width
             ? std::max(2 * width, std::min(longest, shortest_row))
             : 0;
}

// Whether a window along one axis should run down the rows, with a later axis across the vectors.
bool runs_down(const Axes& axes, bool is_order_free) {
  if (std::count_if(axes.begin(), axes.end(), is_windowed) != 1) return false;
  const auto windowed = std::find_if(axes.begin(), axes.end(), is_windowed);
  if (windowed + 1 == axes.end()) return false;
  // The two ways round sums differently, so there the lengths, which tiling changes, have no say.
  return !is_order_free || axes.back().length > most_interleaved_channels ||
         (windowed + 2 < axes.end() && axes.end()[-2].length > most_interleaved_channels);
}

void place_box_runs(Window& window, Run* runs) {
  for (Index line = 0; line < window.lines + window.layers; ++line) {
    runs[line] = {std::int32_t(line), 0, std::int32_t(window.cols)};
  }
  window.runs = {runs, window.lines};
  window.entering = {runs + window.lines, window.layers};
  window.leaving = {runs, window.layers};
}

}  // namespace

Geometry::Geometry(const Call& call, Style style) {
  assign_axes(call, style);
  window = {row.side,   col.side,   1,          row.side, plane.side, call.window_pixels,
            row.before, col.before, !call.mask, {},       {},         {},
            1,          nullptr};
  find_layers(call);
  find_runs();
}

// The order of a sum follows the parts, so for rounded sums only the order of the axes decides
// them, and any memory layout gives the same bits.
void Geometry::assign_axes(const Call& call, Style style) {
  Axes axes = call.axes;
  const std::size_t first = call.has_channel_values;
  const bool is_free = call.is_order_free && !call.has_channel_values;
  const auto is_huge = [](const Axis& axis) { return axis.side > max_window_side; };
  if (is_free) {
    sort_by_stride(axes);
    merge_batch_axes(axes);
    if (call.mask || std::any_of(axes.begin(), axes.end(), is_huge)) lay_long_side_along_rows(axes);
  }
  const auto any = [](const Axis&) { return true; };
  const auto is_long = [](const Axis& axis) { return axis.length > most_interleaved_channels; };
  const bool has_window = std::any_of(axes.begin(), axes.end(), is_windowed);
  if (const Index least = is_free ? longer_row(axes, call) : 0) {
    col = take_last(axes, first, [=](const Axis& axis) { return axis.length >= least; });
    row = take_last(axes, first, is_windowed);
  } else if (!has_window || runs_down(axes, call.is_order_free)) {
    row = take_last(axes, first, is_windowed);
    const bool has_long = call.is_order_free && std::any_of(axes.begin(), axes.end(), is_long);
    col = has_long ? take_last(axes, first, is_long) : take_last(axes, first, any);
  } else {
    col = take_last(axes, first, is_windowed);
    row = take_last(axes, first, is_windowed);
  }
  if (style == transposed) std::swap(row, col);
  if (style == separable && !call.mask) plane = take_last(axes, first, is_windowed);

  channel = take_last(axes, 0, [&](const Axis& axis) {
    return is_interleaved(axis, col, call) && (!call.has_channel_values || &axis == &axes.front());
  });
  if (row.side == 1 && row.length == 1) {
    row = take_last(axes, channel.length > 1 ? 0 : first,
                    [](const Axis& axis) { return !is_windowed(axis) && axis.length > 1; });
  }
  for (const Axis& axis : axes) (is_windowed(axis) ? layer_axes : batch_axes).push_back(axis);
}

void Geometry::find_layers(const Call& call) {
  Index count = 1;
  for (const Axis& axis : layer_axes) count *= axis.side;
  std::vector<const std::uint8_t*> masks;
  for (Index layer = 0; layer < count; ++layer) {
    Index start = 0, rest = layer;
    for (const Axis& axis : layer_axes) {
      layer_offsets.push_back(rest % axis.side - axis.before);
      start += rest % axis.side * axis.mask_stride;
      rest /= axis.side;
    }
    if (!call.mask) continue;
    bool holds_pixel = false;
    for (Index i = 0; i < row.side * col.side && !holds_pixel; ++i) {
      holds_pixel =
          call.mask[start + i / col.side * row.mask_stride + i % col.side * col.mask_stride];
    }
    if (holds_pixel) {
      masks.push_back(call.mask + start);
    } else {
      layer_offsets.resize(layer_offsets.size() - layer_axes.size());
    }
  }
  window.layers = call.mask ? Index(masks.size()) : count;
  window.lines = window.rows * window.layers;
  for (Index y = 0; y < row.side; ++y) {
    for (const std::uint8_t* mask : masks) {
      for (Index x = 0; x < col.side; ++x) {
        shape_->mask.push_back(mask[y * row.mask_stride + x * col.mask_stride] != 0);
      }
    }
  }
  if (call.mask) window.mask = shape_->mask.data();
}

void Geometry::find_runs() {
  std::vector<Run>& runs = shape_->runs;
  if (window.is_box) {
    runs.resize(std::size_t(window.lines + window.layers));
    return place_box_runs(window, runs.data());
  }
  const auto holds = [&](Index line, Index x) {
    return line >= 0 && line < window.lines && window.mask[line * window.cols + x];
  };
  const auto add_runs = [&](auto is_wanted) {
    for (Index line = 0; line < window.lines + window.layers; ++line) {
      bool is_open = false;
      for (Index x = 0; x < window.cols; ++x) {
        const bool was_open =
            std::exchange(is_open, is_wanted(holds(line, x), holds(line - window.layers, x)));
        if (is_open && !was_open) runs.push_back({std::int32_t(line), std::int32_t(x), 0});
        if (is_open) ++runs.back().length;
      }
    }
    return Index(runs.size());
  };
  const Index run_count = add_runs([](bool before, bool) { return before; });
  const Index entered = add_runs([](bool before, bool after) { return after && !before; });
  const Index left = add_runs([](bool before, bool after) { return before && !after; });
  for (Index i = 1, in_line = 1; i < run_count; ++i) {
    in_line = runs[std::size_t(i)].line == runs[std::size_t(i - 1)].line ? in_line + 1 : 1;
    window.most_runs_in_line = std::max(window.most_runs_in_line, in_line);
  }
  window.runs = {runs.data(), run_count};
  window.entering = {runs.data() + run_count, entered - run_count};
  window.leaving = {runs.data() + entered, left - entered};
}

Window flat_box(Index rows, Index cols, Run* runs) {
  Window window{rows,     cols, 1,  rows, 1,  rows * cols, rows / 2,
                cols / 2, true, {}, {},   {}, 1,           nullptr};
  place_box_runs(window, runs);
  return window;
}

}  // namespace restorex::detail

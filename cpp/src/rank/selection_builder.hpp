// Derives a network that finds ranks in several vertically adjacent windows at once.
//
// The pixels that a group of windows has in common are sorted once, and values that can no longer
// have a wanted rank are dropped. The group is then halved until single windows remain.
#pragma once

#include "rank/network_builder.hpp"
#include "window/window.hpp"

namespace restorex::detail {

template <template <class> class Array>
class SelectionBuilder : public NetworkBuilder<Array> {
  using Base = NetworkBuilder<Array>;
  using Base::new_list;

 public:
  using Base::at;
  using Base::outputs;
  using Base::pool;

  // Outputs are ordered by window, then by rank. `ranks` ascend. Of `window` only the lines,
  // columns, layers and mask are used.
  constexpr void build_selection(const Window& window, int windows, const int* ranks, int count) {
    window_ = window;
    cols_ = static_cast<int>(window.cols);
    layers_ = static_cast<int>(window.layers);
    rank_count_ = count;
    window_pixels_ = new_list(0);
    for (int pixel = 0; pixel < window.lines * cols_; ++pixel) {
      if (holds(pixel, 0)) append(window_pixels_, pixel);
    }
    for (int i = 0; i < windows * count; ++i) outputs.push_back(0);
    for (int first = 0, last = 0; first < count; first = ++last) {
      while (last + 1 < count && ranks[last + 1] == ranks[last] + 1) ++last;
      descend(0, windows, Candidates{}, Wanted{ranks[first], ranks[last], first});
    }
    this->mark_live();
  }

 private:
  // Pixels are numbered line * cols + col, from the first window's corner.
  using PixelList = NodeList;

  struct Wanted {
    int lowest, highest, first_output;
  };
  // What remains of the `seen` pixels that windows [first, end) share, after `below` low values
  // were dropped.
  struct Candidates {
    NodeList values{};
    int seen = 0, below = 0, first = 0, end = 0;
  };
  struct Sorted {
    PixelList pixels{};
    NodeList values{};
  };

  constexpr void append(PixelList& last_list, int pixel) {
    pool.push_back(pixel);
    ++last_list.size;
  }

  constexpr bool holds(int pixel, int window) const {
    const int local = pixel - window * layers_ * cols_;
    return local >= 0 && local < window_.lines * cols_ && (!window_.mask || window_.mask[local]);
  }

  constexpr bool all_hold(int pixel, int first, int end) const {
    for (int window = first; window < end; ++window) {
      if (!holds(pixel, window)) return false;
    }
    return first < end;
  }

  constexpr bool are_equal(PixelList a, PixelList b) const {
    if (a.size != b.size) return false;
    for (int i = 0; i < a.size; ++i) {
      if (at(a, i) != at(b, i)) return false;
    }
    return true;
  }

  constexpr NodeList sorted_at_once(PixelList pixels) {
    const int first = this->node_count();
    const NodeList inputs = new_list(pixels.size);
    for (int i = 0; i < pixels.size; ++i) {
      pool.push_back(this->add(Node::pixel, at(pixels, i) / cols_, at(pixels, i) % cols_));
    }
    this->in_group_ = true;
    const NodeList result = this->sort(inputs);
    this->in_group_ = false;
    this->groups.push_back(
        NodeGroup{NodeGroup::sort, first, this->node_count(), inputs, {}, result});
    return result;
  }

  // How many of the pixels to sort apart from the rest; all, if they are sorted at once.
  constexpr int first_share(int count) const {
    if (window_.mask || cols_ < 3 || count <= cols_)
      return count > longest_sorted_run ? count / 2 : count;
    // Whole lines of a box, and in pairs, so that neighbouring groups reuse them.
    const int lines = count / cols_ / 2;
    return (lines > 1 ? lines + lines % 2 : lines) * cols_;
  }

  constexpr NodeList sorted(PixelList pixels) {
    if (pixels.size == 0) return {};
    for (int i = 0; i < static_cast<int>(known_.size()); ++i) {
      if (are_equal(known_[i].pixels, pixels)) return known_[i].values;
    }
    const int share = first_share(pixels.size);
    NodeList values{};
    if (share == pixels.size) {
      values = sorted_at_once(pixels);
    } else {
      const NodeList upper = sorted(pixels.slice(0, share));
      values = this->merge(upper, sorted(pixels.slice(share, pixels.size)));
    }
    known_.push_back(Sorted{pixels, values});
    return values;
  }

  constexpr void descend(int first, int end, Candidates parent, Wanted wanted) {
    PixelList added = new_list(0);
    for (int i = 0; i < window_pixels_.size; ++i) {
      const int pixel = at(window_pixels_, i) + first * layers_ * cols_;
      if (all_hold(pixel, first, end) && !all_hold(pixel, parent.first, parent.end))
        append(added, pixel);
    }
    Candidates child{{}, parent.seen + added.size, parent.below, first, end};
    const int size = parent.values.size + added.size;
    const int too_low = wanted.lowest - (window_pixels_.size - child.seen) - parent.below;
    const int keep_from = too_low > 0 ? too_low : 0;
    const int keep_end =
        wanted.highest - parent.below < size ? wanted.highest - parent.below + 1 : size;
    child.values = this->merge_part(parent.values, sorted(added), keep_from, keep_end);
    child.below += keep_from;
    if (end - first == 1) {
      for (int i = 0; i < child.values.size; ++i) {
        outputs[first * rank_count_ + wanted.first_output + i] = at(child.values, i);
      }
      return;
    }
    descend(first, (first + end) / 2, child, wanted);
    descend((first + end) / 2, end, child, wanted);
  }

  Window window_{};
  PixelList window_pixels_{};
  Array<Sorted> known_{};
  int cols_ = 0, layers_ = 0, rank_count_ = 0;
};

}  // namespace restorex::detail

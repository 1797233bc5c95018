// Combines every window of a tile by an associative operation, such as a sum.
#pragma once

#include "reduce/reduction.hpp"
#include "window/kernels/output.hpp"

namespace restorex::detail::RESTOREX_ISA {

// An operation has an `Element` type, a number of `parts` per value, `can_overlap` if counting a
// pixel twice is harmless, and combine(a, b), which leaves the result in a's parts.
template <class T>
struct Sum {
  using Element = T;
  static constexpr int parts = 1;
  static constexpr bool can_overlap = false;
  static RESTOREX_INLINE void combine(Vec<T>* a, const Vec<T>* b) { *a = *a + *b; }
};

// A row has `groups` independent values per pixel. Part p of group g starts at offset(g, p).
template <class Operation>
class Reducer {
 public:
  using Element = typename Operation::Element;

  explicit Reducer(const Tile& tile, int groups = 1)
      : tile_(tile), reduction_{sizeof(Element),
                                parts * groups,
                                stride_for<Element>(round_up(tile.padded_width, run) + run),
                                Operation::can_overlap,
                                combine,
                                &ahead_} {}
  Reducer(const Reducer&) = delete;

  Index offset(int group, int part = 0) const {
    return (part * reduction_.strips / parts + group) * reduction_.strip_stride;
  }

  // lift(line, values) fills in a padded line's values; finish(y, results) takes an output row's.
  template <class Lift, class Finish>
  void run_lines(Lift lift, Finish finish) const {
    struct Callbacks {
      Lift& lift;
      Finish& finish;
    } const callbacks{lift, finish};
    const RowStream stream{&callbacks,
                           [](const void* context, Index line, char* values) {
                             static_cast<const Callbacks*>(context)->lift(
                                 line, reinterpret_cast<Element*>(values));
                           },
                           [](const void* context, Index y, const char* results) {
                             static_cast<const Callbacks*>(context)->finish(
                                 y, reinterpret_cast<const Element*>(results));
                           }};
    (tile_.window.is_box ? reduce_boxes : reduce_runs)(tile_, reduction_, stream);
  }

  // The same with lift(pixels, values), for pixels of type T.
  template <class T, class Lift, class Finish>
  void run_pixels(Lift lift, Finish finish) const {
    T* const pixels = new_row<T>(tile_, tile_.padded_width);
    run_lines(
        [&](Index line, Element* values) {
          tile_.read(line, pixels);
          lift(pixels, values);
        },
        finish);
  }

 private:
  static constexpr int parts = Operation::parts;
  static constexpr int unroll = parts == 1 ? 4 : 1;
  static constexpr Index run = unroll * lanes<Element>;

  static void combine(const Reduction& reduction, char* result, const char* const* terms, int count,
                      Index width) {
    if constexpr (parts == 1) {
      // Large windows are made of these two, which are worth unrolling.
      if (count == 2) return combine_terms<2>(reduction, result, terms, count, width);
      if (count == 4) return combine_terms<4>(reduction, result, terms, count, width);
    }
    combine_terms<0>(reduction, result, terms, count, width);
  }

  template <int Count>
  static void combine_terms(const Reduction& reduction, char* result, const char* const* terms,
                            int count, Index width) {
    const char* local_terms[Count + 1];
    if constexpr (Count > 0) {
      copy(terms, local_terms, count = Count);
      terms = local_terms;
    }
    const Index group_stride = reduction.strip_stride;
    const Index part_stride = reduction.strips / parts * group_stride;
    const auto place = [=](int u, int p) { return u * lanes<Element> + p * part_stride; };
    Ahead ahead = *reduction.ahead;
    for (Index start = 0; start < part_stride; start += group_stride) {
      for (Index x = start; x < start + width; x += run) {
        if (ahead.done + 128 <= ahead.bytes) fetch_some(ahead);
        Vec<Element> total[unroll][parts], term[parts];
        for (int i = 0; i < unroll * parts; ++i) {
          total[i / parts][i % parts] =
              load(reinterpret_cast<const Element*>(terms[0]) + x + place(i / parts, i % parts));
        }
        for (int t = 1; t < count; ++t) {
          const Element* const values = reinterpret_cast<const Element*>(terms[t]) + x;
          for (int u = 0; u < unroll; ++u) {
            for (int p = 0; p < parts; ++p) term[p] = load(values + place(u, p));
            Operation::combine(total[u], term);
          }
        }
        for (int i = 0; i < unroll * parts; ++i) {
          store(reinterpret_cast<Element*>(result) + x + place(i / parts, i % parts),
                total[i / parts][i % parts]);
        }
      }
    }
    *reduction.ahead = ahead;
  }

  static RESTOREX_INLINE void fetch_some(Ahead& ahead) {
    constexpr Index bytes = unroll * vector_bytes > 128 ? 128 : 64;
    for (Index i = 0; i < bytes; i += 64) {
      RESTOREX_PREFETCH(ahead.input + ahead.done + i);
      RESTOREX_PREFETCH(ahead.output + ahead.done + i);
    }
    ahead.done += bytes;
  }

  const Tile& tile_;
  mutable Ahead ahead_{};
  const Reduction reduction_;
};

// The pixels that the windows of output row `y` belong to.
template <class T>
class Centres {
 public:
  explicit Centres(const Tile& tile) : tile_(tile), row_(new_row<T>(tile, tile.width)) {}

  const T* operator[](Index y) const {
    tile_.read_centres(y, row_);
    return row_;
  }

 private:
  const Tile& tile_;
  T* row_;
};

}  // namespace restorex::detail::RESTOREX_ISA

// Networks derived at compile time and run as straight-line code.
#pragma once

#include <utility>

#include "rank/selection_builder.hpp"
#include "simd/vec.hpp"

namespace restorex::detail::RESTOREX_ISA {

template <int Capacity>
struct Bounded {
  template <class T>
  struct Array {
    // Nodes and their numbers far outnumber the builder's other records.
    T items[sizeof(T) <= sizeof(Node) ? Capacity : Capacity / 8]{};
    int count = 0;

    constexpr int size() const { return count; }
    constexpr void push_back(const T& item) { items[count++] = item; }
    constexpr T& operator[](int i) { return items[i]; }
    constexpr const T& operator[](int i) const { return items[i]; }
  };
};

// A recipe is a type with `static constexpr auto build()`. This one finds `Ranks` in `Stack`
// vertically adjacent square windows.
template <int Side, int Stack, int... Ranks>
struct SelectionRecipe {
  static constexpr auto build() {
    SelectionBuilder<Bounded<32 * Side * Side*(Stack + 2) / 2>::template Array> builder;
    const int ranks[] = {Ranks...};
    Window window{};
    window.lines = window.cols = Side;
    window.layers = 1;
    builder.build_selection(window, Stack, ranks, sizeof...(Ranks));
    return builder;
  }
};

template <int Length>
struct SortRecipe {
  static constexpr auto build() {
    NetworkBuilder<Bounded<512>::Array> builder;
    builder.build_sort(Length);
    return builder;
  }
};

// Values `First` to `End` - 1 of two sorted lists.
template <int Upper, int Lower, int First = 0, int End = Upper + Lower>
struct MergeRecipe {
  static constexpr auto build() {
    NetworkBuilder<Bounded<20 * (Upper + Lower)>::template Array> builder;
    builder.build_merge(Upper, Lower, First, End);
    return builder;
  }
};

// A node as it is run: `other` is a maximum that follows its minimum.
struct Step {
  enum Kind { read, least, greatest, other };
  Kind kind = read;
  int a = 0, b = 0;
};

template <Step::Kind kind, class V, class Read>
RESTOREX_INLINE void run_step(V* values, int target, int a, int b, Read& read) {
  if constexpr (kind == Step::read) values[target] = read(a, b);
  if constexpr (kind == Step::least) values[target] = min(values[a], values[b]);
  if constexpr (kind == Step::greatest) values[target] = max(values[a], values[b]);
  if constexpr (kind == Step::other)
    values[target] = max_given_min(values[a], values[b], values[target - 1]);
}

template <class Recipe>
class FixedNetwork {
 public:
  // Calls read(row, col) for every input, and then write(i, value) for every output.
  template <class V, class Read, class Write>
  static RESTOREX_INLINE void run(Read read, Write write) {
    run<V>(read, write, std::make_integer_sequence<int, plan.count>{},
           std::make_integer_sequence<int, network.outputs.count>{});
  }

 private:
  static constexpr auto network = Recipe::build();

  struct Plan {
    Step steps[network.nodes.count]{};
    int outputs[network.outputs.count]{};
    int count = 0;
  };

  // Live nodes only, each input just before its first use, so that few values wait in registers.
  static constexpr Plan make_plan() {
    Plan made;
    int step_after[network.nodes.count]{};
    const auto step_of = [&](int i) {
      if (step_after[i] == 0) {
        made.steps[made.count] = {Step::read, network.nodes[i].a, network.nodes[i].b};
        step_after[i] = ++made.count;
      }
      return step_after[i] - 1;
    };
    for (int i = 0; i < network.nodes.count; ++i) {
      const Node node = network.nodes[i];
      if (!node.live || node.kind == Node::pixel) continue;
      const int a = step_of(node.a), b = step_of(node.b);
      const Step last = made.steps[made.count - 1];
      const bool follows_min = last.kind == Step::least && last.a == a && last.b == b;
      made.steps[made.count] = {node.kind == Node::min ? Step::least
                                : follows_min          ? Step::other
                                                       : Step::greatest,
                                a, b};
      step_after[i] = ++made.count;
    }
    for (int i = 0; i < network.outputs.count; ++i) made.outputs[i] = step_of(network.outputs[i]);
    return made;
  }
  static constexpr Plan plan = make_plan();

  template <int Value>
  static constexpr int constant = Value;

  template <class V, class Read, class Write, int... Steps, int... Outputs>
  static RESTOREX_INLINE void run(Read& read, Write& write, std::integer_sequence<int, Steps...>,
                                  std::integer_sequence<int, Outputs...>) {
    V values[sizeof...(Steps)];
    (run_step<plan.steps[Steps].kind>(values, Steps, constant<plan.steps[Steps].a>,
                                      constant<plan.steps[Steps].b>, read),
     ...);
    (write(Outputs, values[constant<plan.outputs[Outputs]>]), ...);
  }
};

}  // namespace restorex::detail::RESTOREX_ISA

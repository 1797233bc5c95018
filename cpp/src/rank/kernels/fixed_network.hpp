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

// A line of a network's code. It puts one value at `target`, and `both` the greater one after it.
struct Instruction {
  enum Kind { read, least, greatest, both };
  Kind kind = read;
  int a = 0, b = 0, target = 0;
};

template <int Kind, class V, class Read>
RESTOREX_INLINE void run_instruction(V* values, int target, int a, int b, Read& read) {
  if constexpr (Kind == Instruction::read) {
    values[target] = read(a, b);
  } else if constexpr (Kind == Instruction::greatest) {
    values[target] = max(values[a], values[b]);
  } else {
    const V first = values[a], second = values[b], least = min(first, second);
    values[target] = least;
    if constexpr (Kind == Instruction::both)
      values[target + 1] = max_given_min(first, second, least);
  }
}

// Where lanes are compared one by one, an unrolled network takes very long to compile.
template <class V, class Read>
void run_in_a_loop(V* values, const Instruction* code, int length, Read& read) {
  for (int i = 0; i < length; ++i) {
    const auto [kind, a, b, target] = code[i];
    if (kind == Instruction::read) {
      values[target] = read(a, b);
    } else {
      const V least = min(values[a], values[b]), greatest = values[a] ^ values[b] ^ least;
      values[target] = kind == Instruction::greatest ? greatest : least;
      if (kind == Instruction::both) values[target + 1] = greatest;
    }
  }
}

template <int... Values>
using Integers = std::integer_sequence<int, Values...>;
template <int Count>
using Indices = std::make_integer_sequence<int, Count>;

// Each field of the instructions is a list of its own, so that the compiler looks it up once for a
// network, and not again for each type of pixel.
template <int Values, class Kinds, class As, class Bs, class Targets, class Numbers, class Outputs>
struct Code;

template <int Values, int... Kinds, int... As, int... Bs, int... Targets, int... Numbers,
          int... Outputs>
struct Code<Values, Integers<Kinds...>, Integers<As...>, Integers<Bs...>, Integers<Targets...>,
            Integers<Numbers...>, Integers<Outputs...>> {
  // Calls read(row, col) for every input, and then write(i, value) for every output.
  template <class V, class Read, class Write>
  static RESTOREX_INLINE void run(Read read, Write write) {
    V values[Values];
    if constexpr (RESTOREX_COMPARES_64_BITS || !std::is_same_v<V, Vec<std::int64_t>>) {
      (run_instruction<Kinds>(values, Targets, As, Bs, read), ...);
    } else {
      static constexpr Instruction code[] = {{Instruction::Kind(Kinds), As, Bs, Targets}...};
      run_in_a_loop(values, code, sizeof...(Kinds), read);
    }
    (write(Numbers, values[Outputs]), ...);
  }
};

template <class Recipe>
struct Compiler {
  static constexpr auto network = Recipe::build();

  struct Plan {
    Instruction code[network.nodes.count]{};
    int outputs[network.outputs.count]{};
    int length = 0, values = 0;
  };

  // Live nodes only, each input just before its first use, so that few values wait in registers.
  static constexpr Plan make_plan() {
    Plan made;
    int value_after[network.nodes.count]{};
    const auto value_of = [&](int i) {
      if (value_after[i] == 0) {
        const Node& pixel = network.nodes[i];
        made.code[made.length++] = {Instruction::read, pixel.a, pixel.b, made.values};
        value_after[i] = ++made.values;
      }
      return value_after[i] - 1;
    };
    for (int i = 0; i < network.nodes.count; ++i) {
      const Node node = network.nodes[i];
      if (!node.live || node.kind == Node::pixel) continue;
      const int a = value_of(node.a), b = value_of(node.b);
      Instruction& last = made.code[made.length - 1];
      if (node.kind == Node::max && last.kind == Instruction::least && last.a == a && last.b == b) {
        last.kind = Instruction::both;
      } else {
        const auto kind = node.kind == Node::min ? Instruction::least : Instruction::greatest;
        made.code[made.length++] = {kind, a, b, made.values};
      }
      value_after[i] = ++made.values;
    }
    for (int i = 0; i < network.outputs.count; ++i) made.outputs[i] = value_of(network.outputs[i]);
    return made;
  }
  static constexpr Plan plan = make_plan();

  template <int... Lines, int... Numbers>
  static Code<plan.values, Integers<plan.code[Lines].kind...>, Integers<plan.code[Lines].a...>,
              Integers<plan.code[Lines].b...>, Integers<plan.code[Lines].target...>,
              Integers<Numbers...>, Integers<plan.outputs[Numbers]...>>
      code_of(Integers<Lines...>, Integers<Numbers...>);

  using Result = decltype(code_of(Indices<plan.length>{}, Indices<network.outputs.count>{}));
};

// No wrapper around Code::run, as the compiler would optimise the whole network once more.
template <class Recipe>
using FixedNetwork = typename Compiler<Recipe>::Result;

}  // namespace restorex::detail::RESTOREX_ISA

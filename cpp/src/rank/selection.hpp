// Which ranks a kernel is to find in each window, and by which algorithm.
#pragma once

#include "rank/network_program.hpp"

namespace restorex::detail {

inline constexpr int most_ranks = 6;
// Networks handle up to this many vertically adjacent windows at once.
inline constexpr int tallest_stack = 8;
// Squares that have compiled networks for their median. Beyond them other algorithms are nearly as
// fast, and the networks slow to compile. Even sides are seldom used, and end sooner.
inline constexpr Index largest_direct_median = 5, largest_compiled_median = 19;
static constexpr bool has_compiled_median(Index side, Index key_bytes, Index vector_bytes) {
  // By vectors of 16, 32 and 64 bytes, and by keys of 1, 2, 4 and 8.
  constexpr Index largest_odd[3][4] = {{9, 9, 9, 7}, {15, 17, 15, 7}, {15, 19, 15, 15}};
  const Index largest = largest_odd[vector_bytes / 32][key_bytes == 8 ? 3 : key_bytes / 2];
  return side >= 2 && side <= largest && (side % 2 == 1 || side <= 12);
}

// A column's count must fit a signed byte, and a window's a signed word.
inline constexpr Index most_banded_lines = 127, most_banded_pixels = 32767;
// A sorted tile up to this side and size has coordinates, and groups of places, that fit a byte.
inline constexpr Index largest_compact_side = 255, most_compact_pixels = 255 * 256;

enum class Algorithm { fixed_median, network, bands, histogram, pivots, sliding };

// For ranks that differ from pixel to pixel, `count` is 0 and a network lists all from 0 up.
struct Selection {
  Algorithm algorithm;
  int count;
  Index ranks[most_ranks];  // Ascending and distinct.
  NetworkProgram program;   // For Algorithm::network.
};

// What a filter that omits NaNs runs on tiles without any, and on the others.
struct Selections {
  const Selection &fixed, &varying;
};

// The wanted rank among m pixels: m * percent / 100 + offset, as far as there is one.
struct RankRule {
  double percent;
  std::int32_t offset;
};

}  // namespace restorex::detail

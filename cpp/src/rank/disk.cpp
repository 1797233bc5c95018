#include "rank/disk.hpp"

#include <algorithm>

namespace restorex::detail {

Index squared_radius(const Window& window) {
  if (window.layers > 1 || window.rows != window.cols || window.rows % 2 == 0 ||
      window.most_runs_in_line > 1 || window.runs.count != window.rows) {
    return -1;
  }
  const Index radius = window.rows / 2;
  Index furthest_inside = 0, nearest_outside = (radius + 1) * (radius + 1);
  for (const Run& run : window.runs) {
    if (2 * run.col + run.length != window.cols) return -1;
    const Index down = run.line - radius, across = radius - run.col;
    furthest_inside = std::max(furthest_inside, down * down + across * across);
    nearest_outside = std::min(nearest_outside, down * down + (across + 1) * (across + 1));
  }
  return furthest_inside < nearest_outside ? furthest_inside : -1;
}

}  // namespace restorex::detail

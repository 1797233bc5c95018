#include "repair/banded.hpp"

#include <algorithm>

namespace restorex::detail {

void solve_banded(double* bands, double* values, Index count, Index width) {
  for (Index i = 0; i < count; ++i) {
    const double* const row = bands + i * width;
    for (Index k = 1; k < std::min(width, count - i); ++k) {
      const double factor = row[k] / row[0];
      for (Index j = k; j < width; ++j) bands[(i + k) * width + j - k] -= factor * row[j];
      values[i + k] -= factor * values[i];
    }
  }
  for (Index i = count - 1; i >= 0; --i) {
    const double* const row = bands + i * width;
    for (Index k = 1; k < std::min(width, count - i); ++k) values[i] -= row[k] * values[i + k];
    values[i] /= row[0];
  }
}

}  // namespace restorex::detail

// Symmetric positive definite systems with few diagonals. Serves the Python package only.
#pragma once

#include "restorex/image.hpp"

namespace restorex::detail {

// `bands` is packed as (count, width): entry (i, k) is the matrix's at (i, i + k). It is left
// holding the factors, and `values` the solution.
void solve_banded(double* bands, double* values, Index count, Index width);

}  // namespace restorex::detail

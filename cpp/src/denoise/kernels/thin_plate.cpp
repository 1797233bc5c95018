// One iteration towards the surface of least bending through the known pixels.
#include "denoise/kernels.hpp"
#include "runtime/kernels/planes.hpp"
#include "simd/views.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

// With mirrored edges, which keeps the operator symmetric.
RESTOREX_INLINE void laplacian(const float* above, const float* row, const float* below, float* out,
                               Index cols) {
  const auto at = [=](Index left, Index x, Index right) {
    return (above[x] + below[x]) + (row[left] + row[right]) - 4 * row[x];
  };
  out[0] = at(0, 0, min<Index>(1, cols - 1));
  fill(out + 1, cols - 2, [at](Index x) { return at(x, x + 1, x + 2); });
  if (cols > 1) out[cols - 1] = at(cols - 2, cols - 1, cols - 1);
}

}  // namespace

void relax_plate(const Workspace& workspace, const Relaxation& relaxation, Index first_row,
                 Index end_row) {
  const Index cols = relaxation.current.cols, last = relaxation.current.rows - 1;
  const auto current = plane_of<float>(relaxation.current);
  const Plane<float> ring = new_plane<float>(workspace, 4, cols);
  const auto curvature = [&](Index y) { return ring[clamp<Index>(y, 0, last) % 3]; };
  const auto measure = [&](Index y) {
    if (y < 0 || y > last) return;
    laplacian(current[max<Index>(y - 1, 0)], current[y], current[min(y + 1, last)], curvature(y),
              cols);
  };
  measure(first_row - 1);
  measure(first_row);
  for (Index y = first_row; y < end_row; ++y) {
    measure(y + 1);
    laplacian(curvature(y - 1), curvature(y), curvature(y + 1), ring[3], cols);
    float* const next = plane_of<float>(relaxation.previous)[y];
    fill(next, cols,
         [next, value = current[y], bend = ring[3], curve = curvature(y), rate = relaxation.rate,
          momentum = relaxation.momentum, tension = relaxation.tension,
          is_free = plane_of<std::uint8_t>(relaxation.is_free)[y]](Index x) {
           const float move =
               momentum * (value[x] - next[x]) - rate * (bend[x] - tension * curve[x]);
           return value[x] + float(is_free[x]) * move;
         });
  }
}

}  // namespace restorex::detail::RESTOREX_ISA

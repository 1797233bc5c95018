// The functions that align and weigh frames, each by itself, so that the tests can reach them.
#include "denoise/motion.hpp"

#include <algorithm>

#include "denoise/motion_kernels.hpp"
#include "views.hpp"

namespace restorex::bindings {
namespace {

using namespace detail;
using Floats = py::array_t<float, py::array::c_style | py::array::forcecast>;

FloatPlane plane_from(const Floats& array) {
  require(array.ndim() == 2 && array.size() > 0);
  FloatPlane plane(array.shape(0), array.shape(1));
  for (Index y = 0; y < plane.rows; ++y) std::copy_n(array.data(y), plane.cols, plane[y]);
  plane.reflect();
  return plane;
}

Floats array_from(const FloatPlane& plane) {
  Floats array({plane.rows, plane.cols});
  for (Index y = 0; y < plane.rows; ++y) std::copy_n(plane[y], plane.cols, array.mutable_data(y));
  return array;
}

Floats warp(const Floats& image, const Floats& down, const Floats& across) {
  const FloatPlane source = plane_from(image);
  const Flow flow{plane_from(down), plane_from(across)};
  for (const FloatPlane* part : {&flow.down, &flow.across})
    require(part->rows == source.rows && part->cols == source.cols);
  return array_from(warped({&source}, flow, {})[0]);
}

Floats smooth(const Floats& image, Index radius) {
  require(0 <= radius && radius <= float_margin);
  return array_from(smoothed(plane_from(image), radius, {}));
}

// Entry (i, j) of each matrix is in row i * size + j.
Floats solve_weights(const Floats& matrices, Index size) {
  const FloatPlane entries = plane_from(matrices);
  require(0 < size && size <= most_neighbours && entries.rows == size * size);
  const FloatPlane weights(size, entries.cols);
  WeightSystems systems{{}, {}, size, entries.cols};
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j) systems.matrix[i][j] = entries[i * size + j];
    systems.weights[i] = weights[i];
  }
  kernels::solve_weights(systems);
  return array_from(weights);
}

}  // namespace

void bind_motion(py::module_& module) {
  module.def("warp", warp);
  module.def("smooth", smooth);
  module.def("solve_weights", solve_weights);
}

}  // namespace restorex::bindings

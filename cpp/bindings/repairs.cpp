#include "gil.hpp"
#include "repair/banded.hpp"
#include "repair/sharp_outliers.hpp"
#include "simd/pixel_types.hpp"
#include "views.hpp"

namespace restorex::bindings {
namespace {

template <class T>
using Packed = py::array_t<T, py::array::c_style>;

bool has_shape(const py::array& array, Index rows, Index cols) {
  return array.ndim() == 2 && array.shape(0) == rows && array.shape(1) == cols;
}

void find_sharp_outliers(const Packed<float>& values, const Packed<float>& background,
                         const Packed<float>& noise, Packed<std::uint8_t>& is_outlier,
                         Index cell_side, float sign, float least_ratio, float point_ratio,
                         float significance, float fringe, float saturation, int threads) {
  require(values.ndim() == 2 && cell_side > 0);
  const Index rows = values.shape(0), cols = values.shape(1);
  require(has_shape(background, rows, cols) && has_shape(is_outlier, rows, cols) &&
          has_shape(noise, detail::ceil_div(rows, cell_side), detail::ceil_div(cols, cell_side)));
  const detail::OutlierSearch search{values.data(), background.data(), noise.data(), rows,
                                     cols,          cell_side,         sign,         least_ratio,
                                     point_ratio,   significance,      fringe,       saturation};
  std::uint8_t* const mask = is_outlier.mutable_data();
  run_on_threads(
      threads, [&](const Options& options) { detail::find_sharp_outliers(search, mask, options); });
}

// Each entry along the first axis is a system.
void solve_banded(Packed<double>& bands, Packed<double>& values) {
  require(bands.ndim() == 3 && has_shape(values, bands.shape(0), bands.shape(1)));
  for (Index i = 0; i < bands.shape(0) && values.size() > 0; ++i) {
    detail::solve_banded(bands.mutable_data(i), values.mutable_data(i), bands.shape(1),
                         bands.shape(2));
  }
}

}  // namespace

void bind_repairs(py::module_& module) {
  module.def("find_sharp_outliers", find_sharp_outliers);
  module.def("solve_banded", solve_banded);
}

}  // namespace restorex::bindings

// From NumPy arrays to the core's views.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "restorex/nd/array.hpp"
#include "restorex/options.hpp"

namespace restorex::bindings {

namespace py = pybind11;

// Arrays are (rows, cols) or (rows, cols, channels), of a kernel type in native byte order.
ConstImageView input_view(const py::array& array);
ImageView output_view(py::array& array);

nd::ConstArrayView input_array(const py::array& array);
nd::ArrayView output_array(py::array& array);

// For 2-D arrays with contiguous rows. A complex array is seen as a real one of twice the width.
ConstImageView input_rows(const py::array& array);
ImageView output_rows(py::array& array);

bool is_like(const ConstImageView& a, const ConstImageView& b);

// The Python layer checks what users pass; this keeps its own mistakes from corrupting memory.
void require(bool arrays_fit);

}  // namespace restorex::bindings

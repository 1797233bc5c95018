// From NumPy arrays to the core's views, and calls without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "restorex/options.hpp"

namespace restorex::bindings {

namespace py = pybind11;

// Arrays are (rows, cols) or (rows, cols, channels), of a kernel type in native byte order.
ConstImageView input_view(const py::array& array);
ImageView output_view(py::array& array);

// Runs `work` without the GIL. Its argument, for Options::should_cancel, notices Ctrl-C.
void run_released(const std::function<void(const std::function<bool()>&)>& work);

void bind_window_filters(py::module_& module);

}  // namespace restorex::bindings

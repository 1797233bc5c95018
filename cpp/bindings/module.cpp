// The private extension module restorex._core.
#include "restorex/runtime.hpp"
#include "runtime/cpus.hpp"
#include "views.hpp"

namespace py = pybind11;

namespace restorex::bindings {

void bind_block_arithmetic(py::module_& module);
void bind_denoising(py::module_& module);
void bind_motion(py::module_& module);
void bind_patches(py::module_& module);
void bind_repairs(py::module_& module);
void bind_stages(py::module_& module);
void bind_window_filters(py::module_& module);

}  // namespace restorex::bindings

PYBIND11_MODULE(_core, module, py::mod_gil_not_used()) {
  // pybind11 lets go of the GIL when it first meets NumPy, which is unsafe on a daemon thread.
  py::dtype::of<float>();
  module.def("use_allowed_cpus", restorex::detail::use_allowed_cpus);
  module.def("set_num_threads", restorex::set_num_threads);
  module.def("get_num_threads", restorex::get_num_threads);
  module.def("build_info", [] {
    const restorex::BuildInfo info = restorex::build_info();
    return py::make_tuple(info.version, info.compiler, info.openmp, info.vector_extensions,
                          info.simd, info.simd_built);
  });
  restorex::bindings::bind_stages(module);
  restorex::bindings::bind_motion(module);
  restorex::bindings::bind_patches(module);
  restorex::bindings::bind_block_arithmetic(module);
  restorex::bindings::bind_denoising(module);
  restorex::bindings::bind_repairs(module);
  restorex::bindings::bind_window_filters(module);
}

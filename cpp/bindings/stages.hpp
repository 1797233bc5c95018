// What the Python package hands to the FFT stages. Each keeps alive the objects that it points
// into.
#pragma once

#include "fourier/stages.hpp"
#include "simd/pixel_types.hpp"
#include "views.hpp"

namespace restorex::bindings {

template <class Value>
struct Held {
  Value value;
  py::object owners;
};

using HeldTransform = Held<detail::Transform>;
using HeldSpectrum = Held<detail::Spectrum>;
using HeldOperation = Held<detail::BlockOperation>;

inline ImageView floats(py::array& array) {
  const ImageView view = output_rows(array);
  require(detail::is_float(view.type));
  return view;
}

// For an instance of pyfftw.FFTW, of a version whose method table is known, on these arrays.
detail::Plan fftw_plan(const py::object& fftw, const void* input, const void* output);

}  // namespace restorex::bindings

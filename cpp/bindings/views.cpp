#include "views.hpp"

namespace restorex::bindings {
namespace {

PixelType pixel_type(const py::dtype& dtype) {
  // NumPy may spell the native order out, as it does after a byte swap.
  if (dtype.byteorder() != (PY_LITTLE_ENDIAN ? '>' : '<')) {
    switch (dtype.char_()) {
      case 'B': return PixelType::uint8;
      case 'H': return PixelType::uint16;
      case 'h': return PixelType::int16;
      case 'f': return PixelType::float32;
      case 'd': return PixelType::float64;
      // On Windows and Apple's ARM a long double is a double, and NumPy takes them for equal.
      case 'g':
        if (dtype.itemsize() == 8) return PixelType::float64;
        break;
      default: break;
    }
  }
  throw py::type_error("no kernel takes the type " + std::string(py::str(dtype)));
}

template <class View, class Data>
View view_of(const py::array& array, Data* data) {
  if (array.ndim() != 2 && array.ndim() != 3) throw py::value_error("expected 2 or 3 axes");
  const bool has_channels = array.ndim() == 3;
  return {data,
          pixel_type(array.dtype()),
          array.shape(0),
          array.shape(1),
          has_channels ? array.shape(2) : 1,
          array.strides(0),
          array.strides(1),
          has_channels ? array.strides(2) : array.itemsize()};
}

template <class View, class Data>
View rows_of(const py::array& array, Data* data) {
  require(array.ndim() == 2);
  const Index bytes = array.itemsize();
  require(array.size() == 0 || array.shape(1) == 1 || array.strides(1) == bytes);
  require(array.strides(0) % bytes == 0);
  if (array.dtype().kind() != 'c') return view_of<View>(array, data);
  require(bytes <= 16);
  const PixelType type = bytes == 8 ? PixelType::float32 : PixelType::float64;
  return {data,      type,     array.shape(0), 2 * array.shape(1), 1, array.strides(0),
          bytes / 2, bytes / 2};
}

template <class View, class Data>
View array_of(const py::array& array, Data* data) {
  return {data,
          pixel_type(array.dtype()),
          {array.shape(), array.shape() + array.ndim()},
          {array.strides(), array.strides() + array.ndim()}};
}

}  // namespace

nd::ConstArrayView input_array(const py::array& array) {
  return array_of<nd::ConstArrayView>(array, array.data());
}

nd::ArrayView output_array(py::array& array) {
  return array_of<nd::ArrayView>(array, array.mutable_data());
}

ConstImageView input_view(const py::array& array) {
  return view_of<ConstImageView>(array, array.data());
}

ImageView output_view(py::array& array) { return view_of<ImageView>(array, array.mutable_data()); }

ConstImageView input_rows(const py::array& array) {
  return rows_of<ConstImageView>(array, array.data());
}

ImageView output_rows(py::array& array) { return rows_of<ImageView>(array, array.mutable_data()); }

bool is_like(const ConstImageView& a, const ConstImageView& b) {
  return a.type == b.type && a.rows == b.rows && a.cols == b.cols;
}

void require(bool arrays_fit) {
  if (!arrays_fit) throw std::logic_error("restorex passed its core arrays that do not fit");
}

}  // namespace restorex::bindings

// The FFT layer's native loops.
#include "stages.hpp"

#include "gil.hpp"

namespace restorex::bindings {
namespace {

using namespace detail;

HeldTransform new_transform(const py::object& forward, const py::object& backward, py::array& input,
                            py::array& output) {
  const ImageView from = floats(input), to = floats(output);
  require(input.dtype().kind() == 'c' && is_like(from, to) && from.rows == 1 && from.cols > 0);
  return {{fftw_plan(forward, from.data, to.data), fftw_plan(backward, from.data, to.data),
           from.cols / 2, from.type},
          py::make_tuple(forward, backward)};
}

void require_lines(const Transform& transform, const ConstImageView& lines, Index origin) {
  require(lines.type == transform.type && lines.cols % 2 == 0 &&
          lines.cols <= 2 * transform.length && origin >= 0 && 2 * origin <= lines.cols);
}

HeldSpectrum new_spectrum(const py::array& lines, const HeldTransform* transform, Index origin) {
  const ConstImageView values = input_rows(lines);
  if (!transform) return {{values, std::nullopt, 0}, lines};
  require_lines(transform->value, values, origin);
  return {{values, transform->value, origin}, py::make_tuple(lines, py::cast(transform))};
}

void copy_to(const HeldSpectrum& held, py::array& array, int threads) {
  const auto& [values, transform, origin] = held.value;
  const ImageView out = floats(array);
  require(out.type == values.type && out.rows == values.rows && out.cols > 0 &&
          out.cols == (transform ? 2 * transform->length : values.cols));
  run_on_threads(threads, [&](const Options& options) { copy_spectrum(held.value, out, options); });
}

struct Ends {
  std::optional<ConstImageView> source;
  std::optional<ImageView> target;

  Ends(const std::optional<py::array>& from, std::optional<py::array>& to) {
    if (from) source = input_rows(*from);
    if (to) target = floats(*to);
  }
};

void rows_stage(const HeldTransform& held, const std::optional<py::array>& source,
                const HeldOperation& operation, std::optional<py::array>& target, Index count,
                int threads) {
  const Transform& transform = held.value;
  const Ends ends(source, target);
  const auto fits = [&](const ConstImageView& lines) {
    return lines.type == transform.type && lines.rows == transform.length / 2 + 1 &&
           lines.cols >= 2 * count;
  };
  require(count >= 0 && (!source || fits(*ends.source)) && (!target || fits(*ends.target)));
  run_on_threads(threads, [&](const Options& options) {
    run_rows(transform, ends.source, operation.value, ends.target, count, options);
  });
}

void lines_stage(const HeldTransform& held, const std::optional<py::array>& source,
                 const HeldOperation& operation, std::optional<py::array>& target, double scale,
                 int threads) {
  const Transform& transform = held.value;
  const Ends ends(source, target);
  require(source || target);
  const Index count = source ? ends.source->rows : ends.target->rows;
  if (source) require_lines(transform, *ends.source, 0);
  if (target) require_lines(transform, *ends.target, 0);
  require(!target || ends.target->rows == count);
  run_on_threads(threads, [&](const Options& options) {
    run_lines(transform, ends.source, operation.value, ends.target, scale, count, options);
  });
}

// For the Python loop.
void call_operation(const HeldOperation& operation, py::array& block, const py::slice& part) {
  const ImageView view = floats(block);
  const auto first = part.attr("start").cast<Index>();
  require(first >= 0);
  const Released released;
  parallel_for(1, 1, {}, [&](Index, Worker& worker) { operation.value(view, first, worker); });
}

}  // namespace

void bind_stages(py::module_& module) {
  // Local, so that two copies of the package can live in one process.
  py::class_<HeldOperation>(module, "BlockOperation", py::module_local())
      .def("__call__", call_operation);
  py::class_<HeldTransform>(module, "Transform", py::module_local())
      .def(py::init(&new_transform))
      .def("run_rows", rows_stage)
      .def("run_lines", lines_stage);
  py::class_<HeldSpectrum>(module, "Spectrum", py::module_local())
      .def(py::init(&new_spectrum))
      .def("copy_to", copy_to);
}

}  // namespace restorex::bindings

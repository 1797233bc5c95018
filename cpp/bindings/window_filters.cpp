// The window filters, which Python calls as (image, out, window, threads, its own arguments...).
#include <algorithm>
#include <tuple>

#include "convolve/line_filter.hpp"
#include "gil.hpp"
#include "restorex/restorex.hpp"
#include "views.hpp"

namespace restorex::bindings {
namespace {

using Levels = std::vector<double>;

// Sides, origins and borders have an entry for each axis of the image. The mask is None for a box.
using WindowArguments = std::tuple<std::vector<Index>, std::optional<py::bytes>, std::vector<Index>,
                                   std::vector<int>, double, bool>;

// The parameters that window filters share. A filter may have any of them, in any order.
using SharedArguments =
    std::tuple<nd::ConstArrayView, nd::ArrayView, nd::Footprint, nd::FilterOptions>;

template <class Parameter, class... Shared>
constexpr bool is_among(const std::tuple<Shared...>*) {
  return (std::is_same_v<Parameter, Shared> || ...);
}

// Any other parameter is the filter's own, and takes the next of Python's arguments.
template <class Parameter>
decltype(auto) argument(const SharedArguments& shared, const py::args& own, std::size_t& next) {
  if constexpr (is_among<Parameter>(static_cast<SharedArguments*>(nullptr))) {
    return std::get<Parameter>(shared);
  } else if constexpr (std::is_enum_v<Parameter>) {
    return Parameter(own[next++].cast<int>());
  } else {
    return own[next++].cast<Parameter>();
  }
}

// Before it predicts its time, the core goes through the window, and may go through the image.
Release release_for(Index image_pixels, const std::vector<Index>& sides) {
  constexpr double most_pixels = 1 << 16;
  double window_pixels = 1;
  for (const Index side : sides) window_pixels *= double(side);
  return double(image_pixels) + window_pixels > most_pixels ? Release::at_once : Release::if_long;
}

template <class... Parameters>
void run_filter(void (*filter)(Parameters...), SharedArguments& shared, const py::args& own,
                Release when) {
  std::size_t next = 0;
  const std::tuple<decltype(argument<std::decay_t<Parameters>>(shared, own, next))...> arguments{
      argument<std::decay_t<Parameters>>(shared, own, next)...};
  require(next == own.size());
  run_released(
      [&](const std::function<bool()>& should_cancel) {
        std::get<nd::FilterOptions>(shared).should_cancel = should_cancel;
        std::apply(filter, arguments);
      },
      when);
}

py::cpp_function python_filter(void (*run)(SharedArguments&, const py::args&, Release)) {
  return [run](const py::array& image, py::array& out, WindowArguments window, int threads,
               const py::args& own) {
    auto& [sides, mask, origin, modes, cval, omits_nans] = window;
    const std::string_view flags = mask ? std::string_view(*mask) : std::string_view();
    const Release when = release_for(image.size(), sides);
    const NanPolicy nan_policy = omits_nans ? NanPolicy::omit : NanPolicy::propagate;
    std::vector<Border> borders(modes.size());
    std::transform(modes.begin(), modes.end(), borders.begin(),
                   [](int mode) { return Border(mode); });
    SharedArguments shared{
        input_array(image), output_array(out),
        nd::Footprint{std::move(sides), {flags.begin(), flags.end()}, std::move(origin)},
        nd::FilterOptions{std::move(borders), cval, nan_policy, threads, {}}};
    run(shared, own, when);
  };
}

template <auto filter>
py::cpp_function python_filter() {
  return python_filter([](SharedArguments& shared, const py::args& own, Release when) {
    run_filter(filter, shared, own, when);
  });
}

// The sigmas are those of the axes that the window spans.
void gaussian(const nd::ConstArrayView& in, const nd::ArrayView& out,
              const nd::Footprint& footprint, const Levels& given, double truncate,
              const nd::FilterOptions& options) {
  Levels sigmas(footprint.shape.size());
  for (std::size_t axis = 0, next = 0; axis < sigmas.size(); ++axis) {
    if (footprint.shape[axis] > 1) sigmas[axis] = given.at(next++);
  }
  nd::gaussian_filter(in, out, sigmas, truncate, options);
}

// For the filters that exist only in 2-D. Their arrays are (rows, cols) or (channels, rows, cols).
template <class View, class Array>
View flat_view(const Array& array) {
  require(array.shape.size() == 2 || array.shape.size() == 3);
  const std::size_t row = array.shape.size() - 2;
  return {array.data,
          array.type,
          array.shape[row],
          array.shape[row + 1],
          row ? array.shape[0] : 1,
          array.strides[row],
          array.strides[row + 1],
          array.strides[0]};
}

Size flat_size(const nd::Footprint& footprint) {
  return {footprint.shape.at(footprint.shape.size() - 2), footprint.shape.back()};
}

Options flat_options(const nd::FilterOptions& options) {
  return {options.borders.at(options.borders.size() - 1), options.cval, options.threads,
          options.should_cancel};
}

void adaptive_median(const nd::ConstArrayView& in, const nd::ArrayView& out,
                     const nd::Footprint& footprint, Index min_size,
                     const nd::FilterOptions& options) {
  adaptive_median_filter(flat_view<ConstImageView>(in), flat_view<ImageView>(out),
                         flat_size(footprint).rows, min_size, flat_options(options));
}

void adaptive_dispersion(const nd::ConstArrayView& in, const nd::ArrayView& out,
                         const nd::Footprint& footprint, double gamma, bool is_robust,
                         const Levels& noise, const nd::FilterOptions& options) {
  adaptive_dispersion_filter(
      flat_view<ConstImageView>(in), flat_view<ImageView>(out), flat_size(footprint), gamma,
      is_robust ? Statistic::robust : Statistic::average, noise, flat_options(options));
}

// Along one axis, for arrays of any real type in native byte order. Without weights it is a mean.
void filter_lines(const py::array& image, py::array& out, int axis, Index side, Index origin,
                  int border, double cval, const std::vector<double>& weights, double symmetry,
                  double factor) {
  require(image.ndim() == out.ndim() && axis >= 0 && axis < image.ndim() && side > 0 &&
          (weights.empty() || Index(weights.size()) == side));
  const auto number_of = [](const py::array& array) {
    return detail::Number{array.dtype().kind(), array.itemsize()};
  };
  detail::LineFilter filter{
      static_cast<const char*>(image.data()),
      static_cast<char*>(out.mutable_data()),
      number_of(image),
      number_of(out),
      {},
      {},
      cval,
      {side, 1, weights.empty() ? nullptr : weights.data(), symmetry, factor}};
  for (int i = 0; i < image.ndim(); ++i) {
    require(image.shape(i) == out.shape(i));
    const detail::Axis each{image.shape(i), image.strides(i),  out.strides(i),
                            side,           side / 2 + origin, 0,
                            Border(border)};
    (i == axis ? filter.along : filter.others.emplace_back()) = each;
  }
  run_on_threads(
      0, [&](const Options& options) { detail::filter_lines(std::move(filter), options); },
      release_for(image.size(), {side}));
}

}  // namespace

void bind_window_filters(py::module_& module) {
  // As numbers, which pybind11 converts faster than the members of an enum.
  const py::dict borders;
  borders["reflect"] = int(Border::reflect);
  borders["mirror"] = int(Border::mirror);
  borders["nearest"] = int(Border::nearest);
  borders["wrap"] = int(Border::wrap);
  borders["constant"] = int(Border::constant);
  module.attr("BORDERS") = borders;
  module.attr("MAX_WINDOW_SIDE") = max_window_side;
  module.attr("MAX_WINDOW_PIXELS") = max_window_pixels;

  module.def("filter_lines", filter_lines);

  const py::dict filters;
#define RESTOREX_BIND(name) filters[#name] = python_filter<nd::name>();
#include "nd_filters.inc"  // The build lists the functions of restorex/nd/filters.hpp here.
#undef RESTOREX_BIND
  filters["gaussian_filter"] = python_filter<gaussian>();
  filters["adaptive_median_filter"] = python_filter<adaptive_median>();
  filters["adaptive_dispersion_filter"] = python_filter<adaptive_dispersion>();
  module.attr("WINDOW_FILTERS") = filters;
}

}  // namespace restorex::bindings

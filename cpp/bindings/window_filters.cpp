// Every filter takes (image, out, window, threads) and then its own arguments.
#include "convolve/line_filter.hpp"
#include "gil.hpp"
#include "restorex/restorex.hpp"
#include "views.hpp"

namespace restorex::bindings {
namespace {

// Sides, origins and borders have an entry for each axis of the image. The mask is None for a box.
using WindowArguments = std::tuple<std::vector<Index>, std::optional<py::bytes>, std::vector<Index>,
                                   std::vector<Border>, double, bool>;

struct Call {
  nd::ConstArrayView in;
  nd::ArrayView out;
  nd::Footprint footprint;
  nd::FilterOptions options;
};

Call make_call(const py::array& image, py::array& out, WindowArguments& window, int threads) {
  auto& [sides, mask, origin, borders, cval, omits_nans] = window;
  const std::string_view flags = mask ? std::string_view(*mask) : std::string_view();
  return {
      input_array(image),
      output_array(out),
      {std::move(sides), {flags.begin(), flags.end()}, std::move(origin)},
      {std::move(borders), cval, omits_nans ? NanPolicy::omit : NanPolicy::propagate, threads, {}}};
}

template <class... Parameters, class Filter>
void bind(py::module_& module, const char* name, Filter filter) {
  module.def(name, [filter](const py::array& image, py::array& out, WindowArguments window,
                            int threads, Parameters... parameters) {
    Call call = make_call(image, out, window, threads);
    run_released([&](const std::function<bool()>& should_cancel) {
      call.options.should_cancel = should_cancel;
      filter(call, parameters...);
    });
  });
}

template <auto filter>
void plain(const Call& call) {
  filter(call.in, call.out, call.footprint, call.options);
}

template <auto filter, class Parameter>
void with_parameter(const Call& call, const Parameter& parameter) {
  filter(call.in, call.out, call.footprint, parameter, call.options);
}

template <auto filter, class Rank>
void with_rank(const Call& call, Rank rank) {
  filter(call.in, call.out, rank, call.footprint, call.options);
}

// For the filters that exist only in 2-D. Their arrays are (rows, cols) or (channels, rows, cols).
struct FlatCall {
  explicit FlatCall(const Call& call)
      : in(flatten<ConstImageView>(call.in)),
        out(flatten<ImageView>(call.out)),
        size(call.footprint.shape.at(call.in.shape.size() - 2), call.footprint.shape.back()),
        options{call.options.borders.at(call.in.shape.size() - 1), call.options.cval,
                call.options.threads, call.options.should_cancel} {}

  template <class View, class Array>
  static View flatten(const Array& array) {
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

  ConstImageView in;
  ImageView out;
  Size size;
  Options options;
};

// Along one axis, for arrays of any real type in native byte order. Without weights it is a mean.
void filter_lines(const py::array& image, py::array& out, int axis, Index side, Index origin,
                  Border border, double cval, const std::vector<double>& weights, double symmetry,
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
    const detail::Axis each{
        image.shape(i), image.strides(i), out.strides(i), side, side / 2 + origin, 0, border};
    (i == axis ? filter.along : filter.others.emplace_back()) = each;
  }
  run_on_threads(0,
                 [&](const Options& options) { detail::filter_lines(std::move(filter), options); });
}

}  // namespace

void bind_window_filters(py::module_& module) {
  using Levels = std::vector<double>;
  py::enum_<Border>(module, "Border", py::module_local())
      .value("reflect", Border::reflect)
      .value("mirror", Border::mirror)
      .value("nearest", Border::nearest)
      .value("wrap", Border::wrap)
      .value("constant", Border::constant);
  module.attr("MAX_WINDOW_SIDE") = max_window_side;
  module.attr("MAX_WINDOW_PIXELS") = max_window_pixels;

  module.def("filter_lines", filter_lines);
  // The sigmas are those of the axes that the window spans.
  bind<Levels, double>(module, "gaussian",
                       [](const Call& call, const Levels& given, double truncate) {
                         Levels sigmas;
                         std::size_t next = 0;
                         for (const Index side : call.footprint.shape)
                           sigmas.push_back(side > 1 ? given.at(next++) : 0);
                         nd::gaussian_filter(call.in, call.out, sigmas, truncate, call.options);
                       });
  bind(module, "median", plain<nd::median_filter>);
  bind(module, "minimum", plain<nd::minimum_filter>);
  bind(module, "maximum", plain<nd::maximum_filter>);
  bind(module, "midpoint", plain<nd::midpoint_filter>);
  bind(module, "arithmetic_mean", plain<nd::arithmetic_mean_filter>);
  bind(module, "geometric_mean", plain<nd::geometric_mean_filter>);
  bind(module, "harmonic_mean", plain<nd::harmonic_mean_filter>);
  bind<double>(module, "contraharmonic_mean",
               with_parameter<nd::contraharmonic_mean_filter, double>);
  bind<Index>(module, "alpha_trimmed_mean", with_parameter<nd::alpha_trimmed_mean_filter, Index>);
  bind<Levels>(module, "adaptive_local", with_parameter<nd::adaptive_local_filter, Levels>);
  bind<Index>(module, "rank", with_rank<nd::rank_filter, Index>);
  bind<double>(module, "percentile", with_rank<nd::percentile_filter, double>);
  bind<double, bool, bool>(
      module, "outliers",
      [](const Call& call, double threshold, bool takes_bright, bool takes_dark) {
        const Outliers which = !takes_dark    ? Outliers::bright
                               : takes_bright ? Outliers::both
                                              : Outliers::dark;
        nd::remove_outliers(call.in, call.out, call.footprint, threshold, which, call.options);
      });
  bind<Index>(module, "adaptive_median", [](const Call& call, Index min_size) {
    const FlatCall flat(call);
    adaptive_median_filter(flat.in, flat.out, flat.size.rows, min_size, flat.options);
  });
  bind<double, bool, Levels>(
      module, "adaptive_dispersion",
      [](const Call& call, double gamma, bool is_robust, const Levels& noise) {
        const FlatCall flat(call);
        adaptive_dispersion_filter(flat.in, flat.out, flat.size, gamma,
                                   is_robust ? Statistic::robust : Statistic::average, noise,
                                   flat.options);
      });
}

}  // namespace restorex::bindings

// Operations that move pixels between blocks and the arrays that cover parts of a grid.
#include <algorithm>
#include <tuple>
#include <vector>

#include "fourier/kernels.hpp"
#include "gil.hpp"
#include "stages.hpp"

namespace restorex::bindings {
namespace {

using namespace detail;

// An array, and the row and the column at which it starts.
using Patches = std::vector<std::tuple<py::array, Index, Index>>;

template <class View>
struct Patch {
  View view;
  Index top, left;
};

// Calls visit(part of a patch, part of the block) wherever the two overlap.
template <class View, class Visit>
void for_overlaps(const std::vector<Patch<View>>& patches, const ImageView& block, Index first,
                  Visit visit) {
  for (const auto& [view, top, left] : patches) {
    require(left >= 0 && left + view.cols <= block.cols);
    const Index start = std::max(first, top);
    const Index rows = std::min(first + block.rows, top + view.rows) - start;
    if (rows <= 0) continue;
    visit(rows_from(view, start - top, rows),
          columns_from(rows_from(block, start - first, rows), left, view.cols));
  }
}

HeldOperation gather(const Patches& given) {
  std::vector<Patch<ConstImageView>> patches;
  for (const auto& [array, top, left] : given) {
    require(array.ndim() == 2);
    patches.push_back({input_view(array), top, left});
  }
  const auto operation = [patches](const ImageView& block, Index first, Worker&) {
    Index covered = 0;
    for_overlaps(patches, block, first, [&](const ConstImageView& part, const ImageView&) {
      covered += part.rows * part.cols;
    });
    if (covered < block.rows * block.cols) clear(block);
    for_overlaps(patches, block, first, [](const ConstImageView& part, const ImageView& place) {
      kernels::copy_scaled(part, place, 1);
    });
  };
  return {operation, py::cast(given)};
}

HeldOperation scatter(Patches given) {
  std::vector<Patch<ImageView>> patches;
  for (auto& [array, top, left] : given) {
    const bool is_complex = array.dtype().kind() == 'c';
    const ImageView view = is_complex ? output_rows(array) : output_view(array);
    require(array.ndim() == 2 && is_float(view.type));
    patches.push_back({view, top, is_complex ? 2 * left : left});
  }
  const auto operation = [patches](const ImageView& block, Index first, Worker&) {
    for_overlaps(patches, block, first, [](const ImageView& part, const ImageView& place) {
      kernels::copy_scaled(place, part, 1);
    });
  };
  return {operation, py::cast(given)};
}

double largest_magnitude(const py::array& plane) {
  const ConstImageView view = input_view(plane);
  require(plane.ndim() == 2 && is_float(view.type));
  const Released released;
  double peak = 0;
  kernels::largest_magnitude(view, peak);
  return peak;
}

}  // namespace

void bind_patches(py::module_& module) {
  module.def("gather", gather);
  module.def("scatter", scatter);
  module.def("largest_magnitude", largest_magnitude);
}

}  // namespace restorex::bindings

// Arithmetic on the FFT layer's blocks. Most comes as operations, which either of its loops can
// run. An operation checks each block that it is given, and is called without the GIL.
#include <algorithm>
#include <cstdlib>

#include "fourier/kernels.hpp"
#include "gil.hpp"
#include "stages.hpp"

namespace restorex::bindings {
namespace {

using namespace detail;

ConstImageView input_like(const py::array& array, const ImageView& model) {
  const ConstImageView view = input_rows(array);
  require(is_like(view, model));
  return view;
}

ImageView output_like(py::array& array, const ImageView& model) {
  const ImageView view = output_rows(array);
  require(is_like(view, model));
  return view;
}

// The rows of `whole` that go with a block, which has `cols` columns for each of theirs.
template <class View>
View beside(const ImageView& block, Index first, const View& whole, Index cols = 1) {
  require(whole.type == block.type && cols * whole.cols == block.cols &&
          first + block.rows <= whole.rows);
  return rows_from(whole, first, block.rows);
}

ConstImageView beside(const ImageView& block, Index first, const Spectrum& whole, Worker& worker) {
  require(first + block.rows <= whole.values.rows);
  const ConstImageView lines = lines_of(whole, first, block.rows, worker);
  require(is_like(lines, block));
  return lines;
}

Penalty beside(const ImageView& block, Index first, const Penalty& whole) {
  require(2 * whole.along.cols == block.cols && first + block.rows <= whole.across.rows);
  return {rows_from(whole.along, first, block.rows), rows_from(whole.across, first, block.rows),
          whole.is_squared};
}

// For an array that covers only the grid's top left part.
ConstImageView corner_beside(const ImageView& block, Index first, const ConstImageView& corner) {
  require(corner.type == block.type && corner.cols <= block.cols);
  const Index rows = std::clamp<Index>(corner.rows - first, 0, block.rows);
  return rows_from(corner, rows ? first : 0, rows);
}

Penalty penalty_of(const py::array& along, const py::array& across, bool is_squared) {
  Penalty penalty{input_rows(along), input_rows(across), is_squared};
  if (penalty.along.rows == 1) penalty.along.row_stride = 0;
  require(penalty.along.type == PixelType::float64 && penalty.across.type == PixelType::float64 &&
          (penalty.along.rows == 1 || penalty.along.rows == penalty.across.rows) &&
          penalty.across.cols == 1);
  return penalty;
}

double* one_per_line(py::array& array, Index lines) {
  const ImageView row = floats(array);
  require(row.type == PixelType::float64 && row.rows == 1 && row.cols == lines);
  return static_cast<double*>(row.data);
}

Gradients gradients(py::array& down, py::array& right, py::array& kept) {
  const ImageView first = floats(down);
  return {first, output_like(right, first), output_like(kept, first)};
}

void bind_python_loop(py::module_& module) {
  module.def("transpose_complex", [](const py::array& source, py::array& target) {
    const ConstImageView from = input_rows(source);
    const ImageView to = floats(target);
    require(from.type == to.type && from.cols == 2 * to.rows && to.cols == 2 * from.rows);
    const Released released;
    kernels::transpose_complex(from, to);
  });
  module.def("blend_with_mirror", [](const py::array& source, py::array& target,
                                     const py::array& factors, double scale) {
    const ConstImageView from = input_rows(source), row = input_rows(factors);
    const ImageView to = floats(target);
    require(from.type == to.type && row.type == to.type && from.rows == to.rows && row.rows == 1 &&
            std::abs(from.cols - to.cols) == 2 && row.cols == std::min(from.cols, to.cols) &&
            row.cols >= 2);
    const Released released;
    kernels::blend_with_mirror(from, to, row, scale);
  });
}

void bind_linear(py::module_& module) {
  module.def("multiply", [](const HeldSpectrum& held, bool conjugates) {
    const auto operation = [=, gains = held.value](const ImageView& block, Index first,
                                                   Worker& worker) {
      kernels::multiply(block, beside(block, first, gains, worker), conjugates);
    };
    return HeldOperation{operation, held.owners};
  });
  module.def("regularised_inverse", [](const HeldSpectrum& held, const py::array& along,
                                       const py::array& across, bool is_squared, double zero_gain) {
    const Penalty penalty = penalty_of(along, across, is_squared);
    const auto operation = [=, gains = held.value](const ImageView& block, Index first,
                                                   Worker& worker) {
      kernels::regularised_inverse(block, beside(block, first, gains, worker),
                                   beside(block, first, penalty), zero_gain);
    };
    return HeldOperation{operation, py::make_tuple(held.owners, along, across)};
  });
}

void bind_margin(py::module_& module) {
  module.def("misfit_weights", [](const HeldSpectrum& held, const py::array& along,
                                  const py::array& across, bool is_squared, py::array& out) {
    const Penalty penalty = penalty_of(along, across, is_squared);
    const ImageView weights = floats(out);
    const auto operation = [=, gains = held.value](const ImageView& block, Index first,
                                                   Worker& worker) {
      kernels::misfit_weights(block, beside(block, first, gains, worker),
                              beside(block, first, penalty), beside(block, first, weights, 2));
    };
    return HeldOperation{operation, py::make_tuple(held.owners, along, across, out)};
  });
  module.def("misfit_energies", [](const HeldSpectrum& held, const py::array& along,
                                   const py::array& across, bool is_squared, py::array& energies) {
    const Penalty penalty = penalty_of(along, across, is_squared);
    double* const sums = one_per_line(energies, penalty.across.rows);
    const auto operation = [=, gains = held.value](const ImageView& block, Index first,
                                                   Worker& worker) {
      const ImageView unused = new_block(worker, block.type, block.rows, block.cols);
      const ImageView weights = new_block(worker, block.type, block.rows, block.cols / 2);
      kernels::misfit_weights(unused, beside(block, first, gains, worker),
                              beside(block, first, penalty), weights);
      kernels::weigh(block, weights, sums + first);
    };
    return HeldOperation{operation, py::make_tuple(held.owners, along, across, energies)};
  });
  module.def("weigh", [](const py::array& given, std::optional<py::array>& energies) {
    const ConstImageView weights = input_rows(given);
    double* const sums = energies ? one_per_line(*energies, weights.rows) : nullptr;
    const auto operation = [=](const ImageView& block, Index first, Worker&) {
      const ConstImageView block_weights = beside(block, first, weights, 2);
      kernels::weigh(block, block_weights, sums ? sums + first : nullptr);
    };
    return HeldOperation{operation, py::make_tuple(given, energies)};
  });
  module.def(
      "solve_toeplitz", [](const py::array& first_columns, py::array& right_sides, int threads) {
        const ImageView values = floats(right_sides);
        const ConstImageView columns = input_like(first_columns, values);
        require(values.type == PixelType::float64 && values.cols >= 2 && values.cols % 2 == 0);
        const auto solve = [&](Index first, Index rows, Worker& worker) {
          kernels::solve_toeplitz({&worker}, rows_from(columns, first, rows),
                                  rows_from(values, first, rows));
        };
        run_on_threads(threads, [&](const Options& options) {
          for_row_blocks(values.rows, 16, 0.25 * double(values.cols * values.cols), options, solve);
        });
      });
}

void bind_richardson_lucy(py::module_& module) {
  module.def("lucy_ratio", [](const py::array& observed, double floor, double least_share) {
    const ConstImageView seen = input_rows(observed);
    const auto operation = [=](const ImageView& block, Index first, Worker&) {
      kernels::lucy_ratio(block, corner_beside(block, first, seen), floor, least_share);
    };
    return HeldOperation{operation, observed};
  });
  module.def("lucy_update", [](py::array& estimate, const py::array& coverage, double floor) {
    const ImageView estimates = floats(estimate);
    const ConstImageView weights = input_rows(coverage);
    const auto operation = [=](const ImageView& block, Index first, Worker&) {
      kernels::lucy_update(block, beside(block, first, estimates), beside(block, first, weights),
                           floor);
    };
    return HeldOperation{operation, py::make_tuple(estimate, coverage)};
  });
}

void bind_total_variation(py::module_& module) {
  module.def("tv_shrink", [](const py::array& estimate, py::array& down, py::array& right,
                             py::array& kept, Index start, Index stop, double threshold,
                             double relaxation, int threads) {
    const Gradients state = gradients(down, right, kept);
    const ConstImageView values = input_like(estimate, state.kept);
    require(values.cols > 0 && start >= 0 && start <= stop && stop <= values.rows);
    const auto shrink = [&](Index first, Index rows, Worker&) {
      kernels::tv_shrink(values, state, start + first, start + first + rows, threshold, relaxation);
    };
    run_on_threads(threads, [&](const Options& options) {
      for_row_blocks(stop - start, 1 + 8192 / values.cols, double(values.cols), options, shrink);
    });
  });
  module.def("tv_divergence", [](py::array& down, py::array& right, py::array& kept) {
    const Gradients state = gradients(down, right, kept);
    require(state.kept.cols > 0);
    const auto operation = [=](const ImageView& block, Index first, Worker&) {
      beside(block, first, state.kept);
      kernels::tv_divergence(state, first, block);
    };
    return HeldOperation{operation, py::make_tuple(down, right, kept)};
  });
  module.def("tv_fit",
             [](py::array& state, const py::array& observed, double stiffness, double relaxation) {
               const ImageView sums = floats(state);
               const ConstImageView seen = input_rows(observed);
               const auto operation = [=](const ImageView& block, Index first, Worker&) {
                 kernels::tv_fit(block, beside(block, first, sums),
                                 corner_beside(block, first, seen), stiffness, relaxation);
               };
               return HeldOperation{operation, py::make_tuple(state, observed)};
             });
  // With a transform, `divergence` is taken through it and back. Without, it is a spectrum.
  module.def("tv_solve", [](py::array& divergence, const HeldTransform* held, double scale,
                            const py::array& transfer, const py::array& along,
                            const py::array& across, double ratio) {
    const ImageView whole = floats(divergence);
    const ConstImageView gains = input_rows(transfer);
    const Penalty penalty = penalty_of(along, across, false);
    const Transform* const transform = held ? &held->value : nullptr;
    require(!held || (transform->type == whole.type && 2 * transform->length == whole.cols));
    const auto operation = [=](const ImageView& block, Index first, Worker& worker) {
      const ImageView lines = beside(block, first, whole);
      const ImageView other = transform ? transform_lines(*transform, lines, 0, worker) : lines;
      kernels::tv_solve(block, other, beside(block, first, gains), beside(block, first, penalty),
                        ratio);
      if (transform) invert_lines(*transform, other, lines, scale, worker);
    };
    return HeldOperation{operation,
                         py::make_tuple(divergence, py::cast(held), transfer, along, across)};
  });
}

}  // namespace

void bind_block_arithmetic(py::module_& module) {
  bind_python_loop(module);
  bind_linear(module);
  bind_margin(module);
  bind_richardson_lucy(module);
  bind_total_variation(module);
}

}  // namespace restorex::bindings

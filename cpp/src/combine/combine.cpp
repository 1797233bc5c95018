#include <algorithm>
#include <cmath>
#include <cstring>

#include "combine/kernels.hpp"
#include "runtime/parallel.hpp"
#include "runtime/refuse.hpp"
#include "simd/pixel_types.hpp"
#include "window/walk.hpp"

namespace restorex {

using namespace detail;

namespace {

// Pixels of all frames that a task holds. They stay in the second-level cache.
constexpr Index held_pixels = 32 * 1024, narrowest = 16, widest = 2048;
// A result row can be written this far past its end.
constexpr Index slack = 16;

struct Line {
  Index in_offset, out_offset;
};

void check(const nd::ConstArrayView& stack, const nd::ArrayView& out, Combination method,
           double sigma) {
  if (stack.shape.size() < 2 || stack.strides.size() != stack.shape.size() || stack.shape[0] < 1)
    refuse("stack must have at least 2 axes, a stride for each, and a frame");
  if (!is_float(out.type)) refuse("out must be float or double");
  if (method < Combination::median || method > Combination::clipped_mean)
    refuse("method has the unknown value ", static_cast<int>(method));
  if (!(sigma > 0) || std::isinf(sigma)) refuse("sigma must be finite and positive, got ", sigma);
}

}  // namespace

void combine(const nd::ConstArrayView& stack, const nd::ArrayView& out, Combination method,
             double sigma, const Options& options) {
  check(stack, out, method, sigma);
  const nd::ConstArrayView frame{stack.data,
                                 stack.type,
                                 {stack.shape.begin() + 1, stack.shape.end()},
                                 {stack.strides.begin() + 1, stack.strides.end()}};
  const nd::Footprint pixel{std::vector<Index>(frame.shape.size(), 1)};
  const Call call(frame, out, pixel, {{}, 0, NanPolicy::omit, options.threads}, Result::averaged);
  std::vector<Line> lines;
  Axis along;
  for_each_line(call.axes, [&](Index in_offset, Index out_offset, const Axis& axis) {
    lines.push_back({in_offset, out_offset});
    along = axis;
  });
  const Index frames = stack.shape[0];
  const Index width = round_up(std::clamp(held_pixels / frames, narrowest, widest), narrowest);
  const Index pieces = ceil_div(along.length, width), tasks = Index(lines.size()) * pieces;
  const int threads = threads_for(double(lines.size()) * double(along.length * frames), options);
  parallel_for(tasks, threads, options, [&](Index task, Worker& worker) {
    const Workspace workspace{&worker};
    const Line line = lines[std::size_t(task / pieces)];
    const Index first = task % pieces * width, count = std::min(width, along.length - first);
    auto* const results =
        static_cast<double*>(workspace.allocate((width + slack) * Index{sizeof(double)}));
    kernels::combine_columns(workspace,
                             {call.in + line.in_offset + first * along.in_stride, stack.type,
                              frames, stack.strides[0], count, along.in_stride, method, sigma},
                             results);
    with_real_type(out.type, [&](auto value) {
      for (Index x = 0; x < count; ++x) {
        value = decltype(value)(results[x]);
        std::memcpy(call.out + line.out_offset + (first + x) * along.out_stride, &value,
                    sizeof value);
      }
    });
  });
}

}  // namespace restorex

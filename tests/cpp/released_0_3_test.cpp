// A program written against what the headers of 0.3.0 added. It must compile and pass unchanged.
#include <cmath>
#include <vector>

#include "check.hpp"
#include "restorex/gaussian_filter.hpp"
#include "restorex/restorex.hpp"
#include "restorex/stacks.hpp"

using namespace restorex;

static_assert(int(Combination::median) == 0 && int(Combination::mean) == 1 &&
              int(Combination::clipped_mean) == 2);
static_assert(denoising::frames_each_way == 4);

namespace {

const double pixels[] = {1, 2, 4, 8, 16, 32, 64, 128, 256};
double result[9];

bool is_near(double actual, double expected) { return std::abs(actual - expected) < 1e-9; }

void smoothing() {
  const double side = std::exp(-0.5), along_row = (16 + 40 * side) / (1 + 2 * side);
  // A second function of one of these names would make its address ambiguous.
  const auto of_image = &gaussian_filter;
  of_image(view(pixels + 3, 1, 3), view(result, 1, 3), 1, 1, {}, NanPolicy::omit);
  CHECK(is_near(result[1], along_row));
  gaussian_filter(view(pixels, 3, 3), view(result, 3, 3), 0);
  CHECK(is_near(result[4], 16));

  const nd::ConstArrayView in{pixels, PixelType::float64, {3, 3}, {24, 8}};
  const auto of_array = &nd::gaussian_filter;
  of_array(in, nd::array_view(result, {3, 3}), {0, 1}, 1, {});
  CHECK(is_near(result[4], along_row));
  nd::gaussian_filter(in, nd::array_view(result, {3, 3}), {0, 0});
  CHECK(is_near(result[4], 16));
}

void stacks() {
  const nd::ConstArrayView stack{pixels, PixelType::float64, {3, 3}, {24, 8}};
  const nd::ArrayView frame = nd::array_view(result, {3});
  combine(stack, frame);
  CHECK(is_near(result[0], 8));
  const auto of_frames = &combine;
  of_frames(stack, frame, Combination::clipped_mean, 3, {});
  CHECK(is_near(result[0], 4.5));

  const std::vector<ConstImageView> frames{view(pixels, 1, 3), view(pixels + 3, 1, 3)};
  const auto across = &denoising::denoise_stack;
  across(frames, {view(result, 1, 3)}, {denoising::white_noise(0)}, {}, 1);
  CHECK(is_near(result[2], 32));
  denoising::denoise_stack(frames, {view(result, 1, 3)}, {denoising::white_noise(0)});
  CHECK(is_near(result[2], 4));
}

}  // namespace

int main() {
  smoothing();
  stacks();
}

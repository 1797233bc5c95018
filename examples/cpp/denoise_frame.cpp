// Removes hot pixels from a camera's own buffer, whose rows are padded, without wrapping or
// converting it first.
#include <algorithm>
#include <cstdint>
#include <iostream>
#include <restorex/restorex.hpp>
#include <vector>

int main() {
  constexpr restorex::Index rows = 480, cols = 630, pitch = 640;
  constexpr std::uint16_t scene = 1000, hot = 4095;
  std::vector<std::uint16_t> frame(rows * pitch, scene), cleaned(rows * cols);
  for (std::size_t i = 0; i < frame.size(); i += 97) frame[i] = hot;

  const auto in = restorex::view(frame.data(), rows, cols, 1, pitch * sizeof(std::uint16_t));
  const auto out = restorex::view(cleaned.data(), rows, cols);
  restorex::Options options;
  options.border = restorex::Border::mirror;
  restorex::median_filter(in, out, 5, options);

  const auto wrong =
      cleaned.size() - std::size_t(std::count(cleaned.begin(), cleaned.end(), scene));
  std::cout << "restorex " << restorex::build_info().version << " on "
            << restorex::build_info().simd << ": " << wrong << " hot pixels left\n";
  return wrong == 0 ? 0 : 1;
}

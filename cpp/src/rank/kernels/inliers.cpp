// Turns a tile of medians into one where only the outliers are replaced.
#include "rank/kernels.hpp"
#include "runtime/kernels/planes.hpp"
#include "simd/pixel_types.hpp"

namespace restorex::detail::RESTOREX_ISA {

void keep_inliers(const Tile& tile, Tolerance tolerance) {
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    // Wide enough for any difference of two pixels.
    using Wide = std::conditional_t<std::is_integral_v<T>, std::int32_t, double>;
    const auto limit = [](double value) {
      return Wide(std::is_integral_v<T> && value > 65536 ? 65536 : value);
    };
    const Wide above = limit(tolerance.above), below = limit(tolerance.below);
    const Index width = tile.width;
    T* const centres = new_row<T>(tile, width);
    for (Index y = 0; y < tile.planes * tile.rows; ++y) {
      tile.read_centres(y, centres);
      T* const out = reinterpret_cast<T*>(tile.out_row(y));
      RESTOREX_INDEPENDENT
      for (Index x = 0; x < width; ++x) {
        const T value = centres[x], median = out[x];
        const Wide excess = Wide(value) - Wide(median);
        out[x] = ((excess > above) | (-excess > below)) ? median : value;
      }
    }
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

// The adaptive dispersion filter on medians and interquartile ranges.
#include "rank/kernels.hpp"
#include "rank/kernels/select.hpp"
#include "reduce/kernels/adaptive.hpp"

namespace restorex::detail::RESTOREX_ISA {

void robust_dispersion(const Tile& tile, const Selection& quartiles, double gamma,
                       NoiseLevels noise_dispersion) {
  const double* const noise = noise_by_element(tile, noise_dispersion);
  with_pixel_type(tile.type, [&](auto pixel) {
    using T = decltype(pixel);
    const auto block = load_block<T>(tile, stack_of(quartiles));
    const SelectedPixels<T> selected(block, quartiles);
    const Plane<double> rows = new_plane<double>(tile, 4, tile.width);
    for (Index y = 0; y < tile.rows; ++y) {
      for (Index quartile = 1; quartile <= 3; ++quartile) {
        const Index position = quartile * (tile.window.pixels - 1);
        fill(rows[quartile], tile.width,
             [low = selected.row(position / 4, y), high = selected.row(ceil_div(position, 4), y),
              fraction = double(position % 4) / 4](Index x) {
               const double from = low[x], to = high[x];
               return choose(from == to, from, from + fraction * (to - from));
             });
      }
      fill(rows[0], tile.width, [=, centre_row = block.centres()[y]](Index x) {
        const double value = pixel_of<T>(centre_row[x]);
        return pull(value, value - rows[2][x], rows[3][x] - rows[1][x], noise[x], gamma);
      });
      write_averages<T, Range::unbounded>(tile, y, [row = rows[0]](Index x) { return row[x]; });
    }
  });
}

}  // namespace restorex::detail::RESTOREX_ISA

// Under a Gaussian PSF, any scene that is no darker than a floor has, along each axis and above
// that floor, left x right >= (ratio x centre)^2, wherever its sources lie. So a pixel's neighbours
// set a bound on it. A pixel above its bound is an outlier, and the bound then takes its place in
// the next round, which exposes the inside of a broad track and cannot eat into a star.
#include "repair/sharp_outliers.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <memory>
#include <vector>

#include "runtime/parallel.hpp"
#include "simd/pixel_types.hpp"

namespace restorex::detail {
namespace {

// In pixels: how far along each axis the floor is sought.
constexpr Index reach = 3;
constexpr int most_rounds = 6;
// The gain is unknown, so the variance grows with brightness as if the noise were this many
// photons.
constexpr float fewest_photons = 3;
// The fringe of an outlier may have this much higher wings than a single hot pixel.
constexpr float fringe_allowance = 1.5f;
// Clipping fewer pixels than this leaves a star within the rule.
constexpr std::size_t least_saturated_area = 4;
// The sigma of a pixel less the mean of two others.
constexpr float bulge_noise = 1.22f;
constexpr float missing = std::numeric_limits<float>::quiet_NaN();
constexpr float unbounded = std::numeric_limits<float>::infinity();

struct Offset {
  Index down, across;
};
constexpr Offset axes[] = {{0, 1}, {1, 0}}, sides[] = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}};

enum State : std::uint8_t { unjudged, outlier, spared };

struct Pixel {
  Index y, x;
};

class Search {
 public:
  Search(const OutlierSearch& task, std::uint8_t* is_outlier, const Options& options)
      : task_(task),
        is_outlier_(is_outlier),
        options_(options),
        states_(std::size_t(task.rows * task.cols), unjudged),
        bounds_(new float[states_.size()]) {}

  void run() {
    std::vector<Pixel> pixels = standing_out(task_.significance);
    spare_saturated_sources(pixels);
    judge(pixels, [&](Pixel p) { return is_point(p) ? background(p) : unbounded; });
    if (task_.sign > 0) {
      for (int round = 0; round < most_rounds; ++round) {
        const auto limit = [&](Pixel p) {
          return round == 0 || has_outlier_beside(p) ? bound(p) : unbounded;
        };
        if (!judge(pixels, limit)) break;
      }
      pixels = standing_out(task_.fringe);
      for (int ring = 0; ring < most_rounds; ++ring) {
        if (!judge(pixels, [&](Pixel p) { return is_fringe(p) ? background(p) : unbounded; }))
          break;
      }
    }
    for (std::size_t i = 0; i < states_.size(); ++i) is_outlier_[i] |= states_[i] == outlier;
  }

 private:
  std::size_t place(Pixel p) const { return std::size_t(p.y * task_.cols + p.x); }
  bool is_inside(Pixel p) const {
    return p.y >= 0 && p.y < task_.rows && p.x >= 0 && p.x < task_.cols;
  }
  static Pixel moved(Pixel p, Offset offset, Index times = 1) {
    return {p.y + times * offset.down, p.x + times * offset.across};
  }
  float value(Pixel p) const {
    return is_inside(p) && !is_outlier_[place(p)] ? task_.sign * task_.values[place(p)] : missing;
  }
  bool is_judged(Pixel p) const { return is_inside(p) && states_[place(p)] == outlier; }
  bool has_outlier_beside(Pixel p) const {
    return std::any_of(std::begin(sides), std::end(sides),
                       [&](Offset side) { return is_judged(moved(p, side)); });
  }
  float current(Pixel p) const { return is_judged(p) ? bounds_[place(p)] : value(p); }
  float background(Pixel p) const { return task_.sign * task_.background[place(p)]; }
  bool is_saturated(Pixel p) const { return value(p) >= task_.sign * task_.saturation; }
  const float* noise_row(Index y) const {
    return task_.noise + y / task_.cell_side * ceil_div(task_.cols, task_.cell_side);
  }

  float sigma(Pixel p) const { return noise_row(p.y)[p.x / task_.cell_side]; }

  template <class Visit>
  static void for_each_neighbour(Pixel p, Visit visit) {
    for (Index i = 0; i < 9; ++i) visit(Pixel{p.y + i / 3 - 1, p.x + i % 3 - 1});
  }

  // The pixels that lie this many sigmas above the background.
  std::vector<Pixel> standing_out(float sigmas) const {
    constexpr Index band = 64;
    std::vector<std::vector<Pixel>> found(std::size_t(ceil_div(task_.rows, band)));
    const int threads = threads_for(double(states_.size()), options_);
    parallel_for(Index(found.size()), threads, options_, [&](Index part, Worker&) {
      std::vector<float> limits(std::size_t(task_.cols));
      std::vector<char> flags(limits.size());
      const Index top = part * band;
      for (Index y = top; y < std::min(task_.rows, top + band); ++y) {
        for (Index x = 0; (y == top || y % task_.cell_side == 0) && x < task_.cols; ++x)
          limits[std::size_t(x)] = sigmas * noise_row(y)[x / task_.cell_side];
        const float *const row = task_.values + y * task_.cols,
                           sign = task_.sign, *const level = task_.background + y * task_.cols;
        const float* const limit = limits.data();
        char* const first = flags.data();
        const Index cols = task_.cols;
        for (Index x = 0; x < cols; ++x) first[x] = sign * (row[x] - level[x]) > limit[x];
        for (Index x = 0; x < cols; ++x) {
          const void* const next = std::memchr(first + x, 1, std::size_t(cols - x));
          if (!next) break;
          x = static_cast<const char*>(next) - first;
          if (!is_outlier_[place({y, x})]) found[std::size_t(part)].push_back({y, x});
        }
      }
    });
    std::vector<Pixel> all;
    for (const auto& part : found) all.insert(all.end(), part.begin(), part.end());
    return all;
  }

  // Lowers each pixel to its limit. All limits are taken first, so the order does not matter.
  template <class Limit>
  bool judge(const std::vector<Pixel>& pixels, Limit limit) {
    constexpr std::size_t batch = 4096;
    std::vector<float> limits(pixels.size(), unbounded);
    const int threads = threads_for(60 * double(pixels.size()), options_);
    parallel_for(Index((pixels.size() + batch - 1) / batch), threads, options_,
                 [&](Index part, Worker&) {
                   const std::size_t first = std::size_t(part) * batch;
                   for (std::size_t i = first; i < std::min(first + batch, pixels.size()); ++i) {
                     if (states_[place(pixels[i])] != spared) limits[i] = limit(pixels[i]);
                   }
                 });
    bool has_changed = false;
    for (std::size_t i = 0; i < pixels.size(); ++i) {
      if (!(limits[i] < current(pixels[i]))) continue;
      bounds_[place(pixels[i])] = limits[i];
      states_[place(pixels[i])] = outlier;
      has_changed = true;
    }
    return has_changed;
  }

  // The darkest level near a pixel along each axis, and the noise at any level there.
  struct Surroundings {
    float floors[2], sigma;

    float sigma_at(float level) const {
      // Noise alone puts the darkest of a dozen pixels about two sigmas down.
      const float rise = std::max(level - std::min(floors[0], floors[1]) - 2 * sigma, 0.0f);
      return std::sqrt(sigma * (sigma + rise / fewest_photons));
    }
  };

  Surroundings surroundings(Pixel p) const {
    Surroundings near{{value(p), value(p)}, sigma(p)};
    for (int axis = 0; axis < 2; ++axis) {
      for (Index i = -reach; i <= reach; ++i) {
        const float other = value(moved(p, axes[axis], i));
        if (other < near.floors[axis]) near.floors[axis] = other;
      }
    }
    return near;
  }

  float bound(Pixel p) const {
    const Surroundings near = surroundings(p);
    float least = unbounded;
    for (int axis = 0; axis < 2; ++axis) {
      const float floor = near.floors[axis];
      const float before = current(moved(p, axes[axis], -1)), after = current(moved(p, axes[axis]));
      const auto height = [&](float level) {
        return std::max(level - floor, 0.0f) + near.sigma_at(level);
      };
      const float by_optics = floor + std::sqrt(height(before) * height(after)) / task_.least_ratio;
      // In the valley between two stars the floor is blurred too, but no pixel there bulges.
      const float between = (before + after) / 2,
                  by_noise = between + task_.significance * bulge_noise * near.sigma_at(between);
      // A missing neighbour makes this NaN, which bounds nothing.
      const float allowed = std::max(by_optics, by_noise);
      if (allowed < least) least = allowed;
    }
    return least;
  }

  // The mean height of a pixel's sides over its own. Outliers count as background, and a side far
  // below that does not make up for a high one.
  float wings(Pixel p) const {
    float sum = 0, count = 0;
    for (const Offset side : sides) {
      const Pixel other = moved(p, side);
      if (std::isnan(value(other))) continue;
      if (states_[place(other)] != outlier)
        sum += std::max(value(other) - background(p), -sigma(p));
      ++count;
    }
    // The first and the last sample of a signal have only one side.
    const float fewest = std::min(task_.rows, task_.cols) > 1 ? 2 : 1;
    return count < fewest ? unbounded : sum / count / (value(p) - background(p));
  }

  // Four neighbours tell a faint hot pixel from a star, where two are lost in the noise.
  bool is_point(Pixel p) const {
    if (!(wings(p) < task_.point_ratio)) return false;
    const float height = value(p) - background(p);
    return height > task_.significance * surroundings(p).sigma_at(background(p) + height / 4);
  }

  bool is_fringe(Pixel p) const {
    bool touches = false;
    for_each_neighbour(p, [&](Pixel other) { touches |= is_judged(other); });
    return touches && wings(p) < fringe_allowance * task_.point_ratio;
  }

  // Clipping and bleeding give a bright star sharp edges. A saturated area is such a star if any
  // pixel of it obeys the optics, and is then spared with all that touches it.
  void spare_saturated_sources(const std::vector<Pixel>& pixels) {
    std::vector<Pixel> open;
    std::vector<bool> is_reached(states_.size());
    const auto reach_out = [&](Pixel p) {
      if (!is_saturated(p) || is_reached[place(p)]) return;
      is_reached[place(p)] = true;
      open.push_back(p);
    };
    // Only the areas that touch a pixel in question matter.
    for (const Pixel start : pixels) {
      for_each_neighbour(start, [&](Pixel p) {
        open.clear();
        reach_out(p);
        bool is_source = false;
        for (std::size_t i = 0; i < open.size(); ++i) {
          const Pixel inside = open[i];
          is_source = is_source || (!is_point(inside) && value(inside) <= bound(inside));
          for_each_neighbour(inside, reach_out);
        }
        for (std::size_t i = 0; is_source && open.size() >= least_saturated_area && i < open.size();
             ++i) {
          for_each_neighbour(open[i], [&](Pixel other) {
            if (is_inside(other)) states_[place(other)] = spared;
          });
        }
      });
    }
  }

  const OutlierSearch& task_;
  std::uint8_t* const is_outlier_;
  const Options& options_;
  std::vector<State> states_;
  const std::unique_ptr<float[]> bounds_;  // Set only for outliers.
};

}  // namespace

void find_sharp_outliers(const OutlierSearch& search, std::uint8_t* is_outlier,
                         const Options& options) {
  Search(search, is_outlier, options).run();
}

}  // namespace restorex::detail

#include "denoise/working_units.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "denoise/uneven_noise.hpp"
#include "simd/pixel_types.hpp"
#include "window/checks.hpp"

namespace restorex::detail {
namespace {

// In sigmas. Beyond it a float would lose the noise, so a wild pixel is seen as no wilder than
// this.
constexpr double widest_swing = 1e6;

void read_row(const Channels<ConstImageView>& in, Index channel, Index y, double* values) {
  with_pixel_type(in.image.type, [&](auto pixel) {
    const char* const row = in.address(channel, y);
    for (Index x = 0, cols = in.image.cols, stride = in.image.col_stride; x < cols; ++x) {
      std::memcpy(&pixel, row + x * stride, sizeof pixel);
      values[x] = pixel;
    }
  });
}

void write_row(const Channels<ImageView>& out, Index channel, Index y, const double* values) {
  with_pixel_type(out.image.type, [&](auto pixel) {
    using T = decltype(pixel);
    constexpr double low = std::numeric_limits<T>::lowest(), high = std::numeric_limits<T>::max();
    // Adding this much rounds to a whole number, ties to even.
    constexpr double whole = std::is_integral_v<T> ? 0x1.8p52 : 0;
    char* const row = out.address(channel, y);
    for (Index x = 0, cols = out.image.cols, stride = out.image.col_stride; x < cols; ++x) {
      const double value = std::isinf(values[x]) ? values[x] : std::clamp(values[x], low, high);
      pixel = T(std::is_integral_v<T> ? (value + whole) - whole : value);
      std::memcpy(row + x * stride, &pixel, sizeof pixel);
    }
  });
}

// The median and the upper quartile of some pixels.
std::pair<double, double> usual_levels(const Channels<ConstImageView>& in) {
  std::vector<double> row(std::size_t(in.image.cols)), sample;
  for (Index y = 0; y < in.image.rows; y += sample.empty() ? 1 : 1 + in.image.rows / 32) {
    read_row(in, y % in.count, y, row.data());
    for (std::size_t x = 0; x < row.size(); x += 1 + row.size() / 128) {
      if (std::isfinite(row[x])) sample.push_back(row[x]);
    }
  }
  if (sample.empty()) return {0, 0};
  const auto quantile = [&](double share) {
    const auto place = sample.begin() + Index(share * double(sample.size()));
    std::nth_element(sample.begin(), place, sample.end());
    return *place;
  };
  return {quantile(0.5), quantile(0.75)};
}

// The median of some of the sigmas that count, or 0. A map may mostly hold a mark for "exact" or
// "useless", so it is kept near the image's own `spread`, where floats still resolve the rest.
double usual_sigma(const Source& in, double spread) {
  const Index rows = in.pixels.image.rows;
  std::vector<double> values(std::size_t(in.pixels.image.cols)), sigmas(values), sample;
  for (Index y = 0; y < rows; y += sample.empty() ? 1 : 1 + rows / 32) {
    for (Index channel = 0; channel < in.pixels.count; ++channel) {
      read_row(in.pixels, channel, y, values.data());
      read_row(in.map(), channel, y, sigmas.data());
      for (std::size_t x = 0; x < values.size(); ++x) {
        if (std::isfinite(values[x]) && sigmas[x] > 0) sample.push_back(sigmas[x]);
      }
    }
  }
  if (sample.empty()) return 0;
  const auto middle = sample.begin() + Index(sample.size() / 2);
  std::nth_element(sample.begin(), middle, sample.end());
  return spread > 0 ? std::clamp(*middle, 1e-3 * spread, 1e2 * spread) : *middle;
}

// Row i of the orthonormal DCT, at column j.
double mixing(Index i, Index j, Index count) {
  constexpr double pi = 3.141592653589793;
  return std::cos(pi * double(i) * (double(j) + 0.5) / double(count)) *
         std::sqrt((i ? 2.0 : 1.0) / double(count));
}

// Replaces each pixel's channels by weighted sums of them.
template <class Weight>
void mix(const Planes& planes, const Options& options, Weight weight_of) {
  const Index rows = planes[0].rows, cols = planes[0].cols, count = Index(planes.size());
  if (count == 1) return;
  for_each_row(rows, cols * count, options, [&](Index y) {
    std::vector<float> sums(std::size_t(cols * count));
    for (Index i = 0; i < count; ++i) {
      float* const sum = sums.data() + i * cols;
      for (Index j = 0; j < count; ++j) {
        const float *const row = planes[std::size_t(j)][y], weight = float(weight_of(i, j, count));
        for (Index x = 0; x < cols; ++x) sum[x] += weight * row[x];
      }
    }
    for (Index i = 0; i < count; ++i)
      std::copy_n(sums.data() + i * cols, cols, planes[std::size_t(i)][y]);
  });
  for (const FloatPlane& plane : planes) plane.reflect();
}

Planes working_planes(const Channels<ConstImageView>& in, double offset, double unit,
                      const Options& options) {
  const Index rows = in.image.rows, cols = in.image.cols;
  Planes planes;
  for (Index channel = 0; channel < in.count; ++channel) {
    const FloatPlane& plane = planes.emplace_back(rows, cols);
    for_each_row(rows, cols, options, [&](Index y) {
      std::vector<double> values(static_cast<std::size_t>(cols));
      read_row(in, channel, y, values.data());
      std::transform(values.begin(), values.end(), plane[y], [=](double value) {
        // The last term is NaN unless the value is finite.
        return float(std::min(std::max((value - offset) / unit, -widest_swing), widest_swing) +
                     (value - value));
      });
    });
    fill_holes(plane, options);
  }
  return planes;
}

// A row's variances, over that of the `usual` sigma, and NaN where the image has no data.
void read_variances(const Source& in, Index channel, Index y, double usual, float* variances) {
  std::vector<double> values(std::size_t(in.pixels.image.cols)), sigmas(values);
  read_row(in.pixels, channel, y, values.data());
  read_row(in.map(), channel, y, sigmas.data());
  for (std::size_t x = 0; x < values.size(); ++x) {
    const double ratio = sigmas[x] / usual;
    variances[x] = float(std::clamp<double>(ratio * ratio, least_variance, most_variance) +
                         (values[x] - values[x]));
  }
}

FloatPlane variance_map(const Source& in, Index channel, double usual, const Options& options) {
  FloatPlane map(in.pixels.image.rows, in.pixels.image.cols);
  for_each_row(map.rows, 4 * map.cols, options,
               [&](Index y) { read_variances(in, channel, y, usual, map[y]); });
  fill_holes(map, options);
  // A plane with no data at all is filled with zeros.
  if (map[0][0] == 0) {
    for (Index y = 0; y < map.rows; ++y) std::fill_n(map[y], map.cols, least_variance);
    map.reflect();
  }
  return map;
}

// For a row of each channel in turn: the share of the change that its pixels take. Mixing spreads
// the noise over the channels, but a quiet one must not get the others'.
std::vector<float> shares_of_change(const Source& in, Index y, double usual) {
  const auto cols = std::size_t(in.pixels.image.cols), count = std::size_t(in.pixels.count);
  std::vector<float> shares(count * cols), mean(cols);
  for (std::size_t channel = 0; channel < count; ++channel) {
    float* const row = shares.data() + channel * cols;
    read_variances(in, Index(channel), y, usual, row);
    for (std::size_t x = 0; x < cols; ++x) mean[x] += row[x] > 0 ? row[x] / float(count) : 0;
  }
  for (std::size_t channel = 0; channel < count; ++channel) {
    float* const row = shares.data() + channel * cols;
    for (std::size_t x = 0; x < cols; ++x)
      row[x] = row[x] > least_variance ? share_of_change(row[x], mean[x]) : 0;
  }
  return shares;
}

// Only the change is mixed back, so what needs none stays exact.
void write_result(const Source& source, const Channels<ImageView>& out, const Planes& noisy,
                  const Planes& cleaned, double unit, double usual_sigma, const Options& options) {
  const Channels<ConstImageView>& in = source.pixels;
  const Index cols = in.image.cols;
  for_each_row(in.image.rows, cols * in.count, options, [&](Index y) {
    std::vector<double> row(static_cast<std::size_t>(cols));
    double* const values = row.data();
    const std::vector<float> shares =
        source.sigmas && !cleaned.empty()
            ? shares_of_change(source, y, usual_sigma)
            : std::vector<float>(row.size() * std::size_t(in.count), 1);
    for (Index channel = 0; channel < in.count; ++channel) {
      read_row(in, channel, y, values);
      for (std::size_t i = 0; i < cleaned.size(); ++i) {
        if (!cleaned[i]) continue;
        const double weight = unit * mixing(Index(i), channel, in.count);
        const float *const before = noisy[i][y], *const after = cleaned[i][y],
                           *const share = shares.data() + channel * cols;
        for (Index x = 0; x < cols; ++x) values[x] += weight * (share[x] * (after[x] - before[x]));
      }
      write_row(out, channel, y, values);
    }
  });
}

// A side shorter than a block is mirrored within it, which piles the noise into fewer coefficients.
double copies_in_block(Index side) {
  return double(patch_side) / double(std::min(side, patch_side));
}

bool is_same_or_apart(const ConstImageView& in, const ImageView& out, const Call& call) {
  const bool is_same = in.data == out.data && in.type == out.type &&
                       in.row_stride == out.row_stride && in.col_stride == out.col_stride &&
                       in.channel_stride == out.channel_stride;
  return is_same || !call.may_overlap();
}

}  // namespace

WorkingUnits::WorkingUnits(const Source& source, const std::vector<denoising::Noise>& noise,
                           const denoising::Settings& settings)
    : options{Border::reflect, 0, settings.threads, settings.should_cancel} {
  const Channels<ConstImageView>& in = source.pixels;
  const auto noise_of = [&](Index i) -> const denoising::Noise& {
    return noise[noise.size() > 1 ? std::size_t(in.first + i) : 0];
  };
  const auto [offset, bright] = usual_levels(in);
  double usual = 0, largest = 0;
  for (Index i = 0; i < in.count; ++i) {
    usual = std::max(usual, variance_at(noise_of(i), bright));
    largest = std::max(
        largest, *std::max_element(noise_of(i).variances.begin(), noise_of(i).variances.end()));
  }
  const double variance = std::max(usual, 1e-4 * largest);
  offset_ = offset;
  if (source.sigmas) usual_sigma_ = usual_sigma(source, bright - offset);
  unit_ = settings.strength * usual_sigma_ * std::sqrt(variance) *
          std::sqrt(copies_in_block(in.image.rows) * copies_in_block(in.image.cols));
  for (Index i = 0; i < in.count && unit_ > 0 && !std::isinf(unit_); ++i)
    models.emplace_back(noise_of(i), offset, unit_ / std::sqrt(double(in.count)), 1 / variance);
}

Noisy WorkingUnits::read(const Source& in) const {
  Noisy noisy{working_planes(in.pixels, offset_, unit_, options), {}};
  for (Index i = 0; in.sigmas && i < in.pixels.count; ++i) {
    noisy.maps.push_back(variance_map(in, i, usual_sigma_, options));
    temper_noisy_pixels(noisy.planes[std::size_t(i)], noisy.maps.back(), options);
  }
  mix(noisy.planes, options, mixing);
  if (in.sigmas) {
    mix(noisy.maps, options,
        [](Index i, Index j, Index count) { return std::pow(mixing(i, j, count), 2); });
  }
  return noisy;
}

FloatPlane WorkingUnits::known_pixels(const Channels<ConstImageView>& in) const {
  FloatPlane known;
  std::vector<double> row(std::size_t(in.image.cols));
  const auto is_finite = [](double value) { return std::isfinite(value); };
  for (Index line = 0; is_float(in.image.type) && line < in.count * in.image.rows; ++line) {
    read_row(in, line % in.count, line / in.count, row.data());
    if (std::all_of(row.begin(), row.end(), is_finite)) continue;
    if (!known) {
      known = {in.image.rows, in.image.cols};
      for (Index y = 0; y < known.rows; ++y) std::fill_n(known[y], known.cols, 1.0f);
    }
    for (Index x = 0; x < known.cols; ++x)
      known[line / in.count][x] *= float(is_finite(row[std::size_t(x)]));
  }
  if (known) known.reflect();
  return known;
}

void WorkingUnits::write(const Source& in, const Channels<ImageView>& out, const Planes& noisy,
                         const Planes& cleaned) const {
  // The change is counted from the pixels as they were before any was tempered.
  Planes untempered;
  if (in.sigmas && !cleaned.empty()) {
    untempered = working_planes(in.pixels, offset_, unit_, options);
    mix(untempered, options, mixing);
  }
  write_result(in, out, in.sigmas ? untempered : noisy, cleaned, unit_, usual_sigma_, options);
}

void check_denoising(const ConstImageView& in, const ImageView& out,
                     const std::vector<denoising::Noise>& noise,
                     const denoising::Settings& settings) {
  const ImageArguments image(in, out, 1, {Border::reflect, 0, settings.threads, {}});
  const Call call(image.in, image.out, image.footprint, image.options, Result::averaged);
  if (noise.size() != 1 && Index(noise.size()) != in.channels) {
    refuse("noise must have 1 entry or one for each of ", in.channels, " channels, got ",
           noise.size());
  }
  std::for_each(noise.begin(), noise.end(), check_noise);
  if (!(settings.strength >= 0) || std::isinf(settings.strength))
    refuse("strength must be finite and not negative, got ", settings.strength);
  if (!call.is_empty() && !is_same_or_apart(in, out, call))
    refuse("out overlaps the input without being the same view; give it its own memory");
}

}  // namespace restorex::detail

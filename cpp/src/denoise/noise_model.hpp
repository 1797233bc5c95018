// One channel's noise, in the units that the denoiser works in.
#pragma once

#include <array>
#include <vector>

#include "restorex/denoise.hpp"

namespace restorex::detail {

// Keep divisions finite. Working variances are about 1.
inline constexpr float least_variance = 1e-10f, most_variance = 1e12f;

// Throws std::invalid_argument.
void check_noise(const denoising::Noise& noise);

double variance_at(const denoising::Noise& noise, double level);

class NoiseModel {
 public:
  // A working value w stands for the level `offset` + w * `level_unit`, and working variances are
  // the given ones times `factor`.
  NoiseModel(const denoising::Noise& noise, double offset, double level_unit, double factor);

  bool is_silent() const { return largest_ == 0; }
  bool is_constant() const { return levels_.size() < 2; }
  // A pixel's variance at each of `count` working levels. Never 0.
  void variances(const float* levels, float* result, Index count) const;
  // The variance of each coefficient of an 8 x 8 DCT after `scale` halvings, over a pixel's.
  std::array<float, 64> table(int scale) const;
  // Their mean: the variance of a pixel at that scale, over that of one at the finest.
  double share(int scale) const;

 private:
  double power_at(double frequency) const;

  std::vector<float> levels_, slopes_;
  std::vector<double> spectrum_;
  float first_, largest_ = 0;
  double mean_power_ = 1;
};

}  // namespace restorex::detail

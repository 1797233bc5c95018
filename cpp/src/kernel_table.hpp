// The kernels of the instruction set in use.
#pragma once

#include "selection.hpp"

namespace restorex::detail {

enum class Extreme { minimum, maximum };

// Noise levels are per channel of the image.
#define RESTOREX_KERNELS(KERNEL)                                                              \
  KERNEL(rank, (const Tile&, const Selection&))                                               \
  KERNEL(median_omitting_nans,                                                                \
         (const Tile&, const Selection& middle, const NetworkProgram* lower_half))            \
  KERNEL(adaptive_median, (const Tile&, Index min_side))                                      \
  KERNEL(trimmed_mean, (const Tile&, const Selection& ends, Index d))                         \
  KERNEL(wide_trimmed_mean, (const Tile&, Index d))                                           \
  KERNEL(extreme, (const Tile&, Extreme, bool omit_nans))                                     \
  KERNEL(midpoint, (const Tile&))                                                             \
  KERNEL(arithmetic_mean, (const Tile&, bool omit_nans))                                      \
  KERNEL(geometric_mean, (const Tile&))                                                       \
  KERNEL(harmonic_mean, (const Tile&))                                                        \
  KERNEL(contraharmonic_mean, (const Tile&, double q))                                        \
  KERNEL(adaptive_local, (const Tile&, const double* noise_variance))                         \
  KERNEL(average_dispersion, (const Tile&, double gamma, const double* noise_dispersion))     \
  KERNEL(robust_dispersion,                                                                   \
         (const Tile&, const Selection& quartiles, double gamma, const double* noise_dispersion))

struct KernelTable {
  int vector_bytes;
  bool vector_extensions;
#define RESTOREX_POINTER(name, parameters) void(*name) parameters;
  RESTOREX_KERNELS(RESTOREX_POINTER)
#undef RESTOREX_POINTER
};

const KernelTable& kernels();

}  // namespace restorex::detail

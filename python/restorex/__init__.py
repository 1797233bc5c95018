"""Classical image restoration: fast, exact, and able to choose its own parameters."""

from ._adaptive_filters import (
    AdaptiveDispersionInfo,
    AdaptiveLocalInfo,
    adaptive_dispersion_filter,
    adaptive_local_filter,
    adaptive_median_filter,
)
from ._flat_region import find_flat_region
from ._mean_filters import (
    arithmetic_mean_filter,
    contraharmonic_mean_filter,
    geometric_mean_filter,
    harmonic_mean_filter,
)
from ._metrics import mse, psnr, rmse, snr, to_uint8
from ._noise_level import estimate_noise_sigma
from ._order_filters import (
    alpha_trimmed_mean_filter,
    maximum_filter,
    median_filter,
    midpoint_filter,
    minimum_filter,
    percentile_filter,
    rank_filter,
)
from ._runtime import BuildInfo, build_info, get_num_threads, set_num_threads

__version__ = build_info().version

__all__ = [
    "AdaptiveDispersionInfo",
    "AdaptiveLocalInfo",
    "BuildInfo",
    "adaptive_dispersion_filter",
    "adaptive_local_filter",
    "adaptive_median_filter",
    "alpha_trimmed_mean_filter",
    "arithmetic_mean_filter",
    "build_info",
    "contraharmonic_mean_filter",
    "estimate_noise_sigma",
    "find_flat_region",
    "geometric_mean_filter",
    "get_num_threads",
    "harmonic_mean_filter",
    "maximum_filter",
    "median_filter",
    "midpoint_filter",
    "minimum_filter",
    "mse",
    "percentile_filter",
    "psnr",
    "rank_filter",
    "rmse",
    "set_num_threads",
    "snr",
    "to_uint8",
]

"""Keeps pickles loading when the code behind the public names moves or gains fields."""

import sys
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

# The private modules that pickles made by version 0.1.0 name. This table never changes.
_FIRST_HOMES = {
    "_adaptive_filters": (
        "AdaptiveDispersionInfo",
        "AdaptiveLocalInfo",
        "adaptive_dispersion_filter",
        "adaptive_local_filter",
        "adaptive_median_filter",
    ),
    "_deblur.call": ("DeconvolutionInfo",),
    "_deblur.estimation": ("estimate_psf_from_impulse", "estimate_psf_from_pair"),
    "_deblur.forward": ("blur", "psf_to_otf"),
    "_deblur.kernels": ("disk_psf", "gaussian_psf", "motion_psf"),
    "_deblur.linear": (
        "constrained_least_squares_filter",
        "geometric_mean_deconvolution",
        "inverse_filter",
        "wiener_filter",
    ),
    "_deblur.models": ("LinearMotion", "TransferFunction", "Turbulence"),
    "_deblur.richardson_lucy": ("richardson_lucy",),
    "_deblur.total_variation": ("tv_deconvolution",),
    "_flat_region": ("find_flat_region",),
    "_mean_filters": (
        "arithmetic_mean_filter",
        "contraharmonic_mean_filter",
        "geometric_mean_filter",
        "harmonic_mean_filter",
    ),
    "_metrics": ("mse", "psnr", "rmse", "snr", "to_uint8"),
    "_noise.adding": ("ImpulseNoise", "PoissonNoise", "add_noise"),
    "_noise.fitting": ("NoiseFit", "fit_noise"),
    "_noise.laws": (
        "ErlangNoise",
        "ExponentialNoise",
        "GaussianNoise",
        "RayleighNoise",
        "UniformNoise",
    ),
    "_noise.patterns": ("PeriodicNoise", "WhiteNoise"),
    "_noise_level": ("estimate_noise_sigma",),
    "_order_filters": (
        "alpha_trimmed_mean_filter",
        "maximum_filter",
        "median_filter",
        "midpoint_filter",
        "minimum_filter",
        "percentile_filter",
        "rank_filter",
    ),
    "_periodic.automatic": (
        "Peak",
        "PeriodicNoiseInfo",
        "find_periodic_noise",
        "remove_periodic_noise",
    ),
    "_periodic.filters": (
        "band_pass_filter",
        "band_reject_filter",
        "frequency_filter",
        "highpass_filter",
        "lowpass_filter",
        "notch_pass_filter",
        "notch_reject_filter",
        "spectrum",
    ),
    "_periodic.optimum_notch": ("optimum_notch_filter",),
    "_restore.automatic": ("Diagnosis", "RestoreInfo", "Step", "diagnose", "restore"),
    "_restore.gaussian": ("GaussianNoiseInfo", "remove_gaussian_noise"),
    "_restore.impulses": ("ImpulseNoiseInfo", "remove_impulse_noise"),
    "_runtime": (
        "BuildInfo",
        "build_info",
        "get_cmake_dir",
        "get_include",
        "get_num_threads",
        "set_num_threads",
    ),
}


def publish(public: Mapping[str, Any]) -> None:
    """Makes the package's exports load under their old names."""
    for home, names in _FIRST_HOMES.items():
        module = _module_or_stand_in(f"restorex.{home}")
        for name in names:
            vars(module).setdefault(name, public[name])


def _module_or_stand_in(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ModuleNotFoundError:
        if (parent := name.rpartition(".")[0]) not in sys.modules:
            _module_or_stand_in(parent)
        return sys.modules.setdefault(name, ModuleType(name, "Stands in for old pickles."))

"""Classical image restoration: fast, exact, and able to choose its own parameters."""

from . import _core, _exports, _pickles

# Type checkers, editors and freezers follow these imports. Python makes each when it is first used.
if not _exports.load_on_demand(__name__):
    from . import io as io
    from . import ndimage as ndimage
    from . import signal as signal
    from ._deblur.blind.estimation import PsfInfo, estimate_psf
    from ._deblur.blurs.forward import blur, psf_to_otf
    from ._deblur.blurs.kernels import disk_psf, gaussian_psf, motion_psf
    from ._deblur.blurs.measurement import estimate_psf_from_impulse, estimate_psf_from_pair
    from ._deblur.blurs.models import LinearMotion, TransferFunction, Turbulence
    from ._deblur.blurs.optics import optical_psf
    from ._deblur.call import DeconvolutionInfo
    from ._deblur.iterative.richardson_lucy import richardson_lucy
    from ._deblur.iterative.total_variation import tv_deconvolution
    from ._deblur.linear.filters import (
        constrained_least_squares_filter,
        geometric_mean_deconvolution,
        inverse_filter,
        wiener_filter,
    )
    from ._frequency.filters import (
        band_pass_filter,
        band_reject_filter,
        frequency_filter,
        highpass_filter,
        lowpass_filter,
        notch_pass_filter,
        notch_reject_filter,
        spectrum,
    )
    from ._frequency.optimum_notch import optimum_notch_filter
    from ._metrics import mse, psnr, rmse, snr, ssim, to_uint8
    from ._noise.adding import ImpulseNoise, PoissonNoise, add_noise
    from ._noise.fitting import NoiseFit, fit_noise
    from ._noise.laws import (
        ErlangNoise,
        ExponentialNoise,
        GaussianNoise,
        RayleighNoise,
        UniformNoise,
    )
    from ._noise.patterns import PeriodicNoise, WhiteNoise
    from ._noise_estimation.estimation import estimate_noise
    from ._noise_estimation.profile import NoiseProfile
    from ._noise_estimation.white import estimate_noise_sigma
    from ._repair.impulses.api import ImpulseNoiseInfo, remove_impulse_noise
    from ._repair.noise.denoise import DenoiseInfo, denoise
    from ._repair.noise.gaussian import GaussianNoiseInfo, remove_gaussian_noise
    from ._repair.outliers.api import OutlierInfo, remove_outliers
    from ._repair.stripes.api import StripeInfo, remove_stripes
    from ._repair.stripes.model import Stripes
    from ._repair.tones.api import PeriodicNoiseInfo, find_periodic_noise, remove_periodic_noise
    from ._repair.tones.model import Peak
    from ._restore.automatic import diagnose, restore
    from ._restore.diagnosis import Diagnosis, RestoreInfo
    from ._restore.findings import Finding
    from ._restore.steps import Step
    from ._runtime import (
        BuildInfo,
        build_info,
        get_cmake_dir,
        get_include,
        get_num_threads,
        set_num_threads,
    )
    from ._windows.adaptive import (
        AdaptiveDispersionInfo,
        AdaptiveLocalInfo,
        adaptive_dispersion_filter,
        adaptive_local_filter,
        adaptive_median_filter,
    )
    from ._windows.combining import combine
    from ._windows.flat_region import find_flat_region
    from ._windows.footprints import ball, disk
    from ._windows.gaussian import gaussian_filter
    from ._windows.means import (
        arithmetic_mean_filter,
        contraharmonic_mean_filter,
        geometric_mean_filter,
        harmonic_mean_filter,
    )
    from ._windows.order import (
        alpha_trimmed_mean_filter,
        maximum_filter,
        median_filter,
        midpoint_filter,
        minimum_filter,
        percentile_filter,
        rank_filter,
    )

__version__ = _core.build_info()[0]

__all__ = [
    "AdaptiveDispersionInfo",
    "AdaptiveLocalInfo",
    "BuildInfo",
    "DeconvolutionInfo",
    "DenoiseInfo",
    "Diagnosis",
    "ErlangNoise",
    "ExponentialNoise",
    "Finding",
    "GaussianNoise",
    "GaussianNoiseInfo",
    "ImpulseNoise",
    "ImpulseNoiseInfo",
    "LinearMotion",
    "NoiseFit",
    "NoiseProfile",
    "OutlierInfo",
    "Peak",
    "PeriodicNoise",
    "PeriodicNoiseInfo",
    "PoissonNoise",
    "PsfInfo",
    "RayleighNoise",
    "RestoreInfo",
    "Step",
    "StripeInfo",
    "Stripes",
    "TransferFunction",
    "Turbulence",
    "UniformNoise",
    "WhiteNoise",
    "adaptive_dispersion_filter",
    "adaptive_local_filter",
    "adaptive_median_filter",
    "add_noise",
    "alpha_trimmed_mean_filter",
    "arithmetic_mean_filter",
    "ball",
    "band_pass_filter",
    "band_reject_filter",
    "blur",
    "build_info",
    "combine",
    "constrained_least_squares_filter",
    "contraharmonic_mean_filter",
    "denoise",
    "diagnose",
    "disk",
    "disk_psf",
    "estimate_noise",
    "estimate_noise_sigma",
    "estimate_psf",
    "estimate_psf_from_impulse",
    "estimate_psf_from_pair",
    "find_flat_region",
    "find_periodic_noise",
    "fit_noise",
    "frequency_filter",
    "gaussian_filter",
    "gaussian_psf",
    "geometric_mean_deconvolution",
    "geometric_mean_filter",
    "get_cmake_dir",
    "get_include",
    "get_num_threads",
    "harmonic_mean_filter",
    "highpass_filter",
    "inverse_filter",
    "lowpass_filter",
    "maximum_filter",
    "median_filter",
    "midpoint_filter",
    "minimum_filter",
    "motion_psf",
    "mse",
    "notch_pass_filter",
    "notch_reject_filter",
    "optical_psf",
    "optimum_notch_filter",
    "percentile_filter",
    "psf_to_otf",
    "psnr",
    "rank_filter",
    "remove_gaussian_noise",
    "remove_impulse_noise",
    "remove_outliers",
    "remove_periodic_noise",
    "remove_stripes",
    "restore",
    "richardson_lucy",
    "rmse",
    "set_num_threads",
    "snr",
    "spectrum",
    "ssim",
    "to_uint8",
    "tv_deconvolution",
    "wiener_filter",
]

_pickles.add_stand_ins()

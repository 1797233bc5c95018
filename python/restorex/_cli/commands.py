"""What each command does. Each returns the exit status."""

import argparse
import inspect
import math
import warnings
from functools import partial
from typing import Any

import numpy as np

import restorex as rx

from .._common import dtypes
from .._common.arrays import require_finite
from .._common.types import Array, Progress
from .._common.wording import flag
from .._metrics import SSIM_SIDE
from . import batch, nodata, optics, options, real_noise
from .batch import UsageError
from .changes import Changes
from .json_output import as_json
from .options import Function

FILTERS: dict[str, Function] = {
    "adaptive-dispersion": rx.adaptive_dispersion_filter,
    "adaptive-local": rx.adaptive_local_filter,
    "adaptive-median": rx.adaptive_median_filter,
    "alpha-trimmed-mean": rx.alpha_trimmed_mean_filter,
    "arithmetic-mean": rx.arithmetic_mean_filter,
    "band-pass": rx.band_pass_filter,
    "band-reject": rx.band_reject_filter,
    "constrained-least-squares": rx.constrained_least_squares_filter,
    "contraharmonic-mean": rx.contraharmonic_mean_filter,
    "denoise": rx.denoise,
    "frequency": rx.frequency_filter,
    "gaussian": rx.gaussian_filter,
    "geometric-mean": rx.geometric_mean_filter,
    "harmonic-mean": rx.harmonic_mean_filter,
    "highpass": rx.highpass_filter,
    "inverse": rx.inverse_filter,
    "lowpass": rx.lowpass_filter,
    "maximum": rx.maximum_filter,
    "median": rx.median_filter,
    "midpoint": rx.midpoint_filter,
    "minimum": rx.minimum_filter,
    "notch-pass": rx.notch_pass_filter,
    "notch-reject": rx.notch_reject_filter,
    "optimum-notch": rx.optimum_notch_filter,
    "percentile": rx.percentile_filter,
    "rank": rx.rank_filter,
    "remove-gaussian-noise": rx.remove_gaussian_noise,
    "remove-impulse-noise": rx.remove_impulse_noise,
    "remove-outliers": rx.remove_outliers,
    "remove-periodic-noise": rx.remove_periodic_noise,
    "remove-stripes": rx.remove_stripes,
    "wiener": rx.wiener_filter,
}
DEBLURRERS: dict[str, Function] = {
    "cls": rx.constrained_least_squares_filter,
    "wiener": rx.wiener_filter,
    "inverse": rx.inverse_filter,
    "geometric-mean": rx.geometric_mean_deconvolution,
    "richardson-lucy": rx.richardson_lucy,
    "tv": rx.tv_deconvolution,
}
_FOR_VOLUMES = (rx.constrained_least_squares_filter, rx.wiener_filter, rx.richardson_lucy)
_ZERO_MEAN = (rx.highpass_filter, rx.band_pass_filter, rx.notch_pass_filter)


def run_filter(arguments: argparse.Namespace) -> int:
    if arguments.function is rx.denoise:
        return real_noise.denoise(arguments)
    return _apply(arguments.function, arguments)


def deblur(arguments: argparse.Namespace) -> int:
    function = DEBLURRERS[arguments.method]
    accepted = options.parameters(function)
    for name in options.given(arguments, deblur_parameters()).keys() - accepted.keys():
        raise UsageError(f"{flag(name)} does not apply to --method {arguments.method}")
    for name, default in accepted.items():
        if default is inspect.Parameter.empty and getattr(arguments, name) is None:
            raise UsageError(f"--method {arguments.method} needs {flag(name)}")
    return _apply(function, arguments)


def deblur_parameters() -> dict[str, Any]:
    names = {name: None for method in DEBLURRERS.values() for name in options.parameters(method)}
    return names | {"psf": inspect.Parameter.empty}


def _apply(function: Function, arguments: argparse.Namespace) -> int:
    given = options.given(arguments, options.parameters(function))
    has_map = getattr(arguments, "sigma_map", None) is not None
    _check_values(function, given | {"sigma": 1} if has_map else given)
    takes, changes = inspect.signature(function).parameters, Changes(arguments)
    spans_pages = _window_axes(given) == 3 or np.ndim(given.get("psf", 0)) == 3

    def work(image: Array, axes: dict[str, Any], progress: Progress) -> Array:
        usual = {"dtype": image.dtype, "progress": progress, "threads": arguments.threads}
        if function in _ZERO_MEAN and "dtype" not in given and image.dtype.kind == "u":
            warnings.warn(
                "the result's negative half is clipped; pass --dtype float32 to keep it",
                stacklevel=1,
            )
        defaults = {name: value for name, value in usual.items() if name in takes}
        if changes.path is None:
            return nodata.leaving_out(function, image, **axes | defaults | given)
        result, info = function(image, **axes | defaults | given, return_info=True)
        changes.add(info.mask, axes)
        return np.asarray(result)

    return batch.convert_files(
        arguments,
        work,
        lambda _, picture: changes.save(picture),
        spans_pages,
        partial(optics.fit, given, arguments),
    )


def _window_axes(given: dict[str, Any]) -> int:
    if "footprint" not in given:
        return max(2, np.size(given.get("size", given.get("sigma", 1))))
    if "size" in given:
        raise UsageError("give --size or --footprint, not both")
    return int(np.clip(np.ndim(given["footprint"]), 2, 3))


def _check_values(function: Function, given: dict[str, Any]) -> None:
    """Values that no image could take are wrong usage, so a trial on a blank one finds them."""
    if np.ndim(given.get("psf", 0)) == 3 and function not in _FOR_VOLUMES:
        raise UsageError("a --psf with three axes needs --method cls, wiener or richardson-lucy")
    if given.keys() & {"H", "mask"} or np.ndim(given.get("background", 0)):
        return
    trial = {
        name: value for name, value in given.items() if name not in ("flat_region", "iterations")
    }
    if "psf" in trial:
        trial["psf"] = [[1]]
        if "noise_variance" in trial:
            trial["noise_variance"], trial["noise_mean"] = 0, 0
    try:
        function(
            np.zeros(
                (0,) * _window_axes(given) if "mode" in options.parameters(function) else (1, 1)
            ),
            **trial,
        )
    except (ValueError, TypeError) as error:
        raise UsageError(str(error)) from None


def degrade(arguments: argparse.Namespace) -> int:
    if arguments.psf is None and not arguments.noise:
        raise UsageError("give --psf, --noise or both")
    rng = np.random.default_rng(arguments.seed)
    given = options.given(arguments, ("psf", "boundary", "threads"))

    def work(image: Array, axes: dict[str, Any], _: Progress) -> Array:
        result = image
        if arguments.psf is not None:
            result = nodata.leaving_out(rx.blur, image, **given, **axes)
        axes = {name: value for name, value in axes.items() if name != "nodata"}
        if "axes" in axes:  # Noise is drawn for each page of a volume.
            axes = axes | {"axes": axes["axes"][1:]}
        for noise in arguments.noise or ():
            # Impulses take their levels from the image's type; other noise is rounded only once.
            is_impulse = isinstance(noise, rx.ImpulseNoise)
            result = rx.add_noise(
                dtypes.cast(result, image.dtype) if is_impulse else result.astype(float),
                noise,
                rng=rng,
                **axes,
            )
        return dtypes.cast(result, image.dtype)

    return batch.convert_files(
        arguments, work, None, np.ndim(arguments.psf) == 3, partial(optics.fit, given, arguments)
    )


def compare(arguments: argparse.Namespace) -> int:
    inputs = batch.input_paths(arguments.inputs)
    reference = [page.colours for page in batch.read(arguments.reference, arguments, "shown").pages]
    if arguments.data_range is None and not dtypes.has_natural_range(reference[0].dtype):
        raise UsageError(f"the reference is {reference[0].dtype}, so the PSNR needs --data-range")

    def work(number: int, _: Progress) -> None:
        pages = [page.colours for page in batch.read(inputs[number], arguments, "shown").pages]
        shapes = [[page.shape for page in file_pages] for file_pages in (pages, reference)]
        if shapes[0] != shapes[1]:
            raise ValueError(
                f"its pages have the shapes {shapes[0][:3]}, but the reference's {shapes[1][:3]}"
            )
        if pages[0].dtype != reference[0].dtype:
            warnings.warn(
                f"{pages[0].dtype} is compared with {reference[0].dtype} without rescaling",
                stacklevel=1,
            )
        pair = [
            np.concatenate([page.ravel() for page in file_pages])
            for file_pages in (reference, pages)
        ]
        require_finite(pair[0], "the reference")
        require_finite(pair[1], "it")
        scores = {
            "mse": rx.mse(*pair),
            "rmse": rx.rmse(*pair),
            "snr": rx.snr(*pair),
            "psnr": rx.psnr(*pair, data_range=arguments.data_range),
            "ssim": _mean_ssim(reference, pages, arguments.data_range),
        }
        if arguments.json:
            batch.say(as_json({"file": str(inputs[number]), **scores}))
        else:
            line = "{}: PSNR {psnr:.2f} dB, SNR {snr:.2f} dB, RMSE {rmse:.4g}, MSE {mse:.4g}"
            if not math.isnan(scores["ssim"]):
                line += ", SSIM {ssim:.4f}"
            batch.say(line.format(inputs[number], **scores))

    return batch.for_each(inputs, work, arguments.quiet)


def _mean_ssim(reference: list[Array], pages: list[Array], data_range: float | None) -> float:
    """Over the pages that can hold its window; NaN if none can."""
    scores = [
        rx.ssim(expected, page, data_range=data_range, **batch.axes_of(page))
        for expected, page in zip(reference, pages, strict=True)
        if min(page.shape[:2]) >= SSIM_SIDE
    ]
    return float(np.mean(scores)) if scores else math.nan

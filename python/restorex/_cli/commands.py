"""The commands ``degrade`` and ``compare``. Each returns the exit status."""

import argparse
import math
import warnings
from functools import partial
from typing import Any

import numpy as np

import restorex as rx

from .._common import dtypes
from .._common.arrays import require_finite
from .._common.types import Array, Progress
from .._metrics import SSIM_SIDE
from . import batch, nodata, optics, options
from .batch import UsageError
from .json_output import as_json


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

"""The noise's standard deviation at each pixel, as the user gives it."""

from typing import Any

import numpy as np

from . import checks
from .arrays import real_array, real_or_lazy
from .lazy import is_lazy
from .nodata import is_nodata
from .types import Array
from .wording import either

_PIXELS_AT_ONCE = 1 << 22
# Of a sample: the frames along each axis, and the pixels along each side.
_SAMPLED_FRAMES, _SAMPLED_SIDE = 8, 96


def sigma_map(name: str, value: Any, image: Array) -> Array:
    """With the image's axes, each of its length or of 1. It stays lazy only beside a lazy image.

    Its values are left to `check_sigmas`, which must read the image.
    """
    if np.isscalar(value):
        value = checks.number(name, value, 0)
    if isinstance(value, np.ma.MaskedArray):
        value = np.where(value.mask, np.nan, value.data)
    sigmas = (real_or_lazy if is_lazy(image) else real_array)(value, name)
    if sigmas.dtype.kind == "b":
        raise TypeError(f"{name} must hold standard deviations, got booleans")
    if not _broadcasts(sigmas.shape, image.shape):
        is_plane = _broadcasts((*sigmas.shape, 1), image.shape)
        raise ValueError(
            f"{name} must be a number or broadcast to the image's shape {image.shape}, got shape "
            f"{sigmas.shape}" + f"; for all channels, pass {name}[..., np.newaxis]" * is_plane
        )
    return sigmas[(np.newaxis,) * (image.ndim - sigmas.ndim) + (...,)]


def _broadcasts(shape: tuple[int, ...], target: tuple[int, ...]) -> bool:
    pairs = zip(reversed(shape), reversed(target), strict=False)
    return len(shape) <= len(target) and all(length in (1, full) for length, full in pairs)


def check_sigmas(name: str, sigmas: Array, image: Array, nodata: float | None) -> None:
    """Maps hold NaN, infinity or a negative mark at masked pixels, so only the others count."""
    if sigmas.min(initial=0) >= 0 and sigmas.max(initial=0) < np.inf:
        return
    sigmas, step = np.broadcast_to(sigmas, image.shape), 1 + _PIXELS_AT_ONCE // image[0].size
    for start in range(0, len(image), step):
        used = sigmas[start : start + step][_has_data(image[start : start + step], nodata)]
        if (wrong := used[~(np.isfinite(used) & (used >= 0))]).size:
            raise ValueError(
                f"{either(name, 'the --sigma-map')} must be finite and not negative wherever the "
                f"image has data, got {wrong[0]}; to leave such pixels out, set them to NaN or "
                "nodata in the image"
            )


def sampled_sigmas(sigmas: Array, images: Array, nodata: float | None) -> list[Array]:
    """For each channel, those of some pixels with data. Both end in (channels, rows, cols)."""
    counts = (*[_SAMPLED_FRAMES] * (images.ndim - 3), images.shape[-3], *[_SAMPLED_SIDE] * 2)
    # Odd steps meet all colours of a mosaic.
    steps = (length // count | 1 for length, count in zip(images.shape, counts, strict=True))
    lattice = tuple(slice(None, None, step) for step in steps)
    pixels, values = real_array(images[lattice]), real_array(sigmas[lattice]).astype(float)
    values = np.where(_has_data(pixels, nodata), values, np.nan)
    return [channel[np.isfinite(channel)] for channel in np.moveaxis(values, -3, 0)]


def _has_data(pixels: Array, nodata: float | None) -> Array:
    return np.asarray(np.isfinite(pixels) & ~is_nodata(pixels, nodata))

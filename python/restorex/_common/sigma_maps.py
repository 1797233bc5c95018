"""The noise's standard deviation at each pixel, as the user gives it."""

from typing import Any

import numpy as np

from . import checks
from .arrays import real_array, real_or_lazy
from .lazy import is_lazy
from .nodata import is_nodata
from .types import Array

_PIXELS_AT_ONCE = 1 << 22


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
        pixels = image[start : start + step]
        used = sigmas[start : start + step][np.isfinite(pixels) & ~is_nodata(pixels, nodata)]
        if (wrong := used[~(np.isfinite(used) & (used >= 0))]).size:
            raise ValueError(
                f"{name} must be finite and not negative wherever the image has data, got "
                f"{wrong[0]}; to leave such pixels out, set them to NaN or nodata in the image"
            )

"""SciPy's local Wiener filter: zeros beyond the edge, and the mean local variance as the noise."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._common import dtypes
from .._common.types import Array
from .._windows.adaptive import adaptive_local_filter
from . import casts, windows
from .means import box_mean
from .windows import Window


def local_wiener(image: Array, sides: list[int], noise: ArrayLike | None) -> Array:
    """In float64 or complex128."""
    is_complex = image.dtype.kind == "c"
    if image.dtype.kind not in "biu" and image.dtype.char not in "fd":
        # Without a copy, a long double that is a double would keep its type.
        image = image.astype(complex if is_complex else float, copy=not is_complex)
    elif casts.is_past_float64(image, 0):
        image = image.astype(float)
    window = windows.box(image.ndim, sides, 0, "constant", None)
    moments = None
    if noise is None:
        moments = _local_moments(image, window)
        noise = _finite_mean(moments[1])
    level = np.asarray(noise)
    is_plain_level = level.ndim == 0 and level.dtype.kind in "iuf" and 0 <= level < math.inf
    if is_plain_level and window.is_within_limits and not is_complex:
        return adaptive_local_filter(
            image, sides, noise_variance=level, dtype=dtypes.FLOAT64, mode="constant"
        )
    mean, variance = moments or _local_moments(image, window)
    with np.errstate(divide="ignore", invalid="ignore"):
        kept = np.where((variance < level) | (variance == 0), 0, 1 - level / variance)
        result: Array = mean + kept * (image - mean)
    return result


def _local_moments(image: Array, window: Window) -> tuple[Array, Array]:
    dtype = np.result_type(image.dtype, np.float64)
    mean = box_mean(image, window, 0, np.empty(image.shape, dtype))
    variance = box_mean(np.square(image, dtype=dtype), window, 0, np.empty_like(mean))
    with np.errstate(invalid="ignore"):
        variance -= np.square(mean)
    return mean, variance


def _finite_mean(variance: Array) -> Any:
    """One NaN must not spoil the estimate, and with it every pixel."""
    with np.errstate(invalid="ignore"):
        mean = variance.mean()
    if np.isfinite(mean):
        return mean
    finite = variance[np.isfinite(variance)]
    return finite.mean() if finite.size else 0.0

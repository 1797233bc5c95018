"""Finds where an image shows nothing but its noise."""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .._common import checks
from .._common.arrays import Layout, real_array, real_or_lazy, require_pixels
from .._common.declarations import public
from .._common.float_errors import usual_float_errors
from .._common.lazy import map_parts
from .._common.nodata import checked_nodata, is_nodata
from .._common.types import Array, Axes, Bounds, Shape, Size

DEFAULT_SIDE = 32
# A tall image is searched in this many bands first, and then finely around the best one.
_MOST_BANDS = 128

# How spoiled a window is, its variance, its top and its left.
_Rating = tuple[int, float, int, int]


@public()
def find_flat_region(
    image: ArrayLike,
    size: Size = DEFAULT_SIDE,
    *,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
) -> Bounds:
    """The region of least variance, as ``(row_start, row_stop, col_start, col_stop)``.

    Regions that hold NaN, or are clipped at the image's lowest or highest value, are avoided.

    Parameters
    ----------
    image
        Of any real type. Only parts of a Dask array are read at a time.
    size
        The region's side, or its rows and columns; cut down to the image's.
    nodata
        Pixels of this value are avoided as NaN is.
    channel_axis, axes
        As in `median_filter`.

    Returns
    -------
    tuple of int
        The bounds. For a batch, one region serves all planes.

    See Also
    --------
    fit_noise : Identifies the distribution of the noise in the region.
    estimate_noise_sigma : Measures white noise without needing a region.

    Examples
    --------
    >>> image = np.random.default_rng(0).normal(0, 9, (40, 40))
    >>> image[8:24, 20:36] /= 100
    >>> rx.find_flat_region(image, 16)
    (8, 24, 20, 36)
    """
    array = real_or_lazy(image)
    layout = Layout(array.shape, channel_axis, axes)
    require_pixels(array)
    nodata = checked_nodata(nodata, array.dtype)
    return flattest_bounds(layout.stack(array), checks.sides("size", size), nodata)


def flattest_bounds(stack: Array, size: Shape, nodata: float | None = None) -> Bounds:
    """``stack`` has its image axes last."""
    if stack.size == 0:
        return 0, 0, 0, 0
    height, width = min(size[0], stack.shape[-2]), min(size[1], stack.shape[-1])
    last_top = stack.shape[-2] - height
    stride = max(1, height // 4, -(-last_top // _MOST_BANDS))
    limits = _clipping_levels(stack[..., ::stride, :], nodata)

    def best_of(tops: set[int]) -> _Rating:
        rate = partial(_best_in_band, width, limits, nodata)
        return min(map_parts(rate, [(stack[..., top : top + height, :], top) for top in tops]))

    best = best_of({*range(0, last_top, stride), last_top})
    while stride > 1:
        stride = (stride + 1) // 2
        best = min(best, best_of({max(0, best[2] - stride), min(last_top, best[2] + stride)}))
    top, left = best[2:]
    return top, top + height, left, left + width


@usual_float_errors
def _best_in_band(
    width: int, limits: tuple[Array, Array], nodata: float | None, band: Array, top: int
) -> _Rating:
    # In one memory order, because the order of a sum decides between near ties.
    planes = np.ascontiguousarray(_with_nan(band, nodata)).reshape(-1, *band.shape[-2:])
    spoiled, variance = _rate_windows(planes, width, limits)
    left = int(np.lexsort((variance, spoiled))[0])
    return int(spoiled[left]), float(variance[left]), top, left


def _with_nan(values: Array, nodata: float | None) -> Array:
    return values if nodata is None else np.where(is_nodata(values, nodata), np.nan, values)


def _clipping_levels(sample: Array, nodata: float | None) -> tuple[Array, Array]:
    """Each plane's extremes."""
    values = _with_nan(real_array(sample), nodata).reshape(-1, *sample.shape[-2:])
    return (
        np.fmin.reduce(values, axis=(1, 2), keepdims=True),
        np.fmax.reduce(values, axis=(1, 2), keepdims=True),
    )


def _rate_windows(band: Array, width: int, limits: tuple[Array, Array]) -> tuple[Array, Array]:
    """For each window along the band: how spoiled it is, in steps of 2%, and its variance."""

    def windows(columns: Array) -> Array:
        return sliding_window_view(columns, width, axis=-1)

    is_spoiled = (band == limits[0]) | (band == limits[1]) | ~np.isfinite(band)
    spoiled = (50 * windows(is_spoiled.mean(axis=(0, 1))).mean(axis=-1)).astype(int)
    with np.errstate(over="ignore", invalid="ignore"):
        values = band.astype(float)
        within_columns = windows(values.var(axis=1)).mean(axis=-1)
        variance = (within_columns + windows(values.mean(axis=1)).var(axis=-1)).sum(axis=0)
    is_finite = np.isfinite(variance)
    return spoiled + 100 * ~is_finite, np.where(is_finite, variance, np.inf)

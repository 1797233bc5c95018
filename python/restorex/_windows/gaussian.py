"""Gaussian smoothing."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .._common import checks
from .._common.options import Option, amount, numbers
from .._common.types import Array, Modes, NanPolicy, Size, WindowAxes
from .._common.window_call import WindowCall
from .declaration import window_filter


@window_filter(
    sigma=Option(
        numbers(amount, 1, 2, 3),
        "in pixels; or ROWS,COLS; or PAGES,ROWS,COLS across a stack",
        axes=np.size,
    ),
    truncate=Option(amount, "where the window ends, in sigmas"),
)
def gaussian_filter(
    image: ArrayLike,
    sigma: float | Sequence[float],
    *,
    truncate: float = 4.0,
    dtype: DTypeLike | None = None,
    nan_policy: NanPolicy = "propagate",
    mode: Modes = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: WindowAxes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array:
    """Smooths by a mean whose weights fall off as a Gaussian.

    The weights are ``exp(-x² / (2 sigma²))`` and sum to 1; with ``nan_policy="omit"``, over the
    pixels that are not NaN. Sums are taken in float32 unless the image or the result needs float64.

    Parameters
    ----------
    image : array_like
        As in `median_filter`.
    sigma : float or tuple of float
        The standard deviation in pixels, for all filtered axes or for each.
    truncate : float
        The window ends ``int(truncate * sigma + 0.5)`` pixels from its centre.
    dtype, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `arithmetic_mean_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, and of its dtype unless ``dtype`` is given.

    See Also
    --------
    denoise : Removes noise without blurring edges.
    ndimage.gaussian_filter : Has SciPy's arguments, including derivatives.
    blur : For any other kernel.

    Examples
    --------
    >>> rx.gaussian_filter(np.uint8([0, 0, 100, 0, 0]), 1)
    array([ 6, 24, 40, 24,  6], dtype=uint8)
    """
    is_plain = type(sigma) in (int, float) and type(truncate) in (int, float)
    size, sigmas, truncate = (_remembered_box if is_plain else _box)(sigma, truncate)
    call = WindowCall(
        image, size, None, 0, nan_policy, mode, cval, channel_axis, axes, out, threads, "sigma"
    )
    by_axis = sigmas * len(call.window.sides) if type(size) is int else sigmas
    return call.average("gaussian_filter", dtype, truncate, by_axis=by_axis)


def _box(sigma: Any, truncate: float) -> tuple[Size, tuple[float, ...], float]:
    """The window's size, and the checked arguments."""
    truncate, given = checks.number("truncate", truncate, 0), np.asarray(sigma, object)
    sigmas = tuple([checks.number("sigma", value, 0) for value in np.atleast_1d(given)])
    sides = [2 * int(min(truncate * value, _core.MAX_WINDOW_SIDE) + 0.5) + 1 for value in sigmas]
    return tuple(sides) if given.ndim else sides[0], sigmas, truncate


_remembered_box = lru_cache(64)(_box)

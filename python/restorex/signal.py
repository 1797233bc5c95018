"""``scipy.signal``, with its window filters at restorex's speed. Other names are SciPy's own."""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import ndimage
from ._common.float_errors import usual_float_errors
from ._common.types import Array
from ._scipy import arguments
from ._scipy.passing_on import from_scipy
from ._scipy.wiener import local_wiener

__all__ = ["medfilt", "medfilt2d", "wiener"]


def __getattr__(name: str) -> Any:
    return from_scipy("signal", name)


@usual_float_errors
def medfilt(volume: ArrayLike, kernel_size: ArrayLike | None = None) -> Array:
    """The median of each box, with zeros beyond the edge.

    Parameters
    ----------
    volume : array_like
        Integers, float32 or float64, with any number of axes.
    kernel_size : int or tuple of int, optional
        The box's sides, which must be odd; by default 3. One longer than its axis gets a warning.

    Returns
    -------
    ndarray
        Of the volume's shape and dtype.

    See Also
    --------
    median_filter : The native filter, which also takes even sides, footprints and other borders.
    ndimage.median_filter : Has SciPy's arguments for footprints and borders.

    Examples
    --------
    >>> rx.signal.medfilt([1, 9, 2, 3])
    array([1, 2, 3, 2])
    """
    return _median_of_volume(np.asarray(volume), kernel_size)


@usual_float_errors
def medfilt2d(input: ArrayLike, kernel_size: ArrayLike | None = 3) -> Array:
    """The median of each box of a 2-D array, with zeros beyond the edge.

    Parameters
    ----------
    input : array_like
        Integers, float32 or float64.
    kernel_size : int or tuple of int
        The box's sides, which must be odd.

    Returns
    -------
    ndarray
        Of the input's shape and dtype.

    See Also
    --------
    median_filter : The native filter, which also takes even sides, footprints and other borders.
    signal.medfilt : For any number of axes.

    Examples
    --------
    >>> rx.signal.medfilt2d([[1, 9, 2, 3]], (1, 3))
    array([[1, 2, 3, 2]])
    """
    image = np.asarray(input)
    if image.dtype.char not in "Bfd":  # SciPy hands these to medfilt, with its checks.
        return _median_of_volume(image, kernel_size)
    sides = _odd_sides(kernel_size, 2)
    if image.ndim != 2 or len(sides) < 2:
        raise ValueError(
            f"input and kernel_size must have 2 axes, got {image.ndim} and {len(sides)}"
        )
    return ndimage.median_filter(image, sides[:2], mode="constant")


@usual_float_errors
def wiener(im: ArrayLike, mysize: ArrayLike | None = None, noise: ArrayLike | None = None) -> Array:
    """`adaptive_local_filter` with zeros beyond the edge. It does not deblur.

    Parameters
    ----------
    im : array_like
        Real or complex numbers, with any number of axes.
    mysize : int or tuple of int, optional
        The box's sides; by default 3.
    noise : float or array_like, optional
        The noise's variance, for all pixels or for each. By default the mean local variance.

    Returns
    -------
    ndarray
        Of the input's shape, in float64 or complex128 unless its type is wider.

    See Also
    --------
    adaptive_local_filter : The native filter, which keeps the type and reflects at the edge.
    wiener_filter : For undoing a blur.

    Examples
    --------
    >>> rx.signal.wiener([3, 6, 3, 0], 3, noise=9)
    array([3., 4., 3., 1.])
    """
    image = np.asarray(im)
    sides = [operator.index(side) for side in _sides(mysize, image.ndim)]
    if len(sides) != image.ndim or min(sides, default=1) < 1:
        raise ValueError(
            f"mysize must be at least 1, for all or for each of the {image.ndim} axes, got {sides}"
        )
    dtype = np.result_type(image.dtype, np.float64)
    if image.size == 0:
        return np.empty(image.shape, dtype)
    result = local_wiener(np.atleast_1d(image), sides or [1], noise)
    return result.reshape(image.shape).astype(dtype, copy=False)


def _sides(size: ArrayLike | None, ndim: int) -> list[Any]:
    given = np.asarray(3 if size is None else size)
    return list(given.tolist()) if given.ndim else [given.item()] * ndim


def _odd_sides(size: ArrayLike | None, ndim: int) -> list[Any]:
    sides = _sides(size, ndim)
    if any(side % 2 != 1 for side in sides):
        raise ValueError(f"kernel_size must be odd along each axis, got {sides}")
    return sides


def _median_of_volume(volume: Array, size: ArrayLike | None) -> Array:
    if volume.dtype.kind not in "iu" and volume.dtype.char not in "fd":
        raise ValueError(f"dtype {volume.dtype} is not supported; use integers, float32 or float64")
    volume = np.atleast_1d(volume)
    sides = _odd_sides(size, volume.ndim)
    if len(sides) < volume.ndim:
        raise IndexError(f"kernel_size needs an entry for each of {volume.ndim} axes, got {sides}")
    if any(side > length for side, length in zip(sides, volume.shape, strict=False)):
        arguments.warn(f"kernel_size exceeds volume extent {volume.shape}; zeros fill the rest", 2)
    return ndimage.median_filter(volume, sides, mode="constant")

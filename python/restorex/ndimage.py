"""``scipy.ndimage``, with its window filters at restorex's speed. Other names are SciPy's own."""

import operator
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from ._common.arrays import as_array
from ._common.float_errors import usual_float_errors
from ._common.types import Array
from ._scipy import arguments, means, order, windows
from ._scipy.arguments import Integers, ModeNames, Output
from ._scipy.binary_morphology import (
    binary_closing,
    binary_dilation,
    binary_erosion,
    binary_opening,
)
from ._scipy.calls import MAXIMUM, MINIMUM
from ._scipy.gaussian import gaussian_filter, gaussian_filter1d
from ._scipy.grey_morphology import (
    black_tophat,
    grey_closing,
    grey_dilation,
    grey_erosion,
    grey_opening,
    morphological_gradient,
    white_tophat,
)
from ._scipy.passing_on import from_scipy

__all__ = [
    "binary_closing",
    "binary_dilation",
    "binary_erosion",
    "binary_opening",
    "black_tophat",
    "gaussian_filter",
    "gaussian_filter1d",
    "grey_closing",
    "grey_dilation",
    "grey_erosion",
    "grey_opening",
    "maximum_filter",
    "maximum_filter1d",
    "median_filter",
    "minimum_filter",
    "minimum_filter1d",
    "morphological_gradient",
    "percentile_filter",
    "rank_filter",
    "uniform_filter",
    "uniform_filter1d",
    "white_tophat",
]


def __getattr__(name: str) -> Any:
    return from_scipy("ndimage", name)


@usual_float_errors
def median_filter(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """Sorted value ``n // 2`` of each window of ``n`` pixels.

    Parameters
    ----------
    input : array_like
        Booleans, integers, float32 or float64, with any number of axes.
    size : int or tuple of int, optional
        The sides of a box. One number serves every filtered axis, that of colours too.
    footprint : array_like of bool, optional
        The window's pixels, in place of ``size``.
    output : ndarray or dtype, optional
        Where to put the result, or its type. Fractions are cut off and integers wrap around.
    mode : {"reflect", "mirror", "nearest", "wrap", "constant"}
        What lies beyond the edge. ``"grid-mirror"``, ``"grid-wrap"`` and ``"grid-constant"``
        mean ``"reflect"``, ``"wrap"`` and ``"constant"``.
    cval : float
        The value beyond the edge for ``mode="constant"``.
    origin : int or tuple of int
        Shifts the window towards lower indices.
    axes : int or tuple of int, optional
        The axes that the window spans; by default all.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    median_filter : The native filter, with ``channel_axis``, ``nan_policy`` and lazy Dask results.
    ndimage.percentile_filter : For a rank other than the middle one.

    Examples
    --------
    >>> rx.ndimage.median_filter([1, 9, 2, 3], 3)
    array([1, 2, 3, 3])
    """
    return order.ranked(
        lambda count: count // 2, input, size, footprint, output, mode, cval, origin, axes
    )


@usual_float_errors
def rank_filter(
    input: ArrayLike,
    rank: int,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """Sorted value ``rank`` of each window.

    Parameters
    ----------
    rank : int
        0 is the smallest pixel and -1 the largest.
    input, size, footprint, output, mode, cval, origin, axes
        As in `ndimage.median_filter`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    rank_filter : The native filter, with ``channel_axis``, ``nan_policy`` and lazy Dask results.
    ndimage.percentile_filter : Takes the rank as a percentage.

    Examples
    --------
    >>> rx.ndimage.rank_filter([1, 9, 2, 3], -1, 3)
    array([9, 9, 9, 3])
    """
    rank = operator.index(rank)
    return order.ranked(lambda _: rank, input, size, footprint, output, mode, cval, origin, axes)


@usual_float_errors
def percentile_filter(
    input: ArrayLike,
    percentile: float,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """Sorted value ``int(n * percentile / 100)`` of each window of ``n`` pixels.

    Parameters
    ----------
    percentile : float
        100 is the largest pixel, and a negative percentile counts down from there.
    input, size, footprint, output, mode, cval, origin, axes
        As in `ndimage.median_filter`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    percentile_filter : The native filter, with ``channel_axis``, ``nan_policy`` and lazy Dask
        results.
    ndimage.rank_filter : Takes the rank as an index.

    Examples
    --------
    >>> rx.ndimage.percentile_filter([1, 9, 2, 3], 50, 3)
    array([1, 2, 3, 3])
    """
    rank_among = partial(order.percentile_rank, percentile)
    return order.ranked(rank_among, input, size, footprint, output, mode, cval, origin, axes)


@usual_float_errors
def minimum_filter(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """The smallest pixel of each window.

    Parameters
    ----------
    input, size, footprint, output, mode, cval, origin, axes
        As in `ndimage.median_filter`. A box may have a mode for each axis.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    minimum_filter : The native filter, with ``channel_axis``, ``nan_policy`` and lazy Dask results.
    ndimage.minimum_filter1d : For one axis.

    Examples
    --------
    >>> rx.ndimage.minimum_filter([1, 9, 2, 3], 3)
    array([1, 1, 2, 2])
    """
    return order.extreme(MINIMUM, input, size, footprint, output, mode, cval, origin, axes)


@usual_float_errors
def minimum_filter1d(
    input: ArrayLike,
    size: int,
    axis: int = -1,
    output: Output = None,
    mode: str = "reflect",
    cval: float = 0.0,
    origin: int = 0,
) -> Array:
    """The smallest pixel of each window along one axis.

    Parameters
    ----------
    size : int
        The window's length.
    axis : int
        The axis that the window lies along.
    input, output, mode, cval, origin
        As in `ndimage.median_filter`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    minimum_filter : The native filter; give it one axis in ``axes``.
    ndimage.minimum_filter : For several axes, or a footprint.

    Examples
    --------
    >>> rx.ndimage.minimum_filter1d([1, 9, 2, 3], 3)
    array([1, 1, 2, 2])
    """
    image = arguments.real_input(input)
    window = windows.line(image.ndim, size, axis, origin, mode)
    result = arguments.output_array(output, image)
    return order.box_extreme(MINIMUM, image, window, cval, result)


@usual_float_errors
def maximum_filter(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """The largest pixel of each window.

    Parameters
    ----------
    input, size, footprint, output, mode, cval, origin, axes
        As in `ndimage.median_filter`. A box may have a mode for each axis.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    maximum_filter : The native filter, with ``channel_axis``, ``nan_policy`` and lazy Dask results.
    ndimage.maximum_filter1d : For one axis.

    Examples
    --------
    >>> rx.ndimage.maximum_filter([1, 9, 2, 3], 3)
    array([9, 9, 9, 3])
    """
    return order.extreme(MAXIMUM, input, size, footprint, output, mode, cval, origin, axes)


@usual_float_errors
def maximum_filter1d(
    input: ArrayLike,
    size: int,
    axis: int = -1,
    output: Output = None,
    mode: str = "reflect",
    cval: float = 0.0,
    origin: int = 0,
) -> Array:
    """The largest pixel of each window along one axis.

    Parameters
    ----------
    size : int
        The window's length.
    axis : int
        The axis that the window lies along.
    input, output, mode, cval, origin
        As in `ndimage.median_filter`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    maximum_filter : The native filter; give it one axis in ``axes``.
    ndimage.maximum_filter : For several axes, or a footprint.

    Examples
    --------
    >>> rx.ndimage.maximum_filter1d([1, 9, 2, 3], 3)
    array([9, 9, 9, 3])
    """
    image = arguments.real_input(input)
    window = windows.line(image.ndim, size, axis, origin, mode)
    result = arguments.output_array(output, image)
    return order.box_extreme(MAXIMUM, image, window, cval, result)


@usual_float_errors
def uniform_filter(
    input: ArrayLike,
    size: Integers = 3,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: complex = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """The mean of each box.

    An integer result loses its fraction after each axis, where `arithmetic_mean_filter` rounds
    once, to nearest.

    Parameters
    ----------
    input : array_like
        Booleans, integers, floats or complex numbers, with any number of axes.
    size, output, mode, cval, origin, axes
        As in `ndimage.median_filter`. There may be a mode for each axis.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    arithmetic_mean_filter : The native filter, which rounds once and is faster.
    ndimage.gaussian_filter : Smooths equally in all directions.

    Examples
    --------
    >>> rx.ndimage.uniform_filter([1, 9, 2, 3])
    array([3, 4, 4, 2])
    """
    image = as_array(input)
    result = arguments.output_array(output, image)
    return means.box_mean(image, windows.box(image.ndim, size, origin, mode, axes), cval, result)


@usual_float_errors
def uniform_filter1d(
    input: ArrayLike,
    size: int,
    axis: int = -1,
    output: Output = None,
    mode: str = "reflect",
    cval: complex = 0.0,
    origin: int = 0,
) -> Array:
    """The mean of each window along one axis.

    Parameters
    ----------
    size : int
        The window's length.
    axis : int
        The axis that the window lies along.
    input, output, mode, cval, origin
        As in `ndimage.uniform_filter`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    arithmetic_mean_filter : The native filter, which rounds; give it one axis in ``axes``.
    ndimage.uniform_filter : For several axes.

    Examples
    --------
    >>> rx.ndimage.uniform_filter1d([1, 9, 2, 3], 3)
    array([3, 4, 4, 2])
    """
    image = as_array(input)
    window = windows.line(image.ndim, size, axis, origin, mode)
    return means.box_mean(image, window, cval, arguments.output_array(output, image))


# Pickles then name only this public module.
for _name in __all__:
    globals()[_name].__module__ = __name__

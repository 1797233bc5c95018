"""SciPy's Gaussian filters, which convert to the output's type after each axis."""

import numbers
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from .._common.arrays import as_array
from .._common.float_errors import usual_float_errors
from .._common.types import Array
from . import arguments
from .arguments import Integers, ModeNames, Output
from .calls import filter_lines
from .windows import Span

# SciPy skips an axis with a smaller sigma.
_LEAST_SIGMA = 1e-15


@usual_float_errors
def gaussian_filter(
    input: ArrayLike,
    sigma: float | Iterable[float],
    order: Integers = 0,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: complex = 0.0,
    truncate: float = 4.0,
    *,
    radius: int | Iterable[int | None] | None = None,
    axes: Integers | None = None,
) -> Array:
    """Convolves with a Gaussian, or with its derivatives.

    An integer result loses its fraction after each axis, where `gaussian_filter` rounds once, to
    nearest.

    Parameters
    ----------
    input : array_like
        Booleans, integers, floats or complex numbers, with any number of axes.
    sigma : float or tuple of float
        The standard deviation in pixels. One number serves every filtered axis.
    order : int or tuple of int
        The derivative to take along each axis.
    truncate : float
        The kernel ends this many sigmas from its centre.
    radius : int or tuple of int, optional
        Where it ends in pixels, in place of ``truncate``.
    output, mode, cval, axes
        As in `ndimage.uniform_filter`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    gaussian_filter : The native filter, which rounds once and is faster, but has no derivatives.
    ndimage.gaussian_filter1d : For one axis.

    Examples
    --------
    >>> rx.ndimage.gaussian_filter([0, 0, 100, 0, 0], 1)
    array([ 5, 24, 39, 24,  5])
    """
    image = as_array(input)
    result = arguments.output_array(output, image)
    listed = arguments.filtered_axes(axes, image.ndim)
    given = {"sigma": sigma, "order": order, "mode": mode, "radius": radius}
    entries = [arguments.for_each_axis(*item, len(listed)) for item in given.items()]
    for axis, width, derivative, border, reach in zip(listed, *entries, strict=True):
        if width > _LEAST_SIGMA:
            weights = _kernel(width, derivative, truncate, reach)
            image = _correlate(image, weights, derivative, axis, border, cval, result)
    if image is not result:
        result[...] = image
    return result


@usual_float_errors
def gaussian_filter1d(
    input: ArrayLike,
    sigma: float,
    axis: int = -1,
    order: int = 0,
    output: Output = None,
    mode: str = "reflect",
    cval: complex = 0.0,
    truncate: float = 4.0,
    *,
    radius: int | None = None,
) -> Array:
    """Convolves with a Gaussian, or with its derivative, along one axis.

    Parameters
    ----------
    axis : int
        The axis that the kernel lies along.
    input, sigma, order, output, mode, cval, truncate, radius
        As in `ndimage.gaussian_filter`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    gaussian_filter : The native filter, which rounds; give it one axis in ``axes``.
    ndimage.gaussian_filter : For several axes.

    Examples
    --------
    >>> rx.ndimage.gaussian_filter1d([0, 0, 100, 0, 0], 1, order=1)
    array([  9,  24,   0, -24,  -9])
    """
    image, weights = as_array(input), _kernel(sigma, order, truncate, radius)
    result = arguments.output_array(output, image)
    axis = normalize_axis_index(axis, image.ndim)
    return _correlate(image, weights, order, axis, mode, cval, result)


def _kernel(sigma: Any, order: int, truncate: float, radius: Any) -> tuple[float, ...]:
    if radius is None:
        radius = int(truncate * float(sigma) + 0.5)
    if not isinstance(radius, int | numbers.Integral) or radius < 0:
        raise ValueError(f"Radius must be a nonnegative integer, got {radius!r}")
    if order < 0:
        raise ValueError(f"order must be non-negative, got {order}")
    width: Any = sigma[()] if isinstance(sigma, np.ndarray) else sigma
    return _weights(width, order, int(radius))


@lru_cache(64, typed=True)
def _weights(sigma: float, order: int, radius: int) -> tuple[float, ...]:
    """For a correlation, so they run backwards."""
    offsets, variance = np.arange(radius, -radius - 1, -1), sigma * sigma
    bell = np.exp(-0.5 / variance * offsets**2)
    # Each derivative of a Gaussian is the Gaussian times a polynomial.
    factor = Polynomial([1.0])
    for _ in range(order):
        factor = factor.deriv() + factor * Polynomial([0, -1 / variance])
    return tuple((factor(offsets) * (bell / bell.sum())).tolist())


def _correlate(
    image: Array,
    weights: tuple[float, ...],
    order: int,
    axis: int,
    mode: Any,
    cval: Any,
    out: Array,
) -> Array:
    if image.dtype.kind == "c":
        _correlate(image.real, weights, order, axis, mode, np.real(cval), out.real)
        _correlate(image.imag, weights, order, axis, mode, np.imag(cval), out.imag)
        return out
    arguments.check_types(image, out)
    span = Span(axis, len(weights), 0, arguments.border_mode(mode))
    filter_lines(image, span, arguments.border_value(cval), out, weights, (-1) ** order)
    return out

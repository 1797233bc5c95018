"""SciPy's grey morphology. With a flat element, it is made of minimum and maximum filters."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._common.arrays import as_array
from .._common.float_errors import usual_float_errors
from .._common.outputs import apart_from
from .._common.types import Array
from . import arguments, order, windows
from .arguments import Integers, ModeNames, Output
from .calls import MAXIMUM, MINIMUM
from .passing_on import scipys_filter


class _Element(NamedTuple):
    size: Integers | None
    footprint: Array | None
    structure: ArrayLike | None
    mode: ModeNames
    cval: float
    origin: Integers
    axes: Integers | None

    def erode(self, input: ArrayLike, output: Output = None) -> Array:
        size, footprint, structure, mode, cval, origin, axes = self
        if structure is not None:
            return self._pass_on("grey_erosion", input, output)
        return order.extreme(MINIMUM, input, size, footprint, output, mode, cval, origin, axes)

    def dilate(self, input: ArrayLike, output: Output = None) -> Array:
        size, footprint, structure, mode, cval, origin, axes = self
        if structure is not None:
            return self._pass_on("grey_dilation", input, output)
        if footprint is None and type(size) is type(origin) is int:
            origin = -origin - (size % 2 == 0)
            return order.extreme(MAXIMUM, input, size, None, output, mode, cval, origin, axes)
        image = as_array(input)
        count = len(arguments.filtered_axes(axes, image.ndim))
        if footprint is not None:
            size, footprint = None, np.flip(footprint)
        sides = arguments.for_each_axis(
            "size", size if footprint is None else footprint.shape, count
        )
        origin = windows.mirrored_origins(origin, sides)
        return order.extreme(MAXIMUM, image, size, footprint, output, mode, cval, origin, axes)

    def _pass_on(self, name: str, input: ArrayLike, output: Output) -> Array:
        theirs = scipys_filter(name, "structure=")
        result: Array = theirs(input, output=output, **self._asdict())
        return result


def _element(
    size: Integers | None,
    footprint: ArrayLike | None,
    structure: ArrayLike | None,
    mode: ModeNames,
    cval: float,
    origin: Integers,
    axes: Integers | None,
) -> _Element:
    if size is None and footprint is None and structure is None:
        raise ValueError("size, footprint, or structure must be specified")
    mask = None if footprint is None else windows.given_footprint(size, footprint, 2)
    return _Element(size if mask is None else None, mask, structure, mode, cval, origin, axes)


def _kept(input: ArrayLike, output: Output) -> Array:
    """The input, as an array that writing the output leaves as it is."""
    return apart_from(as_array(input), output if isinstance(output, np.ndarray) else None)


def _difference(larger: Array, smaller: Array, out: Array) -> Array:
    subtract = np.bitwise_xor if larger.dtype.kind == smaller.dtype.kind == "b" else np.subtract
    subtract(larger, smaller, out=out)
    return out


@usual_float_errors
def grey_erosion(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    structure: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """The smallest pixel under a structuring element.

    Parameters
    ----------
    structure : array_like, optional
        The heights of an element that is not flat. Such a call is passed on to SciPy.
    input, size, footprint, output, mode, cval, origin, axes
        As in `ndimage.minimum_filter`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    minimum_filter : The native filter, with ``channel_axis``, ``nan_policy`` and lazy Dask results.
    ndimage.grey_opening : Removes bright details without shrinking larger objects.

    Examples
    --------
    >>> rx.ndimage.grey_erosion([2, 2, 9, 2, 2, 0, 2], 3)
    array([2, 2, 2, 2, 0, 0, 0])
    """
    element = _element(size, footprint, structure, mode, cval, origin, axes)
    return element.erode(input, output)


@usual_float_errors
def grey_dilation(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    structure: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """The largest pixel under the mirrored element.

    Parameters
    ----------
    input, size, footprint, structure, output, mode, cval, origin, axes
        As in `ndimage.grey_erosion`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    maximum_filter : The native filter, which does not mirror the footprint.
    ndimage.grey_closing : Removes dark details without growing bright objects.

    Examples
    --------
    >>> rx.ndimage.grey_dilation([2, 2, 9, 2, 2, 0, 2], 3)
    array([2, 9, 9, 9, 2, 2, 2])
    """
    element = _element(size, footprint, structure, mode, cval, origin, axes)
    return element.dilate(input, output)


@usual_float_errors
def grey_opening(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    structure: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """An erosion and then a dilation, which removes bright details smaller than the element.

    Parameters
    ----------
    input, size, footprint, structure, output, mode, cval, origin, axes
        As in `ndimage.grey_erosion`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    minimum_filter : The native filter for the erosion.
    ndimage.white_tophat : Keeps the details that the opening removes.

    Examples
    --------
    >>> rx.ndimage.grey_opening([2, 2, 9, 2, 2, 0, 2], 3)
    array([2, 2, 2, 2, 2, 0, 0])
    """
    element = _element(size, footprint, structure, mode, cval, origin, axes)
    return element.dilate(element.erode(input), output)


@usual_float_errors
def grey_closing(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    structure: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """A dilation and then an erosion, which removes dark details smaller than the element.

    Parameters
    ----------
    input, size, footprint, structure, output, mode, cval, origin, axes
        As in `ndimage.grey_erosion`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    maximum_filter : The native filter for the dilation.
    ndimage.black_tophat : Keeps the details that the closing removes.

    Examples
    --------
    >>> rx.ndimage.grey_closing([2, 2, 9, 2, 2, 0, 2], 3)
    array([2, 2, 9, 2, 2, 2, 2])
    """
    element = _element(size, footprint, structure, mode, cval, origin, axes)
    return element.erode(element.dilate(input), output)


@usual_float_errors
def morphological_gradient(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    structure: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """The dilation less the erosion, which outlines edges.

    As in SciPy, ``output`` counts only if it is an array.

    Parameters
    ----------
    input, size, footprint, structure, output, mode, cval, origin, axes
        As in `ndimage.grey_erosion`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    maximum_filter : The native filter for the dilation.
    minimum_filter : The native filter for the erosion.

    Examples
    --------
    >>> rx.ndimage.morphological_gradient([2, 2, 9, 2, 2, 0, 2], 3)
    array([0, 7, 7, 7, 2, 2, 2])
    """
    element = _element(size, footprint, structure, mode, cval, origin, axes)
    dilated = element.dilate(input)
    eroded = element.erode(input, output if isinstance(output, np.ndarray) else None)
    return _difference(dilated, eroded, eroded)


@usual_float_errors
def white_tophat(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    structure: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """The image less its opening: small bright details, without the background.

    Parameters
    ----------
    input, size, footprint, structure, output, mode, cval, origin, axes
        As in `ndimage.grey_erosion`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    percentile_filter : A native filter whose background estimate is less sensitive to noise.
    ndimage.black_tophat : For dark details on a bright background.

    Examples
    --------
    >>> rx.ndimage.white_tophat([2, 2, 9, 2, 2, 0, 2], 3)
    array([0, 0, 7, 0, 0, 0, 2])
    """
    element = _element(size, footprint, structure, mode, cval, origin, axes)
    image = _kept(input, output)
    opened = element.dilate(element.erode(image), output)
    return _difference(image, opened, opened)


@usual_float_errors
def black_tophat(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    structure: ArrayLike | None = None,
    output: Output = None,
    mode: ModeNames = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Integers | None = None,
) -> Array:
    """The closing less the image: small dark details, without the background.

    Parameters
    ----------
    input, size, footprint, structure, output, mode, cval, origin, axes
        As in `ndimage.grey_erosion`.

    Returns
    -------
    ndarray
        Of the input's shape, and its dtype unless ``output`` has another.

    See Also
    --------
    percentile_filter : A native filter whose background estimate is less sensitive to noise.
    ndimage.white_tophat : For bright details on a dark background.

    Examples
    --------
    >>> rx.ndimage.black_tophat([2, 2, 9, 2, 2, 0, 2], 3)
    array([0, 0, 0, 0, 0, 2, 0])
    """
    element = _element(size, footprint, structure, mode, cval, origin, axes)
    image = _kept(input, output)
    closed = element.erode(element.dilate(image), output)
    return _difference(closed, image, closed)

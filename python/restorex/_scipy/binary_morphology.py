"""SciPy's binary morphology, as minimum and maximum filters of bytes."""

import operator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._common.arrays import as_array
from .._common.float_errors import usual_float_errors
from .._common.types import Array
from . import arguments, windows
from .arguments import Integers, Output
from .calls import MAXIMUM, MINIMUM, filter_window
from .passing_on import scipys_filter

# After its first pass SciPy visits only the pixels that change, which wins beyond this many.
_MOST_ITERATIONS = 64


class _Morphology(NamedTuple):
    structure: ArrayLike | None
    iterations: int
    mask: ArrayLike | None
    border_value: int
    origin: Integers
    brute_force: bool
    axes: Integers | None

    def erode(self, input: ArrayLike, output: Output = None) -> Array:
        return self._run(input, output, dilates=False)

    def dilate(self, input: ArrayLike, output: Output = None) -> Array:
        return self._run(input, output, dilates=True)

    def _run(self, input: ArrayLike, output: Output, dilates: bool) -> Array:
        image = arguments.real_input(input)
        window = self._window(image, dilates)
        if window is None:
            name = "binary_dilation" if dilates else "binary_erosion"
            reason = f"iterations outside 1 to {_MOST_ITERATIONS}, or an unusual structure"
            result: Array = scipys_filter(name, reason)(image, output=output, **self._asdict())
            return result
        is_kept = None if self.mask is None else as_array(self.mask) == 0
        if is_kept is not None and is_kept.shape != image.shape:
            raise RuntimeError(
                f"mask must have the input's shape {image.shape}, got {is_kept.shape}"
            )
        if isinstance(output, np.ndarray) and output.dtype.kind == "c":
            raise TypeError("output must not be complex")
        function, border = MAXIMUM if dilates else MINIMUM, operator.index(self.border_value) != 0
        # A boolean array may hold any byte, but only these are sure to be 0 or 1.
        current = start = (image.view(np.uint8) if image.dtype.kind == "b" else image) != 0
        for _ in range(self.iterations):
            before, current = current, np.empty(image.shape, bool)
            filter_window(function, before.view(np.uint8), window, border, current.view(np.uint8))
            if is_kept is not None:
                current ^= (current ^ start) & is_kept
        if not isinstance(output, np.ndarray):
            return np.asarray(current)
        arguments.output_array(output, image)[...] = current
        return output

    def _window(self, image: Array, dilates: bool) -> windows.Window | None:
        """None for a call that is better left to SciPy."""
        if not hasattr(self.iterations, "__index__"):
            raise TypeError(f"iterations must be an integer, got {self.iterations!r}")
        axes = arguments.filtered_axes(self.axes, image.ndim)
        element = _cross(len(axes)) if self.structure is None else np.asarray(self.structure, bool)
        if element.ndim != len(axes) or element.size == 0:
            raise RuntimeError(
                f"structure.ndim ({element.ndim}) must match len(axes) ({len(axes)}), and it must "
                "not be empty"
            )
        if not 1 <= self.iterations <= _MOST_ITERATIONS:
            return None
        origins = tuple(arguments.for_each_axis("origin", self.origin, len(axes)))
        return _placed(image.ndim, element.shape, element.tobytes(), origins, axes, dilates)


@cache
def _cross(ndim: int) -> Array:
    return np.asarray(np.abs(np.indices((3,) * ndim) - 1).sum(axis=0) <= 1)


@lru_cache(16)
def _placed(
    ndim: int,
    shape: tuple[int, ...],
    flags: bytes,
    origins: tuple[int, ...],
    axes: tuple[int, ...],
    dilates: bool,
) -> windows.Window | None:
    element = np.frombuffer(flags, bool).reshape(shape)
    is_inside = all(-(n // 2) <= i < n - n // 2 for i, n in zip(origins, shape, strict=True))
    if not (shape and is_inside and element.any()):
        return None
    if dilates:
        element, origins = np.flip(element), tuple(windows.mirrored_origins(origins, shape))
    return windows.whole(ndim, None, element, origins, "constant", axes)


@usual_float_errors
def binary_erosion(
    input: ArrayLike,
    structure: ArrayLike | None = None,
    iterations: int = 1,
    mask: ArrayLike | None = None,
    output: Output = None,
    border_value: int = 0,
    origin: Integers = 0,
    brute_force: bool = False,
    *,
    axes: Integers | None = None,
) -> Array:
    """Keeps the pixels at which the whole structure lies on the foreground.

    Parameters
    ----------
    input : array_like
        Whatever is not 0 is foreground.
    structure : array_like of bool, optional
        By default a pixel and its nearest neighbours.
    iterations : int
        How often to repeat it; under 1, until nothing changes. That, and more than 64, is passed
        on to SciPy.
    mask : array_like of bool, optional
        Only these pixels may change.
    output : ndarray, optional
        Where to put the result.
    border_value : int
        The value beyond the edge.
    brute_force : bool
        It matters only to a call that is passed on.
    origin, axes
        As in `ndimage.median_filter`.

    Returns
    -------
    ndarray
        Booleans of the input's shape, or ``output``.

    See Also
    --------
    minimum_filter : The native filter, which erodes booleans and gives lazy Dask results.
    ndimage.binary_opening : Removes small objects without shrinking the others.

    Examples
    --------
    >>> rx.ndimage.binary_erosion([0, 1, 1, 1, 0, 1, 0, 0]).astype(int)
    array([0, 0, 1, 0, 0, 0, 0, 0])
    """
    morphology = _Morphology(structure, iterations, mask, border_value, origin, brute_force, axes)
    return morphology.erode(input, output)


@usual_float_errors
def binary_dilation(
    input: ArrayLike,
    structure: ArrayLike | None = None,
    iterations: int = 1,
    mask: ArrayLike | None = None,
    output: Output = None,
    border_value: int = 0,
    origin: Integers = 0,
    brute_force: bool = False,
    *,
    axes: Integers | None = None,
) -> Array:
    """Grows the foreground by the structure.

    Parameters
    ----------
    input, structure, iterations, mask, output, border_value, origin, brute_force, axes
        As in `ndimage.binary_erosion`.

    Returns
    -------
    ndarray
        Booleans of the input's shape, or ``output``.

    See Also
    --------
    maximum_filter : The native filter, which dilates booleans and gives lazy Dask results.
    ndimage.binary_closing : Fills small holes without growing the objects.

    Examples
    --------
    >>> rx.ndimage.binary_dilation([0, 1, 1, 1, 0, 1, 0, 0]).astype(int)
    array([1, 1, 1, 1, 1, 1, 1, 0])
    """
    morphology = _Morphology(structure, iterations, mask, border_value, origin, brute_force, axes)
    return morphology.dilate(input, output)


@usual_float_errors
def binary_opening(
    input: ArrayLike,
    structure: ArrayLike | None = None,
    iterations: int = 1,
    output: Output = None,
    origin: Integers = 0,
    mask: ArrayLike | None = None,
    border_value: int = 0,
    brute_force: bool = False,
    *,
    axes: Integers | None = None,
) -> Array:
    """An erosion and then a dilation, which removes small objects.

    Parameters
    ----------
    input, structure, iterations, output, origin, mask, border_value, brute_force, axes
        As in `ndimage.binary_erosion`.

    Returns
    -------
    ndarray
        Booleans of the input's shape, or ``output``.

    See Also
    --------
    median_filter : A native filter that removes small objects and small holes together.
    ndimage.binary_closing : Fills small holes instead.

    Examples
    --------
    >>> rx.ndimage.binary_opening([0, 1, 1, 1, 0, 1, 0, 0]).astype(int)
    array([0, 1, 1, 1, 0, 0, 0, 0])
    """
    morphology = _Morphology(structure, iterations, mask, border_value, origin, brute_force, axes)
    return morphology.dilate(morphology.erode(input), output)


@usual_float_errors
def binary_closing(
    input: ArrayLike,
    structure: ArrayLike | None = None,
    iterations: int = 1,
    output: Output = None,
    origin: Integers = 0,
    mask: ArrayLike | None = None,
    border_value: int = 0,
    brute_force: bool = False,
    *,
    axes: Integers | None = None,
) -> Array:
    """A dilation and then an erosion, which fills small holes.

    Parameters
    ----------
    input, structure, iterations, output, origin, mask, border_value, brute_force, axes
        As in `ndimage.binary_erosion`.

    Returns
    -------
    ndarray
        Booleans of the input's shape, or ``output``.

    See Also
    --------
    median_filter : A native filter that removes small objects and small holes together.
    ndimage.binary_opening : Removes small objects instead.

    Examples
    --------
    >>> rx.ndimage.binary_closing([0, 1, 1, 1, 0, 1, 0, 0]).astype(int)
    array([0, 1, 1, 1, 1, 1, 0, 0])
    """
    morphology = _Morphology(structure, iterations, mask, border_value, origin, brute_force, axes)
    return morphology.erode(morphology.dilate(input), output)

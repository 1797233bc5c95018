"""Reads SciPy's arguments, and refuses what it refuses with the same kind of error.

Programs match parts of SciPy's messages and warnings, so those keep their key words.
"""

import operator
import warnings
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._common import dtypes
from .._common.arrays import as_array
from .._common.types import Array, Mode

Integers: TypeAlias = int | Iterable[int]
ModeNames: TypeAlias = str | Iterable[str]
Output: TypeAlias = Array | DTypeLike | None

_MODES: dict[str, Mode] = {
    "reflect": "reflect",
    "mirror": "mirror",
    "nearest": "nearest",
    "wrap": "wrap",
    "constant": "constant",
    "grid-mirror": "reflect",
    "grid-wrap": "wrap",
    "grid-constant": "constant",
}


def warn(message: str, depth: int) -> None:
    """``depth`` counts the calls from the public function, itself included, to the caller."""
    # One frame more for this function, one for usual_float_errors, and one to reach the user.
    warnings.warn(message, UserWarning, stacklevel=depth + 3)


def real_input(input: ArrayLike) -> Array:
    image = as_array(input)
    if image.dtype.kind == "c":
        raise TypeError("complex values have no order; filter their parts or their magnitude")
    return image


def check_types(*arrays: Array) -> None:
    for array in arrays:
        if array.dtype.kind not in "biu" and array.dtype.char not in "fd":
            raise RuntimeError(
                f"dtype {array.dtype} is not supported; use booleans, integers, float32 or float64"
            )


def output_array(output: Output, image: Array) -> Array:
    if output is None:
        return np.empty(image.shape, dtypes.native(image.dtype))
    is_complex = image.dtype.kind == "c"
    if isinstance(output, type | np.dtype):
        dtype = np.dtype(output)
        if is_complex and dtype.kind != "c":
            warn("promoting specified output dtype to complex, as the input is complex", 2)
            dtype = np.promote_types(dtype, np.complex64)
        return np.empty(image.shape, dtype)
    array = np.empty(image.shape, output) if isinstance(output, str) else np.asarray(output)
    if isinstance(output, str) and array.dtype.kind not in "iufc":
        raise RuntimeError(f"output must have numeric dtype, got {output!r}")
    if array.shape != image.shape:
        raise RuntimeError(f"output must have the input's shape {image.shape}, got {array.shape}")
    if is_complex and array.dtype.kind != "c":
        raise RuntimeError(f"output must have complex dtype, as the input has, got {array.dtype}")
    if not array.flags.writeable:
        raise ValueError("output is read-only; pass a writeable array, or leave it out")
    return array


def filtered_axes(axes: Any, ndim: int) -> tuple[int, ...]:
    if axes is None:
        return tuple(range(ndim))
    if not np.isscalar(axes) and not isinstance(axes, Iterable):
        raise ValueError(f"axes must be an integer, several or None, got {axes!r}")
    given: Any = [axes] if np.isscalar(axes) else axes
    listed = [operator.index(axis) for axis in given]
    if not all(-ndim <= axis < ndim for axis in listed):
        raise ValueError(f"one of the axes {listed} is out of range for an array with {ndim}")
    found = tuple([axis % ndim for axis in listed])
    if len(set(found)) < len(found):
        raise ValueError(f"axes must be unique, got {listed}")
    return found


def is_sequence(value: Any) -> bool:
    return not isinstance(value, int | str | float) and np.iterable(value)


def for_each_axis(name: str, value: Any, count: int) -> list[Any]:
    entries = list(value) if is_sequence(value) else [value] * count
    if len(entries) != count:
        raise RuntimeError(
            f"{name} has {len(entries)} entries for {count} filtered axes, but a sequence "
            "argument must have length equal to input rank"
        )
    return entries


def border_mode(mode: Any) -> Mode:
    if not isinstance(mode, str) or mode not in _MODES:
        raise RuntimeError(f"mode must be one of {', '.join(_MODES)}, got {mode!r}")
    return _MODES[mode]


def border_value(cval: Any) -> float:
    """Integers stay integers, since those of 64 bits may not fit a float."""
    if type(cval) is float:
        return cval
    if isinstance(cval, int | np.integer):
        return int(cval)
    if isinstance(cval, str | bytes):
        raise TypeError(f"cval must be a number, got {cval!r}")
    return float(cval)


def origin_within(origin: Any, side: int) -> int:
    low, high = -(side // 2), (side - 1) // 2
    if not low <= origin <= high:
        raise ValueError(
            f"invalid origin {origin}: for a side of {side} it must be from {low} to {high}"
        )
    return operator.index(origin)

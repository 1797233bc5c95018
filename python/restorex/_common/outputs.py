"""Checks of the user's ``out`` array."""

import os
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from . import dtypes
from .lazy import is_lazy
from .masked import is_masked
from .types import Array


def check_out(out: Any, shape: tuple[int, ...]) -> None:
    if not isinstance(out, np.ndarray) or is_masked(out):
        raise TypeError(f"out must be a plain NumPy array, got {type(out).__name__}")
    if out.shape != shape:
        raise ValueError(f"out must have the image's shape {shape}, got {out.shape}")
    if out.size and any(n > 1 and step == 0 for n, step in zip(shape, out.strides, strict=True)):
        raise ValueError("out is a broadcast view, whose pixels share memory; pass a full array")
    if not out.flags.writeable:
        raise ValueError("out is read-only; pass a writeable array, or leave it out")


def checked_result_type(
    image: Array, shape: tuple[int, ...], dtype: DTypeLike | None, out: Any, default: dtypes.DType
) -> dtypes.DType:
    """From ``dtype``, or else from a float ``out``, which is checked too."""
    if out is not None:
        if is_lazy(image):
            raise ValueError("out cannot take a Dask array's lazy result; use result.store(out)")
        check_out(out, shape)
        dtype = out.dtype if dtype is None and out.dtype.kind == "f" else dtype
    chosen = dtypes.result_type(default if dtype is None else dtype, image.dtype)
    if out is not None and dtypes.native(out.dtype) != chosen:
        raise TypeError(f"out must have the result's dtype {chosen}, got {out.dtype}")
    return chosen


def apart_from(image: Array, out: Array | None) -> Array:
    """The image, or a copy if writing ``out`` would change it."""
    return image.copy() if out is not None and may_overlap(image, out) else image


def may_overlap(image: Array, out: Array) -> bool:
    first, second = (array if array.base is None else array.base for array in (image, out))
    # NumPy's test would hand the GIL to another thread, which takes longer than a small filter.
    are_two = type(first) is type(second) is np.ndarray and first is not second
    if are_two and first.flags.owndata and second.flags.owndata:
        return False
    return np.may_share_memory(image, out) or maps_same_file(image, out)


def maps_same_file(image: Any, out: Array) -> bool:
    """Two maps of one file overlap although their addresses do not."""
    first, second = _memmap_behind(image), _memmap_behind(out)
    if first is None or second is None or first is second:
        return False
    try:
        return os.path.samefile(first.filename or "", second.filename or "")
    except OSError:
        return first.filename == second.filename


def _memmap_behind(array: Any) -> "np.memmap[Any, Any] | None":
    found = None
    while isinstance(array, np.ndarray):
        found = array if isinstance(array, np.memmap) and array.filename else found
        array = array.base
    return found

"""SciPy converts as C does: fractions are cut off, and integers wrap around."""

import math

import numpy as np

from .._common import dtypes
from .._common.types import Array

EXACT_IN_FLOAT64 = 2**53


def store(values: Array, output: Array) -> None:
    if values.dtype.kind != "f":
        np.copyto(output, values, casting="unsafe")
        return
    with np.errstate(invalid="ignore", over="ignore"):
        if output.dtype.kind == "b":
            values = np.abs(values) >= 1
        elif output.dtype.kind != "f":
            # Processors differ in what a float outside the type becomes, but not an integer.
            wrapped = values.astype(np.int64)
            if output.dtype.kind == "u" and output.itemsize == 8:
                wrapped = np.where(values < 0, wrapped.view(np.uint64), values.astype(np.uint64))
            values = wrapped
        np.copyto(output, values, casting="unsafe")


def as_pixel(value: float, dtype: dtypes.DType) -> float:
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            return float(dtype.type(value))
    whole = int(value) if math.isfinite(value) else 0
    if dtype.kind == "b":
        return int(whole != 0)
    low, high = dtypes.value_range(dtype)
    return (whole - low) % (high - low + 1) + low


def holds(dtype: dtypes.DType, value: float) -> bool:
    return (
        value == 0 or as_pixel(value, dtype) == value or (dtype.kind == "f" and math.isnan(value))
    )


def peak(image: Array, cval: float, enough: float) -> float:
    """A bound on the magnitude of a window's integers. Pixels are read only if the type's own
    bound is not below ``enough``."""
    bound = 1 << 8 * image.itemsize
    if bound >= enough:
        bound = max(map(abs, dtypes.integer_bounds(image)))
    return max(bound, abs(cval))


def is_past_float64(image: Array, cval: float) -> bool:
    """Whether it holds 64-bit integers that float64 might round."""
    return (
        image.dtype.kind in "iu" and image.itemsize == 8 and peak(image, cval, 0) > EXACT_IN_FLOAT64
    )

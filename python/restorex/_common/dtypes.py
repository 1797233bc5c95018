"""Exact conversion to the kernels' types, and rounding on the way back."""

import contextlib
import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from . import checks
from .types import Array

DType: TypeAlias = np.dtype[Any]

FLOAT32, FLOAT64 = np.dtype(np.float32), np.dtype(np.float64)
KERNEL_TYPES = frozenset(np.dtype(code) for code in "BHhfd")
_SMALL_TYPES: dict[str, DType] = {"?": np.dtype(np.uint8), "b": np.dtype(np.int16), "e": FLOAT32}
_EXACT_RANGES = {
    "B": (0, 2**8 - 1),
    "H": (0, 2**16 - 1),
    "h": (-(2**15), 2**15 - 1),
    "f": (-(2**24), 2**24),
    "d": (-(2**53), 2**53),
}


def native(dtype: DType) -> DType:
    return dtype if dtype.isnative else dtype.newbyteorder("=")


def value_range(dtype: DType) -> tuple[int, int]:
    """Of a boolean or integer type."""
    return (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)


def has_natural_range(dtype: DType) -> bool:
    """Whether images of this type usually span it, as 8- and 16-bit ones do."""
    return dtype.kind != "f" and dtype.itemsize <= 2


def _float_type(dtype: DTypeLike) -> DType:
    try:
        chosen = native(np.dtype(dtype))
    except TypeError:
        raise TypeError(f"dtype must be float32 or float64, got {dtype!r}") from None
    if chosen.kind != "f":
        raise ValueError(
            f"dtype must be a float type, such as float32, or the image's own, got {chosen}"
        )
    return chosen


def result_type(dtype: DTypeLike, image_type: DType) -> DType:
    """The user's ``dtype=``: a float type, or the image's own."""
    with contextlib.suppress(TypeError):
        if native(np.dtype(dtype)) == native(image_type):
            return native(image_type)
    return _float_type(dtype)


def pixel_value(name: str, given: float, dtype: DType) -> float:
    """An argument that is to become a pixel."""
    value = checks.any_number(name, given)
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            rounded = float(dtype.type(value))
        if np.isfinite(rounded) or not np.isfinite(value):
            return rounded
    else:
        low, high = value_range(dtype)
        if low <= value <= high and value.is_integer() and int(value) == int(given):
            return value
    raise ValueError(
        f"{name} must be a value that a {dtype.name} image can hold, got {given}; convert the "
        "image to float64 to use it"
    )


def to_kernel_type(image: Array) -> Array:
    """The same values in a type that the kernels take; not a copy if it has one already."""
    if image.dtype.char in "BHhfd":
        return image.astype(image.dtype.char, copy=False)
    if image.dtype.char in _SMALL_TYPES:
        return image.astype(_SMALL_TYPES[image.dtype.char])
    return to_float64(image)


def integer_bounds(image: Array) -> tuple[int, int]:
    """Of an array that holds integers. If none is negative, they are 0 and the bits that occur."""
    bits = int(np.bitwise_or.reduce(image, axis=None))
    return (0, bits) if 0 <= bits <= 2**53 else (int(image.min()), int(image.max()))


def to_narrowest_kernel_type(
    image: Array, extra: float, bounds: tuple[int, int] | None = None
) -> Array:
    """Like ``to_kernel_type``, but wide integers shrink to what they and ``extra`` need."""
    if image.dtype.kind in "iu" and image.dtype.itemsize > 2 and image.size:
        low, high = bounds or integer_bounds(image)
        for code, (least, most) in _EXACT_RANGES.items():
            if least <= min(low, extra) and max(high, extra) <= most:
                return image.astype(code)
    return to_kernel_type(image)


def to_float64(image: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        converted = image.astype(FLOAT64, copy=False)
        if image.dtype.itemsize < 8 or image.dtype.char == "d" or image.size == 0:
            return converted
        if image.dtype.kind == "f":
            inexact = (converted != image) & ~np.isnan(image)
        elif max(-int(image.min()), int(image.max())) > 2**53:
            too_large = converted >= float(value_range(image.dtype)[1])
            inexact = too_large | (converted.astype(image.dtype) != image)
        else:
            return converted
    if inexact.any():
        raise ValueError(
            f"image holds the {image.dtype.name} value {image[inexact][0]!s}, which float64 cannot "
            "hold exactly; subtract an offset, or accept the rounding with image.astype(float)"
        )
    return converted


def cast(values: Array, dtype: DType) -> Array:
    """Integers are rounded to nearest and saturated. Not a copy if the type is right already."""
    if values.dtype == dtype:
        return values
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            return values.astype(dtype)
    low, high = value_range(dtype)
    if values.dtype.kind != "f":
        if dtype.kind == "b":
            return values > 0
        if np.can_cast(values.dtype, dtype):
            return values.astype(dtype)
        least, most = value_range(values.dtype)
        return np.clip(values, max(low, least), min(high, most)).astype(dtype)
    rounded = np.rint(values, dtype=np.promote_types(values.dtype, FLOAT32))
    if dtype.itemsize <= 2:
        return np.clip(rounded, low, high, out=rounded).astype(dtype)
    # The largest 64-bit integers round up to a float that no longer fits.
    rounded = rounded.astype(FLOAT64, copy=False)
    ceiling = high if float(high) == high else math.nextafter(high, 0)
    result: Array = np.clip(rounded, low, ceiling).astype(dtype)
    result[rounded > ceiling] = high
    return result

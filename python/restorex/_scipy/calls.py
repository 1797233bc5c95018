"""Calls the core with arguments that have been checked in SciPy's way."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._common import dtypes
from .._common.outputs import maps_same_file, may_overlap
from .._common.types import Array
from .._common.window_shape import BORDERS
from . import casts
from .windows import Span, Window


class Filter(NamedTuple):
    name: str
    parameters: tuple[Any, ...] = ()


MINIMUM, MAXIMUM, MEDIAN = map(Filter, ("minimum_filter", "maximum_filter", "median_filter"))


@lru_cache(64)
def _along_every_axis(spans: tuple[Span, ...], ndim: int) -> tuple[list[Any], ...]:
    """Sides, origins and borders."""
    sides, origins, borders = [1] * ndim, [0] * ndim, [BORDERS["nearest"]] * ndim
    for axis, side, origin, mode in spans:
        sides[axis], origins[axis], borders[axis] = side, origin, BORDERS[mode]
    return sides, origins, borders


def filter_window(function: Filter, image: Array, window: Window, cval: float, out: Array) -> None:
    """``cval`` must be a value of the image's type."""
    if image.dtype.kind == out.dtype.kind == "b":
        image, out = image.astype(np.uint8), out.view(np.uint8)
    elif image.dtype not in dtypes.KERNEL_TYPES:
        image = dtypes.to_narrowest_kernel_type(image, cval)
    elif image.base is not None and out.base is not None and maps_same_file(image, out):
        image = image.copy()
    target = out if out.dtype == image.dtype else np.empty(image.shape, image.dtype)
    sides, origins, borders = _along_every_axis(window.spans, image.ndim)
    mask = None if window.footprint is None else window.footprint.tobytes()
    placed: Any = sides, mask, origins, borders, cval, False
    _core.WINDOW_FILTERS[function.name](image, target, placed, 0, *function.parameters)
    if target is not out:
        casts.store(target, out)


def filter_lines(
    image: Array,
    span: Span,
    cval: float,
    out: Array,
    weights: Sequence[float] = (),
    symmetry: float = 1,
    factor: float = 0,
) -> None:
    """Without weights it is a mean, whose sum is multiplied by ``factor`` if there is one."""
    if (image is not out and may_overlap(image, out)) or not image.dtype.isnative:
        image = image.astype(dtypes.native(image.dtype))
    target = out if out.dtype.isnative else np.empty(out.shape, dtypes.native(out.dtype))
    axis, side, origin, mode = span
    _core.filter_lines(
        image, target, axis, side, origin, BORDERS[mode], cval, weights, symmetry, factor
    )
    if target is not out:
        out[...] = target

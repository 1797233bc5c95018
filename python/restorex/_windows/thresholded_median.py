"""The median filter that changes only the pixels which lie far from their window's median."""

from typing import Any

import numpy as np

from .._common.lazy import is_lazy
from .._common.nodata import is_nodata
from .._common.plane_call import usual_float
from .._common.types import Array, Axes, Size
from .._common.window_call import WindowCall

# On which side of the median pixels may change, in the order of the core's ``Outliers``.
SIDES = ("both", "bright", "dark")


def thresholded_median(
    array: Array,
    size: Size,
    threshold: float,
    which: str,
    nodata: float | None,
    channel_axis: int | None,
    axes: Axes,
    threads: int | None,
) -> Array:
    absent = None if nodata is None else _absent(array, nodata)
    source = array
    if absent is not None:
        source = np.where(absent, np.nan, array.astype(usual_float(array.dtype)))
    may_hold_nan = source.dtype.kind == "f" and (is_lazy(source) or np.isnan(source.min(initial=0)))
    policy = "omit" if may_hold_nan else "propagate"
    call = WindowCall(
        source, size, None, 0, policy, "reflect", 0, channel_axis, axes, None, threads
    )
    result = call.pick("remove_outliers", threshold, SIDES.index(which))
    if absent is None:
        return result
    medians = np.where(absent, 0, result).astype(array.dtype)
    return np.where(absent | (result == source), array, medians)


def _absent(array: Any, nodata: float) -> Array:
    if isinstance(array, np.ndarray):
        return is_nodata(array, nodata)
    marks: Array = array.map_blocks(is_nodata, nodata, dtype=bool)
    return marks

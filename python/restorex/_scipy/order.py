"""SciPy's filters whose results are pixels of the window."""

import bisect
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._common import dtypes
from .._common.types import Array
from . import arguments, casts, windows
from .arguments import Integers, ModeNames, Output
from .calls import MAXIMUM, MEDIAN, MINIMUM, Filter, filter_window
from .windows import Window


def ranked(
    rank_among: Callable[[int], int],
    input: ArrayLike,
    size: Integers | None,
    footprint: ArrayLike | None,
    output: Output,
    mode: ModeNames,
    cval: float,
    origin: Integers,
    axes: Integers | None,
) -> Array:
    """``rank_among`` gives the rank for a window of that many pixels."""
    mask = windows.given_footprint(size, footprint, 2)
    image = arguments.real_input(input)
    window = windows.whole(image.ndim, size, mask, origin, mode, axes)
    count = window.volume if mask is None else int(np.count_nonzero(mask))
    rank = rank_among(count)
    if not -count <= rank < count:
        raise RuntimeError(f"rank {rank} is outside a window of {count} pixels")
    rank %= count
    result = arguments.output_array(output, image)
    is_extreme = rank in (0, count - 1)
    if is_extreme:
        function = MAXIMUM if rank else MINIMUM
    else:
        function = MEDIAN if rank == count // 2 else Filter("rank_filter", (rank,))
    if is_extreme and window.footprint is None:
        spans = tuple([span for span in window.spans if span.side > 1])
        return box_extreme(function, image, Window(spans), cval, result)
    windows.require_one_mode(mode)
    cval = arguments.border_value(cval)
    is_signal = not is_extreme and _is_signal(image, window)
    if not (is_signal and image.dtype.char == "e"):
        arguments.check_types(image, result)
    if window.reads_cval:
        cval = casts.as_pixel(cval, _signal_type(image.dtype) if is_signal else image.dtype)
    return _pick(function, image, window, cval, result)


def percentile_rank(percentile: float, count: int) -> int:
    if percentile < -100 or percentile > 100:
        raise RuntimeError(f"percentile must be from -100 to 100, got {percentile}")
    share = percentile + 100.0 if percentile < 0 else percentile
    return count - 1 if share == 100 else int(float(count) * share / 100.0)


def extreme(
    function: Filter,
    input: ArrayLike,
    size: Integers | None,
    footprint: ArrayLike | None,
    output: Output,
    mode: ModeNames,
    cval: float,
    origin: Integers,
    axes: Integers | None,
) -> Array:
    mask = windows.given_footprint(size, footprint, 2)
    if mask is not None and not mask.any():
        raise ValueError(f"footprint is empty: none of its {mask.size} values is true")
    image = arguments.real_input(input)
    result = arguments.output_array(output, image)
    if mask is None or mask.all():
        window = windows.box(image.ndim, size if mask is None else mask.shape, origin, mode, axes)
        return box_extreme(function, image, window, cval, result)
    window = windows.whole(image.ndim, None, mask, origin, mode, axes)
    windows.require_one_mode(mode)
    arguments.check_types(image, result)
    cval = casts.as_pixel(arguments.border_value(cval), image.dtype)
    return _pick(function, image, window, cval, result)


def box_extreme(
    function: Filter, image: Array, window: Window, cval: float, output: Array
) -> Array:
    """SciPy takes a box axis by axis, and converts to the output's type after each."""
    if not window.spans:
        output[...] = image
        return output
    arguments.check_types(image, output)
    cval = arguments.border_value(cval)
    if not window.reads_cval:
        if output.dtype == image.dtype and window.volume <= _core.MAX_WINDOW_PIXELS:
            return _pick(function, image, window, 0, output)
        cval = 0
    elif output.dtype.kind == "f":
        cval = casts.as_pixel(cval, output.dtype)
    if image.dtype.kind != "f" and np.can_cast(output.dtype, image.dtype):
        # A box holds a pixel of the image, which wins against a border beyond the type.
        low, high = dtypes.value_range(image.dtype)
        cval = min(cval, high) if function is MINIMUM else max(cval, low)
    keeps_order = output.dtype.kind == "f" or (
        np.can_cast(image.dtype, output.dtype) and casts.holds(output.dtype, cval)
    )
    at_once = keeps_order and window.volume <= _core.MAX_WINDOW_PIXELS
    for part in [window] if at_once else window.lines():
        image = _pick(function, image, part, cval, output)
    return output


def _is_signal(image: Array, window: Window) -> bool:
    """Whether SciPy would use its 1-D rank filter, which has its own rules for types."""
    span = window.spans[0]
    return image.ndim == 1 and (image.size == 1 or (span.side - 1) // 2 - span.origin <= image.size)


def _signal_type(dtype: dtypes.DType) -> dtypes.DType:
    is_widened = dtype.kind != "f" and dtype.itemsize < 8
    return np.dtype(np.int64) if is_widened else dtype


def _pick(function: Filter, image: Array, window: Window, cval: float, output: Array) -> Array:
    """Compares the pixels and ``cval`` as they are, and converts only the winner."""
    if image.size == 0:
        return output
    if cval and not window.reads_cval:
        cval = 0
    if image.dtype.kind in "iu" and image.itemsize > 2 and casts.holds(image.dtype, cval):
        bounds = dtypes.integer_bounds(image)
        if max(-bounds[0], bounds[1], abs(cval)) <= casts.EXACT_IN_FLOAT64:
            image = dtypes.to_narrowest_kernel_type(image, cval, bounds)
    is_past_float64 = casts.is_past_float64(image, cval)
    if is_past_float64 and output.dtype.kind != "f":
        return _pick_by_position(function, image, window, cval, output)
    if is_past_float64 or not casts.holds(image.dtype, cval):
        image, cval = image.astype(np.float64), float(cval)
    filter_window(function, image, window, cval, output)
    return output


def _pick_by_position(
    function: Filter, image: Array, window: Window, cval: float, output: Array
) -> Array:
    """Filters each value's position among the sorted values, which a float holds exactly."""
    levels, positions = np.unique(image, return_inverse=True)
    border = bisect.bisect_left(levels, cval, key=int)
    positions += positions >= border
    table = np.insert(levels.astype(output.dtype), border, casts.as_pixel(cval, output.dtype))
    positions = positions.reshape(image.shape)
    filter_window(function, positions, window, border, positions)
    output[...] = table[positions]
    return output

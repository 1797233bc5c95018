"""The one path from a window filter's Python arguments to its kernel."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from . import checks, dtypes, window_job
from .arrays import AxisSplit, Layout, real_or_lazy
from .outputs import check_out, maps_same_file
from .types import Array, Axes, Mode, Modes, Size, WindowAxes
from .window_shape import BORDERS, Window, place_window, window_size

# With more pixels than this behind a signal's axis, vectors are better filled across the signals.
_FEW_SIGNALS = 32
# A last axis shorter than this leaves vectors mostly empty.
_SHORTEST_ROW = 16


@lru_cache(256)
def _remembered_window(
    shape: tuple[int, ...],
    dtype: dtypes.DType,
    size: Size,
    mode: Mode,
    cval: int,
    nan_policy: str,
    channel_axis: int | None,
    size_name: str,
) -> tuple[AxisSplit, Window, "_core._Window | None"]:
    """Checking the arguments takes longer than filtering a small image.

    The last is the window as the core takes it, if it spans all its axes and the pixels need no
    conversion.
    """
    layout, window = place_window(
        shape, dtype, size, None, 0, mode, cval, nan_policy, channel_axis, None, size_name
    )
    is_direct = dtype in dtypes.KERNEL_TYPES and min(window.sides) > 1
    return layout, window, window.among(len(layout.batch_shape)).for_core() if is_direct else None


class WindowCall:
    """The checked arguments that all window filters share."""

    __slots__ = ("_direct", "image", "is_planar", "layout", "out", "threads", "window")
    image: Array
    layout: AxisSplit
    window: Window
    _direct: "_core._Window | None"

    def __init__(
        self,
        image: ArrayLike,
        size: Size,
        footprint: ArrayLike | None,
        origin: Size,
        nan_policy: str,
        mode: Modes,
        cval: float,
        channel_axis: int | None,
        axes: WindowAxes,
        out: Array | None,
        threads: int | None,
        size_name: str = "size",
    ) -> None:
        # The types must be exact, since to a cache True is 1, and 3.0 is 3.
        if (
            type(image) is np.ndarray
            and image.dtype.kind in "uif"
            and footprint is axes is None
            and (type(size) is int or (type(size) is tuple and set(map(type, size)) == {int}))
            and type(origin) is type(cval) is int
            and origin == 0
            and type(mode) is type(nan_policy) is str
            and (channel_axis is None or type(channel_axis) is int)
        ):
            self.image = image
            # Without a batch the lengths play no part, so crops of every size share one entry.
            shape = image.shape if image.ndim > 2 or channel_axis is not None else (0,) * image.ndim
            self.layout, self.window, self._direct = _remembered_window(
                shape, image.dtype, size, mode, cval, nan_policy, channel_axis, size_name
            )
        else:
            self.image, self._direct = real_or_lazy(image), None
            self.layout, self.window = place_window(
                self.image.shape,
                self.image.dtype,
                size,
                footprint,
                origin,
                mode,
                cval,
                nan_policy,
                channel_axis,
                axes,
                size_name,
            )
        self.threads = 0 if threads is None else checks.thread_count(threads)
        self.is_planar = False
        self.out = out
        if out is not None:
            self._direct = None
            if not isinstance(self.image, np.ndarray):
                raise ValueError(
                    "out cannot take a Dask array's lazy result; use result.store(out)"
                )
            check_out(out, self.image.shape)
            if maps_same_file(image, out):
                self.image = self.image.copy()

    @classmethod
    def planar(
        cls,
        image: ArrayLike,
        size: Size,
        mode: Mode,
        cval: float,
        channel_axis: int | None,
        axes: Axes,
        out: Array | None,
        threads: int | None,
    ) -> "WindowCall":
        """For the filters that know only 2-D boxes."""
        array = real_or_lazy(image)
        layout = Layout(array.shape, channel_axis, axes)
        checks.choice("mode", mode, BORDERS)
        call = cls(
            array,
            window_size(size),
            None,
            0,
            "propagate",
            mode,
            cval,
            channel_axis,
            layout.axes,
            out,
            threads,
        )
        call.is_planar = True
        return call

    def pick(self, kernel: str, *parameters: Any) -> Array:
        """Runs a filter whose results are pixels of the window."""
        if self._direct:
            return self._run_directly(self._direct, kernel, parameters)
        self._result_type(None)
        return self._run(kernel, parameters, None, None)

    def average(
        self,
        kernel: str,
        dtype: DTypeLike | None,
        *parameters: Any,
        noise: Array | None = None,
        by_axis: Sequence[float] | None = None,
    ) -> Array:
        """Runs a filter that computes new values.

        ``noise`` holds a level for each plane, and ``by_axis`` a number for each of the window's
        axes. The kernel gets those of the sides over 1 as its first parameter.
        """
        if self._direct and dtype is None and noise is None and not self._has_short_rows():
            parameters = parameters if by_axis is None else (by_axis, *parameters)
            return self._run_directly(self._direct, kernel, parameters)
        if dtype is None and self.out is not None and self.out.dtype.kind == "f":
            dtype = self.out.dtype
        levels = None if noise is None else noise.reshape(self.layout.batch_shape)
        return self._run(kernel, parameters, self._result_type(dtype), levels, by_axis)

    def _has_short_rows(self) -> bool:
        shape: tuple[int, ...] = self.image.shape
        return shape[self.layout.axes[-1]] < _SHORTEST_ROW <= max(shape)

    def _run_directly(
        self, window: "_core._Window", kernel: str, parameters: tuple[Any, ...]
    ) -> Array:
        source = self.image
        target = result = np.empty(source.shape, source.dtype)
        if self.layout.batch_shape:
            source, target = self.layout.stack(source), self.layout.stack(result)
        _core.WINDOW_FILTERS[kernel](source, target, window, self.threads, *parameters)
        return result

    def _result_type(self, dtype: DTypeLike | None) -> dtypes.DType:
        result_type = dtypes.native(self.image.dtype)
        if dtype is not None:
            result_type = dtypes.result_type(dtype, result_type)
        if self.out is not None and dtypes.native(self.out.dtype) != result_type:
            raise TypeError(f"out must have the result's dtype {result_type}, got {self.out.dtype}")
        return result_type

    def _arrange(self) -> tuple[tuple[int, ...], Window, int]:
        """The order of the axes, the window, and how many batch axes follow it.

        The core sums a window along the last axis differently from one along any other, so this
        is decided here, for the whole array and whatever its strides.
        """
        layout, window = self.layout, self.window
        spanned = [i for i, side in enumerate(window.sides) if side > 1]
        lengths = [self.image.shape[layout.axes[i]] for i in spanned]
        if len(spanned) > 1 and lengths[-1] < _SHORTEST_ROW <= max(lengths) and not self.is_planar:
            last = [i for i, n in zip(spanned, lengths, strict=True) if n >= _SHORTEST_ROW][-1]
            turned = [*(i for i in range(len(layout.axes)) if i != last), last]
            batch = layout.order[: len(layout.batch_shape)]
            return (*batch, *(layout.axes[i] for i in turned)), window.transposed(turned), 0
        if len(spanned) != 1 or len(layout.axes) == 2:
            return layout.order, window, 0
        kept, axis = slice(spanned[0], spanned[0] + 1), layout.axes[spanned[0]]
        window = window._replace(
            sides=window.sides[kept], origins=window.origins[kept], modes=window.modes[kept]
        )
        behind = [i for i in range(axis + 1, self.image.ndim) if i != layout.channel_axis]
        if math.prod(self.image.shape[i] for i in behind) <= _FEW_SIGNALS:
            behind = []
        ahead = [i for i in range(self.image.ndim) if i != axis and i not in behind]
        return (*ahead, axis, *behind), window, len(behind)

    def _run(
        self,
        kernel: str,
        parameters: tuple[Any, ...],
        averaged_type: dtypes.DType | None,
        noise: Array | None,
        by_axis: Sequence[float] | None = None,
    ) -> Array:
        order, window, after = self.layout.order, self.window, 0
        if averaged_type is not None and noise is None:
            order, window, after = self._arrange()
        if by_axis is not None:
            entries = zip(self.layout.axes, self.window.sides, by_axis, strict=True)
            values = {axis: value for axis, side, value in entries if side > 1}
            parameters = [values[axis] for axis in order if axis in values], *parameters
        is_planar = self.is_planar or noise is not None
        job = window_job.Job(
            kernel, parameters, window, after, self.threads, is_planar, averaged_type
        )
        if isinstance(self.image, np.ndarray):
            return window_job.run(job, self.image, order, self.out, noise)
        stack = window_job.defer(job, self.image.transpose(order), noise)
        return stack.transpose(np.argsort(order).tolist())

"""The one path from a window filter's Python arguments to its kernel."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from . import checks, dtypes
from .arrays import Layout, real_or_lazy
from .lazy.windows import map_windows
from .outputs import check_out, maps_same_file
from .types import Array, Axes, Mode, Modes, Size, WindowAxes
from .window_shape import BORDERS, Window, place_window, window_size

# With more pixels than this behind a signal's axis, vectors are better filled across the signals.
_FEW_SIGNALS = 32
# A last axis shorter than this leaves vectors mostly empty.
_SHORTEST_ROW = 16


class _Job(NamedTuple):
    """A kernel's work on arrays whose batch axes come first, but for the last ``after``."""

    kernel: str
    parameters: tuple[Any, ...]
    window: Window
    after: int
    threads: int
    is_planar: bool  # The kernel takes one batch axis at most.
    averaged_type: dtypes.DType | None  # None if the results are pixels of the window.


class WindowCall:
    """The checked arguments that all window filters share."""

    __slots__ = ("image", "is_planar", "layout", "out", "threads", "window")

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
        self.image = real_or_lazy(image)
        self.layout, self.window = place_window(
            self.image,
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
        self.threads = checks.thread_count(threads)
        self.is_planar = False
        self.out = out
        if out is not None:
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
        if dtype is None and self.out is not None and self.out.dtype.kind == "f":
            dtype = self.out.dtype
        levels = None if noise is None else noise.reshape(self.layout.batch_shape)
        return self._run(kernel, parameters, self._result_type(dtype), levels, by_axis)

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
        job = _Job(
            kernel, parameters, window, after, self.threads, is_planar, averaged_type
        )
        if isinstance(self.image, np.ndarray):
            return _filter(job, self.image, order, self.out, noise)
        stack = _defer(job, self.image.transpose(order), noise)
        return stack.transpose(np.argsort(order).tolist())


def _defer(job: _Job, stack: Array, noise: Array | None) -> Array:
    window = job.window
    # The chunks come with their borders, and Dask already runs a task on each core.
    inside = window._replace(modes=("nearest",) * len(window.modes), cval=0.0)
    apply = partial(_filter_chunk, job._replace(window=inside, threads=job.threads or 1), noise)
    result_type = dtypes.native(stack.dtype) if job.averaged_type is None else job.averaged_type
    before = stack.ndim - len(window.sides) - job.after
    result: Array = map_windows(stack, apply, window.among(before, job.after), result_type)
    return result


def _filter_chunk(job: _Job, noise: Array | None, chunk: Array, place: tuple[slice, ...]) -> Array:
    levels = None if noise is None else np.asarray(noise[place[: noise.ndim]])
    return _filter(job, chunk, tuple(range(chunk.ndim)), None, levels)


def _filter(
    job: _Job, image: Array, order: tuple[int, ...], out: Array | None, noise: Array | None
) -> Array:
    source = image
    if job.averaged_type is None:
        if image.dtype not in dtypes.KERNEL_TYPES:
            source = dtypes.to_narrowest_kernel_type(image, job.window.cval)
        result_type, kernel_type = dtypes.native(image.dtype), source.dtype
    else:
        source = dtypes.to_kernel_type(image)
        result_type = kernel_type = job.averaged_type
        if result_type not in (dtypes.FLOAT32, dtypes.FLOAT64):
            kernel_type = dtypes.FLOAT64 if result_type.kind == "f" else source.dtype
    before = image.ndim - len(job.window.sides) - job.after
    is_direct = out is not None and out.dtype == kernel_type
    # The core copes with overlap, but only within one call.
    if out is not None and job.is_planar and before > 1 and np.may_share_memory(source, out):
        is_direct = False
    target = out if out is not None and is_direct else np.empty(source.shape, kernel_type)
    kernel = _core.WINDOW_FILTERS[job.kernel]
    if job.is_planar:
        _run_planar(kernel, job, source.transpose(order), target.transpose(order), noise)
    else:
        window = job.window.among(before, job.after) if before or job.after else job.window
        kernel(
            source.transpose(order),
            target.transpose(order),
            window.for_core(),
            job.threads,
            *job.parameters,
        )
    if out is None:
        return dtypes.cast(target, result_type)
    if not is_direct:
        out[...] = dtypes.cast(target, result_type)
    return out


def _run_planar(
    kernel: "_core._WindowFilter", job: _Job, source: Array, target: Array, noise: Array | None
) -> None:
    """The core takes one batch axis as channels: an interleaved one, or else the longest."""
    if source.ndim == len(job.window.sides):
        source, target = source[np.newaxis], target[np.newaxis]
    batch = source.shape[: -len(job.window.sides)]
    inner = max(
        range(len(batch)),
        key=lambda axis: (batch[axis] > 1 and source.strides[axis] == source.itemsize, batch[axis]),
    )
    outer = [axis for axis in range(len(batch)) if axis != inner]
    order = (*outer, inner, *range(len(batch), source.ndim))
    source, target = source.transpose(order), target.transpose(order)
    levels = None if noise is None else noise.reshape(batch).transpose(*outer, inner)
    window = job.window.among(1).for_core()
    for index in np.ndindex(source.shape[: len(outer)]):
        plane_levels = () if levels is None else (levels[index].tolist(),)
        kernel(source[index], target[index], window, job.threads, *job.parameters, *plane_levels)

"""Runs a window filter's kernel on arrays of any type and layout, or on a Dask array's chunks."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from . import dtypes
from .lazy.windows import map_windows
from .types import Array
from .window_shape import Window


class Job(NamedTuple):
    """A kernel's work on arrays whose batch axes come first, but for the last ``after``."""

    kernel: str
    parameters: tuple[Any, ...]
    window: Window
    after: int
    threads: int
    is_planar: bool  # The kernel takes one batch axis at most.
    averaged_type: dtypes.DType | None  # None if the results are pixels of the window.


def defer(job: Job, stack: Array, noise: Array | None) -> Array:
    window = job.window
    # The chunks come with their borders, and Dask already runs a task on each core.
    inside = window._replace(modes=("nearest",) * len(window.modes), cval=0.0)
    apply = partial(_filter_chunk, job._replace(window=inside, threads=job.threads or 1), noise)
    result_type = dtypes.native(stack.dtype) if job.averaged_type is None else job.averaged_type
    before = stack.ndim - len(window.sides) - job.after
    result: Array = map_windows(stack, apply, window.among(before, job.after), result_type)
    return result


def _filter_chunk(job: Job, noise: Array | None, chunk: Array, place: tuple[slice, ...]) -> Array:
    levels = None if noise is None else np.asarray(noise[place[: noise.ndim]])
    return run(job, chunk, tuple(range(chunk.ndim)), None, levels)


def run(
    job: Job, image: Array, order: tuple[int, ...], out: Array | None, noise: Array | None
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
    kernel: "_core._WindowFilter", job: Job, source: Array, target: Array, noise: Array | None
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

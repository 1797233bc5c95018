"""One frame from many."""

from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .._common import checks, dtypes
from .._common.arrays import real_or_lazy
from .._common.declarations import public
from .._common.lazy import is_lazy
from .._common.lazy.planes import refuse_immediate
from .._common.nodata import checked_nodata, is_nodata, put_nodata_back
from .._common.options import DTYPE, Option, number, one_of, positive
from .._common.outputs import apart_from, checked_result_type
from .._common.plane_call import usual_float
from .._common.types import Array, Progress
from .._common.wording import setting

METHODS = ("median", "mean", "clipped_mean")
# Of the stack. Work goes in parts of this size, which bounds the memory for converting its type.
_PART_VALUES = 1 << 23


@public(
    method=Option(
        one_of(*METHODS), "clipped_mean drops cosmic rays as the median does, with less noise"
    ),
    sigma=Option(positive, "where clipped_mean clips, in sigmas of each pixel's values"),
    nodata=Option(
        number,
        "a value that takes no part, besides the gaps that the files declare; write --nodata=-9999",
    ),
    dtype=DTYPE._replace(help="default: a float, if the output's format holds one"),
)
def combine(
    stack: ArrayLike,
    axis: int = 0,
    *,
    method: Literal["median", "mean", "clipped_mean"] = "median",
    sigma: float = 3.0,
    nodata: float | None = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Array:
    """Combines aligned frames into one, which reduces noise and can reject transient outliers.

    NaN is left out, and a pixel that has nothing else is NaN.

    Parameters
    ----------
    stack : array_like
        Of any real type.
    axis : int
        The axis that the frames lie along.
    method : {"median", "mean", "clipped_mean"}
        The first two are ``np.nanmedian`` and ``np.nanmean``. ``"clipped_mean"`` drops infinities
        and, in up to five rounds, the values further than ``sigma`` x 1.4826 x MAD from the median,
        as astropy's ``sigma_clip(stdfunc="mad_std")`` does. It has less noise than the median.
        The standard deviation takes the place of a MAD that is 0, so sparse counts keep their mean.
    sigma : float
        Where ``"clipped_mean"`` clips.
    nodata : float, optional
        Values equal to this take no part, and a pixel that has no others gets this value. Any other
        result that equals it is moved by the least step.
    dtype : dtype, optional
        The result's type. By default float32 for the types that it holds exactly, else float64.
    out, threads
        As in `median_filter`.
    progress : callable, optional
        Called with the fraction done.

    Returns
    -------
    ndarray
        Of the stack's shape without ``axis``.

    See Also
    --------
    denoise : With three axes, keeps every frame and allows for motion.
    median_filter : With ``axes=0``, gives a running median through the frames.

    Examples
    --------
    >>> rx.combine(np.uint16([[10, 20], [11, 900], [12, 22], [15, 24]]), method="clipped_mean")
    array([12., 22.], dtype=float32)
    """
    array = real_or_lazy(stack, "stack")
    if array.ndim == 0:
        raise ValueError("stack must have an axis of frames, got a single value")
    axis = checks.integer("axis", axis, -array.ndim, array.ndim - 1) % array.ndim
    if array.shape[axis] == 0:
        raise ValueError(f"stack must hold at least one frame, got shape {array.shape}")
    number = METHODS.index(checks.choice("method", method, METHODS))
    sigma, thread_count = checks.positive("sigma", sigma), checks.thread_count(threads)
    nodata = checked_nodata(nodata, array.dtype)
    frames = array.transpose((axis, *(other for other in range(array.ndim) if other != axis)))
    result_type = checked_result_type(array, frames.shape[1:], dtype, out, usual_float(array.dtype))
    if is_lazy(array):
        refuse_immediate(False, progress)
        each = partial(
            combine,
            method=method,
            sigma=sigma,
            nodata=nodata,
            dtype=result_type,
            threads=threads or 1,
        )
        meta = np.empty((0,) * (array.ndim - 1), result_type)
        chunked: Any = frames
        whole = chunked.rechunk({0: -1} | dict.fromkeys(range(1, array.ndim), "auto"))
        lazy: Array = whole.map_blocks(each, drop_axis=0, meta=meta, dtype=result_type)
        return lazy
    report = checks.callback("progress", progress)
    result = np.empty(frames.shape[1:], result_type) if out is None else out
    rows = np.atleast_1d(result)
    frames = apart_from(frames, out).reshape(len(frames), *rows.shape)
    step = max(1, _PART_VALUES * len(rows) // max(frames.size, 1))
    for top in range(0, len(rows), step):
        part, values = rows[top : top + step], frames[:, top : top + step]
        gaps = None if nodata is None else is_nodata(values, nodata)
        known = dtypes.to_kernel_type(values) if gaps is None else _with_nan_at(gaps, values)
        target = part if part.dtype in (dtypes.FLOAT32, dtypes.FLOAT64) else np.empty(part.shape)
        _core.combine(known, target, number, sigma, thread_count)
        if gaps is not None:
            target[gaps.all(axis=0)] = 0  # Integers cannot hold NaN until nodata is put back.
        if target is not part:
            # Only clipping with a tiny sigma can leave a pixel of integers without a value.
            if result_type.kind != "f" and np.isnan(target).any():
                given = setting("sigma", f"{sigma:g}")
                raise ValueError(f"{given} leaves pixels without a value; raise it")
            part[...] = dtypes.cast(target, result_type)
        if gaps is not None:
            put_nodata_back(part, _one_of_each(values, gaps, known), nodata)
        report(top / len(rows))
    report(1.0)
    return result


def _with_nan_at(gaps: Array, values: Array) -> Array:
    # The gaps are emptied first, as a 64-bit marker may be more than a float holds.
    known = dtypes.to_kernel_type(np.where(gaps, values.dtype.type(0), values))
    known = known.astype(usual_float(known.dtype), copy=False)
    known[gaps] = np.nan
    return known


def _one_of_each(values: Array, gaps: Array, known: Array) -> Array:
    """For each pixel a known value, or else the value of its gaps."""
    is_known = ~np.isnan(known)
    frame = np.where(is_known.any(axis=0), is_known.argmax(axis=0), gaps.argmax(axis=0))
    return np.asarray(np.take_along_axis(values, frame[np.newaxis], axis=0)[0])

"""Removal of hot pixels, dead pixels, cosmic rays and impulses of any value."""

from dataclasses import dataclass, replace
from itertools import repeat
from typing import Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._common import checks, dtypes
from ..._common.arrays import real_or_lazy
from ..._common.declarations import public_class
from ..._common.lazy import is_lazy
from ..._common.lazy.arguments import SigmaMap
from ..._common.lazy.planes import Result, over_planes, refuse_immediate
from ..._common.nodata import checked_nodata
from ..._common.options import FLAT_SIZE, Option, amount, one_of, or_auto, positive
from ..._common.sigma_maps import check_sigmas, sigma_map
from ..._common.types import Array, Axes, Progress, Shape, Size
from ..._common.warn import warn
from ..._common.window_shape import window_size
from ..._common.wording import argument, either
from ..._windows.thresholded_median import SIDES, thresholded_median
from ..call import RepairCall, RepairKeywords
from ..context import Context
from ..declaration import SIGMA, repair
from .model import SIGNIFICANCE, Outliers, Search, Which, measure_channels, remove
from .proof import LEAST_POINTS, TOO_SHARP, are_likely

Threshold: TypeAlias = float | Literal["auto"]

# To take this share of an image's variance without proof deserves a warning.
_MUCH = 0.01


@public_class
@dataclass(frozen=True, eq=False)
class OutlierInfo:
    """What `remove_outliers` did.

    ``mask`` marks the pixels that it replaced. ``fwhm`` is the width of the sharpest real detail,
    as given or as measured (in a batch, the least), and None with a ``threshold``.
    """

    mask: Array
    fwhm: float | None = None


class _OutlierKeywords(RepairKeywords, total=False):
    threshold: Threshold
    fwhm: Threshold
    significance: float
    sigma: ArrayLike | None
    which: Which


@overload
def remove_outliers(
    image: ArrayLike,
    size: Size = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_OutlierKeywords],
) -> Array: ...
@overload
def remove_outliers(
    image: ArrayLike,
    size: Size = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_OutlierKeywords],
) -> tuple[Array, OutlierInfo]: ...
@overload
def remove_outliers(
    image: ArrayLike,
    size: Size = ...,
    *,
    return_info: bool,
    **others: Unpack[_OutlierKeywords],
) -> Array | tuple[Array, OutlierInfo]: ...
@repair(
    replaces_pixels=True,
    size=FLAT_SIZE,
    threshold=Option(
        or_auto(amount),
        "a pixel further than this from its window's median is replaced; auto takes what is "
        "sharper than the image's real detail",
    ),
    fwhm=Option(
        or_auto(positive),
        "the width in pixels of the sharpest real detail; a smaller one spares more",
    ),
    significance=Option(positive, "the least height of an outlier, in sigmas of the noise"),
    sigma=SIGMA._replace(has_map=True),
    which=Option(one_of(*SIDES), "on which side outliers may lie"),
)
def remove_outliers(
    image: ArrayLike,
    size: Size = 3,
    *,
    threshold: Threshold = "auto",
    fwhm: Threshold = "auto",
    significance: float = SIGNIFICANCE,
    sigma: ArrayLike | None = None,
    which: Which = "both",
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, OutlierInfo]:
    """Replaces hot and dead pixels, cosmic rays and impulses; all others keep their bits.

    An outlier stands out of the local noise and is sharper than the optics allow, so stars stay,
    saturated ones included. It warns if much of what it took may have been the scene.

    Parameters
    ----------
    image : array_like
        Of any real type. It may be a 1-D signal, such as a spectrum.
    size : int or tuple of int
        The window whose median replaces outliers that touch; a lone one is interpolated. With a
        numeric ``threshold`` it serves all, and may span any axes, as in `median_filter`.
    threshold : float or "auto"
        With a number, a pixel further than that from its window's median is an outlier, and
        ``fwhm`` and ``significance`` play no part.
    fwhm : float or "auto"
        The width in pixels of the sharpest real detail, at half its height. By default it is
        measured from the image's stars and lines, and less is taken if there are none. A smaller
        one spares more.
    significance : float
        The least height of an outlier, in sigmas of the local noise.
    sigma : float or array_like, optional
        The noise's standard deviation, in place of the local noise that is measured. An array that
        broadcasts to the image gives each pixel's, and may hold anything where the image has no
        data. It cannot go with a numeric ``threshold``.
    which : {"both", "bright", "dark"}
        On which side of their surroundings outliers may lie.
    nodata : float, optional
        Pixels of this value take no part and come back as they were. So do NaNs.
    channel_axis, axes, threads
        As in `median_filter`.
    dtype : dtype, optional
        A float type for the result. By default the image's.
    return_info : bool
        Also return an `OutlierInfo`.
    progress : callable, optional
        Called with the fraction done.

    Returns
    -------
    ndarray, or (ndarray, OutlierInfo)
        Of the image's shape.

    See Also
    --------
    remove_impulse_noise : For pixels that are stuck at black or white.
    combine : Drops cosmic rays by comparing several frames.

    Examples
    --------
    >>> rx.remove_outliers([[5, 6, 90, 7, 4]], (1, 3), threshold=20)
    array([[5, 6, 7, 7, 4]])
    """
    checks.choice("which", which, SIDES)
    checked_nodata(nodata, float)
    array, report = real_or_lazy(image), checks.callback("progress", progress)
    significance = checks.positive("significance", significance)
    is_measured = isinstance(fwhm, str) and checks.choice("fwhm", fwhm, ("auto",))
    search = Search(None if is_measured else checks.positive("fwhm", fwhm), significance, which)
    if isinstance(threshold, str):
        checks.choice("threshold", threshold, ("auto",))
        sigmas = None if sigma is None else sigma_map("sigma", sigma, array)
        spanned = range(array.ndim) if axes is None else axes
        rest = dtype, threads, return_info, progress
        if channel_axis is not None or np.size(spanned) != 1:
            sides = window_size(size)
            return _remove_outliers(array, sides, search, sigmas, nodata, channel_axis, axes, *rest)
        # A signal is a plane of one row.
        along = checks.integer("axes", np.ravel(spanned)[0], -array.ndim, array.ndim - 1)
        window, axes = (1, checks.sides("size", np.ravel(size)[-1])[1]), (0, along % array.ndim + 1)
        sigmas = None if sigmas is None else sigmas[np.newaxis]
        row = _remove_outliers(array[np.newaxis], window, search, sigmas, nodata, None, axes, *rest)
        return (row[0][0], replace(row[1], mask=row[1].mask[0])) if return_info else row[0]
    if sigma is not None:
        raise ValueError(
            f"give {either('sigma', '--sigma or --sigma-map,')} or a numeric "
            f"{argument('threshold')}, not both: a threshold ignores noise"
        )
    if is_lazy(array):
        refuse_immediate(return_info, progress)
    limit = checks.number("threshold", threshold, 0)
    result = thresholded_median(array, size, limit, which, nodata, channel_axis, axes, threads)
    report(1.0)
    info = OutlierInfo((result != array) & ~np.isnan(array)) if return_info else None
    if dtype is not None:
        result = result.astype(dtypes.result_type(dtype, array.dtype))
    return result if info is None else (result, info)


@over_planes(Result.IMAGE_TYPE, sigma=SigmaMap())
def _remove_outliers(
    image: ArrayLike,
    size: Shape,
    search: Search,
    sigma: Array | None,
    nodata: float | None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, OutlierInfo]:
    call = RepairCall(image, nodata, channel_axis, axes, dtype, threads, progress)
    mask = np.zeros(call.result.shape, bool)
    sources, results, masks = map(call.layout.images, (call.original, call.result, mask))
    if sigma is not None:
        check_sigmas("sigma", sigma, call.original, call.nodata)
        sigma = call.layout.images(np.broadcast_to(sigma, mask.shape))
    widths, is_doubtful, left = [], False, 0.0
    places = list(np.ndindex(sources.shape[:-3]))
    for done, place in enumerate(places, 1):
        maps = repeat(None) if sigma is None else sigma[place]
        planes = zip(sources[place], maps, strict=False)
        contexts = [Context(plane, call.nodata, call.threads, sigma=of) for plane, of in planes]
        for channel, found in enumerate(measure_channels(contexts, search)):
            context = contexts[channel]
            masks[place][channel] = found.mask
            remove(context, found, results[place][channel], size)
            widths.append(found.fwhm)
            left = max(left, found.left)
            is_doubtful |= _took_much(context, found) and not are_likely(context, found)
        call.progress(done / len(places))
    if is_doubtful:
        warn(
            "much of what was replaced may be the scene's own sharp detail; a smaller fwhm or a "
            "larger significance spares it"
        )
    elif search.fwhm is None and min(widths) < TOO_SHARP:
        warn(
            f"the scene's own detail is only {min(widths):.2g} pixels wide, so outliers can hardly "
            f"be told from it; pass {argument('fwhm')} to say what is to be spared"
        )
    elif left > 1 - LEAST_POINTS:
        warn(
            "much that is sharp was left, since it may be the scene's own detail or photons; "
            f"pass {argument('fwhm')} to replace all that is sharper than that"
        )
    return (call.finished(), OutlierInfo(mask, min(widths))) if return_info else call.finished()


def _took_much(context: Context, found: Outliers) -> bool:
    heights = (context.values[found.mask] - context.background[found.mask]).astype(float)
    is_many = len(heights) > 20
    return is_many and np.square(heights).sum() > _MUCH * found.mask.size * context.contrast**2

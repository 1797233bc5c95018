"""Removal of salt and pepper, and of known bad pixels."""

from dataclasses import dataclass
from typing import Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._common.arrays import Layout, check_pixel_shape, real_array
from ..._common.declarations import public_class
from ..._common.lazy.arguments import NumberOrValuePerPixel
from ..._common.lazy.planes import Result, over_planes
from ..._common.options import BAD_PIXELS
from ..._common.types import Array, Axes, Progress
from ..._common.warn import warn
from ..._common.wording import setting
from ..call import RepairCall, RepairKeywords
from ..declaration import repair
from .model import Impulses, measure, remove
from .proof import NOTABLE, prove


@public_class
@dataclass(frozen=True, eq=False)
class ImpulseNoiseInfo:
    """What `remove_impulse_noise` did.

    ``mask`` marks the pixels that it rebuilt. ``pepper`` and ``salt`` are the estimated chances of
    a hit, one per plane for a batch, and 0 if a mask was given.
    """

    mask: Array
    pepper: float | Array
    salt: float | Array


class _ImpulseKeywords(RepairKeywords, total=False):
    mask: ArrayLike | None


@overload
def remove_impulse_noise(
    image: ArrayLike, *, return_info: Literal[False] = ..., **others: Unpack[_ImpulseKeywords]
) -> Array: ...
@overload
def remove_impulse_noise(
    image: ArrayLike, *, return_info: Literal[True], **others: Unpack[_ImpulseKeywords]
) -> tuple[Array, ImpulseNoiseInfo]: ...
@overload
def remove_impulse_noise(
    image: ArrayLike, *, return_info: bool, **others: Unpack[_ImpulseKeywords]
) -> Array | tuple[Array, ImpulseNoiseInfo]: ...
@repair(
    over_planes(Result.IMAGE_TYPE, mask=NumberOrValuePerPixel()),
    replaces_pixels=True,
    mask=BAD_PIXELS,
)
def remove_impulse_noise(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, ImpulseNoiseInfo]:
    """Rebuilds salt and pepper from its surroundings, and leaves all other pixels bit for bit.

    Impulses are pixels at the image's lowest or highest value that are scattered as noise is; areas
    that really are black or white stay so. Densities of up to 95% work. It warns if much of what it
    took may have been the scene.

    Parameters
    ----------
    image
        Of any real type. NaN and infinity count as bad, unless they are ``nodata``.
    mask
        True or non-zero at the bad pixels, in the image's shape or that of one plane. Nothing is
        searched for then, so False fills in only what is not finite.
    nodata
        Pixels of this value, which may be NaN, take no part and come back as they were.
    channel_axis, axes, threads
        As in `median_filter`.
    dtype
        A float type for the result. By default the image's.
    return_info
        Also return an `ImpulseNoiseInfo`.
    progress
        Called with the fraction done.

    Returns
    -------
    ndarray
        Of the image's shape; with ``return_info``, ``(image, ImpulseNoiseInfo)``.

    See Also
    --------
    remove_outliers : For bad pixels of any value.
    adaptive_median_filter : The textbook's filter for salt and pepper.

    Examples
    --------
    >>> image = np.full((64, 64), 90, np.uint8)
    >>> noisy = rx.add_noise(image, rx.ImpulseNoise(pepper=0.2, salt=0.2), rng=0)
    >>> np.unique(rx.remove_impulse_noise(noisy))
    array([90], dtype=uint8)
    """
    call = RepairCall(image, nodata, channel_axis, axes, dtype, threads, progress)
    marked = _full_mask(False if mask is None else mask, call.result.shape, call.layout)
    densities, is_doubtful = [], False
    for context, out, is_bad in call.contexts(marked):
        is_bad |= context.is_missing
        is_bad &= ~context.is_absent
        if is_bad.any() and (is_bad | context.is_absent).all():
            raise ValueError(
                "every pixel of a plane is masked or not finite, so none is left to rebuild it from"
            )
        found = measure(context) if mask is None else Impulses(is_bad)
        is_doubtful |= mask is None and found.mask.mean() > NOTABLE and not prove(context, found)
        remove(context, found, out)
        is_bad |= found.mask
        densities.append((found.pepper, found.salt))
    if is_doubtful:
        warn(
            "much of what was rebuilt may be the scene's own dots; "
            f"{setting('mask')} names the bad pixels"
        )
    info = ImpulseNoiseInfo(marked, *map(call.per_plane, zip(*densities, strict=True)))
    return (call.finished(), info) if return_info else call.finished()


def _full_mask(mask: ArrayLike, shape: tuple[int, ...], layout: Layout) -> Array:
    given = real_array(mask, "mask") != 0
    if given.ndim == 0:
        return np.full(shape, given)
    check_pixel_shape("mask", given.shape, shape, layout)
    full = np.empty(shape, bool)
    (full if given.shape == shape else layout.stack(full))[...] = given
    return full

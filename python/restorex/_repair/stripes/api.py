"""Removal of stripes along whole rows or columns."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._common import checks
from ..._common.declarations import public_class
from ..._common.lazy.planes import Result, over_planes
from ..._common.nodata import checked_nodata
from ..._common.options import Option, one_of
from ..._common.types import Array, Axes, Progress
from ..._common.warn import warn
from ..._common.wording import setting
from ..call import RepairCall, RepairKeywords
from ..context import Context
from ..declaration import repair
from .model import DIRECTIONS, MUCH, Direction, Pattern, Stripes, measure, remove
from .proof import is_likely, is_visible, prove, rms


@public_class
@dataclass(frozen=True, eq=False)
class StripeInfo:
    """What `remove_stripes` did.

    ``removed`` has a `Stripes` for each direction that was treated, with the rms of the change
    (in a batch, the largest). ``left`` has those that were seen, but may be the scene's.
    ``mask`` marks the lone stripes, such as dead or bright lines, that were mended.
    """

    removed: tuple[Stripes, ...]
    left: tuple[Stripes, ...]
    mask: Array


class _StripeKeywords(RepairKeywords, total=False):
    direction: Literal["auto", "rows", "columns"]


@overload
def remove_stripes(
    image: ArrayLike, *, return_info: Literal[False] = ..., **others: Unpack[_StripeKeywords]
) -> Array: ...
@overload
def remove_stripes(
    image: ArrayLike, *, return_info: Literal[True], **others: Unpack[_StripeKeywords]
) -> tuple[Array, StripeInfo]: ...
@overload
def remove_stripes(
    image: ArrayLike, *, return_info: bool, **others: Unpack[_StripeKeywords]
) -> Array | tuple[Array, StripeInfo]: ...
@repair(direction=Option(one_of("auto", *DIRECTIONS), "which lines differ"))
def remove_stripes(
    image: ArrayLike,
    *,
    direction: Literal["auto", "rows", "columns"] = "auto",
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, StripeInfo]:
    """Levels rows or columns that differ in offset or gain, and mends single faulty lines.

    Each line's response is measured against its neighbours', and only the share that all parts of
    the line confirm is removed. Bands, lone wide stripes, stripes that fade and lines that are off
    for part of their length are followed. A line that holds no scene is rebuilt from its
    neighbours. It warns if much of what it took, or of what it left, may be the scene.

    Parameters
    ----------
    image
        Of any real type. NaN and infinity take no part and stay.
    direction
        ``"rows"`` or ``"columns"``: the lines that differ. ``"auto"`` takes the directions in
        which each plane is striped, and leaves a plane without stripes bit for bit.
    nodata
        Pixels of this value, which may be NaN, take no part and come back as they were.
    channel_axis, axes, threads
        As in `median_filter`.
    dtype
        A float type for the result, which keeps corrections finer than one level.
    return_info
        Also return a `StripeInfo`.
    progress
        Called with the fraction done.

    Returns
    -------
    ndarray
        Of the image's dtype by default; with ``return_info``, ``(image, StripeInfo)``.

    See Also
    --------
    remove_periodic_noise : For a pattern that repeats.

    Examples
    --------
    >>> image = np.arange(100, 164, dtype=np.uint8)[:, np.newaxis].repeat(64, axis=1)
    >>> striped = image.copy()
    >>> striped[:, 20] = 0
    >>> np.array_equal(rx.remove_stripes(striped, direction="columns"), image)
    True
    """
    checks.choice("direction", direction, ("auto", *DIRECTIONS))
    checked_nodata(nodata, float)
    return _remove_stripes(
        image, direction, nodata, channel_axis, axes, dtype, threads, return_info, progress
    )


@over_planes(Result.IMAGE_TYPE)
def _remove_stripes(
    image: ArrayLike,
    direction: Literal["auto"] | Direction,
    nodata: float | None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, StripeInfo]:
    call = RepairCall(image, nodata, channel_axis, axes, dtype, threads, progress)
    mask = np.zeros(call.result.shape, bool)
    removed: list[Stripes] = []
    left: list[Stripes] = []
    took_much = left_much = False
    for context, out, is_mended in call.contexts(mask):
        if direction == "auto":
            chosen, others = _choose(context)
        else:
            pattern = measure(context, direction, is_assumed=True)
            is_proved = prove(context, pattern)
            if pattern.doubt and not is_proved:
                pattern = replace(pattern, responses=None)
            chosen, others = [(pattern, is_proved)], []
        sizes = [(p.direction, math.hypot(rms(context, p), p.doubt)) for p in others]
        sizes += [(p.direction, p.doubt) for p, _ in chosen if p.doubt]
        left += (Stripes(along, size * context.unit, False) for along, size in sizes)
        much = 2 * MUCH * context.contrast
        left_much |= context.is_recorded and any(size > much for _, size in sizes)
        for number, (pattern, is_proved) in enumerate(chosen):
            if number:  # The second direction is measured on what the first left.
                context = Context(out.copy(), call.nodata, call.threads)
                pattern = measure(context, pattern.direction)
            if sigma := remove(context, pattern, out, is_mended):
                removed.append(Stripes(pattern.direction, sigma, is_proved))
                took_much |= not is_proved and sigma > much * context.unit
    if took_much:
        warn(
            f"much of what was levelled may be the scene's own lines; {setting('nodata')} keeps a "
            f"part out, and {setting('direction')} limits the work to rows or columns"
        )
    elif left_much:
        advice = f"; {setting('direction')} levels rows or columns further" * (direction == "auto")
        warn(f"much of what looks striped was left, as it may be the scene's own lines{advice}")
    info = StripeInfo(_strongest(removed), _strongest(left), mask)
    return (call.finished(), info) if return_info else call.finished()


def _choose(context: Context) -> tuple[list[tuple[Pattern, bool]], list[Pattern]]:
    """The proved directions, or else the likelier one if it is slight; and those that are left."""
    found = [measure(context, direction) for direction in DIRECTIONS]
    proved = [pattern for pattern in found if pattern and prove(context, pattern)]
    others = [p for p in found if p not in proved and is_visible(context, p)]
    # What is sharp is far less often the scene than what is soft.
    others.sort(key=lambda p: rms(context, p) + 4 * rms(context, p.sharp))
    best = [] if proved else [p for p in others[-1:] if is_likely(context, p)]
    return [(p, not best) for p in proved + best], [p for p in others if p not in best]


def _strongest(found: list[Stripes]) -> tuple[Stripes, ...]:
    by_direction = {s.direction: s for s in sorted(found, key=lambda s: s.sigma)}
    return tuple(by_direction[along] for along in DIRECTIONS if along in by_direction)

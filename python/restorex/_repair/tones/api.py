"""Finding and removing periodic interference without parameters."""

from dataclasses import dataclass
from typing import Literal, Unpack, overload

from numpy.typing import ArrayLike, DTypeLike

from ..._common.arrays import real_array, require_finite
from ..._common.declarations import public, public_class
from ..._common.lazy.planes import Result, over_planes
from ..._common.options import Option, yes_or_no
from ..._common.plane_call import usual_float
from ..._common.types import Array, Axes, Progress
from ..._common.warn import warn
from ..call import RepairCall, RepairKeywords
from ..context import Context
from ..declaration import repair
from .model import Interference, Peak, measure, merged, remove
from .proof import share

# To take this share of a picture's variance deserves a warning, unless the tones drift by less than
# the second, as only interference does.
_MUCH, _STEADY = 0.85, 0.005


@public_class
@dataclass(frozen=True)
class PeriodicNoiseInfo:
    """What `remove_periodic_noise` removed, as `find_periodic_noise` lists it."""

    peaks: tuple[Peak, ...]


class _PeriodicKeywords(RepairKeywords, total=False):
    scan_lines: bool


@public()
def find_periodic_noise(
    image: ArrayLike,
    *,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    threads: int | None = None,
) -> list[Peak]:
    """The peaks of periodic interference, strongest first, one for each mirror pair.

    A peak counts if it stands far above the spectrum around it and is present over most of the
    image. Nothing is found below 5 cycles per image, in images under 16 pixels a side, or unless
    some amplitude reaches 2% of the image's standard deviation. Planes are searched one by one,
    and a peak that several share is listed once.

    Parameters
    ----------
    image
        Of any real type, and finite apart from ``nodata``.
    nodata
        Pixels of this value, which may be NaN, take no part.
    channel_axis, axes, threads
        As in `median_filter`.

    Returns
    -------
    list of Peak
        Empty for an image without interference.

    See Also
    --------
    remove_periodic_noise : Removes what this finds.
    spectrum : Shows the peaks in a picture.

    Examples
    --------
    >>> image = rx.PeriodicNoise(frequencies=[(9.3, -20.6)], amplitude=5).sample((64, 64))
    >>> [(round(p.u, 1), round(p.v, 1), round(p.amplitude)) for p in rx.find_periodic_noise(image)]
    [(9.3, -20.6, 5)]
    """
    call = RepairCall(image, nodata, channel_axis, axes, None, threads, None)
    return list(merged(_measure(context, True).peaks for context, _ in call.contexts()))


@overload
def remove_periodic_noise(
    image: ArrayLike, *, return_info: Literal[False] = ..., **others: Unpack[_PeriodicKeywords]
) -> Array: ...
@overload
def remove_periodic_noise(
    image: ArrayLike, *, return_info: Literal[True], **others: Unpack[_PeriodicKeywords]
) -> tuple[Array, PeriodicNoiseInfo]: ...
@overload
def remove_periodic_noise(
    image: ArrayLike, *, return_info: bool, **others: Unpack[_PeriodicKeywords]
) -> Array | tuple[Array, PeriodicNoiseInfo]: ...
@repair(
    over_planes(Result.FLOAT),
    scan_lines=Option(yes_or_no, "yes to level irregular rows or columns too, else no"),
)
def remove_periodic_noise(
    image: ArrayLike,
    *,
    scan_lines: bool = True,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, PeriodicNoiseInfo]:
    """Finds and removes interference, such as ripples and halftone screens.

    It takes what `find_periodic_noise` finds; an image without any keeps its values.

    Each sinusoid is fitted and subtracted, which leaves the scene's own share of that frequency.
    Broad peaks get a notch as well. It warns if much of what it took may have been the scene.
    Beside a steady tone, a lattice or a wavering pattern is left, with a warning; a second call
    removes it.

    Parameters
    ----------
    image
        Of any real type, and finite apart from ``nodata``.
    scan_lines
        Also level irregular rows or columns, as `remove_stripes` does.
    nodata
        Pixels of this value, which may be NaN, take no part and come back as they were.
    channel_axis, axes, dtype, threads
        As in `wiener_filter`.
    return_info
        Also return a `PeriodicNoiseInfo`.
    progress
        Called with the fraction done.

    Returns
    -------
    ndarray
        Of floats by default; with ``return_info``, ``(image, PeriodicNoiseInfo)``.

    See Also
    --------
    find_periodic_noise : Lists the peaks without removing them.
    notch_reject_filter : Removes frequencies that you name.
    remove_stripes : For rows or columns that do not repeat.

    Examples
    --------
    >>> image = 100 + rx.PeriodicNoise(frequencies=[(9.3, -20.6)], amplitude=5).sample((64, 64))
    >>> np.unique(rx.remove_periodic_noise(image).round(1))
    array([100.])
    """
    array = real_array(image)
    dtype = usual_float(array.dtype) if dtype is None else dtype
    call = RepairCall(array, nodata, channel_axis, axes, dtype, threads, progress)
    peaks, is_doubtful, is_partial = [], False, False
    for context, out in call.contexts():
        found = _measure(context, scan_lines)
        remove(context, found, out)
        peaks.append(found.peaks)
        is_partial |= found.is_partial
        if len(found.tones) and share(context, found) > _MUCH:
            is_doubtful |= found.drift > _STEADY
    if is_partial:
        warn("a lattice or a wavering pattern beside the interference was left as the scene's own")
    if is_doubtful:
        warn(
            "much of what was removed may be the scene's own pattern; to choose the peaks, give "
            "some of those from find_periodic_noise to notch_reject_filter as centers"
        )
    return (call.finished(), PeriodicNoiseInfo(merged(peaks))) if return_info else call.finished()


def _measure(context: Context, scan_lines: bool) -> Interference:
    require_finite(context.plane[~context.is_absent] if context.has_gaps else context.plane)
    return measure(context, scan_lines)

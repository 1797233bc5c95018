"""Finds out what is wrong with an image, and calls what mends it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._common import checks, dtypes
from .._common.arrays import Layout, real_or_lazy, require_pixels
from .._common.declarations import public
from .._common.keywords import ProgressKeywords
from .._common.lazy import is_lazy, map_parts
from .._common.lazy.planes import refuse_immediate
from .._common.nodata import checked_nodata
from .._common.options import NODATA, STRENGTH, Option, Source
from .._common.plane_call import threads_to_use
from .._common.progress import part_of
from .._common.types import Array, Axes, Progress
from .._deblur.blurs.conversion import as_blur
from .._deblur.blurs.models import Psf
from .._deblur.channels import is_one_for_each
from .._deblur.declaration import PSF
from .._repair.declaration import repair
from .._repair.registry import FAULTS
from . import loop
from .deblurring import plan_deblurring
from .diagnosis import Diagnosis, RestoreInfo
from .lazy import restore_lazily
from .loop import Settings
from .sampling import examined, some_frames
from .steps import Step as Step  # Pickles of version 0.1 look for it here.
from .summary import summarise

# Of the progress: where the searches end, and that for a blur.
_EXAMINED, _BLUR_FOUND = 0.2, 0.5


def _faults(text: str) -> list[str]:
    return [checks.choice("it", word, FAULTS) for word in text.split(",")]


class _RestoreKeywords(ProgressKeywords, total=False):
    skip: str | Iterable[str]
    assume: str | Iterable[str]
    strength: float
    nodata: float | None
    dtype: DTypeLike | None


@public(nodata=NODATA)
def diagnose(
    image: ArrayLike,
    *,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    threads: int | None = None,
) -> Diagnosis:
    """Measures noise, impulses, outliers, stripes, periodic interference and apparent blur.

    Parameters
    ----------
    image : array_like
        Of any real type and in any units. Of an image over a megapixel only two squares are
        searched, and of a stack only a few frames.
    nodata : float, optional
        Pixels of this value, which may be NaN, take no part.
    channel_axis, axes, threads
        As in `median_filter`, for two axes.

    Returns
    -------
    Diagnosis
        One for all channels and frames.

    See Also
    --------
    restore : Removes the faults that are proved.
    estimate_noise : Measures the noise alone, in more detail.

    Examples
    --------
    >>> noisy = rx.add_noise(np.full((200, 200), 99, np.uint8), rx.ImpulseNoise(salt=0.1), rng=0)
    >>> report = rx.diagnose(noisy)
    >>> report.sigma, report.pepper, round(report.salt, 1), report.peaks
    (0.0, 0.0, 0.1, [])
    """
    array = real_or_lazy(image)
    layout = Layout(array.shape, channel_axis, axes)
    require_pixels(array)
    frames = map_parts(np.asarray, [(frame,) for frame in some_frames(layout.images(array))])
    sample = examined(np.stack(frames) if len(frames) > 1 else frames[0])
    settings = _settings(array, nodata, channel_axis, axes, None, threads)
    return summarise(loop.run(sample, layout.shape, settings), sample)


@overload
def restore(
    image: ArrayLike,
    psf: Psf | Literal["auto"] | None = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_RestoreKeywords],
) -> Array: ...
@overload
def restore(
    image: ArrayLike,
    psf: Psf | Literal["auto"] | None = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_RestoreKeywords],
) -> tuple[Array, RestoreInfo]: ...
@overload
def restore(
    image: ArrayLike,
    psf: Psf | Literal["auto"] | None = ...,
    *,
    return_info: bool,
    **others: Unpack[_RestoreKeywords],
) -> Array | tuple[Array, RestoreInfo]: ...
@repair(
    is_filter=False,
    psf=PSF._replace(
        read=Source.PSF_OR_AUTO, help=f"{PSF.help}; or auto, to find it in a shaken photograph"
    ),
    skip=Option(
        _faults, f"faults to leave, with commas between: {', '.join(FAULTS)}", repeats=True
    ),
    assume=Option(_faults, "faults to remove without proof, in the words of --skip", repeats=True),
    strength=STRENGTH,
)
def restore(
    image: ArrayLike,
    psf: Psf | Literal["auto"] | None = None,
    *,
    skip: str | Iterable[str] = (),
    assume: str | Iterable[str] = (),
    strength: float = 1.0,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, RestoreInfo]:
    """Removes impulses, outliers, stripes, interference and noise, as far as they are proved.

    What could as well be the scene is left, and the diagnosis names the call that removes it. One
    decision serves all frames of a stack.

    Parameters
    ----------
    image : array_like
        Of any real type and in any units.
    psf : array_like, blur model or "auto", optional
        As in `wiener_filter`. The last step is then `tv_deconvolution` instead of `denoise`.
        ``"auto"`` uses `estimate_psf`, and does not sharpen unless that finds a blur. One that
        was read from the streaks of lamps is undone by `richardson_lucy`.
    skip : str or iterable of str
        Faults to leave: ``"impulses"``, ``"outliers"``, ``"stripes"``, ``"periodic"``, ``"noise"``.
    assume : str or iterable of str
        Faults that are known to be there, in the same words. They are removed without proof.
    strength : float
        A factor on the smoothing. Less leaves some grain.
    nodata : float, optional
        Pixels of this value, which may be NaN, take no part and come back as they were.
    channel_axis, axes, threads
        As in `median_filter`, for two axes.
    dtype : dtype, optional
        A float type for the result, which a few counts a pixel need. By default the image's.
    return_info : bool
        Also return a `RestoreInfo`, with the diagnosis and the calls that were made.
    progress : callable, optional
        Called with the fraction done.

    Returns
    -------
    ndarray, or (ndarray, RestoreInfo)
        Of the image's shape.

    See Also
    --------
    diagnose : Tells what is wrong, and changes nothing.
    denoise : Removes noise without asking for proof.

    Examples
    --------
    >>> noisy = rx.add_noise(np.full((64, 64), 99, np.uint8), rx.ImpulseNoise(salt=0.1), rng=0)
    >>> restored, info = rx.restore(noisy, return_info=True)
    >>> print(np.unique(restored), *info.steps)
    [99] rx.remove_impulse_noise(image)
    """
    array, report = real_or_lazy(image), checks.callback("progress", progress)
    layout = Layout(array.shape, channel_axis, axes)
    require_pixels(array)
    skipped, assumed = _checked_faults("skip", skip), _checked_faults("assume", assume)
    if both := skipped & assumed:
        raise ValueError(f"{min(both)!r} is in both skip and assume; leave it out of one")
    strength = checks.number("strength", strength, 0, 100)
    skipped |= {"noise"} if strength == 0 else set()
    threads = 1 if threads is None and is_lazy(array) else threads
    settings = _settings(array, nodata, channel_axis, axes, dtype, threads)
    settings = replace(settings, skip=skipped, assume=assumed, strength=strength)
    if isinstance(psf, str):
        checks.choice("psf", psf, ("auto",))
    elif psf is not None:
        blurs: Any = psf if is_one_for_each(psf, array.ndim, channel_axis, layout.axes) else [psf]
        for blur in blurs:
            as_blur(blur, layout.shape)
    if is_lazy(array):
        refuse_immediate(return_info, progress)
        return restore_lazily(array, layout, psf, settings)
    images = layout.images(array)
    outcome = loop.run(images, layout.shape, settings, part_of(report, 0, _EXAMINED))
    start = _BLUR_FOUND if isinstance(psf, str) else _EXAMINED
    last = plan_deblurring(outcome, psf, part_of(report, _EXAMINED, start))
    diagnosis = summarise(outcome, images, psf is None, layout) if return_info else None
    mended, rest = outcome.frames.whole, part_of(report, start, 1)
    if last:
        mended = loop.applied(last, outcome.frames, rest)
    elif outcome.finish:
        mended = outcome.finish(rest).whole
    result, steps = np.empty(array.shape, settings.dtype), tuple(outcome.steps_ending_in(last))
    with np.errstate(over="ignore"):
        layout.images(result)[...] = mended
    report(1.0)
    return result if diagnosis is None else (result, RestoreInfo(diagnosis, steps))


def _settings(
    array: Array,
    nodata: float | None,
    channel_axis: int | None,
    axes: Axes,
    dtype: DTypeLike | None,
    threads: int | None,
) -> Settings:
    if array.dtype.itemsize >= 8 and not is_lazy(array):
        dtypes.to_float64(array)
    nodata = checked_nodata(nodata, array.dtype)
    name = None if dtype is None else dtypes.result_type(dtype, array.dtype).name
    given = {"nodata": nodata, "channel_axis": channel_axis, "axes": axes, "dtype": name}
    shared = {key: value for key, value in given.items() if value is not None}
    return Settings(threads_to_use(threads), np.dtype(name or dtypes.native(array.dtype)), shared)


def _checked_faults(name: str, given: str | Iterable[str]) -> frozenset[str]:
    if not isinstance(given, Iterable):
        raise TypeError(f"{name} must be a fault's name or several, got {given!r}")
    words = [given] if isinstance(given, str) else given
    return frozenset(checks.choice(name, word, FAULTS) for word in words)

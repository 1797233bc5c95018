"""The blur of a photograph, from the photograph alone."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from ..._common import checks
from ..._common.arrays import Layout, real_or_lazy, require_pixels
from ..._common.declarations import public, public_class
from ..._common.keywords import ProgressKeywords
from ..._common.nodata import is_nodata
from ..._common.plane_call import threads_to_use
from ..._common.progress import part_of
from ..._common.types import Array, Axes, Progress
from ..._common.warn import warn
from . import kernel_shape
from .alternation import BOLD, FAINT, find_kernel
from .regions import Regions, regions_of
from .streaks import kernel_from_streaks
from .verdict import SURE, cost_ratio, gathers_light, improves, is_sharp

Verdict: TypeAlias = Literal["blurred", "sharp", "failed"]
KernelSize: TypeAlias = int | Literal["auto"]

_SMALLEST_SIDE = 32
# The automatic size is the image's shorter side over this, within these limits. The second is for
# the second attempt.
_SIZES = ((14, 31, 101), (5, 31, 151))
# Every lens leaves a kernel of about this spread, in pixels.
_LEAST_SPREAD = 1.5


@public_class
@dataclass(frozen=True)
class PsfInfo:
    """What `estimate_psf` concluded.

    Attributes
    ----------
    verdict : {"blurred", "sharp", "failed"}
        Unless it is ``"blurred"``, the kernel is a single point, which changes nothing.
        ``"failed"`` means that the image was not shown to be sharp, but no kernel makes it so.
    spread : float
        The standard deviation of the best kernel found along its long axis, in pixels.
    """

    verdict: Verdict
    spread: float


class Estimate(NamedTuple):
    kernel: Array
    info: PsfInfo
    is_from_streaks: bool = False


class _BlindKeywords(ProgressKeywords, total=False):
    nodata: float | None


@overload
def estimate_psf(
    image: ArrayLike,
    size: KernelSize = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_BlindKeywords],
) -> Array: ...
@overload
def estimate_psf(
    image: ArrayLike,
    size: KernelSize = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_BlindKeywords],
) -> tuple[Array, PsfInfo]: ...
@overload
def estimate_psf(
    image: ArrayLike, size: KernelSize = ..., *, return_info: bool, **others: Unpack[_BlindKeywords]
) -> Array | tuple[Array, PsfInfo]: ...
@public()
def estimate_psf(
    image: ArrayLike,
    size: KernelSize = "auto",
    *,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, PsfInfo]:
    """Estimates the blur of a shaken photograph from the photograph alone.

    The blur must be the same all over the frame, and the scene must have edges. A sharp image gives
    a single point. So does one that no kernel explains, with a warning.

    Parameters
    ----------
    image : array_like
        Of any real type and in any units. Of a large one, the regions with most edges are used.
    size : int or "auto"
        The kernel's side, which must exceed the blur's length. ``"auto"`` allows a fifth of the
        image's shorter side, from 31 to 151 pixels, and trims the result.
    nodata : float, optional
        Pixels of this value take no part. Nor do those that are not finite, or clipped highlights.
    channel_axis, axes, threads
        As in `wiener_filter`. Channels share the kernel, and of a stack the middle frame is used.
    return_info : bool
        Also return a `PsfInfo`, instead of warning.
    progress : callable, optional
        Called with the fraction done.

    Returns
    -------
    ndarray, or (ndarray, PsfInfo)
        A square kernel that sums to 1, with its origin at ``shape // 2``.

    See Also
    --------
    restore : Finds the kernel and undoes it, with ``psf="auto"``.
    estimate_psf_from_impulse : For a picture of a point of light.

    References
    ----------
    Xu, Zheng and Jia, "Unnatural L0 sparse representation for natural image deblurring", 2013.

    Anger, Facciolo and Delbracio, "Blind image deblurring using the l0 gradient prior", Image
    Processing On Line 9, 2019.

    Hu, Cho, Wang and Yang, "Deblurring low-light images with light streaks", 2014.

    Examples
    --------
    >>> tiles = np.kron(np.random.default_rng(0).random((8, 8)), np.ones((16, 16)))
    >>> rx.estimate_psf(tiles)
    array([[1.]])
    """
    array, report = real_or_lazy(image), checks.callback("progress", progress)
    layout = Layout(array.shape, channel_axis, axes)
    require_pixels(array)
    side = None
    if isinstance(size, str):
        checks.choice("size", size, ("auto",))
    elif 2 * (side := checks.integer("size", size, 3)) > min(layout.shape):
        raise ValueError(
            f"size must be at most half the image's side of {min(layout.shape)}, got {side}"
        )
    images = layout.images(array)
    channels = np.asarray(images[tuple(length // 2 for length in images.shape[:-3])])
    count = threads_to_use(threads)
    kernel, info, _ = blind_kernel(channels, side, nodata, count, report)
    if side:
        before = side // 2 - len(kernel) // 2
        kernel = np.pad(kernel, (before, side - len(kernel) - before))
    if return_info:
        return kernel, info
    if info.verdict == "failed":
        warn(
            "no kernel explains this image, so a single point is returned; its blur may vary over "
            "the frame or exceed size, or it may have too few edges",
        )
    return kernel


def blind_kernel(
    channels: Array, side: int | None, nodata: float | None, threads: int, report: Progress
) -> Estimate:
    shorter = min(channels.shape[1:])
    is_absent = is_nodata(channels, nodata) | ~np.isfinite(channels)
    regions = regions_of(channels, is_absent, threads) if shorter >= _SMALLEST_SIDE else []
    found = _point("failed", 0.0)
    if regions:
        automatic = (min(max(shorter // n, low), high, shorter // 3) for n, low, high in _SIZES)
        room = min(regions[0][0].shape) // 2
        usual, large = (min(side or length, room) - 1 | 1 for length in automatic)
        found = _attempts(regions, usual, large, threads, report)
    report(1.0)
    return found


def _attempts(regions: Regions, side: int, large: int, threads: int, report: Progress) -> Estimate:
    """From bold edges, then from the streaks of lamps, then from faint edges in a larger kernel."""
    kernel = find_kernel(regions, side, BOLD, threads, part_of(report, 0, 0.5))
    spread, ratio = kernel_shape.spread(kernel), _ratio(kernel, regions, threads)
    if ratio < SURE:
        return _blurred(kernel)
    streak = kernel_from_streaks(regions, side, threads)
    if streak is not None and gathers_light(streak, regions, threads):
        return _blurred(streak)._replace(is_from_streaks=True)
    if spread < _LEAST_SPREAD and streak is None and is_sharp(regions, threads):
        return _point("sharp", spread)
    second = find_kernel(regions, large, FAINT, threads, part_of(report, 0.5, 1))
    if (other := _ratio(second, regions, threads)) < ratio:
        kernel, ratio = second, other
    if improves(kernel, ratio, regions, threads):
        return _blurred(kernel)
    return _point("failed", kernel_shape.spread(kernel))


def _ratio(kernel: Array, regions: Regions, threads: int) -> float:
    is_a_blur = kernel_shape.spread(kernel) >= _LEAST_SPREAD
    return cost_ratio(kernel, regions, threads) if is_a_blur else np.inf


def _point(verdict: Verdict, spread: float) -> Estimate:
    return Estimate(np.ones((1, 1)), PsfInfo(verdict, spread))


def _blurred(kernel: Array) -> Estimate:
    trimmed = kernel_shape.trimmed(kernel).astype(float)
    return Estimate(trimmed / trimmed.sum(), PsfInfo("blurred", kernel_shape.spread(kernel)))

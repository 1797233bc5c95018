"""Removal of white, photon and camera noise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ... import _core
from ..._common import checks, dtypes
from ..._common.arrays import Layout, StackLayout, real_or_lazy, require_pixels, shape_of
from ..._common.declarations import public_class
from ..._common.keywords import ProgressKeywords
from ..._common.lazy import is_lazy
from ..._common.lazy.arguments import SigmaMap
from ..._common.lazy.planes import refuse_immediate
from ..._common.lazy.windows import Margin, map_with_margins
from ..._common.nodata import checked_nodata
from ..._common.options import STRENGTH, Option, one_of
from ..._common.outputs import apart_from, checked_result_type
from ..._common.sigma_maps import check_sigmas, sigma_map
from ..._common.types import Array, Axes, Progress
from ..._common.warn import warn
from ..._common.wording import setting
from ..._noise_estimation.estimation import measure_noise
from ..._noise_estimation.profile import NoiseProfile
from ..declaration import SIGMA, repair
from .channels import profile_for_map, profile_for_sigma, summary_of_map
from .light import lost_light
from .removal import Removal

Quality: TypeAlias = Literal["fast", "best"]

# In pixels: how far a result depends on the image, and the grid that the scales are halved on.
_REACH, _GRID = 128, 32


@public_class
@dataclass(frozen=True)
class DenoiseInfo:
    """The noise that `denoise` removed, as given or as estimated.

    A map of sigma is summed up as white noise of the same mean variance.
    """

    noise: NoiseProfile


class _DenoiseKeywords(ProgressKeywords, total=False):
    strength: float
    quality: Quality
    nodata: float | None
    dtype: DTypeLike | None
    out: Array | None


@overload
def denoise(
    image: ArrayLike,
    noise: ArrayLike | NoiseProfile | None = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_DenoiseKeywords],
) -> Array: ...
@overload
def denoise(
    image: ArrayLike,
    noise: ArrayLike | NoiseProfile | None = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_DenoiseKeywords],
) -> tuple[Array, DenoiseInfo]: ...
@overload
def denoise(
    image: ArrayLike,
    noise: ArrayLike | NoiseProfile | None = ...,
    *,
    return_info: bool,
    **others: Unpack[_DenoiseKeywords],
) -> Array | tuple[Array, DenoiseInfo]: ...
@repair(
    noise=SIGMA._replace(name="sigma", has_map=True),
    strength=STRENGTH,
    quality=Option(one_of("fast", "best"), "best takes about ten times as long"),
)
def denoise(
    image: ArrayLike,
    noise: ArrayLike | NoiseProfile | None = None,
    *,
    strength: float = 1.0,
    quality: Quality = "fast",
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, DenoiseInfo]:
    """Removes white, photon or camera noise.

    Each coefficient of the DCT of every 8 x 8 block is shrunk by the noise at its own frequency,
    brightness and channel, from coarse scales to fine. Means and fluxes are kept.

    Parameters
    ----------
    image : array_like
        Of any real type and in any units.
    noise : float, array_like or NoiseProfile, optional
        The sigma of white noise, or a profile. By default `estimate_noise` finds one for all
        frames. An array that broadcasts to the image gives each pixel's sigma. A pixel whose sigma
        is 0 stays as it is, and one with no data may have any.
    strength : float
        A factor on the noise's standard deviation. Less leaves some grain.
    quality : {"fast", "best"}
        ``"best"`` also combines similar patches, which takes about ten times as long.
    nodata : float, optional
        Pixels of this value take no part and come back as they were. So do those that are not
        finite.
    axes : (int, int) or (int, int, int), optional
        The two image axes of a stack, whose frames are then denoised one by one. Three axes denoise
        it as a whole, and the first of them is depth or time. Each frame is then averaged with its
        neighbours, which are moved onto it and count only where they agree with it.
    channel_axis, out, threads
        As in `median_filter`.
    dtype : dtype, optional
        A float type for the result, which a few photons a pixel need. By default the image's.
    return_info : bool
        Also return a `DenoiseInfo`.
    progress : callable, optional
        Called with the fraction done.

    Returns
    -------
    ndarray, or (ndarray, DenoiseInfo)

    See Also
    --------
    estimate_noise : Measures a profile that can serve other frames.
    restore : Also removes bad pixels, stripes and interference.

    References
    ----------
    Facciolo, Pierazzo and Morel, "Conservative scale recomposition for multiscale denoising", 2017.

    Herbreteau and Kervrann, "Towards a unified view of unsupervised non-local methods for image
    denoising: the NL-Ridge approach", 2022.

    Examples
    --------
    >>> counts = np.random.default_rng(0).poisson(2.0, (128, 128))
    >>> bool(rx.denoise(counts, dtype=float).std() < 0.2)
    True
    """
    array = real_or_lazy(image)
    kind = StackLayout if np.asarray(axes, object).size == 3 else Layout
    layout = kind(array.shape, channel_axis, axes)
    require_pixels(array)
    strength = checks.number("strength", strength, 0, 100)
    is_best = checks.choice("quality", quality, ("fast", "best")) == "best"
    thread_count = checks.thread_count(threads)
    checks.callback("progress", progress)
    nodata = checked_nodata(nodata, array.dtype)
    result_type = checked_result_type(array, array.shape, dtype, out, array.dtype)
    maps = []
    if noise is None:
        profile = measure_noise(layout.images(array), nodata)[0]
    elif shape_of(noise):
        maps.append(apart_from(sigma_map("noise", noise, array), out))
        profile = profile_for_map(layout.images(maps[0]), layout.images(array), nodata)
    else:
        profile = _given_profile(noise, layout.images(array), nodata)
    removal = Removal(profile, strength, nodata, thread_count, is_best, len(layout.axes) == 3)
    if maps and return_info:
        profile = summary_of_map(layout.images(maps[0]), layout.images(array), profile, nodata)
    if is_lazy(array):
        refuse_immediate(False, progress)
        result = _defer(removal, array, maps, layout, result_type)
    else:
        result = np.empty(array.shape, result_type) if out is None else out
        array = apart_from(array, out)
        _run(removal, layout, array, result, maps, progress)
        before, after = layout.images(array), layout.images(result)
        step = 1 + array.size // 1_000_000
        rows = np.s_[:: 1 + step // before.shape[-2], ..., ::step, :]
        if lost := lost_light(before[rows], after[rows], nodata):
            remedy = setting("dtype", "float32")
            warn(f"rounding changed the total light by {lost:.0%}; {remedy} keeps it")
    return (result, DenoiseInfo(profile)) if return_info else result


def _given_profile(
    noise: ArrayLike | NoiseProfile, images: Array, nodata: float | None
) -> NoiseProfile:
    channels = images.shape[-3]
    if isinstance(noise, NoiseProfile):
        if len(noise.sigmas) not in (1, channels):
            raise ValueError(
                f"noise is the profile of {len(noise.sigmas)} channels, but the image has "
                f"{channels}; check channel_axis"
            )
        return noise
    return profile_for_sigma(checks.number("noise", noise, 0), images, nodata)


def _run(
    removal: Removal,
    layout: Layout,
    image: Array,
    result: Array,
    maps: Sequence[Array],
    progress: Progress | None = None,
) -> None:
    for sigmas in maps:
        check_sigmas("noise", sigmas, image, removal.nodata)
    removal.run(*map(layout.images, (image, result, *maps)), progress=progress)


def _defer(
    removal: Removal, array: Any, maps: list[Array], layout: Layout, dtype: dtypes.DType
) -> Array:
    """Chunks overlap by all that a result depends on."""
    if layout.channel_axis is not None:
        array = array.rechunk({layout.channel_axis: -1})
    margins = [Margin(_core.FRAMES_EACH_WAY), Margin(_REACH, _GRID), Margin(_REACH, _GRID)]
    by_axis = dict(zip(layout.axes, margins[-len(layout.axes) :], strict=True))
    # Dask already runs a task on each core.
    work = partial(_denoise_chunk, replace(removal, threads=removal.threads or 1), layout, dtype)
    spread = (SigmaMap().spread(sigmas, array, layout) for sigmas in maps)
    result: Array = map_with_margins(array, work, by_axis, dtype, *spread)
    return result


def _denoise_chunk(
    removal: Removal, layout: Layout, dtype: dtypes.DType, chunk: Array, _: object, *maps: Array
) -> Array:
    result = np.empty(chunk.shape, dtype)
    _run(removal, layout, chunk, result, maps)
    return result

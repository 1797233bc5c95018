"""Removal of white, photon and camera noise."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ... import _core
from ..._common import checks, dtypes
from ..._common.arrays import Layout, real_array, real_or_lazy, require_pixels
from ..._common.float_errors import usual_float_errors
from ..._common.keywords import ProgressKeywords
from ..._common.lazy import is_lazy
from ..._common.lazy.planes import Result, over_planes
from ..._common.nodata import checked_nodata, is_nodata, put_nodata_back
from ..._common.plane_call import usual_float
from ..._common.types import Array, Axes, Progress
from ..._common.warn import warn
from ..._noise_estimation.estimation import estimate_noise
from ..._noise_estimation.profile import NoiseProfile
from ..._noise_estimation.quiet_blocks import RING_SHARES, RINGS
from ..._noise_estimation.spectrum import LEVEL_RINGS
from .channels import groups_of, profile_for_sigma
from .light import lost_light

Quality: TypeAlias = Literal["fast", "best"]

# On the variance of correlated noise, in brightness and in colour.
_CORRELATED_FACTORS = (1.1, 1.5)
# Variances outside this range would leave a double's.
_SAFE_SIGMAS = (1e-100, 1e100)


@dataclass(frozen=True)
class DenoiseInfo:
    """The noise that `denoise` removed, as given or as estimated."""

    noise: NoiseProfile


class _DenoiseKeywords(ProgressKeywords, total=False):
    strength: float
    quality: Quality
    nodata: float | None
    dtype: DTypeLike | None


@overload
def denoise(
    image: ArrayLike,
    noise: float | NoiseProfile | None = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_DenoiseKeywords],
) -> Array: ...
@overload
def denoise(
    image: ArrayLike,
    noise: float | NoiseProfile | None = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_DenoiseKeywords],
) -> tuple[Array, DenoiseInfo]: ...
@overload
def denoise(
    image: ArrayLike,
    noise: float | NoiseProfile | None = ...,
    *,
    return_info: bool,
    **others: Unpack[_DenoiseKeywords],
) -> Array | tuple[Array, DenoiseInfo]: ...
@usual_float_errors
def denoise(
    image: ArrayLike,
    noise: float | NoiseProfile | None = None,
    *,
    strength: float = 1.0,
    quality: Quality = "fast",
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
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
    noise : float or NoiseProfile, optional
        The sigma of white noise, or a profile. By default `estimate_noise` finds one for all
        frames.
    strength : float
        A factor on the noise's standard deviation. Less leaves some grain.
    quality : {"fast", "best"}
        ``"best"`` also combines similar patches, which takes about ten times as long.
    nodata : float, optional
        Pixels of this value take no part and come back as they were. So do those that are not
        finite.
    channel_axis, axes, threads
        As in `median_filter`, for two axes.
    dtype : dtype, optional
        A float type for the result, which a few photons a pixel need. By default the image's.
    return_info : bool
        Also return a `DenoiseInfo`.
    progress : callable, optional
        Called with the fraction done.

    Returns
    -------
    ndarray, or (ndarray, DenoiseInfo)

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
    layout = Layout(array.shape, channel_axis, axes)
    require_pixels(array)
    strength = checks.number("strength", strength, 0, 100)
    checks.choice("quality", quality, ("fast", "best"))
    checks.thread_count(threads)
    checked_nodata(nodata, array.dtype)
    result_type = dtypes.result_type(array.dtype if dtype is None else dtype, array.dtype)
    if noise is None:
        profile = estimate_noise(array, nodata=nodata, channel_axis=channel_axis, axes=axes)
    else:
        profile = _given_profile(noise, layout.images(array), nodata)
    result = denoise_planes(
        array,
        profile,
        strength,
        quality,
        nodata,
        result_type,
        threads,
        channel_axis,
        axes,
        progress,
    )
    before, after = layout.images(array), layout.images(result)
    rows = np.s_[..., :: 1 + array.size // 1_000_000, :]
    if not is_lazy(array) and (lost := lost_light(before[rows], after[rows], nodata)):
        warn(f"rounding changed the total light by {lost:.0%}; dtype=float32 keeps it")
    return (result, DenoiseInfo(profile)) if return_info else result


def _given_profile(
    noise: float | NoiseProfile, images: Array, nodata: float | None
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


@over_planes(Result.FLOAT)
def denoise_planes(
    image: ArrayLike,
    profile: NoiseProfile,
    strength: float,
    quality: str,
    nodata: float | None,
    dtype: dtypes.DType,
    threads: int | None,
    channel_axis: int | None = None,
    axes: Axes = None,
    progress: Progress | None = None,
) -> Array:
    array, report = real_array(image), checks.callback("progress", progress)
    layout = Layout(array.shape, channel_axis, axes)
    nodata = checked_nodata(nodata, array.dtype)
    result = np.empty(array.shape, dtype)
    sources, targets = layout.images(array), layout.images(result)
    groups, done = groups_of(profile, sources.shape[-3]), 0
    total = math.prod(sources.shape[:-2])
    for index in np.ndindex(sources.shape[:-3]):
        for group in groups:

            def advance(fraction: float, before: int = done, count: int = len(group)) -> None:
                report((before + fraction * count) / total)

            chosen = slice(group[0], group[-1] + 1) if group[-1] - group[0] < len(group) else group
            job = _Job(
                profile,
                group,
                strength,
                quality == "best",
                checks.thread_count(threads),
                advance if progress else None,
            )
            out = targets[index][chosen]
            mended = job.run(sources[index][chosen], nodata, out)
            if mended is not out or not isinstance(chosen, slice):
                targets[index][chosen] = mended
            done += len(group)
    report(1.0)
    return result


@dataclass(frozen=True)
class _Job:
    """The work on one image's channels that are denoised together."""

    profile: NoiseProfile
    group: list[int]
    strength: float
    is_best: bool
    threads: int
    progress: Progress | None

    def run(self, channels: Array, nodata: float | None, target: Array) -> Array:
        """Gives ``target`` itself, if the result could be written straight into it."""
        dtype = target.dtype
        holes = None if nodata is None else is_nodata(channels, nodata)
        source = dtypes.to_kernel_type(channels)
        if holes is not None:
            source = source.astype(usual_float(source.dtype))
            source[holes] = np.nan
        sigma = max(map(max, self.profile.sigmas))
        unit = (
            1.0
            if sigma == 0 or _SAFE_SIGMAS[0] < sigma < _SAFE_SIGMAS[1]
            else 2.0 ** (math.frexp(sigma)[1] - 1)
        )
        is_direct = unit == 1 and dtype in (source.dtype, dtypes.FLOAT32, dtypes.FLOAT64)
        out = target if is_direct else np.empty_like(source, dtypes.FLOAT64)
        with np.errstate(over="ignore"):
            scaled = source if unit == 1 else np.divide(source, unit, dtype=float)
        _core.denoise(
            np.moveaxis(scaled, 0, -1),
            np.moveaxis(out, 0, -1),
            [self._noise_of(place, unit) for place in range(len(self.group))],
            self.is_best,
            self.strength,
            True,
            self.threads,
            self.progress,
        )
        if unit != 1:
            with np.errstate(over="ignore"):
                out *= unit
            np.copyto(out, source, where=np.isinf(out))
        if holes is not None:
            out[holes] = 0
        result = dtypes.cast(out, dtype)
        put_nodata_back(result, channels, nodata)
        return result

    def _noise_of(self, place: int, unit: float) -> tuple[list[float], list[float], list[float]]:
        """Variances, levels and spectrum."""
        entry = self.group[place] if len(self.profile.sigmas) > 1 else 0
        variances = np.square(np.divide(self.profile.sigmas[entry], unit))
        spectrum = np.array(self.profile.spectra[entry])
        if spectrum.any():
            # A camera that smooths its noise smooths the scene too, so little is lost by shrinking
            # the finest frequencies as hard as those where the noise levels off.
            ring = min(LEVEL_RINGS[place > 0], len(spectrum) - 1)
            spectrum[:ring] = np.maximum(spectrum[:ring], spectrum[ring])
            variances *= _CORRELATED_FACTORS[place > 0] * (spectrum[:RINGS] @ RING_SHARES)
        return (
            variances.tolist(),
            np.divide(self.profile.levels[entry], unit).tolist(),
            spectrum.tolist(),
        )

"""Removal of Gaussian noise."""

import math
from dataclasses import dataclass
from typing import Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from ... import _core
from ..._common import dtypes
from ..._common.arrays import given_levels, real_array, require_finite
from ..._common.declarations import public_class
from ..._common.keywords import ProgressKeywords
from ..._common.lazy.arguments import LevelPerImage
from ..._common.lazy.planes import Result, over_planes
from ..._common.nodata import checked_nodata, is_nodata, put_nodata_back
from ..._common.plane_call import PlaneCall, largest_magnitude
from ..._common.types import Array, Axes, Progress
from ..._noise_estimation.estimation import estimate_white_noise
from ..._noise_estimation.profile import NoiseProfile
from ..._noise_estimation.sampling import dct_matrix, sample
from ..._windows.inpainting import bridged
from ..declaration import SIGMA, repair
from .channels import groups_of, profile_for_sigma

# In sigmas.
_THRESHOLD = 2.4
# A result depends on pixels this far away: two passes of 8 x 8 blocks.
_REACH = 14
_BAND_PIXELS = 1 << 21


@public_class
@dataclass(frozen=True)
class GaussianNoiseInfo:
    """The noise level that `remove_gaussian_noise` used; an array for a stack of images."""

    sigma: float | Array


class _GaussianKeywords(ProgressKeywords, total=False):
    nodata: float | None


@overload
def remove_gaussian_noise(
    image: ArrayLike,
    sigma: ArrayLike | None = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_GaussianKeywords],
) -> Array: ...
@overload
def remove_gaussian_noise(
    image: ArrayLike,
    sigma: ArrayLike | None = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_GaussianKeywords],
) -> tuple[Array, GaussianNoiseInfo]: ...
@overload
def remove_gaussian_noise(
    image: ArrayLike,
    sigma: ArrayLike | None = ...,
    *,
    return_info: bool,
    **others: Unpack[_GaussianKeywords],
) -> Array | tuple[Array, GaussianNoiseInfo]: ...
@repair(over_planes(Result.IMAGE_TYPE, sigma=LevelPerImage()), sigma=SIGMA)
def remove_gaussian_noise(
    image: ArrayLike,
    sigma: ArrayLike | None = None,
    *,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | tuple[Array, GaussianNoiseInfo]:
    """Removes white noise by shrinking the DCT of every 8 x 8 block, in two passes.

    Parameters
    ----------
    image
        Of any real type, and finite apart from ``nodata``.
    sigma
        The noise's standard deviation in the image's units, or one for each image of a stack.
        It is estimated by default.
    nodata
        Pixels of this value, which may be NaN, take no part and come back as they were.
    channel_axis
        The channels are taken to show one scene, and are decorrelated first. A clean one among
        noisy ones, such as alpha, is left as it is.
    axes, threads
        As in `median_filter`. The images along any other axis are treated on their own.
    return_info
        Also return a `GaussianNoiseInfo`.
    progress
        Called with the fraction done.

    Returns
    -------
    ndarray
        Of the image's shape and dtype; with ``return_info``, ``(image, GaussianNoiseInfo)``.

    See Also
    --------
    denoise : For photon noise, camera noise and stacks.

    References
    ----------
    For the first pass, Yu and Sapiro, "DCT image denoising: a simple and effective image denoising
    algorithm", Image Processing On Line 1, 2011.

    Examples
    --------
    >>> noisy = rx.add_noise(np.full((64, 64), 100.0), rx.GaussianNoise(sigma=10), rng=0)
    >>> bool(rx.remove_gaussian_noise(noisy).std() < 2)
    True
    """
    original = real_array(image)
    call = PlaneCall(original, channel_axis, axes, None, threads, progress)
    nodata = checked_nodata(nodata, original.dtype)
    require_finite(call.image if nodata is None else original[~is_nodata(original, nodata)])
    result = np.empty(call.image.shape, call.image_type)
    sources, targets = map(call.layout.images, (call.image, result))
    used = np.empty(sources.shape[:-3])
    given = None if sigma is None else given_levels("sigma", sigma, used.shape)
    for done, index in enumerate(np.ndindex(used.shape)):
        channels = sources[index]
        if given is None:
            noise = estimate_white_noise(sample(channels, nodata, 1))
        else:
            noise = profile_for_sigma(float(given[index]), channels, nodata)
        used[index] = _sigma_of_a_channel(noise) if given is None else given[index]
        if nodata is not None:
            channels = _without_gaps(channels, nodata, call)
        height = max(256, _BAND_PIXELS // channels[:, 0].size)
        for top in range(0, call.shape[0], height):
            start, stop = max(top - _REACH, 0), min(top + height, call.shape[0])
            band = _denoise(channels[:, start : stop + _REACH], noise, call)
            inner = band[:, top - start : stop - start]
            targets[index][:, top:stop] = dtypes.cast(inner, result.dtype)
            call.progress((done + stop / call.shape[0]) / used.size)
    put_nodata_back(result, original, nodata)
    info = GaussianNoiseInfo(used if used.ndim else used.item())
    return (result, info) if return_info else result


def _sigma_of_a_channel(noise: NoiseProfile) -> float:
    sigmas = [sigma for (sigma,) in noise.sigmas]
    groups = groups_of(noise, len(sigmas))
    count = sum(len(group) for group in groups if any(sigmas[channel] for channel in group))
    return math.hypot(*sigmas) / math.sqrt(count or 1)


def _without_gaps(channels: Array, nodata: float, call: PlaneCall) -> Array:
    absent = is_nodata(channels, nodata)
    if not absent.any():
        return channels
    filled = np.empty(channels.shape, call.real)
    for plane, is_absent, out in zip(channels, absent, filled, strict=True):
        out[...] = bridged(plane, is_absent, call.threads)
    return filled


def _denoise(channels: Array, noise: NoiseProfile, call: PlaneCall) -> Array:
    """Only the change is mixed back, so what needs none stays exact."""
    sigmas = [sigma for (sigma,) in noise.sigmas]
    if len(channels) == 1:
        return _shrink(dtypes.to_kernel_type(channels[0]), sigmas[0], call.threads)[np.newaxis]
    mixing = np.eye(len(channels), dtype=call.real)
    if noise.mixed:
        mixing[np.ix_(noise.mixed, noise.mixed)] = dct_matrix(len(noise.mixed))
    # Beyond this a mixture could overflow.
    limit = np.finfo(call.real).max / len(channels)
    values = channels.astype(call.real, order="C")
    changes = np.einsum("ij,jrc->irc", mixing, np.clip(values, -limit, limit, out=values))
    for plane, sigma in zip(changes, sigmas, strict=True):
        np.subtract(_shrink(plane, sigma, call.threads), plane, out=plane)
    return np.asarray(channels + np.einsum("ji,jrc->irc", mixing, changes))


def _shrink(plane: Array, sigma: float, threads: int) -> Array:
    limits = np.finfo(np.float64 if plane.dtype == np.float64 else np.float32)
    if sigma <= float(limits.tiny):
        return plane
    # A larger pixel could overflow in the transform, and the noise is below its rounding.
    limit = sigma * (float(limits.max) / 1e3)
    if largest_magnitude(plane) > limit:
        if plane.dtype.kind != "f":
            return plane
        tame = np.clip(plane, -limit, limit)
        return np.where(tame == plane, _shrunk(tame, sigma, threads), plane)
    return _shrunk(plane, min(sigma, float(limits.max)), threads)


def _shrunk(plane: Array, sigma: float, threads: int) -> Array:
    out = np.empty(plane.shape, plane.dtype)
    _core.shrink_dct(plane, out, sigma, _THRESHOLD, True, 1, 0, threads)
    return out

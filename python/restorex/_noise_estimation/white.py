"""The level of white noise.

The blocks with least power at low frequencies hold least of the scene, and their high frequencies,
which that choice has not biased, hold the noise (Ponomarenko et al., 2007).
"""

import math
from collections.abc import Sequence
from typing import Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from .._common.arrays import Layout, real_or_lazy, require_pixels
from .._common.declarations import public
from .._common.keywords import AxesKeywords
from .._common.nodata import checked_nodata
from .._common.types import Array, Axes
from .quiet_blocks import OUTLYING_ENERGY
from .sampling import FEWEST_BLOCKS, Sample, sample
from .selection import IS_HIGH, WHITE_RATIO, band_powers, sensor_blocks

FLATTEST_SHARE = 0.04
# With this share of white blocks, there plainly is noise.
_PLAIN_SHARE = 0.25
# Power at low frequencies over that at high ones, under which there is no scene to avoid.
_NO_SCENE = 1.1
# Gaussian noise leaves this share of the blocks with less than this share of its variance at their
# high frequencies.
_FLOOR_QUANTILE, _FLOOR_POWER = 0.005, 0.44


class _SigmaKeywords(AxesKeywords, total=False):
    nodata: float | None


@overload
def estimate_noise_sigma(
    image: ArrayLike, *, per_plane: Literal[False] = ..., **others: Unpack[_SigmaKeywords]
) -> float: ...
@overload
def estimate_noise_sigma(
    image: ArrayLike, *, per_plane: bool, **others: Unpack[_SigmaKeywords]
) -> float | Array: ...
@public()
def estimate_noise_sigma(
    image: ArrayLike,
    *,
    per_plane: bool = False,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
) -> float | Array:
    """The standard deviation of additive white noise, in the image's units.

    Constant and clipped areas and pixels that are not finite are left out, and text and drawings
    read as 0. Fine texture counts as noise only if no part of the image is free of it.

    Parameters
    ----------
    image
        Of any real type. Only parts of a Dask array are read.
    per_plane
        Give each plane's level, which is 0 for one without data.
    nodata
        Pixels of this value, which may be NaN, take no part.
    channel_axis, axes
        As in `median_filter`.

    Returns
    -------
    float or ndarray
        The root mean square over the planes that show noise, or with ``per_plane`` an array.

    See Also
    --------
    estimate_noise : For noise that depends on brightness or is correlated.
    fit_noise : Tells which distribution the noise follows.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(100, 5, (256, 256))
    >>> round(rx.estimate_noise_sigma(noise))
    5
    """
    array = real_or_lazy(image)
    layout = Layout(array.shape, channel_axis, axes)
    require_pixels(array)
    nodata = checked_nodata(nodata, array.dtype)
    sigmas = [plane_sigma(plane, nodata) for plane in layout.planes(array)]
    return layout.per_plane(sigmas) if per_plane else pooled(sigmas)


def pooled(sigmas: Sequence[float]) -> float:
    """The root mean square of those above 0: a blank plane says nothing about the others."""
    return math.hypot(*sigmas) / math.sqrt(np.count_nonzero(sigmas) or 1)


def array_sigma(array: Array) -> float:
    """For a signal, a plane, or a volume, whose slices across its longest axes are read."""
    if array.size == 0:
        return 0.0
    return plane_sigma(array.transpose(np.argsort(array.shape, kind="stable").tolist())[np.newaxis])


def plane_sigma(plane: Array, nodata: float | None = None) -> float:
    return white_sigmas(sample(plane[..., np.newaxis, :, :], nodata, 1), [0])[0]


def white_sigmas(found: Sample, channels: list[int]) -> list[float]:
    """For the brightness and the colour differences of these channels."""
    is_used = sensor_blocks(found, channels)
    if not is_used.any():
        return [0.0] * len(channels)
    blocks = found.scales[0].mixed(channels).where(is_used)
    clipped = _clipped_pixels(found.pixels[channels][:, is_used])
    return [blocks.unit * math.sqrt(_variance(channel, clipped)) for channel in blocks.coefficients]


def _clipped_pixels(pixels: Array) -> Array:
    """For each block. The levels of clipping are those that many blocks reach."""
    low = np.quantile(pixels.min(axis=(0, 2, 3)), 0.02, method="lower")
    high = np.quantile(pixels.max(axis=(0, 2, 3)), 0.98, method="higher")
    return np.asarray(np.count_nonzero((pixels == low) | (pixels == high), axis=(0, 2, 3)))


def _variance(coefficients: Array, clipped: Array) -> float:
    low, high = band_powers(coefficients)
    energy = low + high
    is_usual = energy <= OUTLYING_ENERGY * np.quantile(energy, 0.75)
    # Without a scene, the flattest blocks are just those that caught the fewest photons.
    if low[is_usual].sum() < _NO_SCENE * high[is_usual].sum():
        return _high_power(coefficients[is_usual])
    is_whole = clipped <= max(1, np.quantile(clipped, 0.1))
    count = max(FEWEST_BLOCKS, int(FLATTEST_SHARE * len(low)))
    is_plain = np.mean(low < WHITE_RATIO * high) > _PLAIN_SHARE
    if is_plain:  # Then the blocks that are far from white hold edges, or were filled in.
        is_whole &= low < 2 * WHITE_RATIO * high
    flattest = np.argsort(np.where(is_whole, low, np.inf), kind="stable")
    variance = _high_power(coefficients[flattest[: np.clip(is_whole.sum(), 1, count)]])
    return variance if is_plain else min(variance, noise_floor(high[is_whole]))


def noise_floor(high_powers: Array) -> float:
    """The most variance that the stillest blocks leave room for. Texture has no such floor."""
    return float(np.quantile(high_powers, _FLOOR_QUANTILE, method="lower")) / _FLOOR_POWER


def _high_power(coefficients: Array) -> float:
    """The median over the frequencies, so that a pattern at a few of them does not count."""
    median_of_chi_square = (1 - 2 / (9 * len(coefficients))) ** 3
    powers = np.square(coefficients[:, IS_HIGH], dtype=float).mean(axis=0)
    return float(np.median(powers)) / median_of_chi_square

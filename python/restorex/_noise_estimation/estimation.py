"""Estimates a `NoiseProfile` from an image."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._common.arrays import Layout, real_or_lazy, require_pixels
from .._common.declarations import public
from .._common.nodata import checked_nodata
from .._common.options import NODATA
from .._common.types import Array, Axes
from .profile import NoiseProfile
from .sampling import Sample, sample
from .selection import channel_groups, sensor_blocks
from .spectrum import Measurement, measure
from .white import pooled, white_sigmas

# Channels whose lines differ by more than this share have no gain in common.
_LINE_TOLERANCE = 0.3


@public(nodata=NODATA)
def estimate_noise(
    image: ArrayLike,
    *,
    nodata: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
) -> NoiseProfile:
    """Measures how the noise depends on brightness, on spatial frequency and on channel.

    It finds white noise, photon noise, film grain, and a camera's noise after demosaicing and JPEG.
    It reports all of the noise that it finds. Texture is left out, and the profile's ``confidence``
    tells how plain the difference was.

    Parameters
    ----------
    image : array_like
        Of any real type and in any units. A large image or a Dask array is only sampled.
    nodata : float, optional
        Pixels of this value take no part. Nor do those that are not finite.
    channel_axis : int, optional
        The colour axis.
    axes : (int, int), optional
        The image axes of a stack, all of whose frames give one profile.

    Returns
    -------
    NoiseProfile

    See Also
    --------
    denoise : Takes the profile.
    estimate_noise_sigma : Gives one number, for white noise.

    References
    ----------
    Lebrun, Colom and Morel, "The Noise Clinic", Image Processing On Line 5, 2015.

    Examples
    --------
    >>> counts = np.random.default_rng(0).poisson(np.linspace(5, 200, 400), (400, 400))
    >>> round(rx.estimate_noise(3 * counts).gain)
    3
    """
    array = real_or_lazy(image)
    layout = Layout(array.shape, channel_axis, axes)
    require_pixels(array)
    return measure_noise(layout.images(array), checked_nodata(nodata, array.dtype))[0]


def measure_noise(images: Array, nodata: float | None) -> tuple[NoiseProfile, list[Measurement]]:
    """The profile, and the evidence for each group of channels that shows any noise."""
    found = sample(images, nodata)
    return _profile(found) if len(found.scales) > 1 else (estimate_white_noise(found), [])


def estimate_white_noise(found: Sample) -> NoiseProfile:
    groups = channel_groups(found.scales[0])
    sigmas = np.zeros(len(found.pixels))
    for group in groups:
        sigmas[group] = white_sigmas(found, group)
    return white_profile(sigmas.tolist(), _mixed(groups))


def white_profile(sigmas: list[float], mixed: tuple[int, ...] = ()) -> NoiseProfile:
    sigma, count = pooled(sigmas), len(sigmas)
    tables = ((0.0,),) * count, tuple((value,) for value in sigmas), ((),) * count
    return NoiseProfile(sigma, 0.0, sigma * sigma, 1.0, mixed, *tables)


def _mixed(groups: list[list[int]]) -> tuple[int, ...]:
    return tuple(groups[-1]) if len(groups[-1]) > 1 else ()


def _profile(found: Sample) -> tuple[NoiseProfile, list[Measurement]]:
    unit, groups = found.scales[0].unit, channel_groups(found.scales[0])
    measurements, rows = [], {}
    for group in groups:
        fine, *coarse = (blocks.mixed(group) for blocks in found.scales)
        fine = fine.where(sensor_blocks(found, group))
        measured = measure([fine, *(b.where(b.coefficients[0].any(axis=1)) for b in coarse)])
        measurements.append(measured)
        # An outlier's blocks would otherwise set the level for all.
        levels = fine.levels[0] if len(fine) else np.zeros(1)
        variance = measured.curve.at(np.clip(levels, *np.quantile(levels, (0.01, 0.99)))).mean()
        for place, channel in enumerate(group):
            share = measured.shares[place]
            rows[channel] = (
                variance * share,
                tuple(measured.curve.levels.tolist()),
                tuple((unit * np.sqrt(measured.curve.variances * share)).tolist()),
                () if measured.spectra is None else tuple(measured.spectra[place].tolist()),
            )
    variances, *tables = zip(*(rows[channel] for channel in sorted(rows)), strict=True)
    noisy = [m for m in measurements if m.curve.variances.any() or m.confidence < 1] or measurements
    sigma, belief = unit * math.sqrt(np.mean(variances)), max(m.confidence for m in noisy)
    return NoiseProfile(sigma, *_common_line(noisy, unit), belief, _mixed(groups), *tables), noisy


def _common_line(noisy: list[Measurement], unit: float) -> tuple[float | None, float | None]:
    if any(measured.curve.line is None for measured in noisy):
        return None, None
    lines = np.array([np.multiply(m.curve.line or 0, m.shares.mean()) for m in noisy])
    deciding = lines[:, 0 if lines[:, 0].any() else 1]
    if np.ptp(deciding) > _LINE_TOLERANCE * deciding.mean():
        return None, None
    gain, read_variance = lines.mean(axis=0).tolist()
    return gain * unit * unit, read_variance * unit * unit

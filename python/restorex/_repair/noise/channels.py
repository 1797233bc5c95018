"""Shares one given sigma among an image's channels."""

import math

import numpy as np

from ..._common.sigma_maps import sampled_sigmas
from ..._common.types import Array
from ..._noise_estimation.estimation import estimate_noise, white_profile
from ..._noise_estimation.profile import NoiseProfile
from ..._noise_estimation.white import pooled

# A channel with less than this share of the noisiest one's sigma has none of its own.
_CLEAN_SHARE = 0.05


def profile_for_sigma(
    sigma: float, images: Array, nodata: float | None, evenness: float = 1
) -> NoiseProfile:
    """One number cannot say which channels are noisy, so the image is asked.

    A clean channel, such as alpha, gets none. Noise that channels share, as in grey stored as
    colour, all lies in their brightness. The quietest parts are measured, so a channel may seem
    cleaner by ``evenness``, a map's least sigma over its largest.
    """
    if images.shape[-3] == 1:
        return white_profile([sigma])
    seen = estimate_noise(images, nodata=nodata, channel_axis=-3, axes=(-2, -1))
    largest = [max(sigmas) for sigmas in seen.sigmas]
    sigmas = [sigma * (value >= evenness * _CLEAN_SHARE * max(largest)) for value in largest]
    noisy = [channel for channel in seen.mixed if sigmas[channel]]
    for channel in noisy:
        sigmas[channel] *= math.sqrt(len(seen.mixed) / len(noisy))
    return white_profile(sigmas, seen.mixed)


def profile_for_map(sigmas: Array, images: Array, nodata: float | None) -> NoiseProfile:
    """What the map multiplies."""
    if images.shape[-3] == 1:
        return white_profile([1])
    used = np.concatenate(sampled_sigmas(sigmas, images, nodata))
    return profile_for_sigma(1, images, nodata, used.min() / used.max() if used.any() else 0)


def summary_of_map(
    sigmas: Array, images: Array, factors: NoiseProfile, nodata: float | None
) -> NoiseProfile:
    """White noise of each channel's mean variance."""
    samples = sampled_sigmas(sigmas, images, nodata)
    levels = np.array([math.hypot(*used) / math.sqrt(len(used) or 1) for used in samples])
    levels[list(factors.mixed)] = pooled([levels[channel] for channel in factors.mixed])
    return white_profile((levels * np.ravel(factors.sigmas)).tolist(), factors.mixed)


def groups_of(profile: NoiseProfile, channel_count: int) -> list[list[int]]:
    """The channels that are denoised together."""
    mixed = list(profile.mixed)
    return [[c] for c in range(channel_count) if c not in mixed] + [mixed] * bool(mixed)

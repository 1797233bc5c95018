"""Shares one given sigma among an image's channels."""

import math

from ..._common.types import Array
from ..._noise_estimation.estimation import estimate_noise, white_profile
from ..._noise_estimation.profile import NoiseProfile

# A channel with less than this share of the noisiest one's sigma has none of its own.
_CLEAN_SHARE = 0.05


def profile_for_sigma(sigma: float, images: Array, nodata: float | None) -> NoiseProfile:
    """One number cannot say which channels are noisy, so the image is asked.

    A clean channel, such as alpha, gets none. Noise that channels share, as in grey stored as
    colour, all lies in their brightness.
    """
    if images.shape[-3] == 1:
        return white_profile([sigma])
    seen = estimate_noise(images, nodata=nodata, channel_axis=-3, axes=(-2, -1))
    largest = [max(sigmas) for sigmas in seen.sigmas]
    sigmas = [sigma * (value >= _CLEAN_SHARE * max(largest)) for value in largest]
    noisy = [channel for channel in seen.mixed if sigmas[channel]]
    for channel in noisy:
        sigmas[channel] *= math.sqrt(len(seen.mixed) / len(noisy))
    return white_profile(sigmas, seen.mixed)


def groups_of(profile: NoiseProfile, channel_count: int) -> list[list[int]]:
    """The channels that are denoised together."""
    mixed = list(profile.mixed)
    return [[c] for c in range(channel_count) if c not in mixed] + [mixed] * bool(mixed)

"""What is known of an image's noise."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._common import checks
from .._common.arrays import real_array
from .._common.declarations import public_class
from .._common.types import Array

_Table = tuple[tuple[float, ...], ...]


@public_class
@dataclass(frozen=True)
class NoiseProfile:
    """How the noise depends on brightness, frequency and channel, as `estimate_noise` found it.

    It prints as a few lines, and `denoise` takes it for other frames of the same camera and
    settings.

    Attributes
    ----------
    sigma : float
        The overall root mean square, in the image's units.
    gain, read_variance : float or None
        ``variance = gain * level + read_variance``, if that fits all channels. The gain of noise
        that does not depend on brightness is 0.
    confidence : float
        From 0 to 1: how plainly the image's quietest parts hold noise and not texture. Under a
        half they were taken for texture, and only the white noise beneath it is reported. It is
        advice, and scales nothing.
    mixed : tuple of int
        The channels that show one scene. The tables' entries for them are for their brightness and
        then their colour differences.
    levels, sigmas : tuple of tuples
        For each channel, ascending levels of brightness and the standard deviation at each.
    spectra : tuple of tuples
        For each channel, the power at ``2 ** (-(i + 1) / 2)`` cycles per pixel, over that of white
        noise of the same variance. Empty for white noise.
    """

    sigma: float
    gain: float | None
    read_variance: float | None
    confidence: float
    mixed: tuple[int, ...] = field(repr=False)
    levels: _Table = field(repr=False)
    sigmas: _Table = field(repr=False)
    spectra: _Table = field(repr=False)

    @property
    def is_white(self) -> bool:
        """Whether neighbouring pixels' noise is independent."""
        return not any(self.spectra)

    def sigma_at(self, level: ArrayLike, channel: int = 0) -> Array:
        """The standard deviation at a level of brightness, for an entry of the tables."""
        channel = checks.integer("channel", channel, 0, len(self.sigmas) - 1)
        levels, sigmas = np.array(self.levels[channel]), np.array(self.sigmas[channel])
        given, unit = real_array(level, "level").astype(float), float(sigmas.max()) or 1.0
        variances = np.square(sigmas / unit)
        result = np.interp(given, levels, variances)
        if len(levels) > 1 and variances[-1] > variances[-2]:
            beyond = np.maximum(given - levels[-1], 0) / (levels[-1] - levels[-2])
            result = result + beyond * (variances[-1] - variances[-2])
        return np.asarray(unit * np.sqrt(result))

    def __str__(self) -> str:
        doubt = "" if self.confidence > 0.5 else "; there may be more, but it looks like texture"
        lines = [f"noise:           sigma {self.sigma:.3g}{doubt}"]
        if self.sigma > 0:
            lines.append(f"by brightness:   {self._by_brightness()}")
            lines.append(f"by frequency:    {self._by_frequency()}")
        if self.sigma > 0 and len(self.sigmas) > 1:
            listed = map("{} {:.3g}".format, channel_names(self), map(np.mean, self.sigmas))
            lines.append(f"by channel:      {', '.join(listed)}")
        return "\n".join(lines)

    def _by_brightness(self) -> str:
        if self.gain == 0:
            return "the same at every level"
        if self.gain is not None and self.read_variance is not None:
            sign = "-" if self.read_variance < 0 else "+"
            return f"variance = {self.gain:.3g} x level {sign} {abs(self.read_variance):.3g}"
        if len(self.mixed) < len(self.sigmas) > 1:
            return "differs between channels"
        return f"from {min(self.sigmas[0]):.3g} to {max(self.sigmas[0]):.3g}"

    def _by_frequency(self) -> str:
        spectrum = next((rings for rings in self.spectra if rings), None)
        if spectrum is None:
            return "white"
        finest = math.sqrt(spectrum[1] / max(spectrum))
        return f"correlated; the finest is {finest:.0%} of the coarsest"


def channel_names(profile: NoiseProfile) -> list[str]:
    names = [f"channel {channel}" for channel in range(len(profile.sigmas))]
    for place, channel in enumerate(profile.mixed):
        names[channel] = f"colour {place}" if place else "brightness"
    return names

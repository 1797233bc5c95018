"""Measures the noise of channels that show one scene, and tells it from texture.

White noise needs no further test, since no scene is white. Correlated noise, which demosaicing,
JPEG and film grain give, is known by three things that texture lacks: its blocks are alike, its
spectrum levels off towards low frequencies, and it has much the same strength at every brightness.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._common.types import Array
from .curves import CALM_BINS, Curve, constant, fit_curve
from .quiet_blocks import RING_SHARES, RINGS, QuietSpectra, quiet_spectra
from .sampling import FEWEST_BLOCKS, RADIUS, SIDE, Blocks
from .selection import band_powers
from .white import FLATTEST_SHARE, noise_floor

_BRIGHTNESS_BINS = 10
# White noise has no more than this times its finest power at a quarter cycle per pixel.
_WHITE_TILT = 1.65
# Nor has it this many times more power along one axis than along the other.
_ANISOTROPY = 1.4
# A bin whose tilt or spread is this many times the calm bins' holds the scene.
UNLIKE = 2
# In logs of power. A weave or a lattice rises further above a smooth spectrum than noise does.
_HIGHEST_PEAK = 1.8
# The weights, beside that of the spread, of the spectrum's rise and of the range over brightness.
_RISE_WEIGHT, _RANGE_WEIGHT = 0.15, 0.08
# The departure from noise that is allowed at a sigma of 1% of the contrast. It falls with the root
# of that share, since strong noise drowns the scene, down to the share at which none shows at all.
_ALLOWED_DEPARTURE, _DROWNING_SHARE = 0.8, 0.25
# The most that the amplitude grows from one ring to the next, at ring 4 and once it is level.
_LAST_RISE, _LEVEL_RISE = 1.4, 1.08
# The rings from which it is level in brightness, and in colour, which cameras smooth further.
LEVEL_RINGS = (5, 7)


@dataclass(frozen=True)
class Measurement:
    """Channel c's variance is ``curve`` times ``shares[c]``. ``spectra`` is None for white noise.

    ``confidence`` is the belief that the quiet blocks hold noise. Under a half, they were taken
    for texture, and only the floor beneath them is reported. ``tilt`` is their power at a quarter
    cycle per pixel over their finest, and ``colour`` their amplitude in colour over brightness.
    ``asymmetry`` is that of `_irregularity`, and ``steepening`` a high bin's tilt over ``tilt``.
    """

    curve: Curve
    shares: Array
    spectra: Array | None = None
    confidence: float = 1.0
    tilt: float = 1.0
    colour: float = 0.0
    asymmetry: float = 0.0
    steepening: float = 1.0


def measure(scales: list[Blocks]) -> Measurement:
    nothing = Measurement(constant(0.0), np.ones(len(scales[0].coefficients)))
    if len(scales[0]) == 0:
        return nothing
    fine = quiet_spectra(scales[0], _BRIGHTNESS_BINS)
    if not len(tilts := fine.tilts[fine.finest[:, 0] > 0]):
        return nothing
    tilt = float(np.quantile(tilts, CALM_BINS))
    shares = np.median([row / row[0] for row in fine.finest.astype(float) if row[0] > 0], axis=0)
    middle = np.median(fine.powers[..., 4:].mean(axis=2), axis=0) + 1e-12
    colour = math.sqrt(middle[1:].mean() / middle[0]) if len(middle) > 1 else 0.0
    free, (asymmetry, peak) = _without_objects(fine), _irregularity(scales[0])
    curve = fit_curve(free.levels, free.finest[:, 0].astype(float))
    steepening = float(np.quantile(tilts, 0.9)) / max(tilt, 1)
    found = Measurement(curve, shares, None, 1.0, tilt, colour, asymmetry, steepening)
    if peak > _HIGHEST_PEAK:
        return replace(found, curve=_floor(scales[0]), confidence=0.0)
    if max(tilt, 1.1 / max(tilt, 1e-9)) * max(np.median(fine.spreads), 1) < _WHITE_TILT:
        white = _along_scan_lines(found, scales[0])
        if white.tilt * _WHITE_TILT > 1:
            return white
    found = replace(found, confidence=0.0)
    if min(map(len, scales)) >= FEWEST_BLOCKS / 2:
        spectra = [fine, *(quiet_spectra(coarse, _BRIGHTNESS_BINS // 2) for coarse in scales[1:])]
        # A preferred direction speaks for texture, unless independent colour speaks against it.
        departure = _departure(scales[0], *spectra[:2]) * (1 + asymmetry / (2 / 3 + 10 * colour))
        found = replace(found, confidence=1 / (1 + departure**4))
        if found.confidence > 0.5:
            return _correlated(found, [free, *spectra[1:]])
    # A busy scene may still show white noise in its few flattest blocks.
    flattest = quiet_spectra(scales[0], 1, FLATTEST_SHARE)
    variance = float(flattest.finest[0, 0])
    middle_power = float(flattest.powers[0, 0, 2:5].mean())
    if max(middle_power, variance) < math.sqrt(_WHITE_TILT) * min(middle_power, variance):
        return replace(found, curve=constant(variance), confidence=1.0, asymmetry=0.0)
    return replace(found, curve=_floor(scales[0]))


def _without_objects(quiet: QuietSpectra) -> QuietSpectra:
    """At some levels even the quietest blocks hold an object, whose spectrum is not the noise's.

    A bin that is louder still is no freer of it.
    """
    calm, powers = max(float(np.quantile(quiet.tilts, CALM_BINS)), 1), quiet.finest[:, 0]
    unlike = np.maximum(quiet.tilts / calm, quiet.spreads / _spread(quiet))
    # The louder a bin is, the more like the others it must be.
    has_object = (unlike - 1) * np.log2(np.maximum(powers / (np.median(powers) or np.inf), 1)) > 2
    is_free = (powers < powers.min(where=has_object, initial=np.inf)) & (unlike < 2 * UNLIKE)
    return quiet.where(is_free) if is_free.any() else quiet


def _floor(blocks: Blocks) -> Curve:
    """The white noise that could lie beneath a texture."""
    return constant(min(map(noise_floor, band_powers(blocks.coefficients[0]))))


def _along_scan_lines(white: Measurement, blocks: Blocks) -> Measurement:
    """A scanner's amplifier correlates noise along one axis, which lowers its finest power."""
    power = np.square(blocks.coefficients[0]).reshape(-1, SIDE, SIDE)
    across, down = (np.median(side[:, 1:4, 5:].mean(axis=(1, 2))) for side in (power, power.mT))
    if not 0 < _ANISOTROPY * min(across, down) < max(across, down):
        return white
    rise = max(across, down) / np.median(power[:, 4:, 4:].mean(axis=(1, 2)))
    spectrum = np.linspace(1, rise, 2).repeat((2, RINGS - 2))
    share = spectrum @ RING_SHARES
    spectra = np.tile(spectrum / share, (len(white.shares), 1))
    return replace(white, shares=white.shares * share, spectra=spectra, tilt=white.tilt / rise)


def _irregularity(blocks: Blocks) -> tuple[float, float]:
    """In logs of power: the rms difference between (u, v) and (v, u), and the highest peak that
    both have above a smooth function of the radius."""
    power = np.square(blocks.coefficients[0, ::2])
    shares = power / (power.sum(axis=1, keepdims=True) + 1e-12)
    usual = np.log(np.median(shares, axis=0) + 1e-9)
    is_fitted = (RADIUS > 1.5) & (RADIUS < 7.5)
    peaks = usual - np.polyval(np.polyfit(RADIUS[is_fitted], usual[is_fitted], 2), RADIUS)
    usual, peaks = usual.reshape(SIDE, SIDE), (peaks * is_fitted).reshape(SIDE, SIDE)
    asymmetry = np.sqrt(np.mean(np.square(usual - usual.T)[:6, :6]))
    return float(asymmetry), float(np.minimum(peaks, peaks.T).max())


def _spread(quiet: QuietSpectra) -> float:
    return max(float(np.quantile(quiet.spreads, CALM_BINS)), 1)


def _departure(blocks: Blocks, fine: QuietSpectra, coarse: QuietSpectra) -> float:
    """How unlike noise the quiet blocks are, over what their strength allows."""
    variances = fine.powers[:, 0] @ RING_SHARES + 1e-12
    powers = coarse.powers[:, 0] + 1e-12
    rise = math.sqrt(np.quantile(powers[:, 4:].mean(axis=1) / powers[:, 2], CALM_BINS))
    unevenness = math.sqrt(np.median(variances) / variances.min())
    # No noise has less power at lower frequencies.
    slope = max(_RISE_WEIGHT * math.log(rise), -math.log(rise))
    departure = math.log(_spread(fine) * unevenness**_RANGE_WEIGHT) + slope
    sigma = math.sqrt(np.median(variances) / len(blocks.coefficients))
    contrast = float(np.ptp(np.quantile(blocks.levels, (0.01, 0.99)))) / blocks.unit
    share = sigma / max(contrast, sigma / _DROWNING_SHARE)
    return departure * math.sqrt(100 * share) / _ALLOWED_DEPARTURE


def _correlated(found: Measurement, spectra: list[QuietSpectra]) -> Measurement:
    fine = spectra[0]
    # A camera's tone curve flattens the rise of photon noise, so it is not carried on.
    curve = fit_curve(fine.levels, fine.powers[:, 0] @ RING_SHARES).levelled()

    def relative(quiet: QuietSpectra, rings: slice) -> Array:
        variances = np.maximum(curve.at(quiet.levels), 1e-20)[:, np.newaxis, np.newaxis]
        calm = np.quantile(quiet.powers / variances, CALM_BINS, axis=0)
        return np.asarray(np.sqrt(calm[:, rings]) + 1e-9)

    # Each scale supplies the rings that the finer ones have too few coefficients for.
    amplitudes = np.hstack(list(map(relative, spectra, (slice(5), slice(3, 5), slice(3, 6)))))
    # Cameras smooth quiet areas more than the rest, by about the spread.
    amplitudes *= _spread(fine)
    amplitudes[0, 4] = min(amplitudes[0, 4], _LAST_RISE * amplitudes[0, 3])
    for channel, rings in enumerate(amplitudes):
        for ring in range(LEVEL_RINGS[1] + 1 if channel else LEVEL_RINGS[0], len(rings)):
            rings[ring] = min(rings[ring], _LEVEL_RISE * rings[ring - 1])
    powers = np.square(amplitudes)
    shares = powers[:, :RINGS] @ RING_SHARES
    powers /= np.maximum(shares, 1e-30)[:, np.newaxis]
    return replace(found, curve=curve, shares=shares, spectra=powers)

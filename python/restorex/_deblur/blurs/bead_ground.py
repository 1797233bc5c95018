"""Takes off a bead's picture what would be there without the bead, as the picture's rim shows it.

Arrays are (planes, rows, cols). The first and last planes are no rim: defocused light fills them.
"""

import itertools

import numpy as np

from ..._common.types import Array
from ..._windows.order import median_filter

# The rim is this part of each side.
_RIM_PARTS = 10
_FITS = 5
# In sigmas.
_USUAL, _SIGNIFICANT = 3, 5
# A camera's bad lines are at most half as wide as this.
_LINES = 7
# The box around a bead starts at this reach, and grows by this factor.
_LEAST_REACH, _WIDER = 6, 1.4
# Shares of light that a step adds. The bead has ended below one, and goes on above the other.
_NO_GAIN, _MUCH_GAIN = 0.005, 0.1


def rim_of(sides: tuple[int, ...]) -> Array:
    """True at a plane's outer pixels."""
    rows, cols = map(_ends, sides)
    rim: Array = rows[:, np.newaxis] | cols
    return rim if rim.any() else ~rim


def _ends(length: int) -> Array:
    width = max(length // _RIM_PARTS, 1) if length > 2 else 0
    return np.asarray(np.minimum(np.arange(length), np.arange(length)[::-1]) < width)


def _sigma_of(residuals: Array) -> float:
    """From a high quantile, as most of a dark ground's counts may be equal."""
    return float(np.quantile(np.abs(residuals), 0.87)) / 1.5


def without_bad_lines(volume: Array) -> Array:
    """Less the offset of each row and column that stands out at both ends."""
    return _without_bad_columns(_without_bad_columns(volume).swapaxes(1, 2)).swapaxes(1, 2)


def _without_bad_columns(volume: Array) -> Array:
    is_end = _ends(volume.shape[1])
    if volume.shape[2] < _LINES or not is_end.any():
        return volume
    rim = volume[:, is_end]
    sharp = rim - median_filter(rim, (1, 1, _LINES), mode="mirror")
    top, bottom = (np.median(end, axis=(0, 1)) for end in np.split(sharp, 2, axis=1))
    chance = _sigma_of(sharp) / np.sqrt(sharp[..., 0].size / 2)
    is_bad = np.maximum(np.minimum(top, bottom), -np.maximum(top, bottom)) > _SIGNIFICANT * chance
    good, volume = np.flatnonzero(~is_bad), volume.copy()
    for column in np.flatnonzero(is_bad) if good.size else ():
        nearest = good[np.argsort(np.abs(good - column))[:2]]
        beside = volume[..., nearest].mean(axis=2)
        excess = (volume[..., column] - beside)[:, is_end]
        offset = np.median(excess)
        # A hot line has more noise too. Its neighbours stand in for it, as far as that noise goes.
        values, doubt = volume[..., column] - offset, _USUAL * _sigma_of(excess - offset)
        volume[..., column] = np.clip(beside, values - doubt, values + doubt)
    return volume


def surroundings(volume: Array, centre: tuple[int, ...]) -> tuple[slice, ...]:
    """The box whose rim lies just beyond the bead, since far away the ground may be another.

    The light above the rim's level grows with the box, first by the bead's wings and then, if the
    ground is curved, by that. The bead ends where it grows least.
    """
    rows, cols = (
        np.abs(np.arange(n) - at) for n, at in zip(volume.shape[1:], centre[1:], strict=True)
    )
    rings, summed = np.maximum.outer(rows, cols), volume.sum(axis=0)
    reaches = [_LEAST_REACH]
    while (reach := round(_WIDER * reaches[-1])) <= rings.max() + 1:
        reaches.append(reach)
    light = [
        (summed[rings < inner] - np.median(summed[(inner <= rings) & (rings < outer)])).sum()
        for inner, outer in itertools.pairwise(reaches)
    ]
    if len(light) > 1 and light[0] > 0:
        gains = np.maximum(np.diff(light) / np.maximum.accumulate(light)[:-1], _NO_GAIN)
        # A gain that falls to the last is that of wings which fill the picture.
        if gains.min() == _NO_GAIN or gains.min() < min(gains[-1], _MUCH_GAIN):
            reach = reaches[gains.argmin() + 1]
            return np.s_[0:], *(np.s_[max(at - reach, 0) : at + reach + 1] for at in centre[1:])
    return np.s_[0:, 0:, 0:]


def above_ground(volume: Array, background: float | None) -> tuple[Array, Array]:
    """Less that level, or else the fitted ground; and the sigma of each plane's noise."""
    residuals = volume - _fitted_ground(volume)
    rim = residuals[:, rim_of(volume.shape[1:])]
    # One plane's rim has few pixels, so it may only raise the level of all.
    noise = np.maximum(list(map(_sigma_of, rim)), _sigma_of(rim)).reshape(-1, 1, 1)
    return residuals if background is None else volume - background, noise


def _fitted_ground(volume: Array) -> Array:
    """A tilted plane for each of the planes, since the ground may bleach as they are taken."""
    rim = rim_of(volume.shape[1:])
    terms = np.stack([np.ones(rim.shape), *np.meshgrid(*map(_centred, rim.shape), indexing="ij")])
    values, known = volume[:, rim], terms[:, rim]
    # A constant ground must come off exactly.
    levels = np.median(values, axis=1, keepdims=True)
    values, fit = values - levels, np.zeros((len(volume), len(terms)))
    for _ in range(_FITS):
        residuals = values - fit @ known
        reach = _USUAL * _sigma_of(residuals)
        fit += residuals.clip(-reach, reach) @ np.linalg.pinv(known)
    return np.asarray(levels[..., np.newaxis] + np.tensordot(fit, terms, 1))


def _centred(length: int) -> Array:
    return (np.arange(length) - (length - 1) / 2) / length

"""Makes each column's offset and gain from the jumps, and keeps the share that all parts confirm.

Pixels of a sensor differ independently, so their pattern is as strong at every frequency as at the
highest, which no optics pass. Bands are soft, and have only offsets. Neither may be much stronger
in one place or at one frequency than it is in most: that excess is the scene's.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._common.types import Array
from ..._windows.order import median_filter
from .jumps import Jumps, levels
from .statistics import covariance, filtered, integrate, known_quantile, powers

# In sigmas of the pattern. A larger jump is an edge of the scene.
_EDGE = 5.0
# A frequency with this many times the power that is expected holds the scene, unless it has this
# many times the power by which the parts disagree, as no lattice has: if sharp, and if soft.
_EXCESS, _STEADY = 6.0, (30.0, 3e4)
# In columns: the longest waves that can be measured apart from the scene, if sharp and if soft.
_LONGEST = 4.5, 24
# In columns. Bands of a shorter wave are compared with the scene's lengthwise profile ever less.
_FINEST_SCENE = 14
# Over the power of a column's noise: the most by which parts may disagree, and that may be taken.
_FAINT = 5, 150


@dataclass(frozen=True, eq=False)
class Responses:
    """``sharp`` has each column's offset and gain, and ``soft`` its share of the bands."""

    sharp: Array
    soft: Array
    span: tuple[float, float]

    def without_bands(self) -> "Responses":
        return replace(self, soft=0 * self.soft)

    def errors(self, values: Array) -> Array:
        offsets, gains = self.sharp.T.astype(np.float32)
        offsets += self.soft
        return np.asarray(offsets + gains * levels(values, self.span))


def fit_responses(jumps: Jumps, window: Array) -> Responses:
    sharp = _sharp(jumps)
    soft = _soft(jumps, sharp, window)
    soft += _faint(jumps, sharp + np.outer(soft, [1, 0]))
    return Responses(jumps.unit * sharp, jumps.unit * soft, jumps.span)


def _sharp(jumps: Jumps) -> Array:
    values, errors = jumps.robust.values, jumps.robust.errors
    # Second differences hold little of the scene, and have 20 times the pattern's variance.
    bends = np.diff(values, 2, axis=1)
    changes, least = bends[1:] - bends[0], np.linalg.inv(jumps.robust.normals[0])
    noise = np.einsum("pci,pcj->cij", changes, changes) + 2 * (least[2:] + least[1:-1] + least[:-2])
    prior = covariance(bends[0], noise) / 20
    errors = errors + np.multiply.outer(1e-4 + jumps.doubts**2, prior)
    sizes = np.einsum("ci,cij,cj->c", values[0], np.linalg.inv(2 * prior + errors), values[0])
    misfit = values[0] * np.sqrt(np.maximum(1 - _EDGE**2 / (sizes + 1e-9), 0))[:, np.newaxis]
    for wanted in (values[:1], values[:1], values):
        trust = np.linalg.inv(errors + 3 * misfit[:, :, np.newaxis] * misfit[:, np.newaxis])
        found = integrate(wanted, trust[np.newaxis], np.linalg.inv(3 * prior))
        misfit = values[0] - np.diff(found[0], axis=0)
    # At the brightness where most was measured, the errors of offset and gain are independent.
    total, moment = jumps.robust.normals[0, :, 0].sum(axis=0)
    basis = np.array([[1, 0], [moment / total, 1]])
    # Neighbouring parts share some of the scene, so about as much again hides in their agreement.
    kept = [_confirmed(t, powers(t)[1], is_soft=False) for t in np.moveaxis(found @ basis, 2, 0)]
    return np.asarray(np.transpose(kept) @ np.linalg.inv(basis))


def _soft(jumps: Jumps, sharp: Array, window: Array) -> Array:
    explained = np.diff(sharp, axis=0)
    means, plain = jumps.robust.means(explained), jumps.plain.means(explained)
    # Weights make errors that add up across the image. They are needed only if they hide a scene.
    if plain[0].var() < 2 * means[0].var():
        means = min(means, plain, key=lambda rows: np.cumsum(rows[1:] - rows[0], axis=1).var())
    errors = 1 / jumps.robust.normals[0, :, 0, 0] + np.square(means[1:] - means[0]).sum(axis=0)
    variance = covariance(means[0, :, np.newaxis], errors[:, np.newaxis, np.newaxis]).item()
    errors += variance * jumps.doubts**2
    trust = np.minimum((variance + 2 * np.median(errors)) / errors, 1)
    trust *= means[0] ** 2 < _EDGE**2 * (variance + errors)
    profiles = _profiles(means * trust)
    frequencies = np.arange(len(sharp)).clip(1) / (2 * len(sharp))
    lost = np.mean((1 - trust) ** 2) * variance / (2 * np.sin(np.pi * frequencies)) ** 2
    seen, noise = powers(profiles)
    scene = _lengthwise_power(window / jumps.unit, len(sharp)) + 3 * noise
    scene /= 1 + (frequencies * _FINEST_SCENE) ** 4
    # A band shows in the plain means too. What does not is the weights' doing.
    unseen = np.maximum(seen - 2 * powers(_profiles(plain))[0], 0)
    return _confirmed(profiles, lost + scene + _EXCESS * unseen, is_soft=True)


def _faint(jumps: Jumps, found: Array) -> Array:
    """What is left in the columns' plain means, as far as it is near their noise."""
    profiles = _profiles(jumps.plain.means(np.diff(found, axis=0)))
    seen, noise = powers(profiles)
    # The weights overrate noise that is not Gaussian, and the parts' disagreement holds the scene.
    white = min(np.median(1 / jumps.robust.normals[0, :, 0, 0]), 3 * np.median(noise) + 1e-30)
    excess = np.maximum(_usual(noise) / _FAINT[0], np.maximum(seen, _usual(seen)) / _FAINT[1])
    gains = 1 / (1 + np.minimum(excess / white, 1e6) ** 4)
    # Without any sign of a pattern, there is only noise to take.
    pattern = found[:, 0].var() + np.mean(gains * (seen - noise))
    return filtered(profiles[0], gains * np.clip(2 * pattern / (np.median(noise) + 1e-30), 0, 1))


def _profiles(jumps: Array) -> Array:
    return np.cumsum(np.pad(jumps, ((0, 0), (1, 0))), axis=1)


def _usual(power: Array) -> Array:
    """The mean power around each frequency, from a median that peaks do not move."""
    side = 2 * max(2 * len(power) // _LONGEST[1], 4) + 1
    return np.asarray(1.25 * median_filter(power, side, mode="mirror", threads=1))


def _confirmed(profiles: Array, scene: Array, is_soft: bool) -> Array:
    """Wiener's filter. Waves that are too long are taken to be no stronger than the longest."""
    (seen, noise), count = powers(profiles), profiles.shape[1]
    first = min(max(int(2 * count / _LONGEST[is_soft]), 4), count - 1)
    power = np.maximum(_usual(seen) - _usual(noise + scene), 0)
    power[:first] = power[first]
    expected = power + noise + scene
    share = power / (expected + 3 * np.maximum(seen - _EXCESS * expected, 0) + 1e-30)
    share[first:] = np.maximum(share, 1 - _STEADY[is_soft] * noise / (seen + 1e-30))[first:]
    return filtered(profiles[0], share)


def _lengthwise_power(window: Array, count: int) -> Array:
    """Of the scene's profile down the columns, which stands in for its profile across them."""
    jumps = np.diff(window, axis=0).T
    means = np.nan_to_num([known_quantile(jumps), np.nan_to_num(jumps).mean(axis=0)])
    power = np.minimum(*(powers(profile[np.newaxis])[0] for profile in means.cumsum(axis=1)))
    return np.interp(np.arange(count) * len(power) / count, np.arange(len(power)), power)

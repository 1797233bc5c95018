"""Measures how densely a level was sprinkled over an image.

Noise hits each pixel whatever the scene holds there. So it is judged at sites whose surroundings
lie far from the level, where neither the scene nor its noise can have reached it.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter

_FEWEST_SITES = 400
# Nearest first.
NEIGHBOURS = ((0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1))
# A site's surroundings lie at least this share of the usual distance from the level.
_FAR = 0.75
# Ordinary noise is clipped to the level too, but then it also comes within the rest of that way.
# Hits are no such tail if they lie this many sigmas out and outnumber those pixels so many times.
_BEYOND_THE_TAIL = ((5.0, 0), (2.0, 2), (0.0, 10))
# Fewer hits than this must lie twice as far out as all but a thousandth of the other pixels.
MANY = 20
# Nor may their neighbours have this share of their height.
_WINGS = 0.1
# The rate of hits in the calmest third of the sites, over that at all of them.
_LEAST_IN_CALM = 0.5
# In steps between levels. The 0 of a photon count lies nearer to the scene than this.
_FEW_COUNTS = 5


@dataclass(frozen=True, eq=False)
class Sprinkling:
    """``is_hit``, ``is_site`` and ``distances`` from the local mean are those of the sample."""

    density: float
    is_hit: Array
    is_site: Array
    distances: Array


def local_means(sample: Array, is_good: Array, threads: int) -> Array:
    """Of the good pixels around each one, itself left out; NaN if there are none."""
    side = 5 if is_good.mean() > 0.3 else 11
    total, count = (
        side * side * arithmetic_mean_filter(x, side, mode="constant", dtype=float, threads=threads)
        - x
        for x in (np.where(is_good, sample, 0).astype(float), is_good)
    )
    return np.asarray(total / np.where(count > 0.5, count, np.nan))


def sprinkling(
    sample: Array, level: float, is_good: Array, scene: Array, step: float, threads: int
) -> Sprinkling | None:
    """Of a low ``level``. For a high one, all three are negated."""
    is_hit = sample == level
    is_site = _away_from(is_hit) & ~np.isnan(sample) & ~np.isnan(scene)
    if not (is_site & is_hit).any():
        return None
    usual = float(np.median(scene[is_site][:: 1 + is_site.size // 20000])) - level
    is_site &= scene >= level + _FAR * usual
    distances = np.abs(sample - scene)
    hits, others = distances[is_site & is_hit], distances[is_site & is_good]
    close = np.count_nonzero(is_site & is_good & (sample < level + (1 - _FAR) * usual))
    if usual < _FEW_COUNTS * step or not _exceed_the_tail(hits, others, int(close)):
        return None
    if hits.size < MANY:
        excess = np.where(is_good, scene - sample, 0)
        if is_hit.sum() >= 2 * MANY or _have_wings(excess, is_site & is_hit, hits):
            return None
    # A drawing's dots lie beside its strokes, and noise strikes its empty parts as often.
    rough = np.nan_to_num(distances)
    busy = 49 * arithmetic_mean_filter(rough, 7, mode="constant", threads=threads) - rough
    is_calm = is_site & (busy <= np.quantile(busy[is_site], 1 / 3) + 1e-3 * usual)
    if hits.size >= MANY and np.mean(is_hit[is_calm]) < _LEAST_IN_CALM * np.mean(is_hit[is_site]):
        return None
    fair, overall = hits.size / np.count_nonzero(is_site), float(is_hit.mean())
    # Unless real areas inflate it, the share among all pixels is the more precise figure.
    by_chance = math.sqrt(overall * (1 - overall) / np.count_nonzero(is_site))
    density = overall if abs(overall - fair) < 4.5 * by_chance else float(fair)
    return Sprinkling(density, is_hit, is_site, distances)


def _exceed_the_tail(hits: Array, others: Array, close: int) -> bool:
    if not hits.size or not others.size:
        return bool(hits.size)
    distance = np.median(hits)
    if hits.size < MANY:
        return bool(distance > 2 * np.quantile(others, 0.999))
    noise = math.sqrt(np.mean(np.square(others)))
    return any(distance > k * noise and hits.size > times * close for k, times in _BEYOND_THE_TAIL)


def _have_wings(excess: Array, is_hit: Array, heights: Array) -> bool:
    """Every image has a brightest pixel. A star's has bright neighbours, and noise has not."""
    padded, (rows, cols) = np.pad(np.nan_to_num(excess), 1), np.nonzero(is_hit)
    sides = [padded[rows + 1 + down, cols + 1 + right] for down, right in NEIGHBOURS[:4]]
    return bool(np.mean(sides) > _WINGS * heights.mean())


def _away_from(is_hit: Array) -> Array:
    """Pixels with as many neighbours not hit as leaves enough of them.

    Noise hits each pixel independently, so these are a fair sample of it that leaves out the
    areas and lines which really are at that level.
    """
    rows, cols = is_hit.shape
    is_free, chosen = np.pad(~is_hit, 1, constant_values=True), np.ones_like(is_hit)
    for used, (down, right) in enumerate(NEIGHBOURS):
        fewer = chosen & is_free[1 + down : 1 + down + rows, 1 + right : 1 + right + cols]
        if used and np.count_nonzero(fewer) < min(_FEWEST_SITES, is_hit.size / 3):
            break
        chosen = fewer
    return chosen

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
_NEIGHBOURS = np.array([(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1)])
# A site's surroundings lie at least this share of the usual distance from the level.
_FAR = 0.75
# Ordinary noise is clipped to the level too, but then it also comes within the rest of that way.
# Hits are no such tail if they lie this many sigmas out and outnumber those pixels so many times.
_BEYOND_THE_TAIL = ((5.0, 0), (2.0, 2), (0.0, 10))
# Fewer hits than this cannot show by their spread that they are noise.
MANY = 20
# The share of a hit's height that its neighbours may have.
_WINGS = 0.1
# The rate of hits in the calmest third of the sites, over that at all of them.
_LEAST_IN_CALM = 0.5
# In steps between levels. The 0 of a photon count lies nearer to the scene than this.
_FEW_COUNTS = 5


@dataclass(frozen=True, eq=False)
class Sprinkling:
    """``is_hit`` and ``is_site`` are those of the sample."""

    density: float
    is_hit: Array
    is_site: Array


def _local_means(sample: Array, is_good: Array, threads: int) -> Array:
    """Of the good pixels around each one, itself left out; NaN if there are none."""
    side = 5 if is_good.mean() > 0.3 else 11
    total, count = (
        side * side * arithmetic_mean_filter(x, side, mode="constant", dtype=float, threads=threads)
        - x
        for x in (np.where(is_good, sample, 0).astype(float), is_good)
    )
    return np.asarray(total / np.where(count > 0.5, count, np.nan))


def sprinkling(
    sample: Array, level: float, is_good: Array, step: float, threads: int
) -> Sprinkling | None:
    """Of a low ``level``. For a high one, it and the sample are negated."""
    is_hit, scene = sample == level, _local_means(sample, is_good, threads)
    is_site = _away_from(is_hit) & ~np.isnan(sample) & ~np.isnan(scene)
    if not (is_site & is_hit).any():
        return None
    usual = float(np.median(scene[is_site][:: 1 + is_site.size // 20000])) - level
    is_site &= scene >= level + _FAR * usual
    distances = np.abs(sample - scene)
    hits, others = distances[is_site & is_hit], distances[is_site & is_good]
    noise = math.sqrt(np.mean(np.square(others))) if others.size else 0
    if usual < _FEW_COUNTS * step or not hits.size:
        return None
    is_inner = is_good & (sample > level) & (sample < np.nanmax(sample))
    if _are_counts(sample[is_inner] - level, distances[is_inner]):
        return None
    if hits.size < MANY:
        if is_hit.sum() >= 2 * MANY or not _are_lone(sample, is_site & is_hit, is_good, noise):
            return None
    else:
        close = np.count_nonzero(is_site & is_good & (sample < level + (1 - _FAR) * usual))
        distance = np.median(hits)
        if not any(distance > k * noise and hits.size > n * close for k, n in _BEYOND_THE_TAIL):
            return None
        # A drawing's dots lie beside its strokes, and noise strikes its empty parts as often.
        rough = np.nan_to_num(distances)
        busy = 49 * arithmetic_mean_filter(rough, 7, mode="constant", threads=threads) - rough
        is_calm = is_site & (busy <= np.quantile(busy[is_site], 1 / 3) + 1e-3 * usual)
        if np.mean(is_hit[is_calm]) < _LEAST_IN_CALM * np.mean(is_hit[is_site]):
            return None
    fair, overall = hits.size / np.count_nonzero(is_site), float(is_hit.mean())
    # Unless real areas inflate it, the share among all pixels is the more precise figure.
    by_chance = math.sqrt(overall * (1 - overall) / np.count_nonzero(is_site))
    density = overall if abs(overall - fair) < 4.5 * by_chance else float(fair)
    return Sprinkling(density, is_hit, is_site)


def _are_counts(heights: Array, distances: Array) -> bool:
    """Divided by a flat field, photons lose their even steps, but still come in ones and twos."""
    one = np.median(heights[heights < 1.5 * np.quantile(heights, 0.05)]) if heights.size else 1
    halves = np.rint(2 * heights / one)
    between, lone_twos = np.isin(halves, (0, 1, 3, 5)), (halves == 4) & (distances > one / 4)
    return bool(lone_twos.sum() > max(10 * between.sum(), np.sum(halves > 2) / 5, 2))


def _are_lone(sample: Array, is_hit: Array, is_good: Array, noise: float) -> bool:
    """Every image has an extreme, but the scene's own has wings, or rivals that are as sharp."""
    good = np.where(is_good, sample, np.nan)
    near, far = _shifted(good, _NEIGHBOURS, np.nan), _shifted(good, 2 * _NEIGHBOURS[:4], np.nan)
    depths = np.nan_to_num(np.fmin.reduce(near) - sample)
    depth, rival = np.median(depths[is_hit]), np.sort(depths * is_good, axis=None)[-is_hit.sum()]
    wings = np.nan_to_num(np.subtract(far, near[:4])[:, is_hit]).mean()
    return bool(depth > 2 * max(rival, 0) and wings <= min(_WINGS * depth, 4 * noise))


def _shifted(plane: Array, offsets: Array, beyond: float) -> list[Array]:
    padded, (rows, cols) = np.pad(plane, 2, constant_values=beyond), plane.shape
    return [padded[down : down + rows, right : right + cols] for down, right in offsets + 2]


def _away_from(is_hit: Array) -> Array:
    """Pixels with as many neighbours not hit as leaves enough of them.

    Noise hits each pixel independently, so these are a fair sample of it that leaves out the
    areas and lines which really are at that level.
    """
    chosen, *others = _shifted(~is_hit, _NEIGHBOURS, True)
    for is_free in others:
        if np.count_nonzero(chosen & is_free) < min(_FEWEST_SITES, is_hit.size / 3):
            break
        chosen = chosen & is_free
    return chosen

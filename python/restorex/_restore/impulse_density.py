"""Measures at which levels, and how densely, salt and pepper hit an image."""

import math
from dataclasses import dataclass

import numpy as np

from .._mean_filters import arithmetic_mean_filter
from .._types import Array

_FEWEST_WITNESSES = 300
_MOST_SAMPLED_PIXELS = 1 << 16
_BAND = 32
# Neighbours, nearest first.
_AROUND = ((0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1))


@dataclass(frozen=True)
class Impulses:
    """The two levels, and the chance that a pixel was set to each."""

    low: float
    high: float
    pepper: float
    salt: float


def measure(plane: Array) -> Impulses:
    if plane.dtype.kind == "f":
        plane = np.where(np.isinf(plane), np.nan, plane)
    low, high = float(np.fmin.reduce(plane, None)), float(np.fmax.reduce(plane, None))
    if not low < high or plane.size < 9:
        return Impulses(low, high, 0, 0)
    sample = _sample(plane, low, high).astype(float if plane.itemsize > 2 else np.float32)
    if plane.dtype.kind == "f":
        low, high = _piles(sample, low, high)
    is_good = (sample != low) & (sample != high) & ~np.isnan(sample)
    scene = _local_means(sample, is_good)
    pepper = _density(sample, low, is_good, scene)
    salt = _density(-sample, -high, is_good, -scene)
    if pepper + salt > 0.98:
        # Nothing but two unrelated levels: a flat image with impulses, if one clearly prevails.
        pepper, salt = (own if own < 0.3 else 0.0 for own in (pepper, salt))
    return Impulses(low, high, pepper, salt)


def _sample(plane: Array, low: float, high: float) -> Array:
    """Bands of rows, spread over a large image. A lone hot or dead pixel is not missed."""
    bands = max(2, _MOST_SAMPLED_PIXELS // (_BAND * plane.shape[1]))
    if len(plane) <= (bands + 2) * _BAND:
        return plane
    starts = np.linspace(0, len(plane) - _BAND, bands + 2, dtype=int)[1:-1].tolist()
    sample = np.concatenate([plane[start : start + _BAND] for start in starts])
    for level in (low, high):
        if not (sample == level).any():
            row = int((plane == level).any(axis=1).argmax())
            sample = np.concatenate([sample, plane[max(row - 8, 0) : row + 9]])
    return sample


def _piles(sample: Array, low: float, high: float) -> tuple[float, float]:
    """Unclipped noise can reach past the impulses; then they show as the only repeated values."""
    levels, counts = np.unique(
        sample.ravel()[:: 1 + sample.size // 50000], return_counts=True, equal_nan=False
    )
    piles = levels[counts >= max(10, counts.sum() / 1000)]
    if not 1 <= len(piles) <= 2 or np.count_nonzero(counts == 1) < 0.8 * len(levels):
        return low, high
    middle = np.nanmedian(levels)
    return float(piles[0]) if piles[0] < middle else low, float(piles[-1]) if piles[
        -1
    ] > middle else high


def _local_means(sample: Array, is_good: Array) -> Array:
    """Of the good pixels around each one, itself left out; NaN if there are none."""
    side = 5 if is_good.mean() > 0.3 else 11
    values = np.where(is_good, sample, 0).astype(float)
    total, count = (
        side * side * arithmetic_mean_filter(x, side, mode="constant", dtype=float) - x
        for x in (values, is_good)
    )
    return np.asarray(total / np.where(count > 0.5, count, np.nan))


def _density(sample: Array, level: float, is_good: Array, scene: Array) -> float:
    """The share of pixels at the low ``level``, where the scene cannot have put them there."""
    is_hit = sample == level
    witnesses = _away_from(is_hit)
    known = scene[witnesses & ~np.isnan(scene)]
    if known.size:
        # Where the scene is close to the level, ordinary noise may have been clipped to it.
        distance = np.median(known[:: 1 + known.size // 20000]) - level
        witnesses &= ~(scene < level + 0.75 * distance)
        is_rated = witnesses & ~np.isnan(scene)
        hits, others = ((sample - scene)[is_rated & own] for own in (is_hit, is_good))
        close = np.count_nonzero(is_rated & is_good & (sample < level + distance / 4))
        if not _stand_out(np.abs(hits), np.abs(others), int(close)):
            return 0.0
    if not is_hit[witnesses].any():
        return 0.0
    # Unless real areas inflate it, the share among all pixels is the more precise figure.
    fair, overall = float(is_hit[witnesses].mean()), float(is_hit.mean())
    doubt = math.sqrt(overall * (1 - overall) / np.count_nonzero(witnesses))
    return overall if abs(overall - fair) < 4.5 * doubt else fair


def _stand_out(hits: Array, others: Array, close: int) -> bool:
    """Whether pixels at a level are more than a tail of the others, ``close`` of which are near.

    Both arrays hold distances from the local mean.
    """
    if not hits.size or not others.size:
        return bool(hits.size)
    distance, usual = np.median(hits), np.sqrt(np.mean(others**2))
    if hits.size < 20:
        return bool(distance > 2 * np.quantile(others, 0.999))
    return bool(distance > 5 * usual or hits.size > (2 if distance > 2 * usual else 10) * close)


def _away_from(is_hit: Array) -> Array:
    """Pixels with as many neighbours not hit as leaves enough of them.

    Noise hits each pixel independently, so these are a fair sample of it that leaves out the
    areas and lines which really are at that level.
    """
    rows, cols = is_hit.shape
    is_free, chosen = np.pad(~is_hit, 1, constant_values=True), np.ones_like(is_hit)
    for used, (down, right) in enumerate(_AROUND):
        fewer = chosen & is_free[1 + down : 1 + down + rows, 1 + right : 1 + right + cols]
        if used and np.count_nonzero(fewer) < min(
            max(_FEWEST_WITNESSES, is_hit.size / 20), is_hit.size / 4
        ):
            break
        chosen = fewer
    return chosen

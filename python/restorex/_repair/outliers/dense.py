"""Finds impulses of any value, when there are so many that they hide one another."""

import numpy as np

from ..._common.types import Array
from ..._common.wild_values import usual_range
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import median_filter, percentile_filter
from ..context import Context, bands, middle_window, sparse_pixels

# The range is cut into this many parts. A hit lies more than two of them from the background.
_PARTS = 10
# Fewer are left to the search for single pixels.
_LEAST_SHARE, _FEWEST_HITS = 0.01, 30
# The least of that share among the largest errors, and the most correlation between neighbours.
_LEAST_FAR, _LARGEST_ECHO = 0.6, 0.22
_ROUNDS = 8
# The scene's errors of prediction follow Student's law with this many degrees of freedom. Their
# scale is these shares of the errors nearby and of the gaps between opposite neighbours.
_FREEDOM, _NEARBY_ERRORS, _GAPS = 6.0, 0.75, 0.12
# A pixel is kept if it is this likely to be good: to rebuild one costs less than to keep a bad one.
_LEAST_TRUST = 0.7
_DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))
# In pixels: how far a round's result depends on its input, times the rounds that matter.
_REACH = 24


def dense_share(context: Context) -> float:
    """The share of pixels that were set to values from all over the range, or 0.

    It is judged where the scene is calm. Noise, stars and photons thin out towards the end of the
    range, and strokes and patterns repeat from pixel to pixel. Such impulses do neither.
    """
    window = middle_window(context.plane.shape)
    values, background = context.values[window], context.background[window]
    low, high = _usual_ends(context)
    if len(context.levels) < _PARTS or high == low or min(context.plane.shape) < 5:
        return 0.0
    is_known = ~np.isnan(values) & context.per_pixel(context.is_calm)[window]
    distances = np.abs(values - background)[is_known]
    # Hits must lie beyond the noise, whose sigma is about 1.5 times this median.
    if not distances.size or 2 * _PARTS * np.median(distances) > high - low:
        return 0.0
    parts = (np.array([values, background]) - low) * (_PARTS / (high - low))
    part, level = np.nan_to_num(parts).clip(0, _PARTS - 1).astype(np.int8)
    pairs = np.bincount((level * _PARTS + part)[is_known], minlength=_PARTS**2).reshape(_PARTS, -1)
    distance = np.abs(np.subtract.outer(np.arange(_PARTS), np.arange(_PARTS)))
    chances = pairs.sum(axis=1, keepdims=True) * (distance > 2)
    hits = pairs * (distance > 2)
    share = _PARTS * hits.sum() / max(chances.sum(), 1)
    if hits.sum() < _FEWEST_HITS or share < _LEAST_SHARE:
        return 0.0
    # The outer half of all chances of a hit.
    is_far = distance > np.average(distance, weights=chances)
    far_share = _PARTS * hits[is_far].sum() / max(chances[is_far].sum(), 1)
    side = (np.sign(part - level) * (np.abs(part - level) > 2) * is_known).astype(np.float32)
    # On a dark background most hits are bright, which is no pattern.
    usual = np.bincount(level.ravel(), side.ravel(), _PARTS) / np.maximum(pairs.sum(axis=1), 1)
    side -= usual[level] * is_known
    echo = max(abs(np.mean(s[lag:] * s[:-lag])) for s in (side, side.T) for lag in (1, 2, 3))
    if far_share < _LEAST_FAR * share or echo > _LARGEST_ECHO * side.var():
        return 0.0
    return min(float(far_share), 0.6)


def _usual_ends(context: Context) -> tuple[float, float]:
    sample = sparse_pixels(context.values)
    known = sample[~np.isnan(sample)]
    if not known.size:
        return 0.0, 0.0
    least, most = usual_range(known)
    low, high = np.quantile(known[(known >= least) & (known <= most)], (1e-4, 1 - 1e-4)).tolist()
    return low, high


def locate_dense(context: Context, share: float) -> Array:
    """1 at the bright impulses, and -1 at the dark ones."""
    low, high = _usual_ends(context)
    signs = np.empty(context.plane.shape, np.int8)
    for rows in bands(signs.shape):
        top = max(rows.start - _REACH, 0)
        band = np.s_[top : rows.stop + _REACH]
        plane = np.where(context.is_missing[band], context.background[band], context.values[band])
        found = _signs(np.nan_to_num(plane), share, high - low, context)
        signs[rows] = found[rows.start - top : rows.stop - top] * ~context.is_missing[rows]
    return signs


def _signs(plane: Array, share: float, span: float, context: Context) -> Array:
    """Each round predicts every pixel from its neighbours, as the last round mended them."""
    threads = context.threads
    mended = median_filter(plane, 3 if share < 0.25 else 5, threads=threads)
    trust = np.ones_like(plane)
    least = max(context.step, span / 255) / 3
    for done in range(_ROUNDS):
        predicted, spread = _predicted(mended, least / 5, threads)
        error = np.abs(plane - predicted)
        if done == 0:
            scale = percentile_filter(error, 50 * (1 - share), 5, threads=threads) * 1.4
        else:
            sums = (_mean(values, 5, threads) - values / 25 for values in (trust * error, trust))
            scale = next(sums) / np.maximum(next(sums), 0.05)
        scale = _NEARBY_ERRORS * scale + _GAPS * spread + least
        fit = (1 + np.square(error / scale) / _FREEDOM) ** (-(_FREEDOM + 1) / 2) * 0.375 / scale
        trust = fit / (fit + share / (1 - share) / span)
        mended = predicted + trust * (plane - predicted)
    return np.asarray(np.sign(plane - predicted) * (trust < _LEAST_TRUST))


def _mean(values: Array, side: int, threads: int) -> Array:
    return arithmetic_mean_filter(values, side, threads=threads)


def _predicted(plane: Array, least: float, threads: int) -> tuple[Array, Array]:
    """From opposite neighbours, in the directions that fit nearby, and how far those disagree."""
    padded, (rows, cols) = np.pad(plane, 1, mode="reflect"), plane.shape
    total, gaps, weights = np.zeros((3, rows, cols), np.float32)
    for down, right in _DIRECTIONS:
        first, second = (padded[1 + k * down :, 1 + k * right :][:rows, :cols] for k in (1, -1))
        middle, gap = (first + second) / 2, np.abs(first - second)
        weight = least / (_mean(np.abs(plane - middle), 5, threads) + _GAPS * gap + least)
        weight *= weight
        weight *= weight
        total += weight * middle
        gaps += weight * gap
        weights += weight
    weights += 1e-30
    return total / weights, gaps / weights

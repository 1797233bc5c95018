"""Stripes that fade or drift along their length, as shadows and scan lines do."""

import numpy as np

from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import median_filter
from .statistics import filtered, integrate

# In rows. A streak is followed through so many bands, and is no wider than so many columns.
BAND_ROWS, _LENGTH, _WIDEST = 8, 5, 6
# In columns: how far away streaks are as strong.
_NEARBY = 49


def fit_streaks(jumps: Array, threads: int) -> Array:
    """An offset for each band and column, from the bands' mean jumps."""
    jumps = np.nan_to_num(jumps).astype(float)
    usual = median_filter(jumps, (_LENGTH, 1), threads=threads)
    spread = arithmetic_mean_filter(np.abs(jumps - usual), (2 * _LENGTH - 1, 1), threads=threads)
    clipped = jumps.clip(usual - spread, usual + spread)
    usual = arithmetic_mean_filter(clipped, (3, 1), threads=threads)
    # An edge is too few columns to move the median.
    sizes = np.abs(np.diff(usual, axis=1, append=usual[:, -1:]))
    sigma = median_filter(sizes, (1, _NEARBY), threads=threads)
    sigma = arithmetic_mean_filter(sigma, (_LENGTH, _NEARBY // 4 | 1), threads=threads)
    sigma += 1e-6 * sigma.max() + 1e-30
    variance = 2 * spread**2 / _LENGTH + 1e-4 * sigma**2
    costs = np.pad(sigma, ((0, 0), (0, 1)), "edge")[..., np.newaxis, np.newaxis] ** -2
    misfit = np.maximum(np.abs(usual) - 6 * sigma, 0)
    for _ in range(3):
        weights = 1 / (variance + misfit**2)[..., np.newaxis, np.newaxis]
        found = integrate(usual[..., np.newaxis], weights, costs)[..., 0]
        misfit = usual - np.diff(found, axis=1)
    slow = np.exp(-0.5 * (np.pi * _WIDEST * np.arange(found.shape[1]) / found.shape[1]) ** 2)
    return filtered(found, 1 - slow).astype(np.float32)


def streaks_at(streaks: Array, rows: Array) -> Array:
    """Interpolated between the bands' middles."""
    place = ((rows + 0.5) / BAND_ROWS - 0.5).clip(0, len(streaks) - 1).astype(np.float32)
    above = place.astype(np.intp)
    below = np.minimum(above + 1, len(streaks) - 1)
    share = (place % 1)[:, np.newaxis]
    return np.asarray(streaks[above] * (1 - share) + streaks[below] * share)

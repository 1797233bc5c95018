"""Values for the outliers, from the pixels around them."""

import numpy as np

from ..._common.types import Array, Shape
from .width import cuts_through, gather

# In pixels: far enough to cross a track.
_REACH = 4
_MOST_GATHERED = 1 << 18


def replacements(plane: Array, is_unknown: Array, places: Array, size: Shape) -> Array:
    """For these flat indices: the median of the known pixels in a window, which grows if need be.

    A lone pixel is interpolated instead. A median would notch a ridge, so each value is kept within
    the range of the row or the column through the pixel, whichever is steadier.
    """
    parts = np.array_split(places, 1 + len(places) * size[0] * size[1] // _MOST_GATHERED)
    return np.concatenate([_filled(plane, is_unknown, part, size) for part in parts])


def _filled(plane: Array, is_unknown: Array, places: Array, size: Shape) -> Array:
    rows, cols = np.divmod(places, plane.shape[1])
    medians = _medians(plane, is_unknown, rows, cols, size)
    cuts = cuts_through(plane, rows, cols, _REACH)
    cuts[cuts_through(is_unknown, rows, cols, _REACH) != 0] = np.nan
    low, high = np.fmin.reduce(cuts, axis=1), np.fmax.reduce(cuts, axis=1)
    has_both_sides = ~(
        np.isnan(cuts[:, :_REACH]).all(axis=1) | np.isnan(cuts[:, -_REACH:]).all(axis=1)
    )
    low, high = np.where(has_both_sides, low, -np.inf), np.where(has_both_sides, high, np.inf)
    steadier = np.argmin(high / 2 - low / 2, axis=0), np.arange(len(places))
    with np.errstate(over="ignore", invalid="ignore"):
        values = _interpolated(cuts[:, _REACH - 2 : _REACH + 3])
    values = np.where(np.isfinite(values), values, medians)
    return np.asarray(np.clip(values, low[steadier], high[steadier]))


def _interpolated(cuts: Array) -> Array:
    """Nearly a cubic along the row and the column. The one that crosses an edge counts less."""
    near, far = (cuts[:, 1] + cuts[:, 3]) / 2, (cuts[:, 0] + cuts[:, 4]) / 2
    gaps = np.abs(cuts[:, 1] - cuts[:, 3])
    row, column = near + (near - far) / 4
    share = np.divide(gaps[0], gaps.sum(axis=0), out=np.full(len(row), 0.5), where=gaps.any(axis=0))
    return np.asarray(row + (column - row) * (1 + 4 * share) / 6)


def _medians(plane: Array, is_unknown: Array, rows: Array, cols: Array, size: Shape) -> Array:
    down, across = (np.indices(size).reshape(2, 1, -1).T - np.array(size) // 2).T
    window = rows[:, np.newaxis] + down, cols[:, np.newaxis] + across
    values = np.where(gather(is_unknown, *window) == 0, gather(plane, *window), np.nan)
    values.sort(axis=1)
    counts = np.count_nonzero(~np.isnan(values), axis=1)
    medians: Array = values[np.arange(len(rows)), counts // 2]
    if (is_open := counts == 0).any():
        wider = size[0] + 2, size[1] + 2
        medians[is_open] = _medians(plane, is_unknown, rows[is_open], cols[is_open], wider)
    return medians

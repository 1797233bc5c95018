"""Where salt and pepper may lie: at a plane's extremes, or at values that alone keep recurring."""

import numpy as np

from ..._common.types import Array
from ..context import sparse_pixels

# A pile holds this many times as many pixels as so many levels on each side.
_OVER_NEIGHBOURS, _NEIGHBOURS = 10, 8
# Unclipped noise or stray pixels reach past a pile, but with at most this many times its pixels.
_MOST_BEYOND = 20


def inner_pile(sample: Array) -> float | None:
    """The lowest value in the lower half that is far commoner than the values around it."""
    levels, counts = np.unique(sparse_pixels(sample), return_counts=True, equal_nan=False)
    counts = counts[~np.isnan(levels)]
    beyond = np.cumsum(counts) - counts
    is_large = counts >= np.maximum(_OVER_NEIGHBOURS, beyond / _MOST_BEYOND)
    for place in np.flatnonzero(is_large[: len(counts) // 2]):
        around = counts[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS + 1]
        if np.count_nonzero(_OVER_NEIGHBOURS * around > counts[place]) == 1:
            return float(levels[place]) if len(around) > _NEIGHBOURS else None
    return None

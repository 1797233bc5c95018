"""Measures the width of an image's sharpest real detail.

Across a star or a line, the geometric mean of a crest pixel's two neighbours over the pixel itself
is exp(-1 / (2 sigma²)), wherever in the pixel the centre lies. Outliers give ratios that thin out
from 0 upwards, so the real detail begins where the ratios first grow more common again.
"""

import math

import numpy as np

from ..._common.types import Array
from ..context import BACKGROUND_SIDE, CELL_SIDE, Context, bands

# In pixels. No optics give less.
_LEAST_FWHM = 1.05
# In sigmas: the least height of a crest whose ratio can be read, and of a rise in their numbers.
PLAIN_HEIGHT, _RISE = 12.0, 2.5
_MOST_CRESTS = 10_000
_FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))


def ratio_of(fwhm: float) -> float:
    return math.exp(-0.5 * (_FWHM_PER_SIGMA / fwhm) ** 2)


def find_crests(context: Context) -> tuple[tuple[Array, Array], Array]:
    """The places of pixels that stand out to either side, and their ratios."""
    found = []
    for band in bands(context.plane.shape):
        excess = np.abs(context.values[band] - context.background[band])
        noise = context.noise[band.start // CELL_SIDE : -(-band.stop // CELL_SIDE)]
        limits = context.per_pixel(PLAIN_HEIGHT * noise)[: len(excess)]
        found.append(np.flatnonzero(excess > limits) + band.start * excess.shape[1])
    flat = np.concatenate(found)
    rows, cols = np.divmod(flat[:: 1 + len(flat) // _MOST_CRESTS], context.plane.shape[1])
    noise = context.noise[rows // CELL_SIDE, cols // CELL_SIDE]
    signs = np.sign(context.values[rows, cols] - context.background[rows, cols])
    reach = BACKGROUND_SIDE // 2
    cuts = cuts_through(context.values, rows, cols, reach) * (signs / noise)
    cuts -= np.fmin.reduce(cuts, axis=1, keepdims=True)
    before, peak, after = cuts[:, reach - 1 : reach + 2].swapaxes(0, 1)
    is_crest = (peak >= before) & (peak >= after) & (peak > PLAIN_HEIGHT)
    ratios = np.where(is_crest, np.sqrt(before * after) / np.maximum(peak, 1), np.inf).min(axis=0)
    is_read = np.isfinite(ratios)
    return (rows[is_read], cols[is_read]), ratios[is_read]


def cuts_through(plane: Array, rows: Array, cols: Array, reach: int) -> Array:
    """Along the row and the column of each pixel, as (2, 2 reach + 1, pixels)."""
    steps = np.arange(-reach, reach + 1)[:, np.newaxis]
    return np.array([gather(plane, rows, cols + steps), gather(plane, rows + steps, cols)])


def around(plane: Array, at: tuple[Array, ...], side: int = 3) -> Array:
    """The square around each pixel, as (side², pixels)."""
    down, across = np.indices((side, side)).reshape(2, -1, 1) - side // 2
    return gather(plane, at[0] + down, at[1] + across)


def gather(plane: Array, rows: Array, cols: Array) -> Array:
    """In float64, and NaN outside the plane."""
    is_inside = (rows >= 0) & (rows < plane.shape[0]) & (cols >= 0) & (cols < plane.shape[1])
    return np.where(is_inside, plane[rows * is_inside, cols * is_inside].astype(float), np.nan)


def measure_fwhm(ratios: Array) -> float | None:
    """None where no detail tells."""
    ordered, starts = np.sort(ratios), np.geomspace(ratio_of(_LEAST_FWHM), 0.9, 100)
    below, start, above = (np.searchsorted(ordered, starts * part) for part in (0.7, 1, 1.3))
    fewer, more = start - below, above - start
    rises = np.flatnonzero(more - fewer > _RISE * np.sqrt(more + fewer))
    if not len(rises):
        return None
    least = starts[rises[0]]
    ratio = min(float(np.median(ordered[(ordered >= least) & (ordered < 1.7 * least)])), starts[-1])
    return _FWHM_PER_SIGMA / math.sqrt(-2 * math.log(ratio))

"""Reads a kernel from the streaks that lamps leave in a shaken photograph.

Each streak is a picture of the kernel (Hu, Cho, Wang and Yang, 2014). Its edges are sharp, so the
alternation would take it for part of the scene.
"""

import numpy as np

from ..._common.types import Array
from ..._windows.order import maximum_filter, median_filter
from . import kernel_shape
from .regions import Regions

# A camera stores about this root of the light.
_GAMMA = 2.2
# Of the range: how far a streak stands above its surroundings.
_LEAST_HEIGHT = 0.2
# Of its peak: where a streak ends.
_CUT = 0.08
# So many streaks must be this well correlated, which things in the scene seldom are.
_FEWEST, _LEAST_LIKENESS = 3, 0.8
_MOST_STREAKS = 40


def kernel_from_streaks(regions: Regions, side: int, threads: int) -> Array | None:
    """The mean of the streaks that are like the most typical one, or None if there are too few."""
    streaks = [streak for plane, _ in regions for streak in _streaks(plane, side, threads)]
    if len(streaks) < _FEWEST:
        return None
    shape = 2 * side, 2 * side
    spectra = np.fft.rfft2([streak / np.linalg.norm(streak) for streak in streaks], shape)
    likeness = np.array(
        [np.fft.irfft2(spectra * s.conj(), shape).max(axis=(1, 2)) for s in spectra]
    )
    votes = np.maximum(likeness - _LEAST_LIKENESS, 0)
    typical = votes.sum(axis=1).argmax()
    if np.count_nonzero(votes[typical]) < _FEWEST:
        return None
    correlations = np.fft.irfft2(spectra * spectra[typical].conj(), shape)
    total = np.zeros(shape)
    for streak, correlation, vote in zip(streaks, correlations, votes[typical], strict=True):
        shift = np.negative(np.unravel_index(correlation.argmax(), shape))
        total += vote * np.roll(np.pad(streak, (0, side)), shift, (0, 1))
    # The lamps' own size and their clipping have thickened it.
    kernel = kernel_shape.centred(kernel_shape.cleared(np.square(total[:side, :side]), _CUT))
    return kernel if kernel_shape.is_long(kernel) else None


def _streaks(plane: Array, side: int, threads: int) -> list[Array]:
    """The light of each separate bright thing that fits in a kernel, centred and summing to 1."""
    background = median_filter(plane, side, threads=threads)
    height = plane - background
    light = np.maximum(plane, 0) ** _GAMMA - np.maximum(background, 0) ** _GAMMA
    is_peak = (height > _LEAST_HEIGHT) & (
        height == maximum_filter(height, side // 2 | 1, threads=threads)
    )
    padded, found = np.pad(light, side, constant_values=np.inf), []
    for row, col in np.argwhere(is_peak)[np.argsort(-height[is_peak])][: 5 * _MOST_STREAKS]:
        patch = padded[row : row + 2 * side + 1, col : col + 2 * side + 1]
        if not patch[side, side] > 0:
            continue
        labels = kernel_shape.components(patch > _CUT * patch[side, side])
        rows, cols = np.nonzero(labels == labels[side, side])
        values = patch[rows, cols]
        # Each is read once. The infinite margin stays, to mark those that the frame cuts.
        patch[rows, cols] = np.where(np.isinf(values), np.inf, 0)
        if np.isfinite(values).all() and max(np.ptp(rows), np.ptp(cols)) < side - 2:
            streak = np.zeros((side, side))
            streak[tuple(p - (p.min() + p.max() - side + 1) // 2 for p in (rows, cols))] = values
            found.append(streak / streak.sum())
    return found[:_MOST_STREAKS]

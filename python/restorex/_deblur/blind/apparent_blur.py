"""How soft an image's sharpest edges are."""

import math

import numpy as np

from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import maximum_filter

# Two passes of a box of each side, with the differences' own smoothing, have these variances.
_SIDES = (3, 7)
_VARIANCES = tuple((side * side - 1) / 6 + 0.25 for side in _SIDES)
_DIRECTIONS, _FEWEST_EDGES = 4, 12
# An edge is among this share of the steepest slopes, and this many sigmas of the noise high.
_STEEPEST, _LEAST_HEIGHT = 0.15, 6.0
# Much of a sharp photograph is out of focus, so only this share of its edges speaks.
_SHARPEST = 0.2
# The slopes of lines and corners fall faster than those of steps. Measured on blurred photographs.
_THIN_DETAIL = 1.35
_LARGEST = 10.0


def apparent_blur(plane: Array, noise_sigma: float, threads: int) -> float | None:
    """The sigma of a Gaussian blur, in the worst direction. The plane must be finite.

    Smoothing lowers a sharp edge's slope much, and a soft one's hardly at all.
    """
    if min(plane.shape) < 4 * _SIDES[1]:
        return None
    (fine, _), (coarse, angles) = (_slopes(plane, side, threads) for side in _SIDES)
    least = _LEAST_HEIGHT * noise_sigma / math.sqrt(2 * math.pi * _VARIANCES[1])
    is_edge = coarse > max(float(np.quantile(coarse[::3, ::3], 1 - _STEEPEST)), least)
    is_edge &= coarse >= 0.9 * maximum_filter(coarse, 3, threads=threads)
    ratios = np.square(maximum_filter(fine, 3, threads=threads)[is_edge] / coarse[is_edge])
    sectors = np.rint(np.angle(angles[is_edge]) / math.pi * _DIRECTIONS) % _DIRECTIONS
    sharpest = [
        float(np.quantile(in_sector, 1 - _SHARPEST))
        for sector in range(_DIRECTIONS)
        if len(in_sector := ratios[sectors == sector]) >= _FEWEST_EDGES
    ]
    if not sharpest:
        return None
    ratio = min(sharpest)
    variance = (_VARIANCES[1] - ratio * _VARIANCES[0]) / max(ratio - 1, 1e-6)
    return min(_THIN_DETAIL * math.sqrt(max(variance, 0)), _LARGEST)


def _slopes(plane: Array, side: int, threads: int) -> tuple[Array, Array]:
    for _ in range(2):
        plane = arithmetic_mean_filter(plane, side, dtype=np.float32, threads=threads)
    down, across = np.gradient(plane)
    slopes = down + 1j * across
    return np.abs(slopes), slopes

"""A power spectrum, and how far its peaks stand out from what lies around them."""

import numpy as np

from ..._common.types import Array
from ..._fourier.grid import Grid
from ..._fourier.taper import taper
from ..._windows.order import median_filter

_TAPERED_SHARE = 0.5
# Slower waves cannot be told from the scene's own shading.
_FEWEST_CYCLES = 5
_MOST_BINS = 9000
_LINE = np.array([-10, -8, -7, -6, -5, -4, -3, 3, 4, 5, 6, 7, 8, 10])


class Power:
    """Scaled so that a sinusoid of amplitude A on a bin shows as A²."""

    def __init__(self, plane: Array, grid: Grid) -> None:
        self.grid = grid
        tapers = (taper(n, _TAPERED_SHARE) for n in grid.shape)
        rows, cols = ((window / window.sum()).astype(grid.real) for window in tapers)
        self.values = np.empty(grid.spectrum_shape, grid.real)

        def write(block: Array, part: slice) -> None:
            np.multiply(plane[part], cols, out=block)
            block *= 2 * rows[part, np.newaxis]

        grid.visit_spectrum(
            grid.transform_rows(write),
            lambda block, lines: np.square(np.abs(block), out=self.values[lines]),
        )

    def at(self, u: Array, v: Array) -> Array:
        """At the nearest bins to any frequencies."""
        rows, cols = self.grid.shape
        row, col = np.rint(u).astype(np.intp), np.rint(v).astype(np.intp) % cols
        is_mirrored = col > cols // 2
        line, row = np.where(is_mirrored, cols - col, col), np.where(is_mirrored, -row, row)
        return np.asarray(self.values[line, row % rows])

    def around(self, frequencies: Array, nearest: float, farthest: float) -> Array:
        """For each frequency, a row of the bins at these distances from it."""
        offsets = np.arange(-int(farthest), int(farthest) + 1)
        distances = np.hypot.outer(offsets, offsets)
        down, across = offsets[np.argwhere((distances >= nearest) & (distances <= farthest)).T]
        return self.at(frequencies[:, :1] + down, frequencies[:, 1:] + across)

    def background(self, frequencies: Array) -> Array:
        """The mean level around each frequency, or along a ridge through it if that is higher.

        A straight edge in the scene draws a ridge through the origin.
        """
        levels = [np.median(self.around(frequencies, 3, 8), axis=1)]
        radial = frequencies / np.hypot(*frequencies.T)[:, np.newaxis]
        for direction in (radial, np.array([1, 0]), np.array([0, 1])):
            points = frequencies[..., np.newaxis] + direction[..., np.newaxis] * _LINE
            levels.append(np.median(self.at(points[:, 0], points[:, 1]), axis=1))
        return np.asarray(np.max(levels, axis=0) / np.log(2) + 1e-37)

    def peaks(self, least_power: float, least_prominence: float) -> Array:
        """The (u, v) of local maxima, in one half of the spectrum, strongest first."""
        typical = median_filter(self.values[::3, ::3], 5, threads=self.grid.threads)
        lines, rows = np.nonzero(self.values > least_power)
        found = np.stack([self.grid.u[0, rows], lines], axis=1).astype(float)
        strengths = self.values[lines, rows]
        # The cheap tests come first, since most bins of a noisy image reach the least power.
        keep = strengths > least_prominence * typical[lines // 3, rows // 3]
        keep &= np.hypot(*found.T) >= _FEWEST_CYCLES
        order = np.flatnonzero(keep)[np.argsort(-strengths[keep], kind="stable")][:_MOST_BINS]
        order = order[
            strengths[order] >= self.around(found[order], 0, 2.9).max(axis=1) * (1 - 1e-5)
        ]
        order = order[strengths[order] > least_prominence * self.background(found[order])]
        return np.asarray(found[order])

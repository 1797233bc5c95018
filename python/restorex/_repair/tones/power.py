"""A power spectrum, and how far its peaks stand out from what lies around them."""

import math

import numpy as np

from ..._common.types import Array
from ..._fourier.grid import Grid
from ..._fourier.taper import taper
from ..._windows.order import median_filter

_TAPERED_SHARE = 0.5
# Slower waves cannot be told from the scene's own shading.
_FEWEST_CYCLES = 5
_MOST_CANDIDATES = 300
_LINE = np.array([-10, -8, -7, -6, -5, -4, -3, 3, 4, 5, 6, 7, 8, 10])
REACH = 12
OFFSETS = np.arange(-REACH, REACH + 1)
DISTANCES = np.hypot.outer(OFFSETS, OFFSETS)


class Power:
    """Scaled so that a sinusoid of amplitude A on a bin shows as A²."""

    def __init__(self, plane: Array, grid: Grid) -> None:
        self.grid = grid
        rows, cols = (taper(n, _TAPERED_SHARE) for n in grid.shape)
        rows, cols = (
            (2 * rows / rows.sum()).astype(grid.real),
            (cols / cols.sum()).astype(grid.real),
        )
        self.values = np.empty(grid.spectrum_shape, grid.real)

        def write(block: Array, part: slice) -> None:
            np.multiply(plane[part], cols, out=block)
            block *= rows[part, np.newaxis]

        grid.visit_spectrum(
            grid.transform_rows(write),
            lambda block, lines: np.square(np.abs(block), out=self.values[lines]),
        )

    def at(self, u: Array, v: Array) -> Array:
        """At the nearest bins to any frequencies."""
        rows, cols = self.grid.shape
        row, col = np.rint(u).astype(np.intp), np.rint(v).astype(np.intp) % cols
        is_mirrored = col > cols // 2
        found: Array = self.values[
            np.where(is_mirrored, cols - col, col), np.where(is_mirrored, -row, row) % rows
        ]
        return found

    def patches(self, frequencies: Array) -> Array:
        u, v = frequencies.T[:, :, np.newaxis, np.newaxis]
        return self.at(u + OFFSETS[:, np.newaxis], v + OFFSETS)

    def background(self, frequencies: Array) -> Array:
        """The mean level around each frequency, or along a ridge through it if that is higher.

        A straight edge in the scene draws a ridge through the origin.
        """
        ring = self.patches(frequencies)[:, (DISTANCES >= 3) & (DISTANCES <= 8)]
        levels = [np.median(ring, axis=1)]
        radial = frequencies / np.hypot(*frequencies.T)[:, np.newaxis]
        for direction in (radial, np.array([1, 0]), np.array([0, 1])):
            points = frequencies[..., np.newaxis] + direction[..., np.newaxis] * _LINE
            levels.append(np.median(self.at(points[:, 0], points[:, 1]), axis=1))
        level: Array = np.max(levels, axis=0) / math.log(2) + 1e-37
        return level

    def candidates(self, least_power: float, least_prominence: float) -> Array:
        """The (u, v) of local maxima, in one half of the spectrum, strongest first."""
        typical = median_filter(self.values[1::3, 1::3], 5, threads=self.grid.threads)
        lines, rows = np.nonzero(self.values > least_power)
        strengths = self.values[lines, rows]
        level = typical[
            np.minimum(lines // 3, len(typical) - 1), np.minimum(rows // 3, typical.shape[1] - 1)
        ]
        u, v = self.grid.u[0, rows], lines.astype(float)
        keep = (strengths > least_prominence * level) & (np.hypot(u, v) >= _FEWEST_CYCLES)
        order = np.flatnonzero(keep)[np.argsort(-strengths[keep], kind="stable")][
            : 30 * _MOST_CANDIDATES
        ]
        found, near = np.stack([u[order], v[order]], axis=1), OFFSETS[REACH - 2 : REACH + 3]
        around = self.at(
            found[:, :1, np.newaxis] + near[:, np.newaxis], found[:, 1:, np.newaxis] + near
        )
        is_top = strengths[order] >= around.max(axis=(1, 2)) * (1 - 1e-5)
        found, strengths = (
            found[is_top][: 4 * _MOST_CANDIDATES],
            strengths[order][is_top][: 4 * _MOST_CANDIDATES],
        )
        return np.asarray(
            found[strengths > least_prominence * self.background(found)][:_MOST_CANDIDATES]
        )

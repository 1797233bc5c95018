"""Predicts the blurred scene beyond a volume, as `margin` does beyond a plane.

The margin is three slabs. Each wraps around along two axes, so transforms along those leave one
Toeplitz system across it per frequency. The sum of their solutions is the preconditioner.
"""

import math

import numpy as np

from ... import _core
from ..._common.dtypes import FLOAT64
from ..._common.pool import for_blocks
from ..._common.types import Array, Sides
from ..._fourier.convolution import Gains
from ..._fourier.grid import Grid
from ..conjugate_gradients import conjugate_gradients, dot
from .penalties import Penalty

_MOST_STEPS = 40
# Steps end when one would lower the misfit by less than this share of it.
_WORTHWHILE = 2e-3


def extend_volume(volume: Array, grid: Grid, gains: Gains, penalty: Penalty) -> Array:
    """The volume with its margin."""
    system = _SlabSystem(grid, gains, penalty, volume.shape)
    whole, inside = system.whole, tuple(map(slice, volume.shape))
    whole[inside] = volume
    for axis in (2, 1, 0):
        _ramp(np.moveaxis(whole[inside[:axis]], axis, 0), volume.shape[axis])
    margin = system.collect()
    grid.filter(whole, system.weigh, whole)
    residual = np.negative(system.collect())
    cost = float(np.einsum("ijk,ijk", whole[inside], volume, dtype=float, casting="unsafe"))
    cost -= dot(residual, margin)
    conjugate_gradients(
        system.apply,
        margin,
        residual,
        _MOST_STEPS,
        lambda gained: max(cost - gained, 0) * _WORTHWHILE,
        system.precondition,
    )
    system.spread(margin)[inside] = volume
    return whole


def _ramp(layers: Array, known: int) -> None:
    """From the last known layer round to the first."""
    start, rise = layers[known - 1], layers[0] - layers[known - 1]
    for step, layer in enumerate(layers[known:], 1):
        layer[...] = start + rise * (step / (len(layers) - known + 1))


class _SlabSystem:
    """Q restricted to the margin, whose voxels are held in one flat array."""

    def __init__(self, grid: Grid, gains: Gains, penalty: Penalty, known: Sides) -> None:
        self._grid, self._known = grid, known
        self.whole = np.empty(grid.sides, grid.real)
        self._weights = np.empty(grid.spectrum_shape, grid.real)
        terms = penalty.on(grid)

        def make_weights(block: Array, lines: slice) -> None:
            weight = terms(lines).values(grid.real)
            self._weights[lines] = weight / (np.abs(gains.block(lines)) ** 2 + weight + 1e-30)
            block[...] = self._weights[lines]

        kernel = grid.filter(np.ones((1, 1, 1)), make_weights, self.whole)
        # Rounding must not leave a system indefinite.
        loading = max(30 * float(np.finfo(grid.real).eps), 1e-10)
        self._columns = []
        for axis, length in enumerate(known):
            lags = np.moveaxis(kernel, axis, 0)[: grid.sides[axis] - length]
            columns = _spectra(lags, grid.threads)
            columns[:, 0] += loading * (columns[:, 0].real + abs(kernel[0, 0, 0])) + 1e-30
            self._columns.append(columns)
        inside = tuple(map(slice, known))
        self._parts = [self.whole[(*inside[:axis], slice(n, None))] for axis, n in enumerate(known)]

    def weigh(self, block: Array, lines: slice) -> None:
        block *= self._weights[lines]

    def collect(self) -> Array:
        """The margin of ``whole``."""
        margin = np.empty(self._grid.size - math.prod(self._known), self._grid.real)
        for part, values in zip(self._parts, self._split(margin), strict=True):
            values[...] = part
        return margin

    def spread(self, margin: Array) -> Array:
        """``whole``, with this margin around zeros."""
        self.whole[tuple(map(slice, self._known))] = 0
        for part, values in zip(self._parts, self._split(margin), strict=True):
            part[...] = values
        return self.whole

    def _split(self, margin: Array) -> list[Array]:
        pieces = np.split(margin, np.cumsum([part.size for part in self._parts[:-1]]))
        return [piece.reshape(part.shape) for piece, part in zip(pieces, self._parts, strict=True)]

    def apply(self, margin: Array) -> Array:
        self._grid.filter(self.spread(margin), self.weigh, self.whole)
        return self.collect()

    def precondition(self, margin: Array) -> Array:
        total, threads = np.zeros_like(margin), self._grid.threads
        for axis, columns in enumerate(self._columns):
            slab = np.moveaxis(self.spread(margin), axis, 0)[self._known[axis] :]
            spectra = _spectra(slab, threads)
            _core.solve_toeplitz(columns, spectra, threads)
            self.whole[...] = 0
            _invert(spectra, slab, threads)
            del spectra
            for part, values in zip(self._parts, self._split(total), strict=True):
                values += part
        return total


def _spectra(slab: Array, threads: int) -> Array:
    """The 2-D transform of each layer, one to a column."""
    grid = Grid((slab.shape[1], slab.shape[2]), FLOAT64, 1)
    spectra = np.empty((*grid.spectrum_shape, len(slab)), complex)

    def transform(layers: slice) -> None:
        spectra[..., layers.start] = grid.spectrum_of(np.ascontiguousarray(slab[layers.start]))

    for_blocks(len(slab), 1, threads, transform)
    return spectra.reshape(-1, len(slab))


def _invert(spectra: Array, slab: Array, threads: int) -> None:
    grid = Grid((slab.shape[1], slab.shape[2]), FLOAT64, 1)

    def invert(layers: slice) -> None:
        lines = spectra[:, layers.start].reshape(grid.spectrum_shape).copy()
        grid.for_lines(lambda part: grid.invert_line_block(lines[part], lines[part]))
        slab[layers.start] = grid.pixels_of(lines, np.empty(grid.shape))

    for_blocks(len(slab), 1, threads, invert)

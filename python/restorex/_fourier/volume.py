"""Three-dimensional real transforms, on the two passes of `Grid`.

The rows of all planes are laid end to end, so the pass along rows and its native operations serve
as they are. A line of the spectrum is then a sheet of (planes, rows), which is transformed along
both axes, filtered and transformed back while it is in the cache.
"""

from functools import cached_property

import numpy as np

from .. import _core
from .._common.dtypes import FLOAT64, DType
from .._common.types import Array, Sides
from . import plans
from .convolution import Gains, KernelBlur
from .grid import Adjust, Grid, signed_frequencies
from .patches import Patch, gathering


class VolumeGrid(Grid):
    """``sides`` is (planes, rows, cols), and ``shape`` is (planes * rows, cols)."""

    def __init__(self, sides: Sides, real: DType, threads: int) -> None:
        super().__init__((sides[0] * sides[1], sides[2]), real, threads)
        self.sides = sides

    @cached_property
    def line_transform(self) -> None:
        return None

    def line_plan(self, kind: plans.Kind, count: int = 0) -> plans.Plan:
        batch = max(self._line_batch, count)
        return plans.borrow(kind, self.sides[1], batch, self.real, self.sides[0])

    def in_double(self) -> "VolumeGrid":
        return VolumeGrid(self.sides, FLOAT64, self.threads)

    def squared_frequencies(self, image: Sides) -> tuple[Array, Array]:
        w, u = ((signed_frequencies(self.sides[i]) * image[i] / self.sides[i]) ** 2 for i in (0, 1))
        return np.add.outer(w, u).reshape(1, -1), (self.v * image[2] / self.sides[2]) ** 2

    @cached_property
    def laplacian(self) -> tuple[Array, Array]:
        """A row and a column whose sum is the gain of the 7-point Laplacian."""
        w, u, v = ((2 * np.sin(np.pi * signed_frequencies(n) / n)) ** 2 for n in self.sides)
        return np.add.outer(w, u).reshape(1, -1), v[: self.spectrum_shape[0], np.newaxis]

    def _patches(self, volume: Array) -> list[Patch]:
        if volume.shape[1] == self.sides[1] and volume.flags.c_contiguous:
            return [(volume.reshape(-1, volume.shape[2]), 0, 0)]
        return [(plane, z * self.sides[1], 0) for z, plane in enumerate(volume)]

    def rows_of(self, plane: Array) -> Array:
        return self.transform_rows(gathering(self._patches(plane)))

    def pixels_of(self, lines: Array, out: Array) -> Array:
        self.invert_rows(lines, _core.scatter(self._patches(out)), len(out) * self.sides[1])
        return out

    def filter(self, plane: Array, adjust: Adjust, out: Array) -> Array:
        return self.pixels_of(self.filter_lines(self.rows_of(plane), adjust), out)

    def from_full(self, full: Array, lines: slice, mirrored: bool = False) -> Array:
        sign = -1 if mirrored else 1
        w, u, v = (
            (np.rint(sign * signed_frequencies(side) * n / side).astype(np.intp) + n // 2) % n
            for side, n in zip(self.sides, full.shape, strict=True)
        )
        block = full.transpose(2, 0, 1)[np.ix_(v[: self.spectrum_shape[0]][lines], w, u)]
        return np.ascontiguousarray(block).reshape(len(block), -1)

    def to_full(self, spectrum: Array) -> Array:
        planes, rows, cols = self.sides
        half = spectrum.reshape(-1, planes, rows)
        mirrored = half[
            np.ix_(np.arange((cols - 1) // 2, 0, -1), -np.arange(planes), -np.arange(rows))
        ]
        return np.ascontiguousarray(np.concatenate([half, mirrored.conj()]).transpose(1, 2, 0))


class VolumeBlur(KernelBlur):
    def grid(self, real: DType, threads: int, gap: int | None = None) -> Grid:
        return VolumeGrid(self.shape if gap is None else self.padded_sides(gap), real, threads)

    def gains(self, grid: Grid) -> Gains:
        planes, rows, cols = (np.arange(side) - side // 2 for side in self.kernel.shape)
        spread = np.zeros((len(planes) * len(rows), grid.shape[1]), grid.real)
        spread[:, cols] = self.kernel.reshape(len(spread), -1)
        transformed = Grid((len(spread), grid.shape[1]), grid.real, grid.threads).rows_of(spread)
        places = np.add.outer(planes % grid.sides[0] * grid.sides[1], rows % grid.sides[1]).ravel()

        def block(lines: slice) -> Array:
            count = lines.stop - lines.start
            with grid.line_plan("fft", count) as plan:
                plan.input[:count].view(np.uint8).fill(0)
                plan.input[:count, places] = transformed[lines]
                return plan.run(count).copy()

        return Gains(grid, block)

"""Two-dimensional real transforms, as row and column transforms on cache-sized blocks.

A spectrum holds the non-negative column frequencies ``v`` along its *first* axis, so that each
column transform is contiguous, and a block can be transformed, filtered and transformed back while
it is in the cache. ``lines`` is a slice of that first axis.

A pass whose work is a ``_core.BlockOperation`` runs in the native loop, if there is one for its
length. Any other runs in the Python loop here.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from .. import _core
from .._common.dtypes import FLOAT64, DType
from .._common.pool import for_blocks
from .._common.types import Array, Shape, Sides
from . import plans
from .patches import Patch, gathering

# Changes a block in place, given where it belongs.
Adjust = Callable[[Array, slice], object]

_CACHE_LINE = 64
# Lines this long are worth a cache line of padding.
_LEAST_PADDED_BYTES = 2048


def multiplying(gains: Array, conjugates: bool = False) -> Adjust:
    """By a whole spectrum of the grid's complex type."""
    return _core.multiply(_core.Spectrum(gains, None, 0), conjugates)


def signed_frequencies(length: int) -> Array:
    """``fftfreq(length) * length``, exactly."""
    return ((np.arange(length) + length // 2) % length - length // 2).astype(float)


class Grid:
    def __init__(self, shape: Shape, real: DType, threads: int) -> None:
        self.shape, self.real, self.threads = shape, real, threads
        self.sides: Sides = shape
        self.complex = plans.complex_type(real)
        self.spectrum_shape = shape[1] // 2 + 1, shape[0]
        self.size = shape[0] * shape[1]
        self._row_batch = plans.batch_size((shape[1] + 1) // 2, shape[0], real)
        self._line_batch = plans.batch_size(shape[0], self.spectrum_shape[0], real)

    @cached_property
    def row_transform(self) -> _core.Transform | None:
        return self._native_transform(self.shape[1])

    @cached_property
    def line_transform(self) -> _core.Transform | None:
        return self._native_transform(self.shape[0])

    def _native_transform(self, length: int) -> _core.Transform | None:
        # Beside an axis that numpy.fft takes, the core's idle threads would slow the Python loop.
        if all(map(plans.suits_fftw, self.shape)):
            return plans.native_transform(length, self.real)
        return None

    def in_double(self) -> "Grid":
        return Grid(self.shape, FLOAT64, self.threads)

    @cached_property
    def u(self) -> Array:
        """Row frequencies in cycles per grid, as a row."""
        return signed_frequencies(self.shape[0])[np.newaxis]

    @cached_property
    def v(self) -> Array:
        """Column frequencies in cycles per grid, as a column. Nyquist counts as negative."""
        return signed_frequencies(self.shape[1])[: self.spectrum_shape[0], np.newaxis]

    def frequencies(self, image: Sides) -> tuple[Array, Array]:
        """``u`` and ``v`` in cycles per image, for a grid that pads it."""
        return self.u * image[0] / self.shape[0], self.v * image[1] / self.shape[1]

    def squared_frequencies(self, image: Sides) -> tuple[Array, Array]:
        """A row and a column whose sum is the squared frequency in cycles per image."""
        u, v = self.frequencies(image)
        return u**2, v**2

    @cached_property
    def multiplicity(self) -> Array:
        """How many frequencies of the full spectrum each line stands for."""
        return np.where(self.v > 0, 2.0, 1.0)

    @cached_property
    def laplacian(self) -> tuple[Array, Array]:
        """A row and a column whose sum is the gain of the 5-point Laplacian."""
        return (
            (2 * np.sin(np.pi * self.u / self.shape[0])) ** 2,
            (2 * np.sin(np.pi * self.v / self.shape[1])) ** 2,
        )

    def new_spectrum(self) -> Array:
        return np.empty(self.spectrum_shape, self.complex)

    def new_lines(self, count: int) -> Array:
        """For the transforms of ``count`` rows.

        Long lines start an odd number of cache lines apart, so that a transposition moves whole
        cache lines and spreads them over the cache's sets.
        """
        lines, size = self.spectrum_shape[0], count * self.complex.itemsize
        if size < _LEAST_PADDED_BYTES:
            return np.empty((lines, count), self.complex)
        stride = (-(-size // _CACHE_LINE) | 1) * _CACHE_LINE
        raw = np.empty(lines * stride + _CACHE_LINE, np.uint8)
        start, strides = -raw.ctypes.data % _CACHE_LINE, (stride, self.complex.itemsize)
        return np.ndarray((lines, count), self.complex, raw, start, strides)

    def for_rows(self, work: Callable[[slice], object], count: int | None = None) -> None:
        for_blocks(self.shape[0] if count is None else count, self._row_batch, self.threads, work)

    def for_lines(self, work: Callable[[slice], object]) -> None:
        for_blocks(self.spectrum_shape[0], self._line_batch, self.threads, work)

    def share_out(self, count: int, block: int, work: Callable[[slice, int], object]) -> None:
        """Calls native ``work(part, threads)`` so that it runs on the same threads as the passes.

        The core's threads spin for a while after their work, which would slow the Python loop.
        """
        if self.row_transform:
            work(slice(0, count), self.threads)
        else:
            for_blocks(count, block, self.threads, lambda part: work(part, 1))

    def row_plan(self, kind: plans.Kind) -> plans.Plan:
        return plans.borrow(kind, self.shape[1], self._row_batch, self.real)

    def line_plan(self, kind: plans.Kind, count: int = 0) -> plans.Plan:
        """For a block of this grid's, or ``count`` lines: one in single precision has more."""
        return plans.borrow(kind, self.shape[0], max(self._line_batch, count), self.real)

    def transform_rows(
        self, write: Adjust, out: Array | None = None, count: int | None = None
    ) -> Array:
        """Transforms the first ``count`` rows, which ``write`` puts into the blocks it is given."""
        count = self.shape[0] if count is None else count
        result = self.new_lines(count) if out is None else out
        if isinstance(write, _core.BlockOperation) and self.row_transform:
            self.row_transform.run_rows(None, write, result, count, self.threads)
            return result

        def work(rows: slice) -> None:
            height = rows.stop - rows.start
            with self.row_plan("rfft") as plan:
                write(plan.input[:height], rows)
                _core.transpose_complex(plan.run(height), result[:, rows])

        self.for_rows(work, count)
        return result

    def rows_of(self, plane: Array) -> Array:
        """The row transforms of a plane, padded with zeros to the grid's width."""
        return self.transform_rows(gathering([(plane, 0, 0)]), count=len(plane))

    def invert_rows(self, lines: Array, read: Adjust, count: int | None = None) -> None:
        """Hands ``read`` the first ``count`` rows of pixels, in blocks that it may change."""
        count = self.shape[0] if count is None else count
        if isinstance(read, _core.BlockOperation) and self.row_transform:
            self.row_transform.run_rows(lines, read, None, count, self.threads)
            return

        def work(rows: slice) -> None:
            height = rows.stop - rows.start
            with self.row_plan("irfft") as plan:
                _core.transpose_complex(lines[:, rows], plan.input[:height])
                read(plan.run(height), rows)

        self.for_rows(work, count)

    def filter_rows(self, lines: Array, adjust: Adjust) -> None:
        """Changes the pixels behind row transforms, without their leaving the cache."""
        if isinstance(adjust, _core.BlockOperation) and self.row_transform:
            self.row_transform.run_rows(lines, adjust, lines, self.shape[0], self.threads)
            return

        def read(block: Array, rows: slice) -> None:
            adjust(block, rows)
            with self.row_plan("rfft") as plan:
                plan.input[: len(block)] = block
                _core.transpose_complex(plan.run(len(block)), lines[:, rows])

        self.invert_rows(lines, read)

    def pixels_of(self, lines: Array, out: Array) -> Array:
        """Fills ``out`` with the top left part of the picture."""
        self.invert_rows(lines, _core.scatter([(out, 0, 0)]), len(out))
        return out

    def invert_line_block(self, block: Array, out: Array) -> None:
        """This pass carries the whole inverse's normalisation."""
        with self.line_plan("ifft") as plan:
            scaled = plan.input[: len(block)].view(self.real)
            np.multiply(
                block.astype(self.complex, copy=False).view(self.real), 1 / self.size, out=scaled
            )
            out[...] = plan.run(len(block))[:, : out.shape[1]]

    def visit_spectrum(self, lines: Array, visit: Adjust) -> None:
        """Completes the transform of ``lines``, which stay as they are, block by block."""
        if isinstance(visit, _core.BlockOperation) and self.line_transform:
            self.line_transform.run_lines(lines, visit, None, 1, self.threads)
            return

        def work(part: slice) -> None:
            height = part.stop - part.start
            with self.line_plan("fft") as plan:
                plan.input[:height, : lines.shape[1]] = lines[part]
                plan.input[:height, lines.shape[1] :] = 0
                visit(plan.run(height), part)

        self.for_lines(work)

    def filter_lines(self, lines: Array, adjust: Adjust) -> Array:
        """Filters row transforms in place."""
        if isinstance(adjust, _core.BlockOperation) and self.line_transform:
            self.line_transform.run_lines(lines, adjust, lines, 1 / self.size, self.threads)
            return lines

        def visit(block: Array, part: slice) -> None:
            adjust(block, part)
            self.invert_line_block(block, lines[part])

        self.visit_spectrum(lines, visit)
        return lines

    def filter(self, plane: Array, adjust: Adjust, out: Array) -> Array:
        """Both arrays cover the grid's top left part."""
        return self.filter_patches([(plane, 0, 0)], adjust, out)

    def filter_patches(self, patches: Sequence[Patch], adjust: Adjust, out: Array) -> Array:
        """Filters the picture that is made of ``patches``, and is zero elsewhere."""
        count = max(len(out), *(top + len(array) for array, top, _ in patches))
        lines = self.transform_rows(gathering(patches), count=count)
        return self.pixels_of(self.filter_lines(lines, adjust), out)

    def spectrum_of(self, plane: Array) -> Array:
        lines = self.rows_of(plane)
        spectrum = lines if lines.shape == self.spectrum_shape else self.new_spectrum()
        self.visit_spectrum(lines, _core.scatter([(spectrum, 0, 0)]))
        return spectrum

    def from_full(self, full: Array, lines: slice, mirrored: bool = False) -> Array:
        """A block of a centred array, by nearest frequency; ``mirrored`` takes it at (-u, -v)."""
        u, v = self.frequencies((full.shape[0], full.shape[1]))
        rows, cols = (
            (np.rint(-frequencies if mirrored else frequencies).astype(np.intp) + length // 2)
            % length
            for frequencies, length in zip((u[0], v[lines, 0]), full.shape, strict=True)
        )
        return np.ascontiguousarray(full[:, cols][rows].T)

    def to_full(self, spectrum: Array) -> Array:
        """All frequencies, not centred, with rows first."""
        mirrored = spectrum[(self.shape[1] - 1) // 2 : 0 : -1, -np.arange(self.shape[0])]
        return np.ascontiguousarray(np.concatenate([spectrum, mirrored.conj()]).T)

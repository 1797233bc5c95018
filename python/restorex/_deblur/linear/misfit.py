"""Q = penalty / (|H|² + penalty): how badly a picture fits blur and prior (Reeves, 2005)."""

import math

import numpy as np

from ... import _core
from ..._common.types import Array
from ..._fourier.convolution import Gains, KernelBlur
from ..._fourier.grid import Grid
from ..._fourier.patches import Patch, gathering
from ..._fourier.plans import fast_length
from .penalties import Penalty

# Q's reach is measured on a grid this many times shorter than the picture's, and at least so long.
_PROBE_SHRINKAGE = 4
_LEAST_PROBE_SIDE = 192
# A tail of this many epsilons is just above the transform's noise. It falls exponentially, so at
# this multiple of that distance it is far below.
_VISIBLE_TAIL = 4
_SAFETY = 1.5


def is_native(grid: Grid, gains: Gains, penalty: Penalty) -> bool:
    """Whether the core can make both |H|² and the penalty on its own."""
    return gains.native is not None and gains.grid.real == grid.real and penalty.is_separable


class Misfit:
    """Q on one grid. `lags` and `kernel` must be read before the first `respond`."""

    def __init__(self, grid: Grid, gains: Gains, penalty: Penalty) -> None:
        self.grid = grid
        self._weights = np.empty(grid.spectrum_shape, grid.real)
        self._lines = grid.new_lines(grid.shape[0])
        # The kernel is symmetric about its origin, so half of its rows say it all.
        self._half = self._lines[:, : grid.shape[0] // 2 + 1]
        terms = penalty.on(grid)
        if grid.line_transform and gains.native and is_native(grid, gains, penalty):
            penalty_terms = terms(slice(None))
            step = _core.misfit_weights(
                gains.native,
                penalty_terms.along,
                penalty_terms.across,
                penalty_terms.is_squared,
                self._weights,
            )
            grid.line_transform.run_lines(None, step, self._half, 1 / grid.size, grid.threads)
            return

        def weigh(lines: slice) -> None:
            gain, weight = np.abs(gains.block(lines)), terms(lines).values(grid.real)
            gain *= gain
            gain += weight + 1e-30
            np.divide(weight, gain, out=self._weights[lines])
            grid.invert_line_block(self._weights[lines], self._half[lines])

        grid.for_lines(weigh)

    def lags(self, count: int) -> Array:
        """The transforms of the kernel's first rows, one to a column."""
        rows, known = self.grid.shape[0], self._half.shape[1]
        mirrored = self._half[:, rows - known : rows - count : -1].conj()
        lags: Array = np.concatenate([self._half[:, :count], mirrored], axis=1, dtype=complex)
        return lags * self.grid.shape[1]

    def kernel(self, width: int) -> Array:
        """The kernel's first columns."""
        (rows, cols), known = self.grid.shape, self._half.shape[1]
        kernel, last = np.empty((rows, width)), np.empty((known, width - 1))
        read = _core.scatter([(kernel, 0, 0), (last, 0, cols - width + 1)])
        self.grid.invert_rows(self._half, read, known)
        kernel[known:, 0] = kernel[rows - known : 0 : -1, 0]
        kernel[known:, 1:] = last[rows - known : 0 : -1, ::-1]
        return kernel

    def respond(
        self, picture: list[Patch], out: list[Patch], energies: Array | None = None
    ) -> None:
        """Fills ``out`` with its parts of Q e, and ``energies`` with each line's part of e' Q e."""
        self.grid.transform_rows(gathering(picture), self._lines)
        self.grid.filter_lines(self._lines, _core.weigh(self._weights, energies))
        self.grid.invert_rows(self._lines, _core.scatter(out))


def measure(
    grid: Grid, gains: _core.Spectrum, penalty: Penalty, picture: list[Patch], energies: Array
) -> None:
    """Just the ``energies`` of `Misfit.respond`, for a separable penalty."""
    penalty_terms = penalty.on(grid)(slice(None))
    step = _core.misfit_energies(
        gains, penalty_terms.along, penalty_terms.across, penalty_terms.is_squared, energies
    )
    grid.visit_spectrum(grid.transform_rows(gathering(picture)), step)


def reach(grid: Grid, blur: KernelBlur, penalty: Penalty) -> int | None:
    """The distance beyond which Q's kernel is zero to rounding, if that is short for this grid."""
    side = fast_length(min(grid.shape) // _PROBE_SHRINKAGE)
    if side < max(_LEAST_PROBE_SIDE, 4 * max(blur.kernel.shape)):
        return None
    probe = Grid((side, side), grid.real, grid.threads)
    kernel = Misfit(probe, blur.gains(probe), penalty).kernel(side // 2 + 1)
    kernel *= kernel
    by_row = kernel.sum(axis=1)
    by_distance = kernel.sum(axis=0) + by_row[: side // 2 + 1] + by_row[-np.arange(side // 2 + 1)]
    tails = np.cumsum(by_distance[::-1])[::-1]
    visible = (_VISIBLE_TAIL * float(np.finfo(grid.real).eps)) ** 2 * kernel[0, 0]
    distance = math.ceil(_SAFETY * np.count_nonzero(tails >= visible))
    return distance if distance < side // 2 else None

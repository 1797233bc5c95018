"""Predicts the blurred scene beyond the frame, so that circular filters do not ring.

The margin that best explains the image minimises e' Q e over the extended image e, with
Q = penalty / (|H|² + penalty) (Reeves, 2005). Conjugate gradients find it. The margin is a strip
below the image and one to its right; as each strip wraps around, the transform along it leaves one
small Toeplitz system per frequency, and solving those is a nearly exact preconditioner.

Where Q's kernel is short, as it is for a smooth blur, a strip sees only
its neighbourhood, and two narrow grids do the work of the whole one.
"""

from abc import ABC, abstractmethod

import numpy as np

from ... import _core
from ..._common.dtypes import FLOAT64
from ..._common.types import Array, Shape
from ..._fourier.convolution import Gains, KernelBlur
from ..._fourier.grid import Grid
from ..._fourier.patches import Patch, gathering, in_band
from ..._fourier.plans import fast_length
from ..conjugate_gradients import conjugate_gradients, dot
from . import misfit
from .misfit import Misfit
from .penalties import Penalty

# Beyond the blur's reach, for the scene to pass smoothly from one edge to the opposite one.
GAP = 12
_MOST_STEPS = 40
# Steps end when one gains less than the noise's variance times this many pixels.
_WORTHWHILE_PIXELS = 300


def extend(plane: Array, grid: Grid, gains: Gains, penalty: Penalty) -> Array:
    """The plane with its margin."""
    write = gathering([(plane, 0, 0), *predict(plane, grid, gains, penalty)])
    extended = np.empty(grid.shape, grid.real)
    write(extended, slice(0, len(extended)))
    return extended


def _ramp(start: Array, end: Array, out: Array, axis: int) -> None:
    """Fills the rows or the columns that lie between two others."""
    share = np.expand_dims(np.linspace(0, 1, out.shape[axis] + 2)[1:-1], 1 - axis)
    np.multiply(share, np.subtract(end, start, dtype=float), out=out)
    out += start


def predict(
    plane: Array, grid: Grid, gains: Gains, penalty: Penalty, blur: KernelBlur | None = None
) -> list[Patch]:
    """The two strips of the margin, starting from a ramp from each edge to the opposite one.

    ``blur`` is the source of ``gains``, if it can give them on other grids too.
    """
    known = plane.shape[0], plane.shape[1]
    system: _MarginSystem
    is_native = misfit.is_native(grid, gains, penalty)
    if blur and gains.native and is_native and (reach := misfit.reach(grid, blur, penalty)):
        system = _BandedSystem(grid, gains.native, penalty, known, blur, reach)
    else:
        system = _WholeSystem(grid, gains, penalty, known)
    margin = np.empty(grid.size - plane.size)
    below, beside = system.strips(margin)
    _ramp(plane[:, -1:], plane[:, :1], beside, axis=1)
    last, first = (np.concatenate([plane[y], beside[y]]) for y in (-1, 0))
    _ramp(last, first, below, axis=0)
    residual, cost = system.residual_of([(plane, 0, 0), *system.patches(margin)])
    conjugate_gradients(
        system.apply,
        margin,
        residual,
        _MOST_STEPS,
        lambda gained: max(cost - gained, 0) * _WORTHWHILE_PIXELS / plane.size,
        system.precondition,
    )
    return system.patches(margin)


class _MarginSystem(ABC):
    """Q restricted to the margin, whose pixels are held in one flat array."""

    def __init__(self, grid: Grid, known: Shape, wide: Misfit, tall: Misfit) -> None:
        """``wide`` and ``tall`` are Q on grids of the whole one's width and height."""
        self.grid = grid
        self.rows, self.cols = known
        self.height, self.width = grid.shape[0] - self.rows, grid.shape[1] - self.cols
        kernel = tall.kernel(self.width)
        self.columns = wide.lags(self.height), np.fft.rfft(kernel, axis=0)
        for columns, length in zip(self.columns, grid.shape[::-1], strict=True):
            # Rounding must not leave a system indefinite.
            loading = max(30 * float(np.finfo(grid.real).eps), 1e-10)
            columns[:, 0] += loading * (columns[:, 0].real + abs(kernel[0, 0])) + 1e-30
            columns *= length  # The strip's transforms are not normalised.

    @abstractmethod
    def _fill(self, margin: Array, picture: list[Patch], energies: Array | None) -> None:
        """As `Misfit.respond`."""

    def strips(self, margin: Array) -> tuple[Array, Array]:
        split = self.height * self.grid.shape[1]
        return margin[:split].reshape(self.height, -1), margin[split:].reshape(self.rows, -1)

    def patches(self, margin: Array) -> list[Patch]:
        below, beside = self.strips(margin)
        return [(below, self.rows, 0), (beside, 0, self.cols)]

    def residual_of(self, extended: list[Patch]) -> tuple[Array, float]:
        """-Q e in the margin, and e' Q e by Parseval's theorem."""
        energies = np.empty((1, self.grid.spectrum_shape[0]))
        response = self._respond(extended, energies)
        return np.negative(response, out=response), dot(
            energies[0], self.grid.multiplicity[:, 0]
        ) / self.grid.size

    def apply(self, margin: Array) -> Array:
        return self._respond(self.patches(margin), None)

    def _respond(self, picture: list[Patch], energies: Array | None) -> Array:
        margin = np.empty(self.grid.size - self.rows * self.cols)
        self._fill(margin, picture, energies)
        return margin

    def precondition(self, margin: Array) -> Array:
        result = margin.copy()
        below, beside = self.strips(result)
        tall = np.empty((self.width, self.grid.shape[0]))
        np.concatenate([beside, below[:, self.cols :]], out=tall.T)
        for strip, columns in zip((below, tall), self.columns, strict=True):
            _solve_strip(strip, columns, self.grid.threads)
        below[:, self.cols :] += tall.T[self.rows :]
        beside[...] = tall.T[: self.rows]
        return result


class _WholeSystem(_MarginSystem):
    def __init__(self, grid: Grid, gains: Gains, penalty: Penalty, known: Shape) -> None:
        self._whole = Misfit(grid, gains, penalty)
        super().__init__(grid, known, self._whole, self._whole)

    def _fill(self, margin: Array, picture: list[Patch], energies: Array | None) -> None:
        self._whole.respond(picture, self.patches(margin), energies)


class _BandedSystem(_MarginSystem):
    """Each strip lies in a band of its own, with at least Q's reach on both sides."""

    def __init__(
        self,
        grid: Grid,
        gains: _core.Spectrum,
        penalty: Penalty,
        known: Shape,
        blur: KernelBlur,
        reach: int,
    ) -> None:
        self._gains, self._penalty, self._reach = gains, penalty, reach
        rows, cols = (
            fast_length(whole - seen + 2 * reach)
            for whole, seen in zip(grid.shape, known, strict=True)
        )
        bands = (
            Grid(shape, grid.real, grid.threads)
            for shape in ((rows, grid.shape[1]), (grid.shape[0], cols))
        )
        self._bands = [Misfit(band, blur.gains(band), penalty) for band in bands]
        super().__init__(grid, known, *self._bands)

    def _fill(self, margin: Array, picture: list[Patch], energies: Array | None) -> None:
        for axis, (band, strip) in enumerate(zip(self._bands, self.patches(margin), strict=True)):
            start = (self.rows, self.cols)[axis] - self._reach
            place = axis, start, band.grid.shape[axis], self.grid.shape[axis]
            band.respond(in_band(picture, *place), in_band([strip], *place))
        if energies is not None:
            misfit.measure(self.grid, self._gains, self._penalty, picture, energies)


def _solve_strip(strip: Array, columns: Array, threads: int) -> None:
    """In place. The strip wraps around along its rows."""
    grid = Grid((fast_length(len(strip)), strip.shape[1]), FLOAT64, threads)
    values = grid.rows_of(strip)
    grid.share_out(
        len(values), 128, lambda part, team: _core.solve_toeplitz(columns[part], values[part], team)
    )
    grid.pixels_of(values, strip)

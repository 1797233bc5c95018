"""What the linear filters add to |H|² before they divide by it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._common.types import Array, Sides
from ..._fourier.grid import Grid


@dataclass(frozen=True)
class Terms:
    """A block's penalty is ``along + across``, or the square of that.

    ``along`` is a row or a whole block, and ``across`` a column.
    """

    along: Array
    across: Array
    is_squared: bool = False

    def values(self, real: np.dtype[np.floating] | type = float) -> Array:
        total: Array = self.along.astype(real) + self.across.astype(real)
        return np.square(total, out=total) if self.is_squared else total


@dataclass(frozen=True)
class Penalty:
    """``on(grid)`` gives a block's terms, and ``twin`` those at (-u, -v) if they differ.

    The terms of a separable one are a row and a column, and so are cheap to take all at once.
    """

    on: Callable[[Grid], Callable[[slice], Terms]]
    twin: Callable[[Grid], Callable[[slice], Terms]] | None = None
    is_separable: bool = False


def _separable(parts: Callable[[Grid], tuple[Array, Array]], is_squared: bool = False) -> Penalty:
    def on(grid: Grid) -> Callable[[slice], Terms]:
        along, across = parts(grid)
        return lambda lines: Terms(along, across[lines], is_squared)

    return Penalty(on, is_separable=True)


def constant(k: float) -> Penalty:
    return _separable(lambda grid: (np.full(grid.u.shape, k), np.zeros(grid.v.shape)))


def frequency(k: float, shape: Sides) -> Penalty:
    """k (u² + v²), in cycles per image of ``shape``."""

    def parts(grid: Grid) -> tuple[Array, Array]:
        along, across = grid.squared_frequencies(shape)
        return k * along, k * across

    return _separable(parts)


def gradient(k: float) -> Penalty:
    return _separable(lambda grid: (k * grid.laplacian[0], k * grid.laplacian[1]))


def laplacian(gamma: float) -> Penalty:
    root = gamma**0.5
    return _separable(lambda grid: (root * grid.laplacian[0], root * grid.laplacian[1]), True)


def radial(ratio: Callable[[Array], Array]) -> Penalty:
    """A function of the Laplacian's gain."""

    def on(grid: Grid) -> Callable[[slice], Terms]:
        along, across = grid.laplacian
        return lambda lines: Terms(ratio(along + across[lines]), 0 * across[lines])

    return Penalty(on)


def sampled(centred: Array, factor: float) -> Penalty:
    """On a padded grid, each frequency takes the nearest sample."""

    def side(mirrored: bool) -> Callable[[Grid], Callable[[slice], Terms]]:
        return lambda grid: (
            lambda lines: Terms(
                grid.from_full(centred, lines, mirrored).astype(float) * factor,
                np.zeros(grid.v[lines].shape),
            )
        )

    return Penalty(side(False), side(True))

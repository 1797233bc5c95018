"""The product of many notches, at little more than the cost of one.

On each tile of the spectrum, nearby notches are evaluated at every frequency. The product of the
distant ones is smooth there, so it is evaluated at a few Chebyshev nodes and interpolated, which
is exact to rounding.
"""

from functools import cache
from typing import Any

import numpy as np

from .._common.arrays import real_array, require_finite
from .._common.masked import refuse_masked
from .._common.pool import for_blocks
from .._common.types import Array
from .._fourier.profiles import Profile

_TILE = 128
_NODES = 18


def as_centres(centers: Any, name: str = "centers") -> Array:
    """One row of (u, v) for each pair or peak."""
    refuse_masked(centers, name)
    try:
        items = [centers] if hasattr(centers, "u") else list(centers)
        pairs = np.array([(c.u, c.v) if hasattr(c, "u") else c for c in items])
    except (TypeError, ValueError):
        pairs = np.zeros(3)
    if pairs.shape not in ((0,), (2,), (len(pairs), 2)):
        raise ValueError(f"{name} must be (u, v) pairs, such as [(30, -12.5)], got {centers!r}")
    require_finite(real_array(pairs, name), name)
    return pairs.astype(float).reshape(-1, 2)


@cache
def _interpolation() -> tuple[Array, Array]:
    """The nodes within a tile, and the matrix from their values to all of the tile's."""
    nodes = np.cos(np.pi * (np.arange(_NODES) + 0.5) / _NODES)
    basis = np.polynomial.chebyshev.chebvander
    matrix = basis(np.linspace(-1, 1, _TILE), _NODES - 1) @ np.linalg.inv(basis(nodes, _NODES - 1))
    return (nodes + 1) * (_TILE - 1) / 2, matrix


def reject_gains(
    u: Array, v: Array, centres: Array, radii: Array, profile: Profile, threads: int
) -> Array:
    """The gain at (v, u), for frequencies that rise in steps of 1."""
    centres, radii = np.concatenate([centres, -centres]), np.concatenate([radii, radii])
    gains = np.ones((len(v), len(u)))
    nodes, matrix = _interpolation()
    is_butterworth = profile.kind == "butterworth"
    # Beyond these distances a notch is smooth, or else 1 to rounding.
    reach = (
        _TILE + 3 * radii if is_butterworth else (9 if profile.kind == "gaussian" else 1) * radii
    )

    def high_pass(grid_u: Array, grid_v: Array, which: Any) -> Array:
        at_u, at_v, radius = (x[which, np.newaxis, np.newaxis] for x in (*centres.T, radii))
        return 1 - profile.low_pass(
            (grid_u - at_u) ** 2 + (grid_v[:, np.newaxis] - at_v) ** 2, radius
        )

    def fill(lines: slice) -> None:
        for start in range(0, len(u), _TILE):
            tile, corner = gains[lines, start : start + _TILE], np.array([u[start], v[lines.start]])
            outside = np.maximum(np.abs(centres - corner - _TILE / 2) - _TILE / 2, 0)
            is_near = np.hypot(*outside.T) <= reach
            if is_butterworth and not is_near.all():
                distant = high_pass(corner[0] + nodes, corner[1] + nodes, ~is_near).prod(axis=0)
                tile += (matrix @ (distant - 1) @ matrix.T)[: tile.shape[0], : tile.shape[1]]
            for index in np.flatnonzero(is_near):
                tile *= high_pass(u[start : start + _TILE], v[lines], index)

    for_blocks(len(v), _TILE, threads, fill)
    return gains

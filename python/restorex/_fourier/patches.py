"""Operations that move values between a grid's blocks and the arrays that cover parts of it."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from .. import _core
from .._common.dtypes import KERNEL_TYPES
from .._common.types import Array

# An array, and the row and the column at which it starts. Patches do not overlap.
Patch: TypeAlias = tuple[Array, int, int]


def gathering(patches: Sequence[Patch]) -> Callable[[Array, slice], object]:
    """Fills blocks of rows with the patches, and with zeros around them."""
    if all(array.dtype in KERNEL_TYPES and _lies_in_rows(array) for array, _, _ in patches):
        return _core.gather(patches)

    def write(block: Array, rows: slice) -> None:
        parts = [
            (array[max(0, rows.start - top) : max(0, rows.stop - top)], top, left)
            for array, top, left in patches
        ]
        if sum(part.size for part, _, _ in parts) < block.size:
            block[...] = 0
        for part, top, left in parts:
            block[max(0, top - rows.start) :, left:][: len(part), : part.shape[1]] = part

    return write


def in_band(patches: Sequence[Patch], axis: int, start: int, size: int, period: int) -> list[Patch]:
    """What lies in ``size`` rows or columns from ``start``, which may run past the grid's end."""
    band = []
    for array, *corner in patches:
        for place in (corner[axis] - start, corner[axis] - start + period):
            part = slice(max(0, -place), max(0, size - place))
            if axis == 0:
                band.append((array[part], max(0, place), corner[1]))
            else:
                band.append((array[:, part], corner[0], max(0, place)))
    return [patch for patch in band if patch[0].size]


def _lies_in_rows(array: Array) -> bool:
    """The native loop reads two rows at a time, which would waste most of a column's cache line."""
    return 1 in array.shape or abs(array.strides[1]) <= max(abs(array.strides[0]), 8)

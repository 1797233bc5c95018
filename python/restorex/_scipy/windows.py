"""Where SciPy's ``size``, ``footprint``, ``origin``, ``mode`` and ``axes`` put a window."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.array_utils import normalize_axis_index
from numpy.typing import ArrayLike

from .. import _core
from .._common.types import Array, Mode
from . import arguments
from .arguments import Integers, ModeNames


class Span(NamedTuple):
    """A window's extent along one axis."""

    axis: int
    side: int
    origin: int
    mode: Mode


class Window(NamedTuple):
    """A box, or a footprint with an axis for each span."""

    spans: tuple[Span, ...]
    footprint: Array | None = None

    @property
    def volume(self) -> int:
        return math.prod([span.side for span in self.spans])

    @property
    def is_within_limits(self) -> bool:
        longest = max([span.side for span in self.spans], default=1)
        return longest <= _core.MAX_WINDOW_SIDE and self.volume <= _core.MAX_WINDOW_PIXELS

    @property
    def reads_cval(self) -> bool:
        return "constant" in [span.mode for span in self.spans]

    def lines(self) -> list["Window"]:
        """The passes that make up a box."""
        return [Window((span,)) for span in self.spans]


def line(ndim: int, size: int, axis: int, origin: int, mode: str) -> Window:
    axis = normalize_axis_index(axis, ndim)
    if size < 1:
        raise RuntimeError(f"size must be at least 1, got {size}")
    return Window((_span(axis, operator.index(size), origin, mode),))


def box(ndim: int, size: Any, origin: Integers, mode: ModeNames, axes: Integers | None) -> Window:
    """An axis whose size is 1 or less is skipped, whatever its origin and mode."""
    is_usual = type(size) is type(origin) is int and type(mode) is str and axes is None
    return (_remembered_box if is_usual else _box)(ndim, size, origin, mode, axes)


def _box(ndim: int, size: Any, origin: Integers, mode: ModeNames, axes: Integers | None) -> Window:
    axes = arguments.filtered_axes(axes, ndim)
    entries = zip(
        axes,
        arguments.for_each_axis("size", size, len(axes)),
        arguments.for_each_axis("origin", origin, len(axes)),
        arguments.for_each_axis("mode", mode, len(axes)),
        strict=True,
    )
    return Window(
        tuple([_span(axis, int(side), *rest) for axis, side, *rest in entries if side > 1])
    )


# Reading the arguments takes as long as filtering a short signal.
_remembered_box: Callable[..., Window] = lru_cache(64)(_box)


def given_footprint(size: Integers | None, footprint: ArrayLike | None, depth: int) -> Array | None:
    if footprint is None:
        if size is None:
            raise RuntimeError("pass either size or footprint")
        return None
    if size is not None:
        arguments.warn("ignoring size because footprint is set; pass only one of them", depth + 1)
    return np.asarray(footprint, bool)


def whole(
    ndim: int,
    size: Integers | None,
    footprint: Array | None,
    origin: Integers,
    mode: ModeNames,
    axes: Integers | None,
) -> Window:
    """A window that SciPy does not take axis by axis.

    Its sides go to the axes in rising order, however ``axes`` lists them. So do its origins if it
    spans every axis.
    """
    if (
        footprint is axes is None
        and type(size) is type(origin) is int
        and type(mode) is str
        and size > 1
    ):
        return _remembered_box(ndim, size, origin, mode, None)
    axes = arguments.filtered_axes(axes, ndim)
    if footprint is None:
        sides = [operator.index(side) for side in arguments.for_each_axis("size", size, len(axes))]
        if min(sides, default=0) < 0:
            raise ValueError(f"size must not be negative, got {size}")
    else:
        sides = list(footprint.shape)
    if len(sides) != len(axes):
        raise RuntimeError(
            f"footprint.ndim ({len(sides)}) must match len(axes) ({len(axes)}), one for each"
        )
    if 0 in sides:
        raise RuntimeError(f"the window is empty: its shape is {tuple(sides)}")
    rising = sorted(axes)
    shifts = arguments.for_each_axis("origin", origin, len(axes))
    origins = dict(zip(axes if len(axes) < ndim else rising, shifts, strict=True))
    modes = dict(zip(axes, arguments.for_each_axis("mode", mode, len(axes)), strict=True))
    spans = [
        _span(axis, side, origins[axis], modes[axis])
        for axis, side in zip(rising, sides, strict=True)
    ]
    return Window(tuple(spans), None if footprint is None or footprint.all() else footprint)


def mirrored_origins(origin: Integers, sides: Sequence[int]) -> list[int]:
    """Those of the window when it is turned about its own pixel."""
    origins = arguments.for_each_axis("origin", origin, len(sides))
    return [-shift - (side % 2 == 0) for shift, side in zip(origins, sides, strict=True)]


def require_one_mode(mode: ModeNames) -> None:
    if arguments.is_sequence(mode):
        raise RuntimeError(
            "a sequence of modes needs a filter that works axis by axis; pass one mode, or use "
            "restorex's own filter, which takes one for each axis"
        )


def _span(axis: int, side: int, origin: Any, mode: Any) -> Span:
    return Span(axis, side, arguments.origin_within(origin, side), arguments.border_mode(mode))

"""What the window filters' declarations have in common."""

import numpy as np

from .._common.declarations import Declaration, Decorator, Kind, declare
from .._common.options import (
    DTYPE,
    FLAT_SIZE,
    ChoicesPerAxis,
    Option,
    Source,
    number,
    numbers,
    one_of,
    whole,
)
from .._common.window_shape import BORDERS

_SHARED = {
    "size": Option(
        numbers(whole(1), 1, 2, 3),
        "the window's side, ROWS,COLS, or PAGES,ROWS,COLS across a stack",
        axes=np.size,
    ),
    "footprint": Option(
        Source.FOOTPRINT,
        "instead of a size: {models}; or a file that is non-zero at the window's pixels. With "
        "three axes it spans the pages of a stack",
        axes=np.ndim,
        replaces="size",
    ),
    "origin": Option(
        numbers(whole(), 1, 2, 3),
        "shifts the window up and left, or one shift for each axis; write --origin=-1,0",
    ),
    "mode": Option(
        ChoicesPerAxis(BORDERS),
        "what lies beyond the edges; or one for each axis, with commas between",
    ),
    "cval": Option(number, "the value beyond the edges in mode constant"),
    "nan_policy": Option(one_of("propagate", "omit"), "what a NaN does to its windows"),
    "dtype": DTYPE,
}
_PLANAR = {"size": FLAT_SIZE, "mode": Option(one_of(*BORDERS), "what lies beyond the edges")}


def window_filter(**options: Option) -> Decorator:
    """For a function around `WindowCall`, which serves Dask. ``options`` are the filter's own."""
    return declare(Declaration(Kind.WINDOW_FILTER, _SHARED | options, is_filter=True))


def planar_window_filter(**options: Option) -> Decorator:
    """The same, around `WindowCall.planar`."""
    return window_filter(**_PLANAR | options)

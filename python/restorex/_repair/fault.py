"""What `restore` needs of a fault: to look for it in some frames, and to put it into words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from .._common.dtypes import DType
from .._common.nodata import put_nodata_back
from .._common.types import Array, Shape
from .context import Context

E = TypeVar("E")


@dataclass(frozen=True, eq=False)
class Frames:
    """``pixels`` is (frames, channels, rows, cols), sampled from planes of ``shape``.

    ``whole`` is all that is at hand, and ends in the same three axes. ``dtype`` is the result's.
    ``assume`` has the faults that the user vouches for. ``rebuilt`` is the share of the pixels
    that earlier repairs have replaced.
    """

    pixels: Array
    whole: Array
    shape: Shape
    nodata: float | None
    dtype: DType
    threads: int
    strength: float = 1.0
    assume: frozenset[str] = frozenset()
    rebuilt: float = 0.0

    @cached_property
    def contexts(self) -> list[Context]:
        return [
            Context(plane, self.nodata, self.threads) for frame in self.pixels for plane in frame
        ]

    def mended(self, remove: Callable[[Context, E, Array], object], found: Sequence[E]) -> Array:
        """``pixels``, after ``remove(context, evidence, out)`` for each plane."""
        result = self.pixels.astype(self.dtype)
        planes = (plane for frame in result for plane in frame)
        for context, evidence, out in zip(self.contexts, found, planes, strict=True):
            remove(context, evidence, out)
        put_nodata_back(result, self.pixels, self.nodata)
        return result


@dataclass(frozen=True, eq=False)
class Observation:
    """One fault that was seen.

    Attributes
    ----------
    is_notable
        Whether it is worth a user's attention, if it is not proved.
    arguments
        For the fault's function. With them, it would give what ``mend`` gives for the sample.
    details
        Fields of the diagnosis.
    rebuilt
        The share of the pixels that the repair replaces.
    """

    size: float
    is_proved: bool
    is_notable: bool
    mend: Callable[[], Array]
    arguments: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    rebuilt: float = 0.0


@dataclass(frozen=True)
class Fault:
    """``name`` is its word in ``skip`` and ``assume``.

    Each of ``searches`` is given the frames as the one before left them. ``noun`` and ``deed`` are
    formats of a finding's ``size`` and its remedy's arguments.
    """

    name: str
    function: Callable[..., Any]
    searches: Sequence[Callable[[Frames], Observation | None]]
    noun: str
    deed: str


def is_mostly_proved(sizes: Sequence[float], proofs: Sequence[bool]) -> bool:
    """One decision serves all planes, so most of what would be removed must be proved."""
    return bool(2 * np.dot(sizes, proofs) > np.sum(sizes))

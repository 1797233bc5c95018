"""The one path from a named repair's arguments to its work on each plane."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._common.arrays import real_array
from .._common.keywords import ProgressKeywords
from .._common.nodata import checked_nodata, put_nodata_back
from .._common.plane_call import PlaneCall
from .._common.types import Array, Axes, Progress
from .context import Context


class RepairKeywords(ProgressKeywords, total=False):
    nodata: float | None
    dtype: DTypeLike | None


class RepairCall(PlaneCall):
    """``result`` starts as the image, in its own type by default, and is mended in place."""

    def __init__(
        self,
        image: ArrayLike,
        nodata: float | None,
        channel_axis: int | None,
        axes: Axes,
        dtype: DTypeLike | None,
        threads: int | None,
        progress: Progress | None,
    ) -> None:
        self.original = real_array(image)
        wanted = self.original.dtype if dtype is None else dtype
        super().__init__(self.original, channel_axis, axes, wanted, threads, progress)
        self.nodata = checked_nodata(nodata, self.original.dtype)
        with np.errstate(over="ignore"):
            self.result = self.original.astype(self.result_type)

    def contexts(self, *arrays: Array) -> Iterator[tuple[Any, ...]]:
        """For each plane: its context, its result, and its part of ``arrays``."""
        for plane, *others in self.planes(self.original, self.result, *arrays):
            yield Context(plane, self.nodata, self.threads, self.report), *others

    def finished(self) -> Array:
        put_nodata_back(self.result, self.original, self.nodata)
        return self.result

"""Denoising should only move light about, but rounding a few counts a pixel loses much of it."""

import numpy as np

from ..._common.nodata import is_nodata
from ..._common.types import Array

# In levels. A brighter image loses under a hundredth of its light, however it is rounded.
_DIM = 50
_LARGEST_CHANGE = 0.01


def _light(image: Array, nodata: float | None) -> tuple[Array, float]:
    """Which pixels count, and their mean height above the darkest."""
    is_known = ~is_nodata(image, nodata)
    known = image[is_known]
    return is_known, float(known.mean(dtype=float) - float(known.min())) if known.size else 0.0


def is_dim(image: Array, nodata: float | None) -> bool:
    return 0 < _light(image, nodata)[1] < _DIM


def lost_light(image: Array, result: Array, nodata: float | None) -> float:
    """The share of the light that a rounded result gained or lost, or 0 if that is slight."""
    if result.dtype.kind == "f" or not is_dim(image, nodata):
        return 0.0
    is_known, light = _light(image, nodata)
    change = abs(float(np.subtract(result, image, dtype=float).mean(where=is_known)))
    return change / light if change > _LARGEST_CHANGE * light else 0.0

"""The images that are timed."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from skimage import data, transform

Array = NDArray[Any]


@cache
def scene(side: int) -> Array:
    """scikit-image's camera picture (CC0, by Lav Varshney), resized."""
    return transform.resize(data.camera(), (side, side), order=3, preserve_range=True)


@cache
def photograph(dtype: str, side: int = 2048) -> Array:
    """With Gaussian noise of 10 grey levels, spanning an integer type's range."""
    noisy = np.random.default_rng(0).normal(scene(side), 10)
    if np.dtype(dtype).kind == "f":
        return noisy.astype(dtype)
    limits = np.iinfo(dtype)
    spread = np.clip(noisy, 0, 255) / 255 * (limits.max - limits.min) + limits.min
    return np.rint(spread).astype(dtype)


@cache
def salt_and_pepper(side: int = 2048) -> Array:
    """Half of the pixels are hit."""
    draw = np.random.default_rng(1).random((side, side))
    return np.where(draw < 0.25, 0, np.where(draw < 0.5, 255, photograph("uint8", side)))

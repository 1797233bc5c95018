"""The images that are timed."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from skimage import data

Array = NDArray[Any]


@cache
def scene(side: int) -> Array:
    """Copies of scikit-image's 512 x 512 camera picture (CC0, by Lav Varshney), side by side."""
    copies = -(-side // 512)
    return np.tile(data.camera(), (copies, copies))[:side, :side].astype(float)


def stored_as(dtype: str, levels: Array) -> Array:
    """Levels from 0 to 255, spread over an integer type's range."""
    if np.dtype(dtype).kind == "f":
        return levels.astype(dtype)
    limits = np.iinfo(dtype)
    spread = np.clip(levels, 0, 255) / 255 * (limits.max - limits.min) + limits.min
    return np.rint(spread).astype(dtype)


@cache
def photograph(dtype: str, side: int = 2048) -> Array:
    """With Gaussian noise of 10 grey levels."""
    return stored_as(dtype, np.random.default_rng(0).normal(scene(side), 10))


@cache
def volume() -> Array:
    """64 planes of 256 x 256 that drift across the picture, in uint16 with noise."""
    planes = [scene(512)[100 + z : 356 + z, 128:384] for z in range(64)]
    return stored_as("uint16", np.random.default_rng(0).normal(planes, 10))


def hard_patterns(dtype: str, size: int, side: int = 1024) -> dict[str, Array]:
    """Those whose medians leap furthest from pixel to pixel, and one where they do not move."""
    y, x = np.mgrid[:side, :side]
    noise = np.random.default_rng(0).uniform(0, 25, (side, side))
    slope = x * 110 / side
    levels = {
        "flat": np.full(x.shape, 128.0),
        "noise": 10 * noise,
        "stripes": 230 * (y % 2) + noise,
        "shaded stripes": np.where(y % 2, 250 - slope, slope) + noise / 8,
        "chequers": 230 * ((x + y) % 2) + noise,
        "sawtooth": 230 * (x % (2 * size)) / (2 * size) + noise,
    }
    return {name: stored_as(dtype, pattern) for name, pattern in levels.items()}


@cache
def salt_and_pepper(side: int = 2048) -> Array:
    """Half of the pixels are hit."""
    draw = np.random.default_rng(1).random((side, side))
    return np.where(draw < 0.25, 0, np.where(draw < 0.5, 255, photograph("uint8", side)))

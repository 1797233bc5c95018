"""The photographs on which quality is measured, from 0 to 255."""

import os
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image
from skimage import color, data

from inputs import Array


def outside_folder() -> Path | None:
    folder = os.environ.get("RESTOREX_TEST_DATA")
    return Path(folder) if folder else None


@cache
def set12() -> list[Array]:
    """The standard twelve; none without RESTOREX_TEST_DATA."""
    folder = outside_folder()
    paths = sorted((folder / "set12").glob("*.png")) if folder else []
    return [np.asarray(Image.open(path).convert("L"), float) for path in paths]


@cache
def others() -> list[Array]:
    """Eight that ship inside scikit-image."""
    names = ("astronaut", "chelsea", "coffee", "coins", "rocket", "moon", "text", "gravel")
    pictures = (getattr(data, name)() for name in names)
    return [np.rint(color.rgb2gray(x) * 255 if x.ndim == 3 else x * 1.0) for x in pictures]


@cache
def real_pairs(pattern: str) -> list[tuple[str, Array, Array]]:
    """The name, the mean of many frames and one frame; none without RESTOREX_TEST_DATA."""
    folder = outside_folder()
    paths = sorted(folder.glob(f"{pattern}*_real.*")) if folder else []
    return [
        (path.name, _read(path.with_name(path.name.replace("_real", "_mean"))), _read(path))
        for path in paths
    ]


def clean(*names: str) -> list[Array]:
    """Finely textured ones at low ISO; none without RESTOREX_TEST_DATA."""
    folder = outside_folder()
    return (
        [_read(path) for name in names for path in folder.glob(f"clean/{name}.*")] if folder else []
    )


def files(pattern: str) -> list[Path]:
    """None without RESTOREX_TEST_DATA."""
    folder = outside_folder()
    return sorted(folder.glob(pattern)) if folder else []


@cache
def grey_photographs() -> list[Array]:
    return [np.asarray(Image.open(path).convert("L"), float) for path in files("pictures/photo_*")]


def _read(path: Path) -> Array:
    pixels = np.asarray(Image.open(path))
    return pixels[..., :3] if pixels.ndim == 3 else pixels


@cache
def camera_shakes() -> list[Array]:
    """The eight kernels of Levin et al. (2009); none without RESTOREX_TEST_DATA."""
    folder = outside_folder()
    paths = sorted((folder / "levin_kernels").glob("kernel*.txt")) if folder else []
    return [np.loadtxt(path) for path in paths]

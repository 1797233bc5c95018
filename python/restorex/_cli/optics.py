"""A ``--psf`` given by a microscope's optics, which waits for the file's voxel size."""

import argparse
import math
from dataclasses import dataclass
from typing import Any

import restorex as rx

from .._common import checks
from .._common.types import Array
from ..io._picture import Picture
from .recorded_bead import RecordedBead

# How far the kernel reaches, in distances to the first dark ring and to the first axial zero.
_RINGS, _AXIAL_ZEROS = 8, 2


@dataclass(frozen=True)
class Optics:
    """The wavelength is in nanometres, and the spacings in micrometres."""

    ndim: int
    wavelength: float
    aperture: float
    index: float
    pixel: float | None
    step: float | None

    def __post_init__(self) -> None:
        if not 100 <= self.wavelength <= 20_000:
            raise ValueError(f"the wavelength must be in nanometres, got {self.wavelength:g}")
        if not 0 < self.aperture <= self.index:
            raise ValueError(
                f"na must be above 0 and at most the immersion medium's index, {self.index:g}; add "
                "index=1.33 for water or index=1.515 for oil"
            )
        for name in ("pixel", "step"):
            if getattr(self, name) is not None:
                checks.positive(name, getattr(self, name))

    def kernel(self, picture: Picture) -> Array:
        known = picture.voxel_size
        spacing = [self.step or known[0], self.pixel or known[1], self.pixel or known[2]][
            -self.ndim :
        ]
        steps = [step for step in spacing if step]
        if len(steps) < self.ndim:
            name = "step" if spacing[-1] else "pixel"
            raise ValueError(f"it does not give its voxel size, so add {name}=MICROMETRES to --psf")
        wavelength = self.wavelength / 1000
        across = _RINGS * 0.61 * wavelength / self.aperture
        along = (
            _AXIAL_ZEROS * wavelength / (self.index - math.sqrt(self.index**2 - self.aperture**2))
        )
        planes = len(picture.pages) if not picture.grid or picture.grid[1] < 0 else picture.grid[1]
        lengths = (planes, *picture.pages[0].pixels.shape[:2])[-self.ndim :]
        shape = [
            min(2 * math.ceil(reach / step) + 1, length)
            for reach, step, length in zip(
                (along, across, across)[-self.ndim :], steps, lengths, strict=True
            )
        ]
        return rx.optical_psf(shape, steps, wavelength, self.aperture, refractive_index=self.index)


def in_plane(wavelength: float, na: float, index: float = 1, pixel: float | None = None) -> Optics:
    return Optics(2, wavelength, na, index, pixel, None)


def in_volume(
    wavelength: float,
    na: float,
    index: float = 1,
    pixel: float | None = None,
    step: float | None = None,
) -> Optics:
    return Optics(3, wavelength, na, index, pixel, step)


def fit(given: dict[str, Any], arguments: argparse.Namespace, picture: Picture) -> None:
    """Puts this picture's kernel among the given arguments, if it depends on the voxel size."""
    if isinstance(psf := getattr(arguments, "psf", None), Optics | RecordedBead):
        given["psf"] = psf.kernel(picture)

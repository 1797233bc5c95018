"""A ``--psf`` measured from a bead, which waits for the voxel size of the file that it is for."""

import math
from dataclasses import dataclass

import numpy as np

from .._common.types import Array
from ..io._picture import Picture

# Steps that differ by less are the same but for rounding. By more, a file's unit must be wrong.
_SAME_STEP, _LARGEST_RATIO = 0.005, 20
# Samples across each new pixel.
_SAMPLES = 16


@dataclass(frozen=True)
class RecordedBead:
    """``voxel_size`` is that of the bead's file, as a `Picture` has it."""

    measured: Array
    voxel_size: tuple[float | None, ...]

    @property
    def ndim(self) -> int:
        return self.measured.ndim

    def kernel(self, picture: Picture) -> Array:
        """Resampled along each axis for which both files give a step."""
        kernel, sides = self.measured, (len(picture.pages), *picture.pages[0].pixels.shape[:2])
        for axis in range(-self.ndim, 0):
            old, new = self.voxel_size[axis], picture.voxel_size[axis]
            if not old or not new or math.isclose(old, new, rel_tol=_SAME_STEP):
                continue
            if not 1 / _LARGEST_RATIO <= new / old <= _LARGEST_RATIO:
                raise ValueError(
                    f"its {('planes', 'rows', 'columns')[axis]} are {new:g} micrometres apart, but "
                    f"the bead's {old:g}, which is too unlike to resample; check the files' units"
                )
            kernel = _resampled(kernel, axis, new / old, sides[axis])
        return kernel


def _resampled(kernel: Array, axis: int, step: float, longest_reach: int) -> Array:
    """About its middle, at a ``step`` that is given in its own pixels."""
    reach = kernel.shape[axis] // 2
    new_reach = min(round((reach + 0.5) / step), longest_reach)
    # A larger pixel gathers light from further around, but a plane is as thin at any spacing.
    width = 0 if axis == -3 else math.sqrt(max(step**2 - 1, 0))
    across = width * ((np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5)
    places = np.add.outer(step * np.arange(-new_reach, new_reach + 1), across)
    weights = _cubic(np.subtract.outer(places, np.arange(-reach, reach + 1))).mean(axis=1)
    light = np.moveaxis(np.tensordot(weights, kernel, (1, axis)), 0, axis).clip(0)
    return np.asarray(light / light.sum())


def _cubic(offsets: Array) -> Array:
    """The weights of Keys (1981). Linear ones would widen the kernel."""
    x = np.abs(offsets)
    near, far = (1.5 * x - 2.5) * x**2 + 1, -0.5 * (x - 1) * (x - 2) ** 2
    return np.asarray(np.select([x < 1, x < 2], [near, far]))

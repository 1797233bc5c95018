"""Applies a gain that is a function of frequency, under each boundary."""

import warnings
from collections.abc import Callable

import numpy as np

from .._common import checks
from .._common.plane_call import PlaneCall
from .._common.types import Array
from .._fourier.grid import Adjust, Grid
from .._fourier.padding import PADDINGS, filter_padded
from .._fourier.profiles import Profile
from .notches import reject_gains


class MaskCall:
    """Padding doubles both sides, so the grid's frequencies are half cycles per image."""

    def __init__(self, call: PlaneCall, boundary: str) -> None:
        self.call, self.boundary = call, checks.choice("boundary", boundary, PADDINGS)
        self.factor = 1 if boundary == "wrap" else 2
        shape = self.factor * call.shape[0], self.factor * call.shape[1]
        self.grid = Grid(shape, call.real, call.threads)

    def run(self, adjust: Adjust) -> Array:
        return self.call.run(lambda plane, out, _: self.apply(plane, adjust, out))[0]

    def apply(self, plane: Array, adjust: Adjust, out: Array) -> None:
        filter_padded(self.grid, plane, self.boundary, adjust, out)

    def radial(self, gain: Callable[[Array], Array]) -> Array:
        """``gain`` takes the squared distance from zero frequency."""
        u, v = self.grid.frequencies(self.call.shape)

        def adjust(block: Array, lines: slice) -> None:
            block *= gain(u**2 + v[lines] ** 2).astype(self.grid.real)

        return self.run(adjust)

    def notches(self, centres: Array, radius: float, profile: Profile, passes: bool) -> Adjust:
        shape = np.array(self.call.shape)
        beyond = centres[(np.abs(centres) > shape / 2 + 3 * radius).any(axis=1)]
        if len(beyond) and shape.min() >= 32:
            warnings.warn(
                f"the notch at {tuple(beyond[0].tolist())} lies outside the spectrum; centers are "
                "signed frequencies, counted from its middle",
                stacklevel=5,
            )
        radii = np.full(len(centres), self.factor * radius)
        return notch_adjustment(self.grid, self.factor * centres, radii, profile, passes)


def notch_adjustment(
    grid: Grid, centres: Array, radii: Array, profile: Profile, passes: bool
) -> Adjust:
    rows, cols = grid.shape
    u, v = np.arange(-(rows // 2), rows // 2 + 1.0), np.arange(cols // 2 + 1.0)
    gains = reject_gains(u, v, centres, radii, profile, grid.threads)
    # Nyquist stands for both signs, and the real part of the result averages their gains. Along
    # v the inverse transform does that itself.
    if rows % 2 == 0:
        corner = gains[-1, -1]
        gains[:, 0] = (gains[:, 0] + gains[:, -1]) / 2
        if cols % 2 == 0:
            gains[-1, 0] = corner

    def adjust(block: Array, lines: slice) -> None:
        shifted = np.fft.ifftshift(gains[lines, :rows], axes=1)
        block *= (1 - shifted if passes else shifted).astype(grid.real)

    return adjust

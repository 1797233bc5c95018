"""Turns a ``psf`` argument into a `Blur`, with the models' gains given by their formulas."""

import math
from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ..._common import dtypes
from ..._common.arrays import real_array, require_finite
from ..._common.types import Array, Sides
from ..._common.warn import warn
from ..._common.wording import either
from ..._fourier.convolution import Blur, Gains, KernelBlur, SampledBlur
from ..._fourier.grid import Grid, signed_frequencies
from ..._fourier.volume import VolumeBlur
from .models import LinearMotion, Psf, TransferFunction, Turbulence

# A smaller kernel than this may well be lopsided on purpose.
_LEAST_TELLING = 25
# In pixels: a smaller kernel is no picture of a bead, and a larger one is a mistake in its size.
_LEAST_PICTURE, _MOST_CROPPED = 200, 1 << 24
# Of a kernel's weight.
_MOST_LOST = 0.01


class FormulaBlur(Blur):
    @abstractmethod
    def at(self, u: Array, v: Array) -> Array:
        """For a row and a column of frequencies in cycles per image."""

    def gains(self, grid: Grid) -> Gains:
        u, v = grid.frequencies(self.shape)
        return Gains(grid, lambda lines: self.at(u, v[lines]))

    def line_spread(self, axis: int) -> Array:
        line, zero = signed_frequencies(self.shape[axis]), np.zeros((1, 1))
        gains = self.at(zero, line[:, np.newaxis]) if axis else self.at(line[np.newaxis], zero)
        return np.fft.ifft(gains.ravel()).real


class TurbulenceBlur(FormulaBlur):
    def __init__(self, model: Turbulence, shape: Sides) -> None:
        self.k, self.shape, self.scale = model.k, shape, 1.0

    @property
    def reach(self) -> Sides:
        # The tails fall slowly; this far out they hold about 1% of the light.
        rows, cols = (math.ceil(n * min(0.5, 1.5 * self.k**0.6)) for n in self.shape)
        return rows, cols

    def at(self, u: Array, v: Array) -> Array:
        # Cut off far below rounding, because denormal numbers are slow.
        exponent = self.k * (u**2 + v**2) ** (5 / 6)
        return np.where(exponent < 50, np.exp(-np.minimum(exponent, 50)), 0.0)


class MotionBlur(FormulaBlur):
    def __init__(self, model: LinearMotion, shape: Sides) -> None:
        self.a, self.b, self.shape, self.scale = model.a, model.b, shape, model.T
        # The rounding error of s, which grows with the frequency, must not hide the sinc's zeros.
        self.zero_gain *= 2 + abs(self.a) * shape[0] + abs(self.b) * shape[1]

    @property
    def reach(self) -> Sides:
        return math.ceil(abs(self.a) * self.shape[0]), math.ceil(abs(self.b) * self.shape[1])

    def at(self, u: Array, v: Array) -> Array:
        down, right = np.pi * self.a * u, np.pi * self.b * v
        angle = down + right
        gains: Array = np.exp(-1j * down) * np.exp(-1j * right)
        sinc = np.empty(angle.shape)
        is_small = np.abs(angle) < 0.1
        np.divide(-gains.imag, angle, out=sinc, where=~is_small)
        sinc[is_small] = np.sinc(angle[is_small] / np.pi)
        gains *= sinc
        return gains

    def gains(self, grid: Grid) -> Gains:
        # A frequency is its own mirror image only at Nyquist.
        u, v = (
            np.where(2 * frequencies == -padded, -frequencies, frequencies) * length / padded
            for frequencies, length, padded in zip(
                (grid.u, grid.v), self.shape, grid.shape, strict=True
            )
        )
        return Gains(grid, super().gains(grid).block, lambda lines: self.at(u, v[lines]))


def as_blur(psf: Psf, shape: Sides) -> Blur:
    if isinstance(psf, Turbulence):
        return TurbulenceBlur(psf, shape)
    if isinstance(psf, LinearMotion):
        return MotionBlur(psf, shape)
    if isinstance(psf, TransferFunction):
        return SampledBlur(psf.H, psf.centered, shape)
    kernel = fitted_kernel(psf, shape)
    if _has_offset(kernel):
        remedy = either("estimate_psf_from_impulse(psf, background='auto')", "--psf bead:FILE")
        warn(
            "psf is mostly an even offset, as a camera adds to the picture of a bead; "
            f"{remedy} takes it off"
        )
    blur = (VolumeBlur if kernel.ndim == 3 else KernelBlur)(kernel.astype(dtypes.FLOAT64), shape)
    if _lies_in_the_corner(blur.kernel):
        remedy = either("pass np.fft.fftshift(psf)", "move that to the middle")
        warn(
            "psf has its weight in the corner, but its origin is taken to be at shape // 2, so the "
            f"result will be shifted; if its origin is at index 0, {remedy}"
        )
    if np.issubdtype(kernel.dtype, np.floating) and kernel.dtype.itemsize < 8:
        blur.zero_gain = float(np.finfo(np.float32).eps) / 2
    return blur


def fitted_kernel(psf: ArrayLike, shape: Sides) -> Array:
    """Checked, and no larger than the image."""
    # Before the values are touched, which for a huge kernel takes seconds.
    _check_shape(np.shape(psf), shape)
    if np.iscomplexobj(psf):
        raise TypeError("psf must be real; pass frequency-domain values as TransferFunction(H)")
    kernel = real_array(psf, "psf")
    require_finite(kernel, "psf")
    if not kernel.any():
        raise ValueError(
            f"psf of shape {kernel.shape} is all zero, so nothing of the image is left"
        )
    return _cropped(kernel, shape)


def _cropped(kernel: Array, shape: Sides) -> Array:
    """Around its origin, to no more than the image's shape."""
    starts = [
        max(side // 2 - length // 2, 0) for side, length in zip(kernel.shape, shape, strict=True)
    ]
    part = kernel[
        tuple(slice(start, start + length) for start, length in zip(starts, shape, strict=True))
    ]
    lost = (
        1 - np.abs(part).sum(dtype=float) / np.abs(kernel).sum(dtype=float)
        if part.size < kernel.size
        else 0
    )
    if not part.any():
        raise ValueError(
            f"psf of shape {kernel.shape} is larger than the image, and is 0 within its reach"
        )
    if lost > _MOST_LOST:
        warn(
            f"psf of shape {kernel.shape} is larger than the {' x '.join(map(str, shape))} image, "
            f"and cropping it loses {lost:.0%} of its light"
        )
    return part


def _has_offset(kernel: Array) -> bool:
    """Whether it is a spot on a level floor that holds much of its sum."""
    if kernel.size < _LEAST_PICTURE or kernel.flat[0] <= 0:
        return False
    low, usual = np.quantile(kernel.astype(float), (0.1, 0.5))
    return bool(low > 0.8 * usual and kernel.max() > 1.5 * usual > 0.5 * kernel.mean(dtype=float))


def refuse_volume(sides: Sides) -> None:
    if len(sides) == 3:
        raise ValueError(
            f"psf must be a 2-D kernel here, got shape {sides}; a 3-D psf is taken by blur, "
            "wiener_filter, constrained_least_squares_filter and richardson_lucy"
        )


def _check_shape(sides: Sides, image: Sides) -> None:
    if len(sides) != len(image):
        refuse_volume(sides)
        raise ValueError(
            f"psf must be a 2-D kernel, a 3-D one for a volume, or a blur model, got shape {sides}"
        )
    if math.prod(sides) > _MOST_CROPPED and any(
        side > length for side, length in zip(sides, image, strict=True)
    ):
        raise ValueError(
            f"psf of shape {sides} is larger than the {' x '.join(map(str, image))} image; crop "
            "it around its origin at shape // 2"
        )


def _lies_in_the_corner(kernel: Array) -> bool:
    """Whether the weight gathers round index 0, wrapping, much more than round the middle."""
    weights = np.abs(kernel)
    peak = weights.max()
    if kernel.size < _LEAST_TELLING or weights[tuple(n // 2 for n in kernel.shape)] >= peak / 2:
        return False
    from_corner = from_middle = 0.0
    for axis, side in enumerate(kernel.shape):
        along = np.moveaxis(weights, axis, 0).reshape(side, -1).sum(axis=1)
        from_corner += np.sum(along * (signed_frequencies(side) / side) ** 2)
        from_middle += np.sum(along * ((np.arange(side) - side // 2) / side) ** 2)
    # A kernel that fills its array is nearly as wide either way, but then it peaks at its origin.
    return bool(from_corner < from_middle * (0.7 if weights.flat[0] >= peak / 2 else 0.1))

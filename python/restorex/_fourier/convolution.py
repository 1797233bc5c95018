"""Convolution with a kernel or a sampled transfer function, on any grid."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from .. import _core
from .._common import checks
from .._common.dtypes import FLOAT64, DType
from .._common.plane_call import PlaneCall
from .._common.types import Array, Sides
from .grid import Adjust, Grid
from .padding import PADDINGS, filter_padded
from .plans import fast_length


@dataclass(frozen=True)
class Gains:
    """H on a grid, block by block.

    Where H is not Hermitian, ``twin`` gives conj(H(-u, -v)). The real part of a filtered image is
    then what the mean of the filter and its twin gives.

    ``native`` is the same H for the core's operations, where they can get it without Python.
    """

    grid: Grid
    block: Callable[[slice], Array]
    twin: Callable[[slice], Array] | None = None
    native: _core.Spectrum | None = None

    def real_part(self, lines: slice) -> Array:
        """The gain of the real operator that blurs and keeps the real part."""
        block = self.block(lines)
        mean = block if self.twin is None else (block + self.twin(lines)) / 2
        return mean.astype(self.grid.complex, copy=False)

    def whole(self) -> Array:
        result = self.grid.new_spectrum()
        if self.native:
            self.native.copy_to(result, self.grid.threads)
        else:
            self.grid.for_lines(lambda lines: np.copyto(result[lines], self.real_part(lines)))
        return result

    def stored(self) -> "Gains":
        """The real part, computed once."""
        values = self.whole()
        return Gains(self.grid, values.__getitem__, None, _core.Spectrum(values, None, 0))

    def multiplying(self) -> Adjust:
        if self.native:
            return _core.multiply(self.native, False)
        return lambda block, lines: np.multiply(block, self.real_part(lines), out=block)


class Blur(ABC):
    """A blur of images of one shape. Gains come divided by ``scale``, which bounds them."""

    shape: Sides
    scale: float
    # A gain below this is zero to rounding.
    zero_gain = 8 * float(np.finfo(float).eps)

    @property
    @abstractmethod
    def reach(self) -> Sides:
        """The farthest that light moves along each axis."""

    @abstractmethod
    def gains(self, grid: Grid) -> Gains: ...

    def padded_sides(self, gap: int = 0) -> Sides:
        """With room for the reach on both sides."""
        return tuple(
            fast_length(n + 2 * r + gap) for n, r in zip(self.shape, self.reach, strict=True)
        )

    def grid(self, real: DType, threads: int, gap: int | None = None) -> Grid:
        """Of the image's shape, or padded if a ``gap`` is given."""
        rows, cols = self.shape if gap is None else self.padded_sides(gap)
        return Grid((rows, cols), real, threads)

    @abstractmethod
    def line_spread(self, axis: int) -> Array:
        """The kernel summed onto one axis, with its origin first."""


class KernelBlur(Blur):
    def __init__(self, kernel: Array, shape: Sides) -> None:
        self.shape = shape
        peak = float(np.abs(kernel).max())
        self.scale = peak * float(np.abs(kernel / peak).sum())
        self.kernel = kernel / self.scale

    @property
    def reach(self) -> Sides:
        return tuple(side // 2 for side in self.kernel.shape)

    def gains(self, grid: Grid) -> Gains:
        height, width = self.kernel.shape
        rows = np.zeros((height, grid.shape[1]), grid.real)
        rows[:, np.arange(width) - width // 2] = self.kernel
        transformed = grid.rows_of(rows)
        above = height // 2

        def block(lines: slice) -> Array:
            count = lines.stop - lines.start
            with grid.line_plan("fft", count) as plan:
                plan.input[:count].view(np.uint8).fill(0)
                plan.input[:count, : height - above] = transformed[lines, above:]
                plan.input[:count, grid.shape[0] - above :] = transformed[lines, :above]
                return plan.run(count).copy()

        if transform := grid.line_transform:
            return Gains(grid, block, native=_core.Spectrum(transformed, transform, above))
        return Gains(grid, block)

    def line_spread(self, axis: int) -> Array:
        spread = np.zeros(self.shape[axis])
        side = self.kernel.shape[axis]
        others = tuple(other for other in range(self.kernel.ndim) if other != axis)
        spread[np.arange(side) - side // 2] = self.kernel.sum(axis=others)
        return spread


class SampledBlur(Blur):
    def __init__(self, H: Array, is_centred: bool, shape: Sides) -> None:
        if H.shape != shape:
            raise ValueError(f"H must have the image's shape {shape}, got {H.shape}")
        self.shape, self.scale = shape, float(np.abs(H).max())
        self.centred = H if is_centred else np.fft.fftshift(H)
        if H.dtype.char in "fF":
            self.zero_gain = float(np.finfo(np.float32).eps)

    @cached_property
    def _as_kernel(self) -> KernelBlur:
        kernel = np.fft.fftshift(np.fft.ifft2(np.fft.ifftshift(self.centred)).real)
        blur = KernelBlur(kernel if kernel.any() else np.ones((1, 1)), self.shape)
        blur.kernel = kernel / self.scale
        return blur

    @cached_property
    def reach(self) -> Sides:
        def along(axis: int) -> int:
            weights = np.square(self._as_kernel.kernel).sum(axis=1 - axis)
            distance = np.abs(np.arange(len(weights)) - len(weights) // 2)
            return int(distance[weights >= 1e-8 * weights.max()].max())

        return along(0), along(1)

    def gains(self, grid: Grid) -> Gains:
        if grid.shape != self.shape:
            return self._as_kernel.gains(grid)
        return Gains(
            grid,
            lambda lines: grid.from_full(self.centred, lines) / np.float64(self.scale),
            lambda lines: grid.from_full(self.centred, lines, True).conj() / np.float64(self.scale),
        )

    def line_spread(self, axis: int) -> Array:
        return self._as_kernel.line_spread(axis)


def convolve(call: PlaneCall, model: Blur, boundary: str) -> Array:
    wraps = checks.choice("boundary", boundary, PADDINGS) == "wrap"

    @cache
    def prepared(real: DType) -> tuple[Grid, Adjust]:
        grid = model.grid(real, call.threads, None if wraps else 0)
        return grid, model.gains(grid).multiplying()

    def method(plane: Array, out: Array, _: float) -> None:
        grid, multiply = prepared(FLOAT64 if call.needs_double(plane) else call.real)
        filter_padded(grid, plane, boundary, multiply, out)

    return call.run(method, model.scale)[0]

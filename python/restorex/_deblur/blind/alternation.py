"""Finds a kernel by turns: a cartoon of the scene under the kernel, then the kernel for it.

After Xu, Zheng and Jia (2013), and Anger, Facciolo and Delbracio (2019).
"""

import math
from typing import NamedTuple

import numpy as np

from ..._common.dtypes import FLOAT32
from ..._common.types import Array, Progress
from ..._fourier.convolution import KernelBlur
from ..._fourier.grid import Grid, multiplying
from ..._fourier.plans import fast_length
from . import kernel_shape
from .regions import Regions

# The L0 regularization (lambda), for an image of unit range. It falls by a factor each round, so
# that only the boldest edges speak at first.
_FIRST_WEIGHT, LAST_WEIGHT, _WEIGHT_DECAY = 2e-2, 2e-3, 1.09
_ROUNDS = 7
# The half-quadratic splitting's coupling grows by this factor, up to this.
_BETA_GROWTH, _LARGEST_BETA = 2.3, 300
_FIT_STEPS = 25
# Shares of the kernel's peak, at the coarse levels and at the last.
_CUT, _LAST_CUT = 0.04, 0.02
_SMALLEST_KERNEL = 5


class Regularization(NamedTuple):
    """The last weight of the scene's slopes, and that of the kernel's energy."""

    slopes: float
    ridge: float


# The first suits bold edges. The second also heeds the faint ones that a long shake leaves.
BOLD, FAINT = Regularization(LAST_WEIGHT, 8.0), Regularization(5e-4, 3.0)


class Level:
    """One scale of a region, of about unit range. Pixels that are not ``is_usable`` say nothing."""

    def __init__(self, plane: Array, is_usable: Array, side: int, threads: int) -> None:
        self.side = side
        rows, cols = (fast_length(length + side + 8) for length in plane.shape)
        self.grid = Grid((rows, cols), FLOAT32, threads)
        self.observed = _bridged(plane, rows, cols)
        self.is_seen = np.zeros((rows, cols), bool)
        self.is_seen[: len(plane), : plane.shape[1]] = is_usable
        self.laplacian = (self.grid.laplacian[0] + self.grid.laplacian[1]).astype(np.float32)

    def gains(self, kernel: Array) -> Array:
        return KernelBlur(kernel, self.grid.shape).gains(self.grid).whole()

    def pixels(self, spectrum: Array) -> Array:
        """Spoils ``spectrum``."""
        grid = self.grid
        grid.for_lines(lambda lines: grid.invert_line_block(spectrum[lines], spectrum[lines]))
        return grid.pixels_of(spectrum, np.empty(grid.shape, np.float32))

    def cartoon(self, gains: Array, weight: float) -> Array:
        """The spectrum of a scene with few slopes, each of which costs ``weight``."""
        target, power = gains.conj() * self.grid.spectrum_of(self.observed), np.abs(gains) ** 2
        scene, beta = self.observed, 2 * weight
        while True:
            down, right = slopes_of(scene)
            is_kept = down * down + right * right > weight / beta
            spectrum = self.grid.spectrum_of(_divergence(down * is_kept, right * is_kept))
            spectrum *= beta
            spectrum += target
            spectrum *= 1 / (power + beta * self.laplacian)
            beta *= _BETA_GROWTH
            if beta > _LARGEST_BETA:
                return spectrum
            scene = self.pixels(spectrum)

    def predict_unseen(self, scene: Array, gains: Array) -> None:
        """The margin and clipped highlights take what the model expects, so they mislead less."""
        np.copyto(self.observed, self.pixels(scene * gains), where=~self.is_seen)

    def correlations(self, scene: Array) -> tuple[Array, Array]:
        """Of the scene's slopes with themselves and with the image's, within the kernel's reach."""
        weighted = scene.conj() * self.laplacian
        autocorrelation = self.pixels(weighted * scene)
        crossed = self.pixels(weighted * self.grid.spectrum_of(self.observed))
        return _around_origin(autocorrelation, self.side - 1), _around_origin(
            crossed, self.side // 2
        )


def _bridged(plane: Array, rows: int, cols: int) -> Array:
    """Padded by ramps from each edge to the opposite one."""
    for length in (rows, cols):
        share = np.linspace(0, 1, length - len(plane) + 2, dtype=np.float32)[1:-1, np.newaxis]
        plane = np.concatenate([plane, plane[-1] + share * (plane[0] - plane[-1])]).T
    return np.ascontiguousarray(plane)


def slopes_of(plane: Array) -> tuple[Array, Array]:
    return np.roll(plane, -1, 0) - plane, np.roll(plane, -1, 1) - plane


def _divergence(down: Array, right: Array) -> Array:
    result: Array = np.roll(down, 1, 0) - down
    result += np.roll(right, 1, 1)
    result -= right
    return result


def _around_origin(plane: Array, reach: int) -> Array:
    offsets = np.arange(-reach, reach + 1)
    return np.asarray(plane[np.ix_(offsets % plane.shape[0], offsets % plane.shape[1])])


def fit_kernel(autocorrelation: Array, crossed: Array, start: Array, ridge: float) -> Array:
    """Ridge regression without negative light, by accelerated projected gradients."""
    side = len(start)
    length = fast_length(2 * side)
    grid = Grid((length, length), FLOAT32, 1)
    wrapped = np.zeros(grid.shape, np.float32)
    offsets = np.arange(1 - side, side) % length
    wrapped[np.ix_(offsets, offsets)] = autocorrelation
    power = grid.spectrum_of(wrapped).real + ridge
    step = 1 / float(power.max())
    descend = multiplying((1 - step * power).astype(grid.complex))
    pull = crossed * step
    kernel, ahead, moved = start, start, np.empty_like(start)
    for done in range(_FIT_STEPS):
        following = np.maximum(grid.filter(ahead, descend, moved) + pull, 0)
        kernel, ahead = following, following + done / (done + 3) * (following - kernel)
    return kernel


def find_kernel(
    regions: Regions,
    side: int,
    regularization: Regularization,
    threads: int,
    report: Progress,
) -> Array:
    """``regions`` are planes with their usable pixels. All share one kernel."""
    count = max(0, math.ceil(2 * math.log2(side / _SMALLEST_KERNEL)))
    kernel, weight = kernel_shape.impulse(3), _FIRST_WEIGHT
    for number in range(count, -1, -1):
        scale = 2 ** (-number / 2)
        level_side = side if number == 0 else math.ceil(side * scale) | 1
        levels = [_level(*region, scale, level_side, threads) for region in regions]
        kernel = kernel_shape.resampled(kernel, (level_side, level_side), math.sqrt(2))
        kernel /= kernel.sum()
        for _ in range(_ROUNDS):
            sums = [_round(level, kernel, weight) for level in levels]
            autocorrelation, crossed = (np.sum(parts, axis=0) for parts in zip(*sums, strict=True))
            kernel = fit_kernel(autocorrelation, crossed, kernel, regularization.ridge)
            kernel = kernel_shape.cleared(kernel, _CUT if number else _LAST_CUT)
            kernel = kernel_shape.centred(kernel)
            weight = max(weight / _WEIGHT_DECAY, regularization.slopes)
        report(scale * scale)
    return kernel


def _level(plane: Array, is_usable: Array, scale: float, side: int, threads: int) -> Level:
    if scale < 1:
        shape = round(plane.shape[0] * scale), round(plane.shape[1] * scale)
        plane = kernel_shape.resampled(plane, shape)
        is_usable = kernel_shape.resampled(is_usable.astype(np.float32), shape) > 0.9
    return Level(plane, is_usable, side, threads)


def _round(level: Level, kernel: Array, weight: float) -> tuple[Array, Array]:
    gains = level.gains(kernel)
    scene = level.cartoon(gains, weight)
    level.predict_unseen(scene, gains)
    return level.correlations(scene)

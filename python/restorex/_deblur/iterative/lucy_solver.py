"""The iteration of Richardson (1972) and Lucy (1974), on planes and volumes."""

import math
from functools import cached_property

import numpy as np

from ... import _core
from ..._common.plane_call import largest_magnitude
from ..._common.precision import sparse_sample
from ..._common.types import Array, Mode, Progress, Sides
from ..._common.wording import either
from ..._fourier.convolution import KernelBlur
from ..._fourier.grid import multiplying
from ..._fourier.padding import mirrored
from ..._windows.means import arithmetic_mean_filter
from ..conjugate_gradients import dot
from ..operator import BlurOperator
from .defects import find_defects, sharpness

# A pixel of the margin is updated only if this much of its light falls on pixels that count.
_LEAST_COVERAGE = 1e-3
# An estimate of 0 could never grow, so a start keeps this share of its usual level...
_LEAST_START = 1e-3
# ...and an extrapolation this share of each pixel.
_LEAST_KEPT = 0.1
# In sigmas. Light this faint is half kept in the start, and fainter light is mostly noise.
_FAINT = 2.0
# The share by which an unfinished iteration usually misses a star's flux.
_FLUX_ERROR = 0.15
# Automatic stopping looks at the residual after each run of this many steps. It stops once that is
# no more like the blur than this share of white noise would be, or falls by less than this factor.
_CHECKED_STEPS, _WHITE, _STALLED = 4, 0.7, 0.997


class LucySolver:
    def __init__(self, operator: BlurOperator) -> None:
        self.grid, self.wraps, blur = operator.grid, operator.wraps, operator.blur
        self.sides = operator.frame.sides
        if isinstance(blur, KernelBlur) and blur.kernel.sum() < 0.5:
            raise ValueError(
                "psf must describe light, but over a quarter of its weight is negative; clip it at "
                f"0, or use {either('wiener_filter', '--method wiener')}"
            )
        gains = blur.gains(self.grid).whole()
        self.total = float(gains[0, 0].real)
        if self.total <= blur.zero_gain:
            raise ValueError(f"psf must pass zero frequency, but its gain there is {self.total:g}")
        self.forward, self.backward = multiplying(gains), multiplying(gains, conjugates=True)
        # Negative lobes, which a model has if it is not smooth at Nyquist, can take the blurred
        # estimate through 0 and make the weakly seen margin run away.
        if isinstance(blur, KernelBlur):
            kernel = blur.kernel
        else:
            kernel = self.grid.filter(np.ones((1, 1)), self.forward, self._empty())
        lobes = -float(kernel.sum(where=kernel < 0)) / self.total
        self.least_coverage = self.total * min(max(_LEAST_COVERAGE, lobes), 0.2)
        self.noise_gain = float(np.sqrt(np.square(kernel, dtype=float).sum())) / self.total
        self.aperture = _aperture(blur.reach, self.sides)
        self.least_share = min(lobes, 0.2) if lobes > _LEAST_COVERAGE else 0

    def solve(
        self,
        image: Array,
        iterations: int,
        report: Progress,
        background: Array | float = 0.0,
        ignored: Array | None = None,
        accelerate: bool = False,
        from_image: bool = False,
        stops_early: bool = False,
    ) -> tuple[Array, int]:
        """The estimate and the number of steps. ``image`` must be 0 at the ``ignored`` pixels."""
        grid = self.grid
        observed = self._in_rows(image)
        peak = largest_magnitude(observed) or 1.0
        coverage = self._frame_coverage if ignored is None else self._gathered(~ignored)
        has_background = bool(np.any(background))
        first_step = 1
        if from_image or has_background:
            estimate = self._start(image, background, ignored, coverage, from_image)
            lines = grid.rows_of(estimate)
            if not from_image:
                first_step = 2
                report(1 / iterations)
        else:
            level = max(float(image.mean(dtype=float)), _LEAST_START * peak) / self.total
            estimate = np.full(grid.sides, level, grid.real)
            lines = grid.rows_of(estimate)
            if ignored is not None or not self.wraps:
                # These stay as they start, and beside a bright star the mean would flood the sky.
                usual = _usual_level(image, ignored) / self.total
                if ignored is not None or level > 2 * usual:
                    estimate[coverage <= self.least_coverage] = usual
        # A constant lies in the first line alone. The inverse along rows is not normalised.
        sky: Array | float = background
        if np.ndim(background):
            sky = grid.rows_of(np.asarray(background)) / grid.shape[1]
        floor = peak * float(np.finfo(grid.real).eps)
        divide = _core.lucy_ratio(observed, floor, self.least_share)
        update = _core.lucy_update(
            estimate.reshape(grid.shape), coverage.reshape(grid.shape), self.least_coverage
        )
        momentum = _Momentum(estimate) if accelerate else None
        done, likeness = 1, math.inf
        for done in range(first_step, iterations + 1):
            grid.filter_lines(lines, self.forward)
            if isinstance(sky, np.ndarray) and sky.ndim:
                lines[:, : sky.shape[1]] += sky
            elif has_background:
                lines[0] += sky
            grid.filter_rows(lines, divide)
            grid.filter_rows(grid.filter_lines(lines, self.backward), update)
            if stops_early and done % _CHECKED_STEPS == 0:
                before, likeness = likeness, self._likeness(estimate, image, background, ignored)
                if not _WHITE < likeness < _STALLED * before:
                    break
            if momentum and done < iterations and momentum.leap():
                grid.transform_rows(_core.gather([(estimate.reshape(grid.shape), 0, 0)]), lines)
            report(done / iterations)
        result = estimate[tuple(map(slice, self.sides))]
        if has_background:
            result *= self._flux_factors(estimate, image, background, ignored)
        return result, done

    def defects(
        self, image: Array, background: Array | float, ignored: Array | None
    ) -> Array | None:
        """True where ``image`` is sharper than the blur allows; None if it is nowhere."""
        return find_defects(image, background, ignored, self._sharpness, self.grid.threads)

    @cached_property
    def _sharpness(self) -> float:
        point = np.ones((1,) * len(self.sides), self.grid.real)
        return sharpness(self.grid.filter(point, self.forward, self._empty()), self.grid.threads)

    def _flux_factors(
        self, estimate: Array, image: Array, background: Array | float, ignored: Array | None
    ) -> Array:
        """Above a background, a star's core grows faster than its wings fade, which adds flux.

        So the light in a box around each pixel is compared with the image's, as far as it stands
        out of that box's noise.
        """
        model = self.grid.filter(estimate, self.forward, self._empty())[
            tuple(map(slice, self.sides))
        ]
        missing = np.subtract(image, background, dtype=self.grid.real)
        missing -= model
        doubt = _noise_sigma(missing) / _FLUX_ERROR / math.sqrt(math.prod(self.aperture))
        for values in (model, missing):
            if ignored is not None:
                values[ignored] = 0
            mode: Mode = "wrap" if self.wraps else "constant"
            arithmetic_mean_filter(
                values, self.aperture, mode=mode, out=values, threads=self.grid.threads
            )
        missing *= model
        np.divide(missing, np.square(model, out=model) + doubt**2, out=missing, where=model > 0)
        return np.asarray(np.clip(missing, -2 * _FLUX_ERROR, 2 * _FLUX_ERROR, out=missing) + 1)

    def _likeness(
        self, estimate: Array, image: Array, background: Array | float, ignored: Array | None
    ) -> float:
        """How much of the residual the blur would pass, over its share of white noise.

        Light that is still unexplained is blurred, and noise is not. No gain need be known.
        """
        inside = tuple(map(slice, self.sides))
        model = self.grid.filter(estimate, self.forward, self._empty())[inside] + background
        residual = (image - model) / np.sqrt(np.maximum(model, _LEAST_START * model.mean() or 1))
        if ignored is not None:
            residual[ignored] = 0
        passed = self._gathered(residual)[inside] / (self.total * self.noise_gain)
        power = float(np.square(residual, dtype=float).sum())
        return float(np.square(passed, dtype=float).sum()) / power if power else 0.0

    def _empty(self) -> Array:
        return np.empty(self.grid.sides, self.grid.real)

    def _in_rows(self, image: Array) -> Array:
        """Rows where the grid has them. The zeros between a volume's planes add nothing."""
        if image.ndim == 2 or self.wraps:
            return np.ascontiguousarray(image, self.grid.real).reshape(-1, image.shape[-1])
        padded = np.zeros((len(image), self.grid.sides[1], image.shape[2]), self.grid.real)
        padded[:, : image.shape[1]] = image
        return padded.reshape(-1, image.shape[2])

    def _gathered(self, values: Array) -> Array:
        return self.grid.filter(np.asarray(values, self.grid.real), self.backward, self._empty())

    @cached_property
    def _frame_coverage(self) -> Array:
        if not self.wraps:
            return self._gathered(np.ones(self.sides, self.grid.real))
        return np.broadcast_to(np.full(self.sides[-1], self.total, self.grid.real), self.sides)

    def _first_step(self, excess: Array, ignored: Array | None, coverage: Array) -> Array:
        """H'(g - b) / H'1, which without a background is the step from a constant.

        Under a bright sky the ratios are all near 1. A constant would then linger between the
        stars as false flux, and faint stars would take hundreds of steps to rise from it.
        """
        estimate = self._gathered(excess)
        is_seen = coverage > self.least_coverage
        np.divide(estimate, coverage, out=estimate, where=is_seen)
        estimate[~is_seen] = _usual_level(excess, ignored) / self.total
        return estimate

    def _start(
        self,
        image: Array,
        background: Array | float,
        ignored: Array | None,
        coverage: Array,
        from_image: bool,
    ) -> Array:
        """A positive estimate, each part of which holds the light above the background."""
        inside = tuple(map(slice, self.sides))
        excess = np.maximum(image, 0, dtype=self.grid.real)
        excess -= background
        if ignored is not None:
            excess[ignored] = 0
        if from_image and ignored is None and not np.any(background):
            estimate = excess / self.total
            least = _LEAST_START * _usual_level(estimate[estimate > 0], None)
        else:
            estimate = self._first_step(excess, ignored, coverage)
            noise = _noise_sigma(excess) * self.noise_gain / self.total if np.any(background) else 0
            least = _LEAST_START * _usual_level(np.abs(estimate[inside]), None)
            _fade_below(estimate, _FAINT * noise)
            if from_image:
                estimate = self._sharpened(estimate, np.maximum(excess, 0), ignored, coverage)
        if from_image and not self.wraps:
            estimate = mirrored(estimate, self.grid.sides)
        return np.ascontiguousarray(np.maximum(estimate, least))

    def _sharpened(
        self, smooth: Array, light: Array, ignored: Array | None, coverage: Array
    ) -> Array:
        """The pixels of ``light``, scaled so that locally they hold as much as ``smooth``."""
        inside = tuple(map(slice, self.sides))
        around = self._first_step(light, ignored, coverage)[inside]
        shares = np.divide(smooth[inside], around, out=np.zeros_like(around), where=around > 0)
        light *= np.minimum(shares, 1) / self.total
        return light if ignored is None else np.where(ignored, smooth[inside], light)


def _aperture(reach: Sides, sides: Sides) -> list[int]:
    """A box that holds the whole blur of any point near its middle. Its sides are odd."""
    box = [
        min(4 * extent + 1, side - 1 | 1, _core.MAX_WINDOW_SIDE)
        for extent, side in zip(reach, sides, strict=True)
    ]
    while math.prod(box) > _core.MAX_WINDOW_PIXELS:
        box = [side // 2 | 1 for side in box]
    return box


def _noise_sigma(image: Array) -> float:
    """From the steps between neighbours, which a few dark or bright parts do not move."""
    steps = (
        sparse_sample(image[..., 1:]) - sparse_sample(image[..., :-1]) if image.shape[-1] > 1 else 0
    )
    # Two Gaussian values differ by 0.954 sigma at the median.
    return float(np.median(np.abs(steps))) / 0.954


def _fade_below(values: Array, level: float) -> None:
    """Clipping at 0 alone would keep the upper half of the noise as flux."""
    np.maximum(values, 0, out=values)
    if level > 0:
        values *= 1 - 1 / (1 + np.square(np.square(np.minimum(values / level, 1e3))))


def _usual_level(image: Array, ignored: Array | None) -> float:
    sample = sparse_sample(image) if image.size else image
    if ignored is not None:
        sample = sample[~sparse_sample(ignored)]
    return max(float(np.median(sample.astype(float))), 0) if sample.size else 0.0


class _Momentum:
    """Goes on along the last move, as far as successive steps agree (Biggs and Andrews, 1997)."""

    def __init__(self, estimate: Array) -> None:
        self._estimate, self._start, self._last = estimate, estimate.copy(), estimate.copy()
        self._step = np.zeros_like(estimate)

    def leap(self) -> bool:
        """To be called after each step. Whether it has moved the estimate."""
        estimate = self._estimate
        step = np.subtract(estimate, self._start, out=self._start)
        length = dot(self._step, self._step)
        share = min(dot(step, self._step) / length, 1) if length > 0 else 0
        self._start, self._step = self._step, step
        move = np.subtract(estimate, self._last, out=self._start)
        self._last[...] = estimate
        if share > 0:
            move *= share
            move += estimate
            estimate *= _LEAST_KEPT
            np.maximum(estimate, move, out=estimate)
        self._start[...] = estimate
        return share > 0

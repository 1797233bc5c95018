"""The iteration of Richardson (1972) and Lucy (1974), on planes and volumes."""

from functools import cached_property

import numpy as np

from ... import _core
from ..._common.plane_call import largest_magnitude
from ..._common.precision import sparse_sample
from ..._common.types import Array, Progress
from ..._fourier.convolution import KernelBlur
from ..._fourier.grid import multiplying
from ..._fourier.padding import mirrored
from ..conjugate_gradients import dot
from ..operator import BlurOperator

# A pixel of the margin is updated only if this much of its light falls on pixels that count.
_LEAST_COVERAGE = 1e-3
# An estimate of 0 could never grow, so a start keeps this share of its usual level...
_LEAST_START = 1e-3
# ...and an extrapolation this share of each pixel.
_LEAST_KEPT = 0.1
# Noise rises to about five sigmas, which is this many times the mean of its negative half.
_NOISE_HEIGHT = 6


class LucySolver:
    def __init__(self, operator: BlurOperator) -> None:
        self.grid, self.wraps, blur = operator.grid, operator.wraps, operator.blur
        self.sides = operator.frame.sides
        if isinstance(blur, KernelBlur) and blur.kernel.sum() < 0.5:
            raise ValueError(
                "psf must describe light, but over a quarter of its weight is negative; clip it at "
                "0, or use wiener_filter"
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
    ) -> Array:
        """``image`` must be 0 at the ``ignored`` pixels."""
        grid = self.grid
        observed = self._in_rows(image)
        peak = largest_magnitude(observed) or 1.0
        coverage = self._frame_coverage if ignored is None else self._gathered(~ignored)
        has_background = bool(np.any(background))
        first_step, flux = 1, 0.0
        if from_image or has_background:
            estimate, flux = self._start(image, background, ignored, coverage, from_image)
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
        axes = list(range(image.ndim))
        for done in range(first_step, iterations + 1):
            grid.filter_lines(lines, self.forward)
            if isinstance(sky, np.ndarray) and sky.ndim:
                lines[:, : sky.shape[1]] += sky
            elif has_background:
                lines[0] += sky
            grid.filter_rows(lines, divide)
            grid.filter_rows(grid.filter_lines(lines, self.backward), update)
            if has_background:
                # Without a background a step keeps the flux. With one, the core of a star grows
                # faster than its wings fade, and the upper half of the noise turns into light.
                seen = float(np.einsum(estimate, axes, coverage, axes, [], dtype=float))
                if seen > 0 and flux > 0:
                    estimate *= flux / seen
                    lines *= flux / seen
            if momentum and done < iterations and momentum.leap():
                grid.transform_rows(_core.gather([(estimate.reshape(grid.shape), 0, 0)]), lines)
            report(done / iterations)
        return estimate[tuple(map(slice, self.sides))]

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
    ) -> tuple[Array, float]:
        """A positive estimate, and the light above the background that it is to explain."""
        inside = tuple(map(slice, self.sides))
        excess = np.maximum(image, 0, dtype=self.grid.real)
        excess -= background
        if ignored is not None:
            excess[ignored] = 0
        flux = float(excess.sum(dtype=float))
        if from_image:
            excess /= self.total
            if ignored is not None:
                around = self._first_step(excess, ignored, coverage)[inside]
                excess[ignored] = around[ignored] * self.total
            estimate = np.ascontiguousarray(
                mirrored(excess, self.grid.sides) if not self.wraps else excess
            )
        else:
            estimate = self._first_step(excess, ignored, coverage)
        before = float(estimate[inside].sum(dtype=float))
        self._make_positive(estimate)
        return estimate, flux + (float(estimate[inside].sum(dtype=float)) - before) * self.total

    def _make_positive(self, estimate: Array) -> None:
        """Clipping alone would keep the upper half of the noise as flux.

        So the faintest positive values go too, until they balance the negative ones. None above
        the noise goes, or a background that is too high would cost the stars their light.
        """
        inside = estimate[tuple(map(slice, self.sides))]
        sample = np.abs(sparse_sample(inside), dtype=float)
        usual = float(np.median(sample[sample > 0])) if sample.any() else 0.0
        cut = 0.0
        if count := np.count_nonzero(is_below := inside < 0):
            debt = -float(inside.sum(where=is_below, dtype=float))
            faint = np.sort(inside[(inside > 0) & (inside < _NOISE_HEIGHT * debt / count)])
            if balancing := np.count_nonzero(np.cumsum(faint, dtype=float) <= debt):
                cut = faint[balancing - 1]
        estimate[estimate <= cut] = _LEAST_START * usual


def _usual_level(image: Array, ignored: Array | None) -> float:
    sample = sparse_sample(image)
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

"""Minimises total variation, by ADMM with an unknown margin (Almeida and Figueiredo, 2013)."""

import math
from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._common.types import Array, Progress
from ..._fourier.convolution import Gains
from ..._fourier.grid import Adjust, Grid
from ..linear import margin, penalties
from ..operator import BlurOperator
from ..statistics import SceneModel

_RELAXATION = 1.7
_MOST_STEPS = 300
_CHECK_EVERY = 5
# Steps end when the result moves by less than this share of the shrinkage threshold per step.
_TOLERANCE = 0.003
_THRESHOLD_PER_STEP = 0.3
_SHRINK_PIXELS = 1 << 16


@dataclass(frozen=True)
class Unknowns:
    """Pixels that hold no data, and pixels where the light was at least what they hold."""

    is_absent: Array
    is_clipped: Array

    def predict(self, observed: Array, recorded: Array, expected: Array) -> None:
        np.copyto(observed, expected, where=self.is_absent)
        np.maximum(recorded, expected, out=observed, where=self.is_clipped)


def minimise_variation(
    operator: BlurOperator,
    gains: Gains,
    plane: Array,
    weight: float,
    scene: SceneModel,
    unknowns: Unknowns | None,
    out: Array,
    report: Progress,
) -> int:
    """Fills ``out``, and returns the number of steps. ``gains`` are the operator's, stored."""
    grid = operator.grid
    # The mean is set aside, so that single precision is spent on the detail.
    transfer = gains.block(slice(None))
    total = float(transfer[0, 0].real)
    mean = float(plane.mean(dtype=float)) if abs(total) > 1e-3 else 0.0
    observed = np.subtract(plane, mean, dtype=grid.real, order="C")
    if not observed.any():
        out[...] = mean and mean / total
        return 0
    threshold = _THRESHOLD_PER_STEP * scene.typical_step()
    strength = max(weight / threshold, 1e-11)
    # A soft tie between the blurred estimate and its copy lets the margin move in fewer steps.
    stiffness = 1.0 if operator.wraps else min(max(1.5 * math.sqrt(strength), 0.01), 0.4)
    ratio = strength / stiffness
    fitted = observed.copy()
    if not operator.wraps:
        fitted = margin.extend(observed, grid, gains, penalties.radial(scene.noise_to_signal))
    estimate, down, right, kept = np.zeros((4, *grid.shape), grid.real)
    data, divergence = grid.rows_of(fitted), grid.new_lines(grid.shape[0])
    divergence[...] = 0
    solve = _solving(grid, divergence, transfer, ratio)
    fit = _core.tv_fit(fitted, observed, stiffness, _RELAXATION)
    diverge = _core.tv_divergence(down, right, kept)

    def shrink(rows: slice, threads: int) -> None:
        _core.tv_shrink(
            estimate, down, right, kept, rows.start, rows.stop, threshold, _RELAXATION, threads
        )

    inside = estimate[: len(plane), : plane.shape[1]]
    out[...] = 0
    recorded = observed.copy() if unknowns else observed
    for step in range(1, _MOST_STEPS + 1):
        grid.filter_lines(data, solve)
        grid.pixels_of(divergence, estimate)
        if step % _CHECK_EVERY == 0:
            out -= inside
            movement = math.sqrt(np.square(out, out=out).mean(dtype=float)) / _CHECK_EVERY
            out[...] = inside
            if movement <= _TOLERANCE * threshold:
                break
            if unknowns:
                expected = grid.filter(estimate, gains.multiplying(), np.empty_like(observed))
                unknowns.predict(observed, recorded, expected)
        grid.filter_rows(data, fit)
        grid.share_out(grid.shape[0], 1 + _SHRINK_PIXELS // grid.shape[1], shrink)
        grid.transform_rows(diverge, divergence)
        report(step / (step + 20))
    out += mean and mean / total
    return step


def _solving(grid: Grid, divergence: Array, gains: Array, ratio: float) -> Adjust:
    """Takes the data to the blurred estimate, and ``divergence`` to the estimate."""
    terms = penalties.gradient(ratio).on(grid)(slice(None))
    along, across = terms.along, terms.across
    if transform := grid.line_transform:
        return _core.tv_solve(divergence, transform, 1 / grid.size, gains, along, across, ratio)

    def solve(block: Array, lines: slice) -> None:
        with grid.line_plan("fft") as plan:
            plan.input[: len(block)] = divergence[lines]
            other = plan.run(len(block))
            step = _core.tv_solve(other, None, 1, gains[lines], along, across[lines], ratio)
            step(block, slice(0, len(block)))
            grid.invert_line_block(other, divergence[lines])

    return solve

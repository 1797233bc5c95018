"""The one pipeline of the linear filters: W = H* / (|H|² + penalty), times an optional factor."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._common.types import Array
from ..._fourier.convolution import Gains, KernelBlur
from ..._fourier.grid import Adjust, Grid
from ..operator import BlurOperator
from . import margin, misfit, penalties
from .penalties import Penalty, Terms
from .volume_margin import extend_volume

# Under a weaker penalty than this, the error of gains in single precision would show.
_WEAKEST_IN_SINGLE = 1e-7


@dataclass(frozen=True)
class LinearFilter:
    """``strength`` is the penalty at middle frequencies.

    ``prior`` is the penalty under which an open margin is predicted; by default it is learnt
    from the image. ``factor`` is given a block's gains, its terms and its lines.
    """

    penalty: Penalty
    strength: float
    prior: Penalty | None = None
    threshold: float = 0.0
    factor: Callable[[Array, Terms, slice], Array] | None = None


def apply(operator: BlurOperator, linear: LinearFilter, plane: Array, out: Array) -> None:
    grid = operator.grid
    gains = operator.blur.gains(grid if linear.strength >= _WEAKEST_IN_SINGLE else grid.in_double())
    zero_gain = max(linear.threshold, operator.blur.zero_gain)
    patches = [(plane, 0, 0)]
    if not operator.wraps:
        prior = linear.prior or penalties.radial(operator.fit_scene(plane).noise_to_signal)
        if plane.ndim == 3:
            plane = extend_volume(plane, grid, gains, prior)
        else:
            # The core transforms a kernel again sooner than it would store and fetch the gains.
            if not (_is_native(linear, gains, grid) and prior.is_separable):
                gains = gains.stored()
            kernel = operator.blur if isinstance(operator.blur, KernelBlur) else None
            patches += margin.predict(plane, grid, gains, prior, kernel)
    divide = _dividing(linear, gains, grid, zero_gain)
    if plane.ndim == 3:
        grid.filter(plane, divide, out)
    else:
        grid.filter_patches(patches, divide, out)


def _is_native(linear: LinearFilter, gains: Gains, grid: Grid) -> bool:
    return misfit.is_native(grid, gains, linear.penalty) and not linear.factor


def _dividing(linear: LinearFilter, gains: Gains, grid: Grid, zero_gain: float) -> Adjust:
    terms = linear.penalty.on(grid)
    twin_terms = linear.penalty.twin(grid) if linear.penalty.twin else terms

    def step(gain: _core.Spectrum, penalty_terms: Terms) -> Adjust:
        return _core.regularised_inverse(
            gain, penalty_terms.along, penalty_terms.across, penalty_terms.is_squared, zero_gain
        )

    if gains.native and _is_native(linear, gains, grid):
        return step(gains.native, terms(slice(None)))

    def divide(block: Array, gain: Array, penalty_terms: Terms, lines: slice) -> None:
        if linear.factor:
            block *= linear.factor(gain, penalty_terms, lines)
        spectrum = _core.Spectrum(np.ascontiguousarray(gain, grid.complex), None, 0)
        step(spectrum, penalty_terms)(block, slice(0, len(block)))

    def adjust(block: Array, lines: slice) -> None:
        gain = gains.block(lines)
        if gains.twin or linear.penalty.twin:
            block *= 0.5
            twin = block.copy()
            divide(twin, gains.twin(lines) if gains.twin else gain, twin_terms(lines), lines)
            divide(block, gain, terms(lines), lines)
            block += twin
        else:
            divide(block, gain, terms(lines), lines)

    return adjust

"""Fits the noise's variance against brightness: a constant, a line, or a free curve."""

from dataclasses import dataclass

import numpy as np

from .._common.types import Array

# The scene can only add to a bin, so the bins at this quantile speak for the noise.
CALM_BINS = 0.3
# Likewise one that lies above a fit counts less than one below.
_TOLERANCE_ABOVE, _TOLERANCE_BELOW = 0.15, 0.4
# The share of bins that a fit must explain.
_EXPLAINED = 0.75
# A line must vary by this factor to be told from a constant.
_LEAST_RISE = 1.5
# A free curve's bins lie within these factors of its calm ones.
_FREE_RANGE = (0.25, 1.6)


@dataclass(frozen=True)
class Curve:
    """Linear between its knots. ``line`` is the gain and the variance at level 0, if it is one."""

    levels: Array
    variances: Array
    line: tuple[float, float] | None

    def at(self, levels: Array) -> Array:
        if self.line is None:
            return np.asarray(np.interp(levels, self.levels, self.variances))
        return np.asarray(np.maximum(self.line[0] * levels + self.line[1], self.variances[0]))

    def levelled(self) -> "Curve":
        """With a last knot that keeps a rise from being carried on."""
        if len(self.levels) < 2:
            return self
        beyond = 2 * self.levels[-1] - self.levels[0]
        return Curve(np.append(self.levels, beyond), np.pad(self.variances, (0, 1), "edge"), None)


def constant(variance: float) -> Curve:
    return Curve(np.zeros(1), np.array([variance]), (0.0, variance))


def fit_curve(levels: Array, variances: Array) -> Curve:
    usual = float(np.quantile(variances, CALM_BINS))
    if len(levels) < 4 or variances.max() == 0 or levels[0] == levels[-1]:
        return constant(usual)
    if line := _fit_line(levels, variances):
        return line
    if _explains(np.full_like(variances, usual), variances):
        return constant(float(np.median(variances[variances <= usual * _FREE_RANGE[1]])))
    padded = np.pad(np.sqrt(np.clip(variances, *np.multiply(usual, _FREE_RANGE))), 1, "edge")
    smooth = np.square((padded[:-2] + 2 * padded[1:-1] + padded[2:]) / 4)
    distinct, first = np.unique(levels, return_index=True)
    return Curve(distinct, smooth[first], None).levelled()


def _misfits(fitted: Array, variances: Array) -> Array:
    floor = _floor(variances)
    return np.asarray(np.log((variances + floor) / (np.maximum(fitted, 0) + floor)))


def _floor(variances: Array) -> float:
    """Near 0, as with no photon at all, errors are judged against a usual bin."""
    return 0.01 * float(np.median(variances[variances > 0]))


def _explains(fitted: Array, variances: Array) -> bool:
    return bool(np.mean(np.abs(_misfits(fitted, variances)) < 2 * _TOLERANCE_ABOVE) >= _EXPLAINED)


def _fit_line(levels: Array, variances: Array) -> Curve | None:
    """The best of the rising lines through two bins, refined on the bins that it explains."""
    centre = float(np.median(levels))
    span = float(np.abs(levels - centre).max())
    x = (levels - centre) / span
    first, second = np.nonzero(np.less.outer(x, x) & np.less.outer(variances, variances))
    if not len(first):
        return None
    slopes = (variances[second] - variances[first]) / (x[second] - x[first])
    lines = variances[first, np.newaxis] + slopes[:, np.newaxis] * (x - x[first, np.newaxis])
    misfits = _misfits(lines, variances)
    losses = np.log1p((misfits / np.where(misfits > 0, _TOLERANCE_BELOW, _TOLERANCE_ABOVE)) ** 2)
    is_near = np.abs(misfits[losses.sum(axis=1).argmin()]) < 2 * _TOLERANCE_ABOVE
    if is_near.mean() < _EXPLAINED or np.ptp(x[is_near]) == 0:
        return None
    weights = 1 / (variances + _floor(variances))
    slope, middle = np.polyfit(x[is_near], variances[is_near], 1, w=weights[is_near])
    low, high = middle + slope * x[is_near][[0, -1]]
    if not high > _LEAST_RISE * max(low, 0):
        return None
    gain = float(slope / span)
    # Below the darkest bin the line is followed only down to half of what was seen there.
    least = max(middle + slope * x.min(), 0) / 2
    knots = np.array([least, high])
    return Curve(centre + (knots - middle) / gain, knots, (gain, float(middle - gain * centre)))

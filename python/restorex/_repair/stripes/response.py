"""Fits each column's response: its offset, its gain and its curvature.

The step from one column to the next is the difference of their responses at that brightness, plus
the scene's own step, which is near 0 wherever the scene is flat. The responses are the likeliest
that explain the steps, under a normal prior whose covariance is estimated from all columns.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import median_filter
from .statistics import high_passed, integrate, known_quantile, typical_size

_ROUNDS, _PRIOR_ROUNDS = 5, 8
# Neighbouring rows show the same things, so errors are judged by the scatter between so many bands.
BANDS = 8
# The scene's steps are alike in neighbouring columns, so they add up as if this much larger.
SCENE_WEIGHT = 2.0
# In columns. What is wider cannot be told from shading.
_WIDEST = 24
# In columns: twice the widest of a sinogram's soft stripes.
RING_WINDOW = 21
# No pixel counts as calmer than this share of a typical step.
_CALMEST = 0.05
# A step with this many times the variance that the prior expects is an edge of the scene.
_EDGE = 8.0
# Of Student's law for the steps.
_FREEDOM = 4


@dataclass(frozen=True, eq=False)
class Responses:
    """Each column's error, as a polynomial in the brightness from ``low`` to ``high``."""

    coefficients: Array
    low: float
    high: float

    def errors(self, values: Array) -> Array:
        terms = _terms(values, self.low, self.high)
        return np.asarray(np.einsum("krc,ck->rc", terms, self.coefficients.astype(np.float32)))


def _terms(values: Array, low: float, high: float) -> Array:
    """The curvature is not carried on beyond the usual range."""
    level = (values - (high + low) / 2) * (2 / (high - low))
    return np.array([np.ones_like(level), level, np.square(level.clip(-1, 1)) - 1 / 3])


def fit_responses(plane: Array, threads: int) -> Responses | None:
    steps = np.diff(plane, axis=1)
    is_known = ~np.isnan(steps)
    centre = np.nan_to_num(known_quantile(steps))
    unit = typical_size((steps - centre)[::3], 0.75) or typical_size(centre, 1) / 1e3
    if unit == 0:
        return None
    levels = np.nan_to_num(plane[:, :-1] + steps / 2)
    low, high = np.quantile(levels[is_known][::7], (0.01, 0.99)).tolist()
    high = max(high, low + 10 * unit)
    terms = _terms(levels, low, high)
    steps = (np.nan_to_num(steps) / unit).clip(-1e6, 1e6)
    fitted = np.outer(centre / unit, [1, 0, 0])
    prior = np.eye(len(terms)) * (typical_size(fitted[:, 0], 0.75) + 1) ** 2
    for _ in range(_ROUNDS):
        rest = (steps - np.einsum("krc,ck->rc", terms, fitted.astype(np.float32))) * is_known
        change, errors = _regress(rest, terms, is_known, threads)
        raw = fitted + change
        prior, fitted = _shrink(raw, errors, prior)
    return Responses(unit * high_passed(_integrate(raw, errors, prior), _WIDEST, 0), low, high)


def with_rings(found: Responses, plane: Array, threads: int) -> Responses:
    """Adds the soft stripes that ``plane`` still has, which the steps hardly show.

    Neighbouring columns of a sinogram hold the same values in another order, so what differs once
    they are sorted is the detector's (Vo, Atwood and Drakopoulos, 2018).
    """
    usual = median_filter(plane, (1, RING_WINDOW), nan_policy="omit", threads=threads)
    ordered = np.sort(np.nan_to_num(np.where(np.isnan(plane), usual, plane)), axis=0)
    excess = ordered - median_filter(ordered, (1, RING_WINDOW), threads=threads)
    terms = _terms(ordered, found.low, found.high)
    normal = np.einsum("irc,jrc->cij", terms, terms) + np.diag([0, 1e-3, 1e-3]) * len(plane)
    added = np.linalg.solve(normal, np.einsum("irc,rc->ci", terms, excess)[..., np.newaxis])
    return replace(found, coefficients=found.coefficients + added[..., 0])


def _regress(rest: Array, terms: Array, is_known: Array, threads: int) -> tuple[Array, Array]:
    """For each column: a round of robust least squares, and the covariance of its errors."""
    # Changes down a column hold no stripes, and so show where the scene is busy.
    changes = np.abs(np.diff(rest, axis=0, append=rest[-1:]))
    busy = arithmetic_mean_filter(changes, (7, 3), threads=threads) + _CALMEST
    weights = is_known / (busy * busy + rest * rest)
    weighted = terms * weights
    normal = np.einsum("irc,jrc->cij", weighted, terms).astype(float)
    inverse = np.linalg.inv(normal + 1e-5 * (1 + normal) * np.eye(len(terms)))
    starts = np.unique(np.arange(BANDS) * len(rest) // BANDS)
    pulls, totals = (np.add.reduceat(a, starts, axis=0) for a in (weights * rest, weights + 1e-12))
    pulls -= totals * pulls.sum(axis=0) / totals.sum(axis=0)
    scatter = np.square(pulls, dtype=float).sum(axis=0) / totals.sum(axis=0)
    change = np.einsum("cij,jc->ci", inverse, np.einsum("irc,rc->ic", weighted, rest))
    return change, inverse * (1 + scatter)[:, np.newaxis, np.newaxis]


def _integrate(raw: Array, errors: Array, prior: Array) -> Array:
    """The responses, by least squares that give up the steps which they cannot explain."""
    costs = np.linalg.inv(prior / 2)
    errors = SCENE_WEIGHT * errors + 1e-4 * prior
    size = np.einsum("ci,cij,cj->c", raw, np.linalg.inv(prior + errors), raw)
    misfit = (
        raw * np.sqrt(np.maximum(1 - _EDGE * len(prior) / np.maximum(size, 1e-9), 0))[:, np.newaxis]
    )
    for _ in range(3):
        trust = np.linalg.inv(errors + misfit[:, :, np.newaxis] * misfit[:, np.newaxis])
        found = integrate(raw[np.newaxis], trust[np.newaxis], costs)[0]
        misfit = raw - np.diff(found, axis=0)
    return np.asarray(found)


def _shrink(raw: Array, errors: Array, prior: Array) -> tuple[Array, Array]:
    """The covariance of the true steps by expectation-maximisation, and their likeliest values."""
    for _ in range(_PRIOR_ROUNDS):
        precision = np.linalg.inv(prior + errors)
        pulls = np.einsum("cij,cj->ci", precision, raw)
        # Student's weights, so that the scene's edges count little.
        weights = (_FREEDOM + raw.shape[1]) / (_FREEDOM + np.einsum("ci,ci->c", pulls, raw))
        change = (pulls.T * weights) @ pulls / len(raw) - precision.mean(axis=0)
        prior = prior + prior @ change @ prior
        prior = (prior + prior.T) / 2 + 1e-9 * (1 + np.trace(prior)) * np.eye(len(prior))
    return prior, pulls @ prior

"""Fits the jump from each column to the next, again and again with one part of the rows left out.

A jump is the difference of two columns' errors at that brightness, plus the scene's own jump, which
is near 0 wherever the scene is flat. A sensor's error is the same all along a column, so no part
that is left out changes it. A star is in one place, and goes with its part.
"""

from dataclasses import dataclass

import numpy as np

from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter
from .statistics import PARTS, covariance, known_quantile, typical_size

_ROUNDS = 4
# No pixel counts as calmer than this share of a typical jump.
_CALMEST = 0.05
# Of the pixels at the low end of the range. Too few are this dark to measure a gain on.
_RAREST = 0.005


@dataclass(frozen=True, eq=False)
class Fits:
    """Offset and gain of each jump, from all rows and then without each part.

    ``values`` is (1 + parts, jumps, 2), and ``normals`` has the matrices that they were fitted by.
    """

    values: Array
    normals: Array

    @property
    def errors(self) -> Array:
        """The covariance of each jump: what its pixels allow, and what the parts disagree by."""
        changes = self.values[1:] - self.values[0]
        disagreement = np.einsum("pci,pcj->cij", changes, changes)
        return np.asarray(np.linalg.inv(self.normals[0]) + disagreement)

    def means(self, explained: Array) -> Array:
        """The mean jump that is left at each column's own brightness, as (1 + parts, jumps)."""
        sums = np.einsum("pck,pck->pc", self.normals[:, :, 0], self.values - explained)
        return np.asarray(sums / self.normals[:, :, 0, 0])


@dataclass(frozen=True, eq=False)
class Jumps:
    """In multiples of ``unit``, with gains for the brightness that `levels` makes of ``span``.

    ``robust`` follows the calm pixels, and ``plain`` counts all alike. ``doubts`` run from 0 to 1
    as fewer of a column's calm pixels agree.
    """

    robust: Fits
    plain: Fits
    doubts: Array
    unit: float
    span: tuple[float, float]


def levels(values: Array, span: tuple[float, float]) -> Array:
    """From -1 to 1. A gain is not carried on beyond the brightness at which it was measured."""
    low, high = span
    return np.asarray((values.clip(low, high) - (high + low) / 2) * (2 / (high - low)))


def fit_jumps(plane: Array, least: float, threads: int) -> Jumps | None:
    """``least`` is the difference between neighbouring levels."""
    jumps = np.diff(plane, axis=1)
    is_known, centre = ~np.isnan(jumps), np.nan_to_num(known_quantile(jumps))
    unit = typical_size((jumps - centre)[::3], 0.75) or typical_size(centre, 1) / 1e3
    if unit == 0:
        return None
    middles = np.nan_to_num(plane[:, :-1] + jumps / 2)
    low = float(np.quantile(middles[is_known][::7], _RAREST))
    # A brightness far beyond most columns' is an object's, and says nothing of their gains.
    usual, rare = np.quantile(middles.max(axis=0, where=is_known, initial=low), (0.5, 0.95))
    span = low, max(float(min(rare, 2 * usual - low)), low + 10 * unit)
    level, jumps = levels(middles, span), (np.nan_to_num(jumps) / unit).clip(-1e6, 1e6)
    likeliest = np.outer(centre / unit, [1, 0])
    for _ in range(_ROUNDS):
        offsets, gains = likeliest.T.astype(np.float32)
        rest = (jumps - offsets - gains * level) * is_known
        # Changes down a column hold no stripes, and so show where the scene is busy.
        changes = np.abs(np.diff(rest, axis=0, append=rest[-2:-1]))
        busy = arithmetic_mean_filter(changes, (7, 3), threads=threads)
        calm = is_known / np.square(busy + max(_CALMEST, least / unit / 3))
        weights = calm / np.square(1 + calm * rest * rest / 4)
        fits = _regress(rest, level, weights, likeliest)
        # Unless it is shrunk, a column's gain follows the few stars that it holds.
        prior = covariance(fits.values[0], fits.errors)
        likeliest = np.linalg.solve(prior + fits.errors, fits.values[0, ..., np.newaxis])[..., 0]
        likeliest = likeliest @ prior
    support = weights.sum(axis=0) / (calm.sum(axis=0) + 1e-9)
    doubts = np.maximum(1 - support / (np.median(support) + 1e-9), 0)
    # Small objects are cut off, or they would spoil a column's mean.
    middle = known_quantile(plane)
    reach = 4 * known_quantile(np.abs(plane - middle), 0.6) + least
    jumps = np.nan_to_num(np.diff(plane.clip(middle - reach, middle + reach), axis=1)) / unit
    plain = _regress(jumps.clip(-1e6, 1e6), level, is_known.astype(np.float32), 0 * likeliest)
    return Jumps(fits, plain, doubts, unit, span)


def _regress(rest: Array, level: Array, weights: Array, start: Array) -> Fits:
    starts, tilted = np.unique(np.arange(PARTS) * len(rest) // PARTS), weights * level
    products = weights, tilted, tilted, tilted * level, weights * rest, tilted * rest
    sums = np.stack([np.add.reduceat(terms, starts, dtype=float) for terms in products], axis=-1)
    sums = sums.sum(axis=0) - np.pad(sums, ((1, 0), (0, 0), (0, 0)))
    normals = sums[..., :4].reshape(len(sums), -1, 2, 2)
    normals = normals + 1e-5 * (1e-3 + sums[0, :, :1, np.newaxis]) * np.eye(2)
    return Fits(start + np.linalg.solve(normals, sums[..., 4:, np.newaxis])[..., 0], normals)

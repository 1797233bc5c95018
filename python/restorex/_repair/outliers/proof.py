"""What a scene's own points and lines cannot do."""

import numpy as np

from ..context import BACKGROUND_SIDE, Context
from ..evenness import is_even
from .model import Outliers
from .population import MANY, shapes
from .width import around

# Of their height, what outliers have in their wings. Stars one pixel wide have twice as much.
_LARGEST_WINGS = 0.07
# In pixels. Where real detail is this narrow, any point may be real.
TOO_SHARP = 1.2
# An outlier is alone if nothing that stays near it has this share of its height.
_ALONE = 0.2
# Of all that is removed: the least share that is alone, and that is single pixels.
_LEAST_ALONE, LEAST_POINTS = 0.45, 0.9


def prove(context: Context, found: Outliers) -> bool:
    """A default width proves nothing. Without a measured one, only points are too sharp."""
    if not (found.is_dense or found.has_width):
        heights, wings, _ = shapes(context, found.mask)
        is_point = wings < _LARGEST_WINGS / 3
        if heights**2 @ ((1 - found.left) * is_point - LEAST_POINTS) <= 0:
            return False
    return are_likely(context, found)


def are_likely(context: Context, found: Outliers, leniency: float = 1) -> bool:
    """Whether they are rare, stand alone and have no wings."""
    mask = found.mask
    if not context.is_large or not mask.any():
        return False
    if found.is_dense:
        # On a flat ground, points of much the same height are counted photons.
        low, high = np.quantile(context.values[mask], (0.25, 0.75))
        is_varied = context.is_recorded or 8 * (high - low) > context.high - context.low
        return bool(is_varied) and is_even(mask, ~context.is_missing)
    if not found.strong or not context.is_recorded or leniency * found.fwhm < TOO_SHARP:
        return False
    if shapes(context, mask)[2].sum() - 1 > leniency * MANY * mask.size:
        return False
    at, side = np.nonzero(mask), BACKGROUND_SIDE
    excess = np.nan_to_num(around(context.values, at, side) - context.background[at])
    heights = excess[middle := side**2 // 2]
    shares = excess / np.where(heights == 0, np.inf, heights)
    others = np.abs(shares * (around(mask, at, side) == 0)).max(axis=0)
    left, right, up, down = shares[middle + np.array([-1, 1, -side, side])].clip(0)
    wings = np.sqrt(np.minimum(left * right, up * down))
    # Not by energy, which would let the brightest decide alone.
    weights = np.abs(heights) / np.abs(heights).sum()
    return bool(
        weights @ (others < _ALONE) > _LEAST_ALONE / leniency
        and weights @ np.minimum(wings, 0.3) < leniency * _LARGEST_WINGS
    )

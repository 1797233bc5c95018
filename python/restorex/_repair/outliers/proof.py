"""What a scene's own points and lines cannot do."""

import numpy as np

from ..context import BACKGROUND_SIDE, Context
from ..evenness import is_even
from .model import Outliers
from .width import gather

# Of their height, what outliers have in their wings. Stars one pixel wide have twice as much.
_LARGEST_WINGS = 0.07
# In pixels. Where real detail is this narrow, any point may be real.
TOO_SHARP = 1.2
# An outlier is alone if nothing that stays near it has this share of its height.
_ALONE = 0.2
# Of all that is removed: the least share that is alone.
_LEAST_ALONE = 0.45
# Of the pixels. More separate points than this are single photons, or the noise's own tail.
_LARGEST_SHARE = 0.005


def strong_count(found: Outliers) -> int:
    """The others may be the tail of the noise."""
    return int(np.count_nonzero(found.mask if found.is_dense else found.mask[found.crests.places]))


def prove(context: Context, found: Outliers, leniency: float = 1) -> bool:
    """With a ``leniency`` above 1, it tells whether they are merely likely."""
    mask = found.mask
    if not context.is_large:
        return False
    if found.is_dense:
        return is_even(mask, ~context.is_missing)
    if not strong_count(found) or not context.is_recorded or leniency * found.fwhm < TOO_SHARP:
        return False
    points = np.count_nonzero(mask[1:, 1:] & ~(mask[1:, :-1] | mask[:-1, 1:] | mask[:-1, :-1]))
    if points - 1 > leniency * _LARGEST_SHARE * mask.size:
        return False
    rows, cols = np.nonzero(mask)
    steps = np.arange(BACKGROUND_SIDE) - BACKGROUND_SIDE // 2
    around = rows + steps[:, np.newaxis, np.newaxis], cols + steps[:, np.newaxis]
    excess = np.nan_to_num(gather(context.values, *around) - context.background[rows, cols])
    middle = BACKGROUND_SIDE // 2
    heights = excess[middle, middle]
    shares = excess / np.where(heights == 0, np.inf, heights)
    others = np.abs(shares * (gather(mask, *around) == 0)).max(axis=(0, 1))
    sides = shares[middle - 1 : middle + 2, middle - 1 : middle + 2].clip(0)
    wings = np.sqrt(np.minimum(sides[0, 1] * sides[2, 1], sides[1, 0] * sides[1, 2]))
    # Not by energy, which would let the brightest decide alone.
    weights = np.abs(heights) / np.abs(heights).sum()
    return bool(
        weights @ (others < _ALONE) > _LEAST_ALONE / leniency
        and weights @ np.minimum(wings, 0.3) < leniency * _LARGEST_WINGS
    )

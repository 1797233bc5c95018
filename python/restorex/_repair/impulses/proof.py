"""What a scene's own dots, highlights and stars cannot do."""

import numpy as np

from ..context import Context
from ..evenness import is_even
from .density import MANY, Sprinkling
from .model import Impulses

# To rebuild this share of the pixels without proof deserves a remark.
NOTABLE = 0.002
# A drawing may have dots of its own ink on this share of its paper.
_DOTS = 0.005


def prove(context: Context, found: Impulses) -> bool:
    """A level that covers most of the image, as paper does, leaves too few sites to tell."""
    sides = [s for s in found.sprinklings if s.is_hit.mean() < min(s.density + 0.5, 0.95)]
    is_seen = context.is_large and bool(sides) and bool(found.mask.any())
    return is_seen and all(_is_noise(context, side) for side in sides)


def _is_noise(context: Context, found: Sprinkling) -> bool:
    is_hit, is_site = found.is_hit, found.is_site
    if np.count_nonzero(is_hit & is_site) < MANY:
        return True
    if found.density < _DOTS and is_hit.mean() > 2 * found.density and not context.is_recorded:
        return False
    return is_even(is_hit, is_site)

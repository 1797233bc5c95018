"""What a scene's own weave, lattice or lines of text cannot do."""

import numpy as np

from ..._windows.means import arithmetic_mean_filter
from ..context import Context
from .model import Interference

# The pattern's fitted strength in the calmest third of the image.
_LEAST_STRENGTH = 0.65
# How much a tone's amplitude and phase vary over the image, as a share of its amplitude.
# The more of the picture's variance it is, the less of this is allowed.
_LARGEST_DRIFT = 0.15


def prove(context: Context, found: Interference) -> bool:
    if not len(found.tones) or not context.is_large or not context.is_recorded:
        return False
    pattern, scene = found.pattern, found.scene
    seen = pattern + scene
    bumps, shown = (a[1:, 1:] * 2 - a[1:, :-1] - a[:-1, 1:] for a in (pattern, seen))
    busy = arithmetic_mean_filter(np.abs(shown), 15, threads=context.threads)
    is_usable = ~context.is_missing[1:, 1:]
    is_calm = is_usable & (busy <= np.quantile(busy[::3, ::3], 1 / 3))
    strength = float(np.sum((bumps * shown)[is_calm]) / (np.sum(np.square(bumps[is_calm])) + 1e-30))
    return (
        strength > _LEAST_STRENGTH
        and found.drift < _LARGEST_DRIFT * (1 - share(context, found)) ** 2
    )


def share(context: Context, found: Interference) -> float:
    """Of the picture's variance, which white noise is no part of."""
    scene = arithmetic_mean_filter(found.scene, 5, threads=context.threads).var(dtype=float)
    pattern = found.pattern.var(dtype=float)
    return float(pattern / (pattern + scene))

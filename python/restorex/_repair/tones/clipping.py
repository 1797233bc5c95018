"""Undoes the clipping that strong tones caused.

Clipping breeds hundreds of harmonics, each as strong as the scene's brightness makes it, which no
set of notches removes. But the pixels that were not clipped still hold the scene plus a few tones.
"""

import numpy as np

from ..._common.types import Array
from ..._windows.inpainting import bridged
from ..._windows.means import arithmetic_mean_filter
from . import sinusoids
from .sinusoids import Tones

# The share of the pixels that lie at the lowest or the highest value.
_LEAST_CLIPPED = 0.01
# As a share of the strongest tone. The harmonics of clipping are weaker.
_FUNDAMENTAL = 0.35
# The tones are refitted until they change by less than this share of the strongest.
_SETTLED, _MOST_ROUNDS = 0.001, 30
_WINDOW = 5


def unclipped(centred: Array, found: Tones, threads: int) -> Array | None:
    """The plane with its clipped pixels carried on past the limits, if it has tones."""
    if not len(found):
        return None
    low, high = centred.min(), centred.max()
    is_low, is_high = centred == low, centred == high
    is_clipped = is_low | is_high
    if not _LEAST_CLIPPED < is_clipped.mean() < 1 - _LEAST_CLIPPED:
        return None
    strongest = np.abs(found.phasors).max()
    found = found[np.abs(found.phasors) > _FUNDAMENTAL * strongest]
    rest = found.taken_from(centred)

    def filled(scene: Array, rest: Array) -> Array:
        """The scene's estimate at clipped pixels, as far as the limits allow it."""
        return np.where(np.where(is_high, scene > rest, is_low & (scene < rest)), scene, rest)

    is_known = (~is_clipped).astype(centred.dtype)
    support = arithmetic_mean_filter(is_known, _WINDOW, threads=threads)
    for _ in range(_MOST_ROUNDS):
        total = arithmetic_mean_filter(rest * is_known, _WINDOW, threads=threads)
        scene = np.divide(total, support, out=rest.copy(), where=support > 0.5 / _WINDOW**2)
        before, found = found, sinusoids.refine(found, filled(scene, rest))
        rest = found.taken_from(centred)
        if np.abs(found.phasors - before.phasors).max() < _SETTLED * strongest:
            break
    scene = filled(bridged(rest, is_clipped, threads), rest)
    return np.asarray(centred + (scene - rest), centred.dtype)

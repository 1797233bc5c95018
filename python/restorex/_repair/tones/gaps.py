"""Carries tones on through pixels that are missing or clipped.

A tone that stops at a gap seems weaker and broader, and clipping breeds hundreds of harmonics,
which no set of notches removes. But the other pixels still hold the scene plus a few tones.
"""

import numpy as np

from ..._common.types import Array
from ..._windows.inpainting import bridged
from .sinusoids import Tones, refine

# The share of the pixels that lie at the lowest or the highest value.
_LEAST_CLIPPED = 0.01
# As a share of the strongest tone. The harmonics of clipping are weaker.
_FUNDAMENTAL = 0.35
# The tones are refitted until they change by less than this share of themselves.
_SETTLED, _MOST_ROUNDS = 0.005, 30


def unclipped(centred: Array, is_missing: Array, tones: Tones, threads: int) -> Array | None:
    """The plane with its clipped pixels carried on past the limits, if it has many."""
    known = centred[~is_missing]
    sides = (centred == known.max()).astype(np.int8) - (centred == known.min())
    if not _LEAST_CLIPPED < np.mean(sides != 0) < 1 - _LEAST_CLIPPED:
        return None
    tones = tones[tones.amplitudes > _FUNDAMENTAL * tones.amplitudes.max()]
    return completed(centred, is_missing | (sides != 0), tones, threads, sides)


def completed(
    centred: Array, is_unknown: Array, tones: Tones, threads: int, sides: Array | int = 0
) -> Array:
    """An unknown pixel can only rise where ``sides`` is 1, and only fall where it is -1."""
    for _ in range(_MOST_ROUNDS):
        rest = tones.taken_from(centred)
        change = (bridged(rest, is_unknown, threads) - rest).astype(rest.dtype)
        change *= change * sides >= 0
        before, tones = tones.phasors, refine(tones, rest + change)
        if np.linalg.norm(tones.phasors - before) <= _SETTLED * np.linalg.norm(before):
            break
    return np.asarray(centred + change)

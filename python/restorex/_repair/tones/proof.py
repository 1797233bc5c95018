"""What a scene's own weave, lattice or lines of text cannot do."""

from ..._windows.means import arithmetic_mean_filter
from ..context import Context
from .model import Interference
from .search import STEADY


def prove(context: Context, found: Interference) -> bool:
    """The more of the picture's variance the tones are, the less may they drift."""
    if not len(found.tones) or not context.is_large or not context.is_recorded:
        return False
    return found.drift < STEADY * (1 - share(context, found)) ** 2


def share(context: Context, found: Interference) -> float:
    """Of the picture's variance, which white noise is no part of."""
    scene = arithmetic_mean_filter(found.scene, 5, threads=context.threads).var(dtype=float)
    pattern = found.pattern.var(dtype=float)
    return float(pattern / (pattern + scene))

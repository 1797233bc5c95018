"""Stripes, as `restore` sees them."""

from functools import partial

import numpy as np

from ..._common.types import Array
from ..._noise_estimation.white import pooled
from ..fault import Fault, Frames, Observation, is_mostly_proved
from .api import remove_stripes
from .model import DIRECTIONS, Direction, Stripes, measure, remove
from .proof import is_visible, prove, rms


def _search(direction: Direction, frames: Frames) -> Observation | None:
    contexts = frames.contexts
    found = [measure(context, direction) for context in contexts]
    if not any(found):
        return None
    sizes = np.array(list(map(rms, contexts, found)))
    sigma = pooled((sizes * [context.unit for context in contexts]).tolist())
    # A detector's stripes are in every frame.
    is_common = 2 * int(np.count_nonzero(sizes)) >= len(frames.pixels)
    is_proved = is_common and is_mostly_proved(sizes.tolist(), list(map(prove, contexts, found)))
    is_notable = is_common and any(map(is_visible, contexts, found))

    def mend() -> Array:
        return frames.mended(remove, [measure(context, direction, True) for context in contexts])

    stripes = Stripes(direction, sigma, is_proved)
    details = {"stripes": (stripes,)} if is_proved or is_notable else {}
    return Observation(sigma, is_proved, is_notable, mend, {"direction": direction}, details)


STRIPES = Fault(
    "stripes",
    remove_stripes,
    [partial(_search, direction) for direction in DIRECTIONS],
    "striped {direction} (sigma {size:.3g})",
    "levelled the {direction}",
)

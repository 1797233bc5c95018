"""Outliers, as `restore` sees them."""

import numpy as np

from ..fault import Fault, Frames, Observation, is_mostly_proved
from .api import remove_outliers
from .model import measure_channels, remove
from .proof import are_likely, prove, strong_count

# Fewer in a plane are not worth a remark.
_NOTABLE = 10
# By this factor they may miss the proof's limits, and still deserve one.
_LENIENCY = 2.5


def _search(frames: Frames) -> Observation | None:
    contexts, channels = frames.contexts, frames.pixels.shape[1]
    found = [
        outliers
        for first in range(0, len(contexts), channels)
        for outliers in measure_channels(contexts[first : first + channels])
    ]
    share = float(np.mean([outliers.mask.mean() for outliers in found]))
    counts = list(map(strong_count, found))
    is_proved = is_mostly_proved(counts, list(map(prove, contexts, found)))
    is_notable = np.mean(counts) >= _NOTABLE and any(
        are_likely(*pair, _LENIENCY) for pair in zip(contexts, found, strict=True)
    )
    details = {"outliers": share} if is_proved else {}
    return Observation(
        share, is_proved, bool(is_notable), lambda: frames.mended(remove, found), {}, details, share
    )


OUTLIERS = Fault(
    "outliers", remove_outliers, [_search], "{size:.2%} outliers", "replaced the outliers"
)

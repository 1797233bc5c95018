"""Outliers, as `restore` sees them."""

from functools import partial

import numpy as np

from ..fault import Fault, Frames, Observation, is_mostly_proved
from .api import remove_outliers
from .model import Search, measure_channels, remove
from .proof import are_likely, prove

# Fewer in a plane are not worth a remark.
_NOTABLE = 10
# By this factor they may miss the proof's limits, and still deserve one.
_LENIENCY = 2.5


def _search(frames: Frames) -> Observation | None:
    contexts, channels = frames.contexts, frames.pixels.shape[1]
    starts = range(0, len(contexts), channels)
    found = [f for at in starts for f in measure_channels(contexts[at : at + channels], Search())]
    share = float(np.mean([outliers.mask.mean() for outliers in found]))
    counts = [outliers.strong for outliers in found]
    is_proved = is_mostly_proved(counts, list(map(prove, contexts, found)))
    likely = map(partial(are_likely, leniency=_LENIENCY), contexts, found)
    is_notable = bool(np.mean(counts) >= _NOTABLE and any(likely))
    details = {"outliers": share} if is_proved else {}
    mend = partial(frames.mended, remove, found)
    return Observation(share, is_proved, is_notable, mend, {}, details, share)


OUTLIERS = Fault(
    "outliers", remove_outliers, [_search], "{size:.2%} outliers", "replaced the outliers"
)

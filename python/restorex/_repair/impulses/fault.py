"""Impulses and pixels that are not finite, as `restore` sees them."""

from functools import partial

import numpy as np

from ..._common.nodata import is_nodata
from ..fault import Fault, Frames, Observation, is_mostly_proved
from .api import remove_impulse_noise
from .model import Impulses, measure, remove
from .proof import NOTABLE, prove


def _search(frames: Frames) -> Observation | None:
    contexts = frames.contexts
    found = list(map(measure, contexts))
    shares = [float(impulses.mask.mean()) for impulses in found]
    is_proved = is_mostly_proved(shares, list(map(prove, contexts, found)))
    size = float(np.mean(shares))
    details = {}
    if is_proved:
        pepper, salt = np.mean([(each.pepper, each.salt) for each in found], axis=0).tolist()
        details = {"pepper": pepper, "salt": salt, "missing": _missing_share(frames)}
    mend = partial(frames.mended, remove, found)
    return Observation(size, is_proved, size > NOTABLE, mend, {}, details, size)


def _search_missing(frames: Frames) -> Observation | None:
    if not (share := _missing_share(frames)):
        return None
    found = [Impulses(np.zeros(context.plane.shape, bool)) for context in frames.contexts]
    mend = partial(frames.mended, remove, found)
    return Observation(share, True, True, mend, {"mask": False}, {"missing": share})


def _missing_share(frames: Frames) -> float:
    whole = frames.whole
    if whole.dtype.kind != "f" or np.isfinite([whole.min(), whole.max()]).all():
        return 0.0
    return float(np.mean(~np.isfinite(whole) & ~is_nodata(whole, frames.nodata)))


IMPULSES = Fault(
    "impulses",
    remove_impulse_noise,
    [_search, _search_missing],
    "{size:.2%} bad pixels",
    "rebuilt the bad pixels",
)

"""Impulses and pixels that are not finite, as `restore` sees them."""

import numpy as np

from ..._common.nodata import is_nodata
from ..fault import Fault, Frames, Observation, is_mostly_proved
from .api import remove_impulse_noise
from .model import Impulses, measure, remove
from .proof import prove

# Of the pixels. Fewer are not worth a remark.
_NOTABLE = 0.002


def _search(frames: Frames) -> Observation | None:
    contexts = frames.contexts
    found = list(map(measure, contexts))
    shares = [float(impulses.mask.mean()) for impulses in found]
    is_proved = is_mostly_proved(shares, list(map(prove, contexts, found)))
    pepper, salt = np.mean(
        [(impulses.pepper, impulses.salt) for impulses in found], axis=0
    ).tolist()
    details = (
        {"pepper": pepper, "salt": salt, "missing": _missing_share(frames)} if is_proved else {}
    )
    size = float(np.mean(shares))
    return Observation(
        size, is_proved, size > _NOTABLE, lambda: frames.mended(remove, found), {}, details, size
    )


def _search_missing(frames: Frames) -> Observation | None:
    if not (share := _missing_share(frames)):
        return None
    found = [Impulses(np.zeros(context.plane.shape, bool)) for context in frames.contexts]
    return Observation(
        share, True, True, lambda: frames.mended(remove, found), {"mask": False}, {"missing": share}
    )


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

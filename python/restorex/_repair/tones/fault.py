"""Periodic interference, as `restore` sees it."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..fault import Fault, Frames, Observation, is_mostly_proved
from .api import remove_periodic_noise
from .model import measure, merged, remove
from .proof import prove


def _search(frames: Frames) -> Observation | None:
    contexts = frames.contexts
    found = list(map(measure, contexts))
    down, across = np.divide(frames.shape, frames.pixels.shape[2:]).tolist()
    peaks = [replace(p, u=p.u * down, v=p.v * across) for p in merged(f.peaks for f in found)]
    if not peaks:
        return None
    sizes = [float(interference.pattern.std()) for interference in found]
    is_proved = is_mostly_proved(sizes, list(map(prove, contexts, found)))
    is_notable = any(context.is_recorded for context in contexts)
    # Scan lines are the stripes' fault, which may have been skipped.
    arguments = {"scan_lines": False, "dtype": frames.dtype.name}
    details = {"peaks": peaks} if is_proved or is_notable else {}
    mend = partial(frames.mended, remove, found)
    return Observation(peaks[0].amplitude, is_proved, is_notable, mend, arguments, details)


TONES = Fault(
    "periodic",
    remove_periodic_noise,
    [_search],
    "a periodic pattern (amplitude {size:.3g})",
    "removed the interference",
)

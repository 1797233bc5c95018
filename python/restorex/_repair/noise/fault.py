"""Noise, as `restore` sees it."""

from functools import cache, partial
from typing import Any

import numpy as np

from ..._noise_estimation.estimation import measure_noise
from ..._noise_estimation.white import estimate_noise_sigma, pooled
from ..fault import Fault, Frames, Observation
from .channels import profile_for_sigma
from .denoise import denoise
from .light import is_dim, lost_light
from .proof import prove
from .removal import Removal

# Of the image's standard deviation. Fainter noise is the grain of any photograph. The eye sees
# coloured blotches sooner, which are noise with this much colour.
_VISIBLE, _VISIBLE_BLOTCHES, _SOME_COLOUR = 0.055, 0.025, 0.1
# In levels. Whole levels cannot be rid of their own rounding.
_ROUNDING = 0.4
# Beyond this share of rebuilt pixels, their smoothness hides some of the noise.
_MANY_REBUILT = 0.02


def _search(frames: Frames) -> Observation:
    nodata, contexts = frames.nodata, frames.contexts
    profile, evidence = measure_noise(frames.whole, nodata)
    sigma, used = profile.sigma, profile
    arguments: dict[str, Any] = {}
    if frames.rebuilt > _MANY_REBUILT:
        shown = estimate_noise_sigma(frames.pixels, nodata=nodata, axes=(2, 3))
        if (before := float(f"{shown / (1 - frames.rebuilt):.4g}")) > sigma:
            sigma, arguments = before, {"noise": before}
            used = profile_for_sigma(before, frames.whole, nodata)
    contrast = pooled([context.unit * context.contrast for context in contexts])
    is_blotchy = not used.is_white and any(measured.colour > _SOME_COLOUR for measured in evidence)
    visible = (_VISIBLE_BLOTCHES if is_blotchy else _VISIBLE) * contrast
    is_seen = sigma > max(visible, _ROUNDING * (frames.pixels.dtype.kind != "f"))
    removal = Removal(used, frames.strength, nodata, frames.threads)
    mend = cache(partial(removal.result, frames.pixels, frames.dtype))
    share, plane = sigma / (max(contrast, sigma) or 1), contexts[frames.pixels.shape[1] // 2]
    is_proved = is_seen and (bool(arguments) or prove(evidence, share, plane))
    is_rounded = is_proved and NOISE.name not in frames.assume and frames.dtype.kind != "f"
    if is_rounded and is_dim(frames.pixels, nodata) and lost_light(frames.pixels, mend(), nodata):
        is_proved, arguments = False, arguments | {"dtype": np.dtype(np.float32).name}
    if frames.strength != 1:
        arguments["strength"] = frames.strength
    is_notable, details = is_seen and profile.confidence > 0.5, {"sigma": sigma, "noise": profile}
    return Observation(sigma, is_proved, is_notable, mend, arguments, details)


NOISE = Fault("noise", denoise, [_search], "noise of sigma {size:.3g}", "reduced the noise")

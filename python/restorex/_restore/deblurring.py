"""How `restore` undoes a blur, which it is given or must find."""

from typing import Any, Literal

import numpy as np

from .._common.nodata import is_nodata
from .._common.types import Array, Progress
from .._common.warn import warn
from .._common.wild_values import usual_span
from .._common.wording import either, setting
from .._deblur.blind.estimation import blind_kernel
from .._deblur.blurs.models import Psf
from .._noise_estimation.white import estimate_noise_sigma
from .._repair.context import sparse_pixels
from .loop import Outcome
from .sampling import some_frames
from .steps import Step

# The weight for an estimated kernel, by the image's range and by the noise's sigma.
_PER_RANGE, _PER_SIGMA = 0.00014, 0.1
_LUCY_STEPS = 20
# JPEG leaves clipped highlights a little under white.
_SATURATED = 0.98
# Of the range that holds most pixels.
_TOWERING = 30
_VERDICTS = {
    "sharp": "the sharpness as it is, since no blur was found",
    "failed": "any blur, since it could not be found; a known one can be given with {psf}",
}


def plan_deblurring(
    outcome: Outcome, psf: Psf | Literal["auto"] | None, report: Progress = lambda _: None
) -> Step | None:
    """The step that undoes the blur. If none is found, the outcome gets a remark instead."""
    if psf is None:
        return None
    frames = outcome.frames
    candidates, nodata, strength = some_frames(frames.whole), frames.nodata, frames.strength
    frame = candidates[len(candidates) // 2]
    known = frame[np.isfinite(frame) & ~is_nodata(frame, nodata)]
    arguments: dict[str, Any] = {"psf": psf, "dtype": frames.dtype.name}
    # Around a star the rings of an inexact kernel would reach far below darkness.
    if frame.dtype.kind in "fi" and not (known < 0).any():
        arguments["floor"] = 0
    if not isinstance(psf, str):
        if _is_of_points(known):
            remedy = either("richardson_lucy", "`restorex deblur --method richardson-lucy`")
            warn(
                "total variation suits edges, and around points of light it leaves dark holes and "
                f"changes the flux; {remedy} keeps it"
            )
        arguments |= {} if strength == 1 else {"strength": strength}
        return outcome.step("tv_deconvolution", arguments)
    if not any(context.is_recorded for context in frames.contexts):
        outcome.remarks.append(_VERDICTS["sharp"])
        return None
    kernel, info, is_from_streaks = blind_kernel(frame, None, nodata, frames.threads, report)
    if info.verdict != "blurred":
        outcome.remarks.append(_VERDICTS[info.verdict].format(psf=setting("psf")))
        return None
    if is_from_streaks and nodata is None and frames.whole.min() >= 0:
        # Lamps are points of light, around which total variation rings.
        steps = max(1, round(_LUCY_STEPS / max(strength, 0.2)))
        arguments = {"psf": kernel, "iterations": steps, "start": "image", "boundary": "open"}
        return outcome.step("richardson_lucy", arguments | {"dtype": frames.dtype.name})
    sigma = max(outcome.details.get("sigma", 0.0), _coarse_sigma(frame, nodata))
    span = usual_span(sparse_pixels(known).astype(float))
    weight = _PER_RANGE * span + _PER_SIGMA * strength * sigma
    arguments |= {"psf": kernel, "weight": float(f"{weight:.3g}"), "boundary": "open"}
    if frame.dtype.kind == "u":
        arguments["saturation"] = round(_SATURATED * np.iinfo(frame.dtype).max)
    return outcome.step("tv_deconvolution", arguments)


def _is_of_points(known: Array) -> bool:
    """Whether its peaks tower over nine tenths of it, as stars and beads do."""
    if not known.size:
        return False
    low, high = np.quantile(sparse_pixels(known).astype(float), (0.1, 0.9))
    return bool(0 < _TOWERING * (high - low) < float(known.max()) - high)


def _coarse_sigma(frame: Array, nodata: float | None) -> float:
    """JPEG empties the finest frequencies, so its errors show only in sums of 2 x 2 pixels."""
    rows, cols = (min(length, 2048) // 2 * 2 for length in frame.shape[1:])
    part = frame[:, :rows, :cols]
    known = np.where(is_nodata(part, nodata), np.nan, part / 4)
    halved = known.reshape(len(frame), rows // 2, 2, cols // 2, 2).sum(axis=(2, 4))
    return 2 * float(estimate_noise_sigma(halved, axes=(1, 2)))

"""Makes the diagnosis from what the loop saw, and adds what no repair treats."""

import numpy as np

from .._common.arrays import Layout
from .._common.nodata import is_nodata
from .._common.types import Array
from .._deblur.blind.apparent_blur import apparent_blur
from .._repair.context import cell_sums, middle_window
from . import mosaic
from .diagnosis import Diagnosis
from .findings import Finding, sentence
from .loop import Outcome
from .steps import Step

# Pixels of blur from which a photograph looks soft.
_SOFT = 1.6
# Frames that differ this many times less than their noise share it; more, and the scene changes.
_ALIKE, _FEWEST_FRAMES = 2, 3


def summarise(
    outcome: Outcome, original: Array, seeks_blur: bool = True, layout: Layout | None = None
) -> Diagnosis:
    """``layout`` is given if ``original`` is the whole array, and not a sample of it."""
    findings, blur = list(outcome.findings), _blur(outcome)
    details = {"sigma": 0.0, "pepper": 0.0, "salt": 0.0, "peaks": [], **outcome.details}
    if seeks_blur and blur is not None and blur > _SOFT:
        remedy = Step("restore", {"psf": "auto"} | outcome.settings.shared)
        findings.append(Finding("blur", blur, False, remedy))
    if details.get("missing") and (share := _share_in_gaps(original, outcome.frames.nodata)):
        findings.append(Finding("gaps", share, False, outcome.step("restore", {"nodata": np.nan})))
    if layout and any(f.fault == "noise" and f.is_proved for f in findings):
        findings += _likeness_of_frames(outcome, original, layout)
    left = [sentence(f) for f in findings if not any(f.remedy is step for step in outcome.steps)]
    return Diagnosis(**details, blur=blur, left=(*left, *outcome.remarks), findings=tuple(findings))


def _likeness_of_frames(outcome: Outcome, images: Array, layout: Layout) -> list[Finding]:
    if images.ndim != 4 or len(images) < _FEWEST_FRAMES:
        return []
    pair = images[len(images) // 2 - 1 :][:2, :, *middle_window(layout.shape)].astype(float)
    changes = np.abs(pair[1] - pair[0])
    changes = changes[np.isfinite(changes)]
    # Two frames of Gaussian noise differ by 0.954 sigma at the median.
    spread = float(np.median(changes)) / 0.954 if changes.size else 0.0
    if not spread / _ALIKE < outcome.details["sigma"] < spread * _ALIKE:
        return []
    (depth,) = (axis for axis in layout.order[:-2] if axis != layout.channel_axis)
    remedy = outcome.step("denoise", {"axes": (depth, *layout.axes)})
    return [Finding("frames", spread, False, remedy)]


def _blur(outcome: Outcome) -> float | None:
    context = outcome.frames.contexts[outcome.frames.pixels.shape[1] // 2]
    if not context.is_recorded or mosaic.REMARK in outcome.remarks:
        return None
    plane = np.nan_to_num(context.values[middle_window(context.plane.shape, 768)])
    return apparent_blur(plane, outcome.details.get("sigma", 0) / context.unit, context.threads)


def _share_in_gaps(images: Array, nodata: float | None) -> float:
    """NaN that fills squares of 16 x 16 pixels is no scatter of bad pixels."""
    missing = ~np.isfinite(images) & ~is_nodata(images, nodata)
    planes = missing.reshape(-1, *missing.shape[-2:]).astype(np.uint16)
    return float(np.mean([cell_sums(cell_sums(plane)) == 256 for plane in planes]))

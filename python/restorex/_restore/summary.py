"""Makes the diagnosis from what the loop saw, and adds what no repair treats."""

import math
from typing import Any

import numpy as np

from .._common.nodata import is_nodata
from .._common.types import Array
from .._deblur.apparent_blur import apparent_blur
from .._repair.context import cell_sums, middle_window
from . import mosaic
from .diagnosis import Diagnosis
from .findings import Finding, sentence
from .loop import Outcome, Settings
from .steps import Step

# Pixels of blur from which a photograph looks soft.
_SOFT = 1.6


def summarise(
    outcome: Outcome, original: Array, settings: Settings, seeks_blur: bool = True
) -> Diagnosis:
    findings = list(outcome.findings)
    details: dict[str, Any] = {
        "sigma": 0.0,
        "pepper": 0.0,
        "salt": 0.0,
        "peaks": [],
        **outcome.details,
    }
    blur = _blur(outcome)
    if seeks_blur and blur is not None and blur > _SOFT:
        findings.append(
            Finding("blur", blur, False, Step("restore", {"psf": "auto"} | settings.shared))
        )
    if details.get("missing") and (share := _share_in_gaps(original, outcome.frames.nodata)):
        findings.append(
            Finding("gaps", share, False, Step("restore", settings.shared | {"nodata": math.nan}))
        )
    left = [sentence(f) for f in findings if not any(f.remedy is step for step in outcome.steps)]
    return Diagnosis(**details, blur=blur, left=(*left, *outcome.remarks), findings=tuple(findings))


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

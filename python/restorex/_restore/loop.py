"""Takes each fault in turn: looks for it, and removes it if it is proved or assumed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from .._common import dtypes
from .._common.progress import part_of
from .._common.types import Array, Progress, Shape
from .._repair.fault import Fault, Frames, Observation
from .._repair.registry import FAULTS
from . import mosaic
from .findings import Finding
from .sampling import examined
from .steps import Step


@dataclass(frozen=True)
class Settings:
    """The caller's arguments. Every step takes the ``shared`` ones."""

    threads: int
    shared: dict[str, Any]
    skip: frozenset[str] = frozenset()
    assume: frozenset[str] = frozenset()
    strength: float = 1.0


@dataclass
class Outcome:
    """``frames`` are what the repairs left, and ``details`` are fields of the diagnosis.

    The registry's last repair is left to ``finish``, since a diagnosis does not need its result and
    deblurring takes its place.
    """

    frames: Frames
    steps: list[Step] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    finish: Callable[[Progress], Frames] | None = None


def run(images: Array, shape: Shape, settings: Settings, report: Progress) -> Outcome:
    """``images`` ends in (channels, rows, cols), and may be parts of planes of ``shape``."""
    dtype = np.dtype(settings.shared.get("dtype", dtypes.native(images.dtype)))
    nodata = settings.shared.get("nodata")
    outcome = Outcome(
        Frames(
            examined(images),
            images,
            shape,
            nodata,
            dtype,
            settings.threads,
            settings.strength,
            settings.assume,
        )
    )
    searches = [(fault, search) for fault in FAULTS.values() for search in fault.searches]
    if images.shape[-3] == 1 and mosaic.is_mosaic(outcome.frames.contexts[0]):
        outcome.remarks.append(mosaic.REMARK)
        searches = [pair for pair in searches if pair[0].name in settings.assume]
    for done, (fault, search) in enumerate(searches):
        if (seen := search(outcome.frames)) and (step := _record(outcome, fault, seen, settings)):
            outcome.steps.append(step)
            mend = partial(_mended, outcome.frames, fault, seen)
            if fault is [*FAULTS.values()][-1]:
                outcome.finish = mend
            else:
                outcome.frames = mend(
                    part_of(report, done / len(searches), (done + 1) / len(searches))
                )
        report((done + 1) / len(searches))
    return outcome


def _record(outcome: Outcome, fault: Fault, seen: Observation, settings: Settings) -> Step | None:
    """Gives the step that is to be taken, if any."""
    for name, value in seen.details.items():
        outcome.details[name] = (
            outcome.details.get(name, ()) + value if isinstance(value, tuple) else value
        )
    step = Step(fault.function.__name__, settings.shared | seen.arguments)
    is_assumed = fault.name in settings.assume
    if seen.is_proved or (seen.size > 0 and (seen.is_notable or is_assumed)):
        outcome.findings.append(Finding(fault.name, seen.size, seen.is_proved, step))
    return step if is_assumed or (seen.is_proved and fault.name not in settings.skip) else None


def _mended(frames: Frames, fault: Fault, seen: Observation, report: Progress) -> Frames:
    """If the sample is all there is, the evidence for it is not gathered again."""
    if frames.pixels.size == frames.whole.size:
        whole = seen.mend().reshape(frames.whole.shape)
    else:
        arguments = seen.arguments | {"nodata": frames.nodata, "dtype": frames.dtype}
        whole = fault.function(
            frames.whole,
            **arguments,
            channel_axis=-3,
            axes=(-2, -1),
            threads=frames.threads,
            progress=report,
        )
    return replace(
        frames,
        pixels=examined(whole),
        whole=whole,
        rebuilt=min(frames.rebuilt + seen.rebuilt, 0.95),
    )

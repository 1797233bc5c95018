"""Takes each fault in turn: looks for it, and removes it if it is proved or assumed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from .._common.dtypes import DType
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
    dtype: DType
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
    settings: Settings
    steps: list[Step] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    finish: Callable[[Progress], Frames] | None = None

    def step(self, name: str, arguments: Mapping[str, Any]) -> Step:
        return Step(name, {**self.settings.shared, **arguments})

    def steps_ending_in(self, last: Step | None) -> list[Step]:
        """``last`` takes the place of the step that ``finish`` would take."""
        return [*self.steps[: -1 if self.finish else None], last] if last else self.steps


def run(
    images: Array, shape: Shape, settings: Settings, report: Progress = lambda _: None
) -> Outcome:
    """``images`` ends in (channels, rows, cols), and may be parts of planes of ``shape``."""
    nodata, dtype = settings.shared.get("nodata"), settings.dtype
    frames = Frames(examined(images), images, shape, nodata, dtype, settings.threads)
    outcome = Outcome(replace(frames, strength=settings.strength, assume=settings.assume), settings)
    searches = [(fault, search) for fault in FAULTS.values() for search in fault.searches]
    if images.shape[-3] == 1 and mosaic.is_mosaic(outcome.frames.contexts[0]):
        outcome.remarks.append(mosaic.REMARK)
        searches = [pair for pair in searches if pair[0].name in settings.assume]
    for done, (fault, search) in enumerate(searches):
        part = part_of(report, done / len(searches), (done + 1) / len(searches))
        if (seen := search(outcome.frames)) and _record(outcome, fault, seen):
            mend = partial(_mended, outcome.frames, fault, seen)
            if fault is [*FAULTS.values()][-1]:
                outcome.finish = mend
            else:
                outcome.frames = mend(part)
        part(1.0)
    return outcome


def _record(outcome: Outcome, fault: Fault, seen: Observation) -> bool:
    """Tells whether the fault is to be removed."""
    for name, value in seen.details.items():
        is_added = isinstance(value, tuple)
        outcome.details[name] = outcome.details.get(name, ()) + value if is_added else value
    step = outcome.step(fault.function.__name__, seen.arguments)
    is_assumed = fault.name in outcome.settings.assume
    if seen.is_proved or (seen.size > 0 and (seen.is_notable or is_assumed)):
        outcome.findings.append(Finding(fault.name, seen.size, seen.is_proved, step))
    if is_taken := is_assumed or (seen.is_proved and fault.name not in outcome.settings.skip):
        outcome.steps.append(step)
    return is_taken


def _mended(frames: Frames, fault: Fault, seen: Observation, report: Progress) -> Frames:
    """If the sample is all there is, the evidence for it is not gathered again."""
    if frames.pixels.size == frames.whole.size:
        whole = seen.mend().reshape(frames.whole.shape)
    else:
        arguments = seen.arguments | {"nodata": frames.nodata, "dtype": frames.dtype}
        whole = applied(Step(fault.function.__name__, arguments), frames, report)
    rebuilt = min(frames.rebuilt + seen.rebuilt, 0.95)
    return replace(frames, pixels=examined(whole), whole=whole, rebuilt=rebuilt)


def applied(step: Step, frames: Frames, report: Progress) -> Array:
    """To the whole of the frames, whose axes are no longer in the caller's order."""
    where = {"channel_axis": -3, "axes": (-2, -1), "threads": frames.threads, "progress": report}
    return Step(step.name, {**step.kwargs, **where})(frames.whole)

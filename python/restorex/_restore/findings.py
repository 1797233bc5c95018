"""What was seen, as records, and the sentences that are made from them."""

from collections.abc import Callable
from dataclasses import dataclass

from .._common.declarations import public_class
from .._repair.registry import FAULTS
from .steps import Step

# The noun and the remedy's effect, for what no repair in the registry treats.
_OTHERS = {
    "blur": ("blur of about {size:.2g} pixels", "may undo it"),
    "gaps": ("no data in large areas ({size:.2%})", "keeps them from being filled in"),
    "frames": ("frames that show much the same", "removes more noise than frame by frame"),
}


@public_class
@dataclass(frozen=True)
class Finding:
    """One fault that `diagnose` or `restore` saw.

    Attributes
    ----------
    fault : str
        One of the words of ``skip``, or ``"blur"``, or ``"gaps"`` for large areas of NaN, or
        ``"frames"`` for a stack whose noise is better removed across its frames.
    size : float
        For impulses, outliers and gaps, their share of the pixels. For stripes and noise their
        sigma, and for interference its amplitude, in the image's units. For blur, pixels. For
        frames, the sigma of their differences.
    is_proved : bool
        Whether the scene could not have caused it. `restore` removes only what is proved.
    remedy : Step
        The call that removes it.
    """

    fault: str
    size: float
    is_proved: bool
    remedy: Step


def noun(finding: Finding) -> str:
    words = FAULTS[finding.fault].noun if finding.fault in FAULTS else _OTHERS[finding.fault][0]
    return words.format(size=finding.size, **finding.remedy.kwargs)


def sentence(finding: Finding, spell: Callable[[Step], str] = str) -> str:
    """For a finding that was left."""
    if finding.fault not in FAULTS:
        return f"{noun(finding)}; {spell(finding.remedy)} {_OTHERS[finding.fault][1]}"
    reason = "as asked" if finding.is_proved else "which may belong to the scene"
    if finding.fault == "noise" and not finding.is_proved and "dtype" in finding.remedy.kwargs:
        reason = "since rounding would lose light"
    return f"{noun(finding)}, {reason}; {spell(finding.remedy)} removes it"

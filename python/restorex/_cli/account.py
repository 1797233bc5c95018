"""Puts what `restore` found, did and left into the command line's words."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import restorex as rx

from .._common.declarations import declaration_of, public_function
from .._common.wording import flag
from .._repair.registry import FAULTS
from .._restore.findings import noun, sentence

_DEEDS = {fault.function.__name__: fault.deed for fault in FAULTS.values()}
_DEEDS |= dict.fromkeys(("tv_deconvolution", "richardson_lucy"), "undid the blur")
# The other functions are filters.
_COMMANDS = ("restore", "denoise")
_FROM_THE_FILE = ("axes", "channel_axis")


def account(info: rx.RestoreInfo, implied: Collection[str] = ()) -> list[str]:
    """``implied`` are the arguments that the command takes from the file."""
    deeds = dict.fromkeys(_DEEDS[step.name].format_map(step.kwargs) for step in info.steps)
    faults = [finding for finding in info.diagnosis.findings if finding.fault != "frames"]
    return [
        f"found: {'; '.join(map(noun, faults)) or 'no fault'}",
        f"did:   {'; '.join(deeds) or 'nothing; the pixels are unchanged'}",
        *(f"left:  {remark}" for remark in in_commands(info.diagnosis, implied).left),
    ]


def in_commands(found: rx.Diagnosis, implied: Collection[str] = ()) -> rx.Diagnosis:
    """Its remarks name commands instead of Python's calls."""
    worded = {
        sentence(finding): sentence(finding, partial(command, implied=implied))
        for finding in found.findings
    }
    return replace(found, left=tuple(worded.get(remark, remark) for remark in found.left))


def command(step: rx.Step, implied: Collection[str] = ()) -> str:
    """It lacks only the input and the output."""
    words = [step.name] if step.name in _COMMANDS else ["filter", step.name.replace("_", "-")]
    declared = declaration_of(public_function(step.name)).options
    for name, value in step.kwargs.items():
        # An integer type is the file's own, and a mask of False changes nothing for gaps.
        if name in (*_FROM_THE_FILE, *implied, "mask") or (
            name == "dtype" and "float" not in value
        ):
            continue
        spelt = {False: "no", True: "yes"}[value] if isinstance(value, bool) else str(value)
        separator = "=" if spelt.startswith("-") else " "
        words.append(flag(declared[name].name or name) + separator + spelt)
    if len(step.kwargs.get("axes", ())) == 3:
        words.append("--across-pages")
    return f"`restorex {' '.join(words)}`"

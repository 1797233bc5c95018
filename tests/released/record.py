"""Describes the interface of the installed restorex.

Run it where a new release is installed, to add that release's folder here. The folders of earlier
releases are never rewritten.
"""

import argparse
import dataclasses
import inspect
import json
import pickle
from pathlib import Path

import numpy as np

import restorex as rx
from restorex._cli.main import build_parser

PROTOCOLS = (2, 5)


def public_objects():
    return {
        f"{module.__name__}.{name}".removeprefix("restorex."): getattr(module, name)
        for module in (rx, rx.io, rx.ndimage, rx.signal)
        for name in module.__all__
    }


def signature(function):
    """The positional parameters in order, and each parameter's kind and default."""
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [own.name for own in parameters if own.kind < own.VAR_POSITIONAL],
        "keywords": [own.name for own in parameters if own.kind != own.POSITIONAL_ONLY],
        "required": [own.name for own in parameters if own.default is own.empty],
        "defaults": {
            own.name: repr(own.default) for own in parameters if own.default is not own.empty
        },
    }


def field_names(cls):
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    return list(getattr(cls, "_fields", ()))


def describe(value):
    if not inspect.isclass(value):
        return signature(value)
    members = {
        name: member
        for name, member in inspect.getmembers(value)
        if not name.startswith("_") or name == "__call__"
    }
    properties = [name for name, own in members.items() if isinstance(own, property)]
    return signature(value) | {
        "attributes": field_names(value) + properties,
        "methods": {
            name: signature(own) for name, own in members.items() if inspect.isfunction(own)
        },
    }


def commands(parser):
    """By the words that lead to each command."""
    own = {"positional": [], "required": [], "arguments": {}}
    found = {parser.prog: own}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                found |= commands(child)
            continue
        if not action.option_strings:
            own["positional"].append(action.dest)
        if action.required:
            own["required"].append((action.option_strings or [action.dest])[-1])
        for name in action.option_strings or [action.dest]:
            own["arguments"][name] = {
                "values": action.nargs,
                "repeats": isinstance(action, argparse._AppendAction),
                "default": repr(action.default),
                "choices": action.choices and list(action.choices),
            }
    return found


def interface():
    python = {name: describe(value) for name, value in public_objects().items()}
    return {"python": python, "commands": commands(build_parser())}


def examples(version=rx.__version__):
    """An instance of every public class, with no field that ``version`` had at its default."""

    def since(first, *fields):
        return fields if tuple(map(int, version.split("."))) >= first else ()

    peak = rx.Peak(9.5, -20.25, 5.0, "broad")
    step = rx.Step("tv_deconvolution", {"psf": rx.Turbulence(0.001), "dtype": "uint8"})
    stripes = rx.Stripes("rows", 1.5, True)
    levels = np.array([1.5, 2.5])
    profile = rx.NoiseProfile(2.0, 0.5, 1.0, 0.75, (), ((0.0, 8.0),), ((1.0, 3.0),), ((0.5, 2.0),))
    finding = rx.Finding("stripes", 1.5, True, step)
    added = since((0, 2), 0.0625, (stripes,), profile, 1.75, ("a remark",)) + since(
        (0, 3), (finding,)
    )
    diagnosis = rx.Diagnosis(2.5, 0.125, 0.25, [peak], 0.5, *added)
    instances = [
        rx.AdaptiveDispersionInfo(1.5, (0, 8, 4, 12)),
        rx.AdaptiveLocalInfo(levels),
        rx.BuildInfo("0.1.0", "GCC", True, True, "avx2", ("baseline", "avx2"), "numpy"),
        rx.DeconvolutionInfo("open", 0.5, 0.25, 2.0, levels, 30),
        rx.DenoiseInfo(profile),
        diagnosis,
        rx.ErlangNoise(a=0.5, b=3),
        rx.ExponentialNoise(a=0.5),
        finding,
        rx.GaussianNoise(sigma=2, mean=1),
        rx.GaussianNoiseInfo(levels),
        rx.ImpulseNoise(pepper=0.125, salt=0.25, low=1, high=254),
        rx.ImpulseNoiseInfo(np.eye(2, dtype=bool), 0.125, 0.25),
        rx.LinearMotion(0.125, 0.25, 2),
        rx.NoiseFit(rx.ExponentialNoise(a=0.5), 50.0, -0.25),
        profile,
        peak,
        rx.OutlierInfo(np.eye(2, dtype=bool), *since((0, 3), 2.25)),
        rx.PeriodicNoise(frequencies=[(3, 4.5)], amplitude=[2], phase=1),
        rx.PeriodicNoiseInfo((peak,)),
        rx.PoissonNoise(scale=2),
        rx.PsfInfo("blurred", 2.5),
        rx.RayleighNoise(a=1, b=2),
        rx.RestoreInfo(diagnosis, (step,)),
        step,
        rx.StripeInfo((stripes,), (stripes,), np.eye(2, dtype=bool)),
        stripes,
        rx.TransferFunction(np.array([[1, 0.5j]]), centered=False),
        rx.Turbulence(0.001),
        rx.UniformNoise(a=1, b=2),
        rx.WhiteNoise(amplitude=2),
    ]
    return {type(instance).__name__: instance for instance in instances}


def as_lines(record):
    """JSON with one line for each function, class or command."""
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f'"{name}": {json.dumps(entry)}' for name, entry in entries.items())
        for part, entries in record.items()
    )
    return "{" + "\n},\n".join(parts) + "\n}}\n"


if __name__ == "__main__":
    folder = Path(__file__).parent / rx.__version__
    folder.mkdir()
    (folder / "interface.json").write_text(as_lines(interface()), encoding="utf-8")
    for protocol in PROTOCOLS:
        pickled = pickle.dumps({"objects": public_objects(), "instances": examples()}, protocol)
        (folder / f"protocol_{protocol}.pickle").write_bytes(pickled)

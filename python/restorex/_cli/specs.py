"""Turns ``--psf``, ``--footprint`` and ``--noise`` values into what the functions take."""

import inspect
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import restorex as rx

from .._common.arrays import require_finite
from .._common.options import number
from .._common.types import Array
from .._deblur.blurs import kernels
from ..io import _files, _formats, _picture
from . import optics
from .late_kernel import late
from .recorded_bead import RecordedBead
from .tables import parse_table

_LARGEST_TABLE = 64 * 2**20


def _one_tone(u: float, v: float, amplitude: float, phase: float = 0) -> rx.PeriodicNoise:
    return rx.PeriodicNoise(frequencies=[(u, v)], amplitude=amplitude, phase=phase)


def _gaussian_volume(pages: int, size: int, page_sigma: float, sigma: float) -> Any:
    return BLURS["gaussian"]((pages, size, size), (page_sigma, sigma, sigma))


Models = dict[str, Callable[..., Any]]
BLURS: Models = {
    "gaussian": late(rx.gaussian_psf, kernels.gaussian_shape),
    "gaussian3d": _gaussian_volume,
    "disk": late(rx.disk_psf, kernels.disk_shape),
    "motion": late(rx.motion_psf, kernels.motion_shape),
    "optical": optics.in_plane,
    "optical3d": optics.in_volume,
    "turbulence": rx.Turbulence,
    "linear-motion": rx.LinearMotion,
}
FOOTPRINTS: Models = {
    "disk": lambda radius: rx.disk(radius),
    "ball": lambda radius: rx.ball(radius),
}
NOISES: Models = {
    "gaussian": rx.GaussianNoise,
    "rayleigh": rx.RayleighNoise,
    "erlang": rx.ErlangNoise,
    "exponential": rx.ExponentialNoise,
    "uniform": rx.UniformNoise,
    "impulse": rx.ImpulseNoise,
    "poisson": rx.PoissonNoise,
    "white": rx.WhiteNoise,
    "periodic": _one_tone,
}


def spellings(models: Models) -> str:
    return "; ".join(_spelling(name, build) for name, build in models.items())


def _spelling(name: str, build: Callable[..., Any]) -> str:
    return f"{name}:{','.join(inspect.signature(build).parameters)}"


def _build(models: Models, text: str) -> Any:
    """``name:value,...``, where values come in order or as ``key=value``."""
    name, _, listed = text.partition(":")
    name = name.strip().lower().replace("_", "-")
    if name not in models:
        raise ValueError(f"{text!r} is none of {spellings(models)}")
    signature = inspect.signature(models[name])
    items = [item.rpartition("=") for item in listed.split(",") if listed.strip()]
    given = {
        key.strip() or default: number(value)
        for (key, _, value), default in zip(items, signature.parameters, strict=False)
    }
    try:
        signature.bind(**given)
        if len(given) != len(items):
            raise TypeError("too many values")
    except TypeError as error:
        raise ValueError(
            f"{text!r} does not fit {_spelling(name, models[name])} ({error})"
        ) from None
    return models[name](**given)


def noise(text: str) -> Any:
    return _build(NOISES, text)


def _named(models: Models, text: str) -> Any:
    if text.partition(":")[0].strip().lower().replace("_", "-") not in models:
        raise ValueError(f"{text!r} is neither a file nor one of {spellings(models)}")
    return _build(models, text)


def footprint(text: str) -> Any:
    return array_file(text, may_be_stack=True) if Path(text).is_file() else _named(FOOTPRINTS, text)


def psf(text: str) -> Any:
    kind, _, name = text.partition(":")
    if kind.lower() == "bead" and not Path(text).is_file():
        return _bead(name)
    if not Path(text).is_file():
        return _named(BLURS, text)
    kernel = array_file(text, may_be_stack=True).astype(float)
    total = kernel.sum()
    if not total > 0:
        raise ValueError(f"the kernel in {text} must have a positive sum, got {total:g}")
    if abs(total - 1) > 0.01:
        warnings.warn(
            f"the kernel in {text} sums to {total:g}; it is scaled to sum to 1", stacklevel=1
        )
    return kernel / total


def _bead(text: str) -> RecordedBead:
    voxel_size: tuple[float | None, ...] = (None, None, None)
    if _formats.suffix_of(Path(text)) in _formats.READABLE:
        # As the image is read, so that both have their counts and their steps.
        picture = _files.read(text, _picture.MAX_PIXELS, "working")
        values, voxel_size = _grey_values(picture, text), picture.voxel_size
        require_finite(values, text)
    else:
        values = array_file(text)
    return RecordedBead(rx.estimate_psf_from_impulse(values, background="auto"), voxel_size)


def _grey_values(picture: _picture.Picture, text: str) -> Array:
    pages = [page.colours for page in picture.pages]
    if any(page.ndim == 3 and (page != page[..., :1]).any() for page in pages):
        raise ValueError(f"{text} must be one grey image, not colour")
    pages = [page if page.ndim == 2 else page[..., 0] for page in pages]
    return np.stack(pages) if len(pages) > 1 else pages[0]


def array_file(text: str, may_be_stack: bool = False) -> Array:
    """A grey image, a ``.npy`` file or a text table."""
    path = Path(text)
    if _formats.suffix_of(path) in _formats.READABLE:
        picture = _files.read(path, _picture.MAX_PIXELS)
        if len(picture.pages) > 1 and not may_be_stack:
            raise ValueError(f"{text} must be one grey image, not a stack")
        values = _grey_values(picture, text)
    else:
        try:
            if path.stat().st_size > _LARGEST_TABLE:
                raise ValueError(
                    f"it is over the limit of {_LARGEST_TABLE >> 20} MB; save it as .npy"
                )
            values = parse_table(path.read_bytes())
        except ValueError as error:
            raise ValueError(f"cannot read {text} as a table: {error}") from None
    require_finite(values, text)
    return np.asarray(values)

"""One picture of what `restore` found and did. Every figure in it is the diagnosis's own."""

import textwrap
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import restorex as rx

from .._common.nodata import is_nodata
from .._common.types import Array
from ..io._atomic import atomic_file
from . import image_panels
from .changes import replaces_pixels
from .profile_plot import draw_profile

_DPI, _TEXT_WIDTH = 110, 50


def save_report(
    path: Path,
    before: Array,
    after: Array,
    info: rx.RestoreInfo,
    overwrite: bool,
    nodata: float | None = None,
) -> None:
    """If ``info`` is of a stack, the images are one of its frames."""
    figure = draw_report(before, after, info, nodata)
    with atomic_file(path, overwrite) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=_DPI)


def draw_report(before: Array, after: Array, info: rx.RestoreInfo, nodata: float | None) -> Figure:
    old, new, mended = (_known(image, nodata) for image in (before, after, _mended(before, info)))
    span = (0.0, 255.0) if after.dtype == np.uint8 else image_panels.usual_span(new)
    # Each of these gets a panel beside the noise profile.
    kernels = (step.kwargs.get("psf") for step in info.steps)
    extras: list[Callable[[Any], None]] = [
        partial(_kernel, kernel=kernel) for kernel in kernels if isinstance(kernel, np.ndarray)
    ]

    figure = Figure(figsize=(15, 10), dpi=_DPI)
    figure.set_layout_engine("constrained", h_pad=0.1, w_pad=0.08)
    columns = figure.add_gridspec(1, 2, width_ratios=(11, 4))
    rows = columns[0].subgridspec(3, 1, height_ratios=(4, 4, 2.6))
    top, middle, bottom = (
        np.array(rows[row].subgridspec(1, count).subplots())
        for row, count in enumerate((3, 3, 2 + len(extras)))
    )
    image_panels.draw_whole(top[0], "Before", old, span)
    image_panels.draw_whole(top[1], "After", new, span)
    is_changed = (old != new) & ~(np.isnan(old) & np.isnan(new))
    removed = np.nan_to_num(old - new)
    image_panels.draw_removed(top[2], removed, bool(is_changed.any()))
    image_panels.draw_spectrum(middle[2], mended, info.diagnosis.peaks)
    _profile(bottom[0], bottom[1], info.diagnosis, image_panels.usual_span(new))
    for panel, draw in zip(bottom[2:], extras, strict=True):
        draw(panel)
    _words(figure.add_subplot(columns[1]), info)

    # A crop's size is its panel's, so the layout must be settled first.
    for panel in middle[:2]:
        panel.set(title="Crop", xticks=[], yticks=[])
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    change = np.abs(removed) if removed.any() else is_changed
    crop = partial(image_panels.draw_crop, change=change, span=span)
    crop(middle[0], "Before", old)
    crop(middle[1], "After", new)
    return figure


def _known(image: Array, nodata: float | None) -> Array:
    return np.where(is_nodata(image, nodata) | ~np.isfinite(image), np.nan, image.astype(float))


def _mended(image: Array, info: rx.RestoreInfo) -> Array:
    """Without its bad pixels, which would drown the spectrum."""
    for step in info.steps:
        if replaces_pixels(step):
            image = rx.Step(step.name, {**step.kwargs, "axes": (0, 1)})(image)
    return image


def _profile(
    by_brightness: Any, by_frequency: Any, found: rx.Diagnosis, span: tuple[float, float]
) -> None:
    profile = found.noise
    if profile is None:
        return
    # Rebuilt pixels hide some noise from the profile, which the diagnosis's sigma allows for.
    factor = found.sigma / profile.sigma if profile.sigma else 1
    sigmas = tuple(
        tuple(factor * sigma for sigma in channel_sigmas) for channel_sigmas in profile.sigmas
    )
    draw_profile(by_brightness, by_frequency, replace(profile, sigmas=sigmas), span)
    if found.sigma and len(sigmas) > 1:
        label = f"all channels: {found.sigma:.3g}"
        by_brightness.axhline(found.sigma, color="black", linestyle=":", label=label)
        by_brightness.legend(frameon=False, fontsize=9)


def _kernel(panel: Any, kernel: Array) -> None:
    panel.imshow(kernel, cmap="gray", interpolation="nearest")
    panel.set(title=f"Blur, {kernel.shape[0]} x {kernel.shape[1]} pixels", xticks=[], yticks=[])


def _words(panel: Any, info: rx.RestoreInfo) -> None:
    def wrapped(text: str) -> str:
        return textwrap.fill(text, _TEXT_WIDTH, subsequent_indent="    ")

    lines = list(map(wrapped, str(replace(info.diagnosis, left=())).splitlines()))
    calls = [wrapped(f"image = {step}") for step in info.steps]
    lines += ["", "Done, as Python calls:", *(calls or ["nothing"])]
    if info.diagnosis.left:
        lines += ["", "Left:", *map(wrapped, info.diagnosis.left)]
    panel.text(0, 0.99, "\n".join(lines), family="monospace", fontsize=9, va="top", linespacing=1.5)
    panel.set_title("Diagnosis")
    panel.set_axis_off()

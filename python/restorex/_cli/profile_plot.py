"""Draws a noise profile."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._noise_estimation.profile import NoiseProfile, channel_names
from ..io._atomic import atomic_file

_COLOURS = ("#e8590c", "#8d99a6", "#1c7ed6", "#2f9e44", "#7048e8", "#343a40")
_WHITE_RINGS = 10


def draw_profile(
    by_brightness: Any,
    by_frequency: Any,
    profile: NoiseProfile,
    span: tuple[float, float] | None = None,
) -> None:
    """Fills two panels. ``span`` is the image's range of levels; by default, those measured."""
    by_brightness.set(title="Noise by brightness", xlabel="grey level", ylabel="sigma")
    by_frequency.set(
        title="Noise by frequency",
        xlabel="cycles per pixel",
        ylabel="sigma of white noise as strong",
    )
    for panel in (by_brightness, by_frequency):
        panel.spines[["top", "right"]].set_visible(False)
        if profile.sigma == 0:
            panel.text(0.5, 0.5, "none to be seen", ha="center", transform=panel.transAxes)
            panel.set(xticks=[], yticks=[])
    if profile.sigma == 0:
        return
    knots = [level for levels in profile.levels if len(levels) > 1 for level in _measured(levels)]
    if span is None and not knots:
        by_brightness.set(xticks=[], xlabel="any grey level")
    low, high = span or (min(knots, default=0.0), max(knots, default=1.0))
    levels = np.linspace(low, high, 200)
    for channel, (name, colour) in enumerate(zip(channel_names(profile), _COLOURS, strict=False)):
        sigmas = profile.sigma_at(levels, channel)
        by_brightness.plot(levels, sigmas, color=colour, linewidth=2, label=name)
        powers = np.array(profile.spectra[channel] or [1.0] * _WHITE_RINGS)
        frequencies = 2 ** (-(np.arange(len(powers)) + 1) / 2)
        by_frequency.plot(frequencies, sigmas.mean() * np.sqrt(powers), color=colour, linewidth=2)
    by_frequency.set_xscale("log", base=2)
    by_frequency.set_xticks(2.0 ** -np.arange(1, 6), [f"1/{2**i}" for i in range(1, 6)])
    for panel in (by_brightness, by_frequency):
        panel.set_ylim(0, 1.15 * panel.dataLim.ymax or 1)
    if len(profile.sigmas) > 1:
        by_brightness.legend(frameon=False, fontsize=9)


def _measured(levels: tuple[float, ...]) -> tuple[float, ...]:
    """A free curve's last knot only keeps it level."""
    return levels[:-1] if len(levels) > 2 else levels


def save_profile(path: Path, profile: NoiseProfile, overwrite: bool) -> None:
    figure = Figure(figsize=(9, 3.9))
    figure.set_layout_engine("constrained", h_pad=0.12, w_pad=0.08)
    by_brightness, by_frequency = figure.subplots(1, 2)
    draw_profile(by_brightness, by_frequency, profile)
    with atomic_file(path, overwrite) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=110)

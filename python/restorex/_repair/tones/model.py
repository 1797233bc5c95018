"""Interference is a sum of sinusoids, some of which drift, and perhaps irregular scan lines."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ..._common import dtypes
from ..._common.declarations import public_class
from ..._common.plane_call import usual_float
from ..._common.types import Array
from ..._fourier.grid import Grid
from ..._fourier.plans import fast_length
from ..._fourier.profiles import Profile
from ..._frequency.masks import notch_adjustment
from ..._windows.inpainting import bridged
from ..context import Context
from ..stripes import model as stripes
from ..stripes import proof as stripe_proof
from .gaps import completed, unclipped
from .search import candidates, notch_radii, search
from .sinusoids import Tones, local_amplitudes

# Beside the padding a notch takes only half of what is there, so it is applied several times.
_PADDED, _NOTCH_PASSES = 1.25, 3


@public_class
@dataclass(frozen=True)
class Peak:
    """Interference at ``(u, v)`` cycles per image, and at its mirror image ``(-u, -v)``.

    ``amplitude`` is in the image's units. ``kind`` is ``"tone"`` for a pure sinusoid, ``"broad"``
    for one that drifts or fades, and ``"lines"`` for irregular scan lines, which fill a whole
    axis and are given by their strongest frequency.
    """

    u: float
    v: float
    amplitude: float
    kind: Literal["tone", "broad", "lines"] = "tone"


@dataclass(frozen=True, eq=False)
class Interference:
    """``pattern`` is all that is to be subtracted, and ``scene`` what remains; both are scaled.

    ``drift`` is how much the tones' amplitudes and phases vary over the image, over their size.
    ``is_partial`` tells that a less steady pattern was left as the scene's own.
    """

    peaks: list[Peak]
    tones: Tones
    pattern: Array
    scene: Array
    drift: float
    is_partial: bool


def measure(context: Context, scan_lines: bool = False) -> Interference:
    plane, is_missing, threads = context.plane, context.is_missing, context.threads
    grid = Grid((plane.shape[0], plane.shape[1]), usual_float(plane.dtype), threads)
    filled = bridged(plane, is_missing, threads) if context.has_gaps else plane
    centred = filled / grid.real.type(context.unit)
    centred = np.subtract(centred, centred.mean(dtype=float), dtype=grid.real, order="C")
    if context.has_gaps:
        centred = completed(centred, is_missing, candidates(centred, grid), threads)
    tones, rest, is_partial = search(centred, grid)
    if len(tones) and (whole := unclipped(centred, is_missing, tones, threads)) is not None:
        tones, rest, is_partial = search(whole, grid)
    radii, amplitudes = notch_radii(tones, rest, grid), tones.amplitudes
    peaks = [
        _peak(frequency, amplitude * context.unit, "broad" if radius else "tone", grid)
        for frequency, amplitude, radius in zip(tones.frequencies, amplitudes, radii, strict=True)
    ]
    drift = math.hypot(*local_amplitudes(tones, rest)) / math.hypot(*amplitudes) if peaks else 0
    rest = rest.copy()
    if radii.any():
        _notch(rest, tones.frequencies[radii > 0], radii[radii > 0], grid)
    for axis, direction in enumerate(stripes.DIRECTIONS[::-1] * scan_lines):
        before = Context(np.where(is_missing, np.nan, rest), None, threads)
        pattern = replace(stripes.measure(before, direction), lines=())
        # Scan lines that were not quite level are streaks.
        are_tilted = pattern.streaks is not None and stripe_proof.is_a_sensors(before, pattern)
        if are_tilted or stripe_proof.prove(before, pattern):
            sigma = stripes.remove(before, pattern, rest)
            profile = np.nan_to_num(before.plane - rest).mean(axis=1 - axis)
            frequency = np.roll([np.argmax(np.abs(np.fft.rfft(profile))[1:]) + 1, 0], axis)
            peaks.append(_peak(frequency, math.sqrt(2) * sigma * context.unit, "lines", grid))
    return Interference(peaks, tones, centred - rest, rest, drift, is_partial)


def remove(context: Context, found: Interference, out: Array) -> None:
    if found.peaks:
        dtype = np.result_type(out, found.pattern)
        with np.errstate(over="ignore", invalid="ignore"):
            result = context.plane - np.multiply(found.pattern, context.unit, dtype=dtype)
            np.copyto(out, dtypes.cast(result, out.dtype), where=~context.is_missing)


def _notch(plane: Array, centres: Array, radii: Array, frame: Grid) -> None:
    """In place, and padded, so that a pattern is not carried over to the opposite edge."""
    rows, cols = (fast_length(round(_PADDED * n)) for n in frame.shape)
    grid = Grid((rows, cols), frame.real, frame.threads)
    # A peak near Nyquist goes on at the spectrum's opposite edge.
    shifts = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)])
    everywhere = ((centres / frame.shape)[:, np.newaxis] + shifts).reshape(-1, 2) * grid.shape
    widths = 0.7 * _PADDED / math.sqrt(_NOTCH_PASSES) * radii.repeat(len(shifts))
    # Gaussian, because the tails of many Butterworth notches would add up to dim the scene.
    notches = notch_adjustment(grid, everywhere, widths, Profile("gaussian", 1), passes=False)
    for _ in range(_NOTCH_PASSES):
        grid.filter(plane, notches, plane)


def _peak(frequency: Array, amplitude: float, kind: Any, grid: Grid) -> Peak:
    """Of a mirror pair, the one with positive u, or on the v axis with positive v."""
    u, v = (float((f + n / 2) % n - n / 2) for f, n in zip(frequency, grid.shape, strict=True))
    sign = -1 if (v if abs(u) < 0.05 else u) < 0 else 1
    return Peak(sign * u + 0.0, sign * v + 0.0, float(amplitude), kind)


def merged(by_plane: Iterable[list[Peak]]) -> tuple[Peak, ...]:
    kept: list[Peak] = []
    for peak in sorted((p for peaks in by_plane for p in peaks), key=lambda p: -p.amplitude):
        gaps = (math.hypot(peak.u - s * p.u, peak.v - s * p.v) for p in kept for s in (1, -1))
        if min(gaps, default=1) > 0.5:
            kept.append(peak)
    return tuple(kept)

"""Decides which peaks of a spectrum are interference.

Interference stands far above its surroundings, and covers the whole picture with about one
strength. Texture does neither: its peaks are broad, and it ends where the cloth or the wall ends.
"""

from dataclasses import dataclass

import numpy as np

from ..._common.types import Array
from ..._fourier.grid import Grid
from . import sinusoids
from .power import DISTANCES, Power
from .sinusoids import Tones

_SMALLEST_SIDE = 16
_ROUNDS = 3
_MOST_TONES, _LIKELIEST = 200, 6
_CANDIDATE_PROMINENCE = 10
_PROMINENCE = 22
# In cycles per pixel. Rows of things in the scene repeat more slowly than this.
_SLOW = 0.04
_RINGS = np.array([1, 2, 3, 4.5, 6.5, 9, 13, 18, 25, 34])
# A peak is broad if this much more than the background remains once its sinusoid is gone.
_BROAD_EXCESS = 6
_EVENNESS = 0.6
# Shares of the image's standard deviation. Most photographs hold some faint pattern of their
# sensor or their compression; it is followed up only beside one that can be seen.
_VISIBLE, _FAINTEST = 0.02, 0.004


@dataclass(frozen=True)
class Found:
    """``radii`` are those of the notches that the tones still need, or 0."""

    tones: Tones
    radii: Array
    residual: Array


def search(centred: Array, grid: Grid) -> Found:
    found, residual = sinusoids.unfitted(np.empty((0, 2))), centred
    contrast = float(np.sqrt(np.square(centred).mean(dtype=float)))
    if min(grid.shape) < _SMALLEST_SIDE:
        return Found(found, np.empty(0), residual)
    power = Power(centred, grid)
    for _ in range(_ROUNDS):
        least = contrast * (_FAINTEST if len(found) else _VISIBLE)
        candidates = power.candidates((least / 2) ** 2, _CANDIDATE_PROMINENCE)
        new = sinusoids.unfitted(
            _apart(candidates, found.frequencies, grid)[: _MOST_TONES - len(found)]
        )
        if not len(new):
            break
        new = sinusoids.refine(new, residual)
        trial = new.taken_from(residual)
        trial_power = Power(trial, grid)
        is_real = _is_interference(new, residual, trial_power, contrast, len(found) > 0)
        if not is_real.any():
            break
        found += new[is_real]
        found = sinusoids.refine(found, trial if is_real.all() else found.taken_from(centred))
        residual = found.taken_from(centred)
        power = Power(residual, grid)
    # Rows of text or of steps lie along an axis, and may be there beside real interference.
    slanted = found[np.abs(found.frequencies).min(axis=1) > 1]
    choices = [(found[np.zeros(len(found), bool)], centred), (found, residual)]
    if 0 < len(slanted) < len(found):
        choices.append((slanted, slanted.taken_from(centred)))
    found, rest = min(choices, key=lambda choice: _roughness(choice[1]) if len(found) else 0)
    if len(found) and rest is not residual:
        power = Power(rest, grid)
    return Found(found, _notch_radii(found, power), rest)


def _steps(plane: Array) -> tuple[Array, Array]:
    """Across and down, from a sample of rows."""
    stride = 1 + len(plane) // 512 * 2
    rows, below = plane[:-1:stride], plane[1::stride]
    return np.diff(rows), below - rows


def likeliest_pattern(centred: Array, grid: Grid) -> Array:
    """The strongest few sinusoids that stand out, without asking whether they are interference."""
    if min(grid.shape) < _SMALLEST_SIDE:
        return np.zeros_like(centred)
    least = _VISIBLE * float(centred.std(dtype=float))
    candidates = Power(centred, grid).candidates(least**2, _PROMINENCE)[:_LIKELIEST]
    if not len(candidates):
        return np.zeros_like(centred)
    return np.asarray(
        centred - sinusoids.refine(sinusoids.unfitted(candidates), centred).taken_from(centred)
    )


def _roughness(plane: Array) -> float:
    """Taking interference away makes flat areas flatter. Taking a scene's own pattern away softens
    its edges, but sets the flat areas between them rippling, which the root counts for more."""
    return sum(float(np.sqrt(np.abs(steps)).mean(dtype=float)) for steps in _steps(plane))


def _apart(candidates: Array, known: Array, grid: Grid) -> Array:
    """Leaves out what lies on a known peak, on an earlier candidate or on their mirror images."""
    others, shape = np.concatenate([known, candidates]), np.array(grid.shape)
    is_close = np.zeros((len(candidates), len(others)), bool)
    for sign in (1, -1):
        gap = (candidates[:, np.newaxis] - sign * others + shape / 2) % shape - shape / 2
        is_close |= np.abs(gap).max(axis=2) < 1.6
    return np.asarray(candidates[~np.tril(is_close, len(known) - 1).any(axis=1)])


def _excess(found: Tones, power: Power) -> Array:
    left = power.patches(found.frequencies)[:, DISTANCES <= 2.5].mean(axis=1)
    return np.asarray(left / power.background(found.frequencies))


def _is_interference(
    new: Tones, plane: Array, rest: Power, contrast: float, has_visible: bool
) -> Array:
    amplitude = np.abs(new.phasors)
    prominence = amplitude**2 / rest.background(new.frequencies)
    evenness = np.median(np.abs(sinusoids.local_phasors(new, plane)), axis=1) / (amplitude + 1e-300)
    speed = np.hypot(*(new.frequencies / plane.shape).T)
    needed = _PROMINENCE * np.where(speed < _SLOW, 2, 1)
    # Strong interference has harmonics that are as broad as texture's, but fine and even.
    is_harmonic = has_visible & (speed > 2 * _SLOW) & (np.abs(evenness - 1) < 0.2)
    needed = needed * np.where(is_harmonic, 1, np.clip(_excess(new, rest), 1, 10))
    is_real: Array = (prominence >= needed) & (evenness >= _EVENNESS)
    return is_real & (has_visible or bool((amplitude[is_real] >= _VISIBLE * contrast).any()))


def _notch_radii(found: Tones, power: Power) -> Array:
    """Out to where what remains of a broad peak sinks into the background."""
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    u, v = found.frequencies.T[:, :, np.newaxis, np.newaxis]
    rings = power.at(u + np.outer(_RINGS, np.cos(angles)), v + np.outer(_RINGS, np.sin(angles)))
    levels = np.median(rings, axis=2)
    # A notch near the origin would take the scene's shading with it.
    is_allowed = np.maximum(np.hypot(u, v)[:, 0] / 3, _RINGS[2]) >= _RINGS
    floor = np.where(is_allowed, levels, np.inf).min(axis=1, keepdims=True)
    outermost = np.cumprod((levels > 2 * floor) & is_allowed, axis=1).sum(axis=1)
    is_broad = rings[:, :2].mean(axis=(1, 2)) > _BROAD_EXCESS * floor[:, 0] / np.log(2)
    # A ridge through the peak belongs to the scene.
    is_broad &= _excess(found, power) > 1.8
    return np.where(is_broad, _RINGS[outermost], 0.0)

"""Decides which peaks of a spectrum are interference.

Interference stands far above its surroundings, and covers the whole picture with about one
strength. Texture does neither: its peaks are broad, and it ends where the cloth or the wall ends.
"""

import numpy as np

from ..._common.types import Array, Shape
from ..._fourier.grid import Grid
from .power import Power
from .sinusoids import NO_TONES, Tones, local_amplitudes, refine

_SMALLEST_SIDE = 16
_MOST_TONES = 200
# Strong tones hide weak ones from the first look. A third would only unpick a lattice.
_ROUNDS = 2
# A tone's power over that of the spectrum around it.
_PROMINENCE = 22
# In cycles per pixel. Rows of things in the scene repeat more slowly than this.
_SLOW = 0.04
_RINGS = np.array([1, 2, 3, 4.5, 6.5, 9, 13, 18, 25, 34])
# As shares of a tone's amplitude: what a typical part of the image must show of it, and by how much
# the parts of a steady tone may disagree.
_EVENNESS, STEADY = 0.6, 0.15
# More peaks than this that are sums of each other make a lattice.
_FEW = 6
# A share of the image's standard deviation. Most photographs hold some fainter pattern of their
# sensor or their compression.
_VISIBLE = 0.02


def search(centred: Array, grid: Grid) -> tuple[Tones, Array, bool]:
    """The tones, the plane without them, and whether a visible pattern was left beside them."""
    found, rest, least = NO_TONES, centred, _VISIBLE * float(centred.std(dtype=float))
    for _ in range(_ROUNDS):
        if not len(new := candidates(rest, grid, found, least)):
            break
        new = new[_is_interference(new, rest, grid)]
        if not (new.amplitudes >= least).any():
            break
        found = refine(found + new, new.taken_from(rest))
        rest = found.taken_from(centred)
    if not len(found):
        return found, rest, False
    is_left = _is_the_scenes(found, rest, least, grid)
    # Rows of text or of steps lie along an axis, and may be there beside real interference.
    is_slanted = np.abs(found.frequencies).min(axis=1) > 1
    choices = (NO_TONES, found[~is_left & is_slanted], found[~is_left])
    trials = ((tones, tones.taken_from(centred)) for tones in choices)
    taken, rest = min(trials, key=lambda trial: _roughness(trial[1]))
    is_partial = len(taken) > 0 and bool((found.amplitudes[is_left] >= least).any())
    return taken, rest, is_partial


def candidates(plane: Array, grid: Grid, known: Tones = NO_TONES, least: float = 0) -> Tones:
    """The sinusoids that stand out, apart from the known ones and from each other."""
    if min(grid.shape) < _SMALLEST_SIDE:
        return NO_TONES
    # A tone between bins shows only a part of its power.
    peaks = Power(plane, grid).peaks((least / 2) ** 2, _PROMINENCE / 2)[: _MOST_TONES - len(known)]
    is_close = _distances(peaks, np.concatenate([known.frequencies, peaks]), grid.shape) < 1.6
    peaks = peaks[~np.tril(is_close, len(known) - 1).any(axis=1)]
    return refine(Tones(peaks, np.zeros(len(peaks), complex)), plane) if len(peaks) else NO_TONES


def _distances(these: Array, those: Array, shape: Shape) -> Array:
    """In bins, from each of these to each of those or to its mirror image."""
    half = np.divide(shape, 2)
    gaps = [(these[:, np.newaxis] + sign * those + half) % shape - half for sign in (1, -1)]
    return np.asarray(np.abs(gaps).max(axis=3).min(axis=0))


def _is_the_scenes(found: Tones, rest: Array, least: float, grid: Grid) -> Array:
    """A lattice or a weave wavers, or has many peaks that are sums of each other.

    Alone it may be the interference, as a halftone screen is. Beside a steady tone it is the scene.
    """
    amplitudes, peaks = found.amplitudes, found.frequencies
    strongest = peaks[np.argsort(-amplitudes)[:_FEW], np.newaxis]
    sums = np.concatenate([strongest + peaks, strongest - peaks]).reshape(-1, 2)
    is_sum = _distances(peaks, sums, rest.shape).min(axis=1) < 0.25
    drifts = local_amplitudes(found, rest) / amplitudes
    # A few sums may be a tone's harmonics, but those are not far less steady than another tone.
    is_lattice = is_sum & ((is_sum.sum() > _FEW) | (drifts > 10 * drifts[~is_sum].min(initial=1)))
    steadiest = drifts[~is_lattice & (amplitudes >= least)].min(initial=np.inf)
    # A faint tone seems to waver only because the scene's own power lies under it.
    is_faint = (amplitudes < amplitudes.max() / 4) & (_excess(found, Power(rest, grid)) <= 2)
    wavers = (drifts > max(STEADY, 3 * steadiest)) & ~is_faint
    return np.asarray((steadiest < STEADY) & (is_lattice | wavers))


def _roughness(plane: Array) -> float:
    """Taking interference away makes flat areas flatter. Taking a scene's own pattern away softens
    its edges, but sets the flat areas between them rippling, which the root counts for more."""
    stride = 1 + len(plane) // 512 * 2
    rows, below = plane[:-1:stride], plane[1::stride]
    return sum(float(np.sqrt(np.abs(s)).mean(dtype=float)) for s in (np.diff(rows), below - rows))


def _excess(found: Tones, power: Power) -> Array:
    """What remains of each peak once its sinusoid is gone, over the background."""
    left = power.around(found.frequencies, 0, 2.5).mean(axis=1)
    return np.asarray(left / power.background(found.frequencies))


def _is_interference(new: Tones, plane: Array, grid: Grid) -> Array:
    """More is asked of a peak that its sinusoid does not explain, as it may be texture."""
    rest = Power(new.taken_from(plane), grid)
    needed = _PROMINENCE * np.clip(_excess(new, rest), 1, 10) * rest.background(new.frequencies)
    needed[np.hypot(*(new.frequencies / plane.shape).T) < _SLOW] *= 2
    is_even = local_amplitudes(new, plane) >= _EVENNESS * new.amplitudes
    return np.asarray(is_even & (new.amplitudes**2 >= needed))


def notch_radii(found: Tones, rest: Array, grid: Grid) -> Array:
    """Out to where what remains of a broad peak sinks into the background."""
    if not len(found):
        return np.empty(0)
    power = Power(rest, grid)
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    u, v = found.frequencies.T[:, :, np.newaxis, np.newaxis]
    rings = power.at(u + np.outer(_RINGS, np.cos(angles)), v + np.outer(_RINGS, np.sin(angles)))
    levels = np.median(rings, axis=2)
    # A notch near the origin would take the scene's shading with it.
    is_allowed = np.maximum(np.hypot(u, v)[:, 0] / 3, _RINGS[2]) >= _RINGS
    floor = np.where(is_allowed, levels, np.inf).min(axis=1, keepdims=True)
    outermost = np.cumprod((levels > 2 * floor) & is_allowed, axis=1).sum(axis=1)
    # A ridge through the peak belongs to the scene, and is no excess.
    return np.where((outermost > 0) & (_excess(found, power) > 2), _RINGS[outermost], 0.0)

"""Fits sinusoids to an image, with frequencies finer than a bin."""

from dataclasses import dataclass

import numpy as np

from ..._common.types import Array
from ..._fourier.taper import taper

# Enough to keep tones from leaking into each other; more would waste pixels.
_TAPERED_SHARE = 0.25
_PARTS = 4


@dataclass(frozen=True)
class Tones:
    """The real part of the sum of ``phasor * exp(2πj (u row / M + v col / N))``.

    ``frequencies`` has a row of (u, v) for each tone. Rows and columns count from the centre.
    """

    frequencies: Array
    phasors: Array

    def __len__(self) -> int:
        return len(self.phasors)

    def __getitem__(self, which: Array) -> "Tones":
        return Tones(self.frequencies[which], self.phasors[which])

    def __add__(self, other: "Tones") -> "Tones":
        frequencies = np.concatenate([self.frequencies, other.frequencies])
        return Tones(frequencies, np.concatenate([self.phasors, other.phasors]))

    @property
    def amplitudes(self) -> Array:
        return np.abs(self.phasors)

    def taken_from(self, plane: Array) -> Array:
        down, across = (_waves(n, self.frequencies[:, axis]) for axis, n in enumerate(plane.shape))
        pattern = _as_real(down * -self.phasors, plane) @ _as_real(across.conj(), plane).T
        pattern += plane
        return np.asarray(pattern)


NO_TONES = Tones(np.empty((0, 2)), np.empty(0, complex))


def refine(tones: Tones, residual: Array) -> Tones:
    """One round of improvements. ``residual`` is the image less these tones."""
    shape = residual.shape
    windows = [taper(n, _TAPERED_SHARE)[:, np.newaxis] for n in shape]
    windows = [window / window.sum() for window in windows]
    before = [_waves(n, tones.frequencies[:, axis]) for axis, n in enumerate(shape)]
    frequencies, waves = tones.frequencies.copy(), list(before)
    for axis, plane in enumerate((residual, residual.T)):
        probe = windows[1 - axis] * waves[1 - axis].conj()
        signal = _projected(plane, probe)
        signal += before[axis] * (tones.phasors / 2 * (before[1 - axis] * probe).sum(axis=0))
        signal *= windows[axis]
        frequencies[:, axis] = _climb(signal, frequencies[:, axis])
        waves[axis] = _waves(shape[axis], frequencies[:, axis])
    phasors = 2 * (signal * waves[1].conj()).sum(axis=0)
    # Near Nyquist a tone overlaps its own mirror image, and would be counted twice.
    down, across = ((w * wave**2).sum(axis=0) for w, wave in zip(windows, waves, strict=True))
    return Tones(frequencies, tones.phasors + (phasors - tones.phasors) / (1 + abs(down * across)))


def _angles(length: int) -> Array:
    return (2 * np.pi / length * (np.arange(length) - (length - 1) / 2))[:, np.newaxis]


def _waves(length: int, frequencies: Array) -> Array:
    return np.exp(1j * _angles(length) * frequencies)


def _as_real(columns: Array, like: Array) -> Array:
    return np.ascontiguousarray(columns).view(float).astype(like.dtype)


def _projected(plane: Array, columns: Array) -> Array:
    return np.asarray(plane @ _as_real(columns, plane), float).view(complex)


def _climb(signals: Array, frequencies: Array) -> Array:
    """Newton steps to the nearest maximum of each column's spectrum."""
    angles = _angles(len(signals))
    for _ in range(3):
        turned = signals * np.exp(-1j * angles * frequencies)
        value, first, second = (((-1j * angles) ** k * turned).sum(axis=0) for k in range(3))
        slope = (value.conj() * first).real
        curvature = np.abs(first) ** 2 + (value.conj() * second).real
        step = slope / np.maximum(-curvature, np.abs(value) ** 2 + 1e-300)
        frequencies = frequencies + np.clip(step, -0.3, 0.3)
    return frequencies


def local_amplitudes(tones: Tones, plane: Array) -> Array:
    """Each tone's amplitude in a typical one of 4 x 4 parts of the plane.

    In a plane without the tones, that is how far the parts disagree with the whole.
    """
    probes = []
    for axis, length in enumerate(plane.shape):
        offsets = _angles(length) * _PARTS / (2 * np.pi) - np.arange(_PARTS) + (_PARTS - 1) / 2
        windows = np.cos(np.pi / 2 * np.clip(offsets / 0.7, -1, 1)) ** 2
        windows *= taper(length, 0.1)[:, np.newaxis]
        waves = _waves(length, tones.frequencies[:, axis]).conj()
        probes.append(waves[..., np.newaxis] * (windows / windows.sum(axis=0))[:, np.newaxis])
    across = _projected(plane, probes[1].reshape(plane.shape[1], -1))
    parts = probes[0].transpose(1, 2, 0) @ across.reshape(len(plane), -1, _PARTS).swapaxes(0, 1)
    return np.asarray(2 * np.median(np.abs(parts), axis=(1, 2)))

"""Robust summaries, in which NaN marks what takes no part, and the solver that the models share."""

import numpy as np

from ... import _core
from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter

# Neighbouring rows show the same things, so the rows are checked against each other in long parts.
PARTS = 6
# In cycles per pixel.
_AMPLIFIER_FREQUENCIES = (1 / 2, 1 / 3, 1 / 4)


def known_quantile(values: Array, share: float = 0.5) -> Array:
    """Along the first axis; NaN where nothing is known."""
    ordered = np.sort(values, axis=0)
    place = share * np.maximum(np.count_nonzero(~np.isnan(values), axis=0) - 1, 0)
    low, high = (
        np.take_along_axis(ordered, np.asarray(whole(place), np.intp)[np.newaxis], axis=0)[0]
        for whole in (np.floor, np.ceil)
    )
    return np.asarray(low + (high - low) / 2)


def typical_size(values: Array, share: float = 0.5) -> float:
    """A quantile of the magnitudes, or 0 if none is known."""
    return float(np.nan_to_num(known_quantile(np.abs(values).ravel(), share)))


def band_means(values: Array, length: int) -> Array:
    """For each band of so many rows, the mean of the middle half of each column.

    Unlike a median, it resolves less than one level of an integer image.
    """
    count = len(values) // length
    bands = values[: count * length].reshape(count, length, -1).transpose(0, 2, 1).copy()
    bands.sort(axis=2)
    means: Array = bands[..., length // 4 : length - length // 4].mean(axis=2)
    has_gaps = np.isnan(bands[..., -1])
    if has_gaps.any():
        means[has_gaps] = known_quantile(bands[has_gaps].T)
    return means


def integrate(jumps: Array, weights: Array, costs: Array) -> Array:
    """The x that minimises the sum of x' costs x and of (diff(x) - jumps)' weights (the same).

    ``jumps`` is (systems, n - 1, k), and the matrices have a further axis of k.
    """
    systems, count, k = jumps.shape
    weights = np.broadcast_to(weights, (systems, count, k, k))
    padded = np.pad(weights, ((0, 0), (1, 1), (0, 0), (0, 0)))
    rows = np.concatenate([costs + padded[:, 1:] + padded[:, :-1], -padded[:, 1:]], axis=-1)
    rows = np.pad(rows, ((0, 0),) * 3 + ((0, k),))
    bands = np.stack([rows[:, :, i, i : i + 2 * k] for i in range(k)], axis=2).astype(float)
    pulls = np.pad(np.einsum("snij,snj->sni", weights, jumps), ((0, 0), (1, 1), (0, 0)))
    values = np.ascontiguousarray(-np.diff(pulls, axis=1), float).reshape(systems, -1)
    _core.solve_banded(np.ascontiguousarray(bands).reshape(systems, -1, 2 * k), values)
    return values.reshape(systems, count + 1, k)


def covariance(values: Array, errors: Array) -> Array:
    """Of the true values behind these measured ones, by expectation-maximisation.

    They follow Student's law with four degrees of freedom, so that the scene's edges count little.
    """
    unit = np.eye(values.shape[1])
    prior = unit * (10 * np.median(values**2) + 1e-9)
    for _ in range(20):
        precision = np.linalg.inv(prior + errors)
        pulls = np.einsum("cij,cj->ci", precision, values)
        weights = (4 + len(unit)) / (4 + np.einsum("ci,ci->c", pulls, values))
        change = (pulls.T * weights) @ pulls / len(values) - precision.mean(axis=0)
        prior = prior + prior @ change @ prior
        prior = (prior + prior.T) / 2 + 1e-9 * (1 + np.trace(prior)) * unit
    return np.asarray(prior)


def _spectrum(profiles: Array) -> Array:
    """Mirrored at the ends. It has one frequency more than a profile has values."""
    return np.fft.rfft(np.concatenate([profiles, profiles[..., ::-1]], axis=-1))


def powers(profiles: Array) -> tuple[Array, Array]:
    """By frequency: the power of the first profile, and that by which the others depart from it."""
    spectra = _spectrum(profiles)[:, :-1] / np.sqrt(2 * profiles.shape[1])
    spectra[:, 0] = spectra[:, 1]  # The mean is not measured.
    both = np.abs(spectra[0]) ** 2, np.square(np.abs(spectra[1:] - spectra[0])).sum(axis=0)
    seen, noise = arithmetic_mean_filter(np.array(both), (1, 3), threads=1)
    return seen, noise


def filtered(profiles: Array, gains: Array) -> Array:
    """Along the last axis, with a gain for each frequency of `powers`. The mean is dropped."""
    return np.fft.irfft(_spectrum(profiles) * np.pad(gains[1:], 1))[..., : len(gains)]


def is_periodic(pattern: Array, is_scene: bool = False) -> bool:
    """Whether a twentieth of the frequencies hold most of its power, as in a weave or a lattice.

    A sensor's amplifiers repeat too, but after a whole few columns.
    """
    length = pattern.shape[1]
    power = np.square(np.abs(np.fft.rfft(pattern * np.hanning(length)))).sum(axis=0)
    gaps = np.subtract.outer(np.arange(len(power)), length * np.array(_AMPLIFIER_FREQUENCIES))
    peaks = np.sort(power[(np.abs(gaps).min(axis=1) > 2) | is_scene])[-2 - len(power) // 20 :]
    return bool((1.5 if is_scene else 2) * peaks.sum() > power.sum())

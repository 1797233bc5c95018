"""Robust summaries, in which NaN marks what takes no part, and the solver that the models share."""

import numpy as np

from ... import _core
from ..._common.types import Array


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


def integrate(steps: Array, weights: Array, costs: Array) -> Array:
    """The x that minimises the sum of x' costs x and of (diff(x) - steps)' weights (the same).

    ``steps`` is (systems, n - 1, k), and the matrices have a further axis of k.
    """
    systems, count, k = steps.shape
    padded = np.pad(weights, ((0, 0), (1, 1), (0, 0), (0, 0)))
    rows = np.concatenate([costs + padded[:, 1:] + padded[:, :-1], -padded[:, 1:]], axis=-1)
    rows = np.pad(rows, ((0, 0),) * 3 + ((0, k),))
    bands = np.stack([rows[:, :, i, i : i + 2 * k] for i in range(k)], axis=2).astype(float)
    pulls = np.pad(np.einsum("snij,snj->sni", weights, steps), ((0, 0), (1, 1), (0, 0)))
    values = np.ascontiguousarray(-np.diff(pulls, axis=1), float).reshape(systems, -1)
    _core.solve_banded(np.ascontiguousarray(bands).reshape(systems, -1, 2 * k), values)
    return values.reshape(systems, count + 1, k)


def high_passed(values: Array, sigma: float, axis: int) -> Array:
    """Less their Gaussian mean, mirrored at the ends."""
    values = values.swapaxes(axis, -1)
    length = 2 * values.shape[-1]
    gain = np.exp(-2 * (np.pi * sigma * np.fft.rfftfreq(length)) ** 2)
    spectrum = np.fft.rfft(np.concatenate([values, values[..., ::-1]], axis=-1))
    smooth = np.fft.irfft(spectrum * gain, length)[..., : length // 2]
    return np.asarray(values - smooth).swapaxes(axis, -1)

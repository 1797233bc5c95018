"""Tells a circular blur from a photograph of a scene that goes on beyond the frame."""

from collections.abc import Iterable

import numpy as np

from .._types import Array
from .blurs import Blur

_RUN = 16


def wraps_around(planes: Iterable[Array], blur: Blur) -> bool:
    """Whether the step between opposite edges is one that the blur and its neighbours explain.

    A blur along one axis alone says nothing about the seam of the other.
    """
    axes = [axis for axis in (0, 1) if blur.reach[axis] > 0] or [0, 1]
    axes = [axis for axis in axes if blur.shape[axis] >= 4]
    energies = np.zeros((2, 2, 3))
    for plane in planes:
        edges = [
            np.take(plane, [-2, -1, 0, 1], axis).swapaxes(0, axis).astype(float) for axis in axes
        ]
        for axis, lines in zip(axes, edges, strict=True):
            energies[axis] += _step_energies(lines)
    return all(
        (energies[axis, :, 1] <= _allowance(blur, axis) * energies[axis][:, ::2].mean(axis=1)).all()
        for axis in axes
    )


def _step_energies(lines: Array) -> Array:
    """Before, across and after the seam: per pixel, and averaged along the seam against noise."""
    steps = np.diff(lines, axis=0)
    steps /= np.abs(steps).max() or 1
    runs = np.add.reduceat(steps, np.arange(0, steps.shape[1], _RUN), axis=1)
    return np.array([np.square(steps).sum(axis=1), np.square(runs).sum(axis=1)])


def _allowance(blur: Blur, axis: int) -> float:
    """A circular blur spreads the scene's own jump over the seam as its line spread function."""
    before, own, after = np.square(blur.line_spread(axis)[[-1, 0, 1]])
    if blur.reach[axis] == 0 or own <= (before + after) / 2:
        return 2.0
    return 1 + float(own / max((before + after) / 2, own / 9))

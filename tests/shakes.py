"""Simulated photographs, sharp and shaken. Each kind takes a grey scene from 0 to 255, and gives
what a steady camera would have recorded, what this one did, and its kernel if it has one."""

from functools import partial

import numpy as np
from scipy import ndimage, signal


def trajectory(rng, length):
    """The kernel of a hand that wanders with some inertia, over this many pixels."""
    speeds = ndimage.gaussian_filter1d(rng.normal(size=(2, 600)), 40, mode="wrap")[:, :300]
    path = np.cumsum(speeds + rng.normal(0, 0.03, (2, 1)), axis=1)
    path = (path - path.mean(axis=1, keepdims=True)) * length / np.ptp(path, axis=1).max()
    reach = int(np.abs(path).max()) + 3
    offsets = np.arange(-reach, reach + 1)[:, np.newaxis]
    down, across = (np.exp(-np.square(offsets - along) / 0.6) for along in path)
    kernel = down @ across.T
    return kernel / kernel.sum()


def _blurred(light, kernel):
    return signal.fftconvolve(np.pad(light, len(kernel) // 2, "reflect"), kernel, "valid")


def _recorded(values, rng):
    return np.rint(rng.normal(values, rng.uniform(0.7, 2))).clip(0, 255).astype(np.uint8)


def by_day(scene, rng, lengths=None):
    if not lengths:
        return scene, _recorded(scene, rng), None
    kernel = trajectory(rng, rng.uniform(*lengths))
    return scene, _recorded(_blurred(scene, kernel), rng), kernel


def by_night(scene, rng, lengths=None):
    """A dim scene with lamps that are far beyond white, under a camera's tone curve."""
    lamps = np.zeros(scene.shape)
    places = tuple(rng.integers(scene.shape, size=(rng.integers(5, 30), 2)).T)
    lamps[places] = 10 ** rng.uniform(1, 2.5, len(places[0]))
    light = (scene / 255 * rng.uniform(0.3, 0.7)) ** 2.2 + ndimage.gaussian_filter(lamps, 0.8)
    kernel = trajectory(rng, rng.uniform(*lengths)) if lengths else None
    steady, seen = (
        255 * values.clip(0, 1) ** (1 / 2.2)
        for values in (light, light if kernel is None else _blurred(light, kernel))
    )
    return steady, _recorded(seen, rng), kernel


def with_windows(scene, rng):
    """A sharp, dim scene with bright things of one shape, which could be taken for streaks."""
    lit, (height, width) = scene * 0.5, rng.permutation([rng.integers(2, 7), rng.integers(5, 20)])
    for top, left in rng.integers(np.subtract(scene.shape, 20), size=(rng.integers(4, 25), 2)):
        lit[top : top + height, left : left + width] = rng.uniform(190, 255)
    return by_day(ndimage.gaussian_filter(lit, 0.6), rng)


def turned(scene, rng):
    """The camera also rolls, so no one kernel serves the whole frame."""
    angles = np.linspace(-1, 1, 15) * rng.uniform(1.5, 3)
    turns = [ndimage.rotate(scene, a, reshape=False, order=1, mode="reflect") for a in angles]
    return scene, _recorded(_blurred(np.mean(turns, axis=0), trajectory(rng, 9)), rng), None


SHARP = {"sharp": by_day, "sharp, with lamps": by_night, "sharp, with windows": with_windows}
SHAKEN = {
    "shaken by 7 to 21 pixels": partial(by_day, lengths=(7, 21)),
    "shaken by 25 to 55 pixels": partial(by_day, lengths=(25, 55)),
    "shaken by 9 to 25 pixels, with lamps": partial(by_night, lengths=(9, 25)),
    "shaken and rolled": turned,
}

"""Simulated faults that can be put on any scene, and the measure of their repair.

Each fault takes a generator, a plane of floats and the size of its fine detail, and returns the
faulty plane. A sensor's faults are likewise of the order of its noise, whatever it looks at.
"""

import warnings
from functools import partial

import numpy as np
from scipy import ndimage

import restorex as rx


def row_offsets(rng, plane, size):
    return rng.normal(0, size, (len(plane), 1)) + plane


def row_bands(rng, plane, size):
    bands = ndimage.gaussian_filter1d(rng.normal(size=len(plane)), 2)
    return plane + 3 * size * bands[:, np.newaxis]


def column_gains(rng, plane, size):
    dark = plane.min()
    return dark + (plane - dark) * rng.normal(1, 0.04, plane.shape[1])


def hot_pixels(rng, plane, size):
    faulty = plane.copy()
    places = rng.choice(plane.size, 1 + plane.size // 500, replace=False)
    faulty.flat[places] += size * rng.uniform(20, 100, len(places))
    return faulty


def salt_and_pepper(rng, plane, size):
    draws = rng.random(plane.shape)
    return np.select([draws < 0.025, draws > 0.975], [plane.min(), plane.max()], plane)


def tone(rng, plane, size):
    (y, x), (down, across) = np.indices(plane.shape), rng.uniform(0.4, 2, 2)
    return plane + 2 * size * np.sin(down * y + across * x)


def noise(rng, plane, size):
    return rng.normal(plane, 3 * size)


def uneven_noise(rng, plane, size):
    return rng.normal(plane, size * np.linspace(1, 8, plane.shape[1]))


REPAIRS = {
    row_offsets: rx.remove_stripes,
    row_bands: partial(rx.remove_stripes, direction="rows"),
    column_gains: rx.remove_stripes,
    hot_pixels: rx.remove_outliers,
    salt_and_pepper: rx.remove_impulse_noise,
    tone: rx.remove_periodic_noise,
    noise: rx.denoise,
    uneven_noise: rx.denoise,
}


def put_on(rng, plane, fault):
    detail = np.median(np.abs(plane - ndimage.uniform_filter(plane, 5)))
    return fault(rng, plane, max(1.5 * detail, plane.std() / 100))


def gains(rng, draw, fault):
    """In dB: how much nearer the scene the fault's own repair comes, and how much `restore` does.

    A scene has noise of its own, so its repair without the fault is as good a truth as it is.
    """
    plane = np.atleast_3d(draw(rng))[..., -1].astype(float)
    faulty = put_on(rng, plane, fault)
    restore = partial(rx.restore, skip=() if REPAIRS[fault] is rx.denoise else "noise")
    found = []
    for repair in (REPAIRS[fault], restore):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            repaired = repair(faulty)
            left = min(rx.rmse(plane, repaired), rx.rmse(repair(plane), repaired))
        found.append(20 * np.log10((rx.rmse(plane, faulty) + 1e-9) / (left + 1e-9)))
    return found

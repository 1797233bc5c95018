"""`denoise` across frames beside its peers, and `combine` beside NumPy and astropy.

The film is read from the folder that RESTOREX_TEST_DATA names. bm4d is raced if it is installed.
"""

import importlib.util
from collections.abc import Callable, Iterator
from functools import cache, partial

import cv2
import numpy as np
from astropy.stats import sigma_clip

import harness
import photographs
import restorex as rx
from harness import Case, Figure, race, timed
from inputs import Array, scene

SIGMA = 20


@cache
def film() -> tuple[Array, Array]:
    clean = np.asarray(rx.io.imread(photographs.files("stacks/film.tif")[0]), np.float32)
    return clean, rx.to_uint8(np.random.default_rng(0).normal(clean, SIGMA))


def opencv(noisy: Array) -> Array:
    """Seven frames at a time, with the strength that scores best on this film."""
    padded = list(np.pad(noisy, ((3, 3), (0, 0), (0, 0)), "reflect"))
    return np.array(
        [cv2.fastNlMeansDenoisingMulti(padded, t + 3, 7, None, 17) for t in range(len(noisy))]
    )


def bm4d(noisy: Array) -> Array:
    return np.asarray(importlib.import_module("bm4d").bm4d(noisy.astype(np.float32), SIGMA))


def film_score(denoise: Callable[[Array], Array]) -> Figure:
    clean, noisy = film()
    result, seconds = timed(partial(denoise, noisy))
    return Figure(rx.psnr(clean, np.asarray(result), data_range=255), f"{seconds:.2g} s")


def transient(axes: tuple[int, ...]) -> Figure:
    """A cell of sigma 3 pixels doubles 20 photons at once, and decays over 5 frames."""
    rng, cell = np.random.default_rng(0), np.exp(-np.square(np.indices((64, 64)) - 32).sum(0) / 18)
    course = np.exp(-(np.arange(24) - 8) / 5) * (np.arange(24) >= 8)
    results = [
        rx.denoise(rng.poisson(20 + 20 * cell * course[:, None, None]), axes=axes, dtype=float)
        for _ in range(10)
    ]
    traces = 100 * np.sum((np.array(results) - 20) * cell, axis=(2, 3)) / np.sum(20 * cell**2)
    on_time = np.count_nonzero(np.diff(traces).argmax(axis=1) == 7)
    detail = f"{traces[:, 7].mean():.0f}% a frame early; it rises on time in {on_time} of 10"
    return Figure(traces[:, 8].mean(), detail)


def against_frames() -> Figure:
    noisy = np.random.default_rng(0).normal(scene(512), SIGMA, (32, 512, 512)).astype(np.float32)
    apart, whole = (
        harness.seconds(partial(rx.denoise, noisy, SIGMA, axes=axes))
        for axes in ((1, 2), (0, 1, 2))
    )
    return Figure(apart / whole, f"frame by frame: {apart:.2g} / {whole:.2g} s")


def combining(method: str) -> Figure:
    stack = np.random.default_rng(0).standard_normal((25, 1024, 1024), np.float32)
    ours = partial(rx.combine, stack, method=method)
    if method == "median":
        return race(partial(np.median, stack, axis=0), ours, peer_name="NumPy")
    peer = partial(sigma_clip, stack, stdfunc="mad_std", axis=0, masked=False)
    return race(lambda: np.nanmean(peer(), axis=0), ours, 1e-5, peer_name="astropy")


def cases() -> Iterator[Case]:
    denoisers = {
        "denoise, frame by frame": partial(rx.denoise, axes=(1, 2)),
        "denoise, across frames": partial(rx.denoise, axes=(0, 1, 2)),
        "OpenCV's multi-frame non-local means": opencv,
    } | ({"bm4d": bm4d} if importlib.util.find_spec("bm4d") else {})
    for name, denoise in denoisers.items() if photographs.files("stacks/film.tif") else ():
        yield Case(f"film, PSNR: {name}", partial(film_score, denoise))
    yield Case("transient, % of its height: frame by frame", partial(transient, (1, 2)))
    yield Case("transient, % of its height: across frames", partial(transient, (0, 1, 2)))
    yield Case("speed: denoise across 32 x 512 x 512", against_frames, 0.25)
    yield Case("speed: median of 25 x 1024 x 1024", partial(combining, "median"), 30)
    yield Case("speed: clipped mean of the same", partial(combining, "clipped_mean"), 20)


if __name__ == "__main__":
    harness.main("stacks", __doc__, cases())

"""Window filters beside the fastest peer. Each figure is the peer's time over ours."""

from collections.abc import Callable, Iterator
from functools import partial

import cv2
import diplib
import numpy as np
from scipy import signal

import restorex as rx
from harness import Call, Case, Figure, best_times, timed
from inputs import Array, photograph, salt_and_pepper

TYPES = ("uint8", "uint16", "float32")
MEDIAN_SIZES = (3, 5, 7, 11, 15, 31)
MEDIAN_GOALS = {
    "uint8": (1.3, 3, 50, 12, 5, 2),
    "uint16": (1.1, 2, 150, 120, 100, 30),
    "float32": (1, 3, 100, 80, 60, 25),
}


def race(image: Array, peer: Call, ours: Call, tolerance: float | None = 0) -> Figure:
    """Borders differ between libraries, so results are compared away from them."""
    expected, theirs = timed(peer)
    if tolerance is not None:
        pair = (np.asarray(result, float)[16:-16, 16:-16] for result in (ours(), expected))
        np.testing.assert_allclose(*pair, atol=tolerance, rtol=0)
    # A peer that takes seconds runs only once.
    own, copy, *again = (1e3 * t for t in best_times(ours, image.copy, *[peer] * (theirs < 1.5)))
    theirs = min([1e3 * theirs, *again])
    return Figure(
        theirs / own,
        f"{theirs:.{2 if theirs < 10 else 0}f} / {own:.3g} ms; a copy takes {copy:.2g}",
    )


def median(dtype: str, size: int) -> Figure:
    image = photograph(dtype)
    if dtype == "uint8" or size <= 5:
        peer = partial(cv2.medianBlur, image, size)
    else:
        peer = partial(diplib.MedianFilter, image, diplib.Kernel([size, size], "rectangular"))
    return race(image, peer, partial(rx.median_filter, image, size))


def adaptive_median(is_flat: bool) -> Figure:
    image = np.full_like(salt_and_pepper(), 128) if is_flat else salt_and_pepper()
    peer = partial(cv2.medianBlur, image, 7)
    return race(image, peer, partial(rx.adaptive_median_filter, image, 7), None)


def extreme(name: str, dtype: str, size: int) -> Figure:
    image, peer = photograph(dtype), cv2.erode if name == "minimum" else cv2.dilate
    ours = partial(getattr(rx, f"{name}_filter"), image, size)
    return race(image, partial(peer, image, np.ones((size, size), np.uint8)), ours)


def mean(dtype: str, size: int) -> Figure:
    image = photograph(dtype)
    ours = partial(rx.arithmetic_mean_filter, image, size)
    return race(image, partial(cv2.blur, image, (size, size)), ours, 1)


def box(values: Array) -> Array:
    return cv2.blur(values, (3, 3))


OPENCV_MEANS: dict[str, Callable[[Array], Array]] = {
    "geometric": lambda x: cv2.exp(box(cv2.log(x))),
    "harmonic": lambda x: cv2.divide(1.0, box(cv2.divide(1.0, x))),
    "contraharmonic": lambda x: cv2.divide(box(cv2.pow(x, 2.5)), box(cv2.pow(x, 1.5))),
}


def nonlinear_mean(name: str) -> Figure:
    image = np.maximum(photograph("uint8"), 1)
    own = {"q": 1.5} if name == "contraharmonic" else {}
    return race(
        image,
        lambda: cv2.convertScaleAbs(OPENCV_MEANS[name](image.astype(np.float32))),
        partial(getattr(rx, f"{name}_mean_filter"), image, **own),
        1,
    )


def trimmed_mean() -> Figure:
    image = photograph("uint8")
    ours = partial(rx.alpha_trimmed_mean_filter, image, 5, d=10)
    return race(image, partial(cv2.medianBlur, image, 5), ours, None)


def adaptive_local() -> Figure:
    image = photograph("float32")
    ours = partial(rx.adaptive_local_filter, image, 7, noise_variance=100)
    return race(image, partial(signal.wiener, image, 7, 100), ours, 0.1)


def cases() -> Iterator[Case]:
    for dtype in TYPES:
        for size, goal in zip(MEDIAN_SIZES, MEDIAN_GOALS[dtype], strict=True):
            yield Case(f"median {dtype} {size}", partial(median, dtype, size), goal)
    yield Case("adaptive median 7, 50% noise", partial(adaptive_median, False), 25)
    yield Case("adaptive median 7, flat", partial(adaptive_median, True), 15)
    for dtype in TYPES:
        for size in MEDIAN_SIZES:
            for name in ("minimum", "maximum"):
                yield Case(f"{name} {dtype} {size}", partial(extreme, name, dtype, size), 1)
            yield Case(f"mean {dtype} {size}", partial(mean, dtype, size), 1.2)
    for name in OPENCV_MEANS:
        yield Case(f"{name} mean uint8 3", partial(nonlinear_mean, name), 4)
    yield Case("alpha-trimmed mean uint8 5", trimmed_mean, 0.7)
    yield Case("adaptive local float32 7", adaptive_local, 40)

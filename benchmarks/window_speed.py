"""The other window filters beside their peers. Each figure is the peer's time over ours."""

from collections.abc import Callable, Iterator
from functools import partial

import cv2
import numpy as np
from scipy import signal

import restorex as rx
from harness import Case, Figure, race
from inputs import Array, photograph, salt_and_pepper
from median_speed import TYPES

SIMPLE_SIZES = (3, 5, 7, 15, 31)


def adaptive_median(is_flat: bool) -> Figure:
    image = np.full_like(salt_and_pepper(), 128) if is_flat else salt_and_pepper()
    peer = partial(cv2.medianBlur, image, 7)
    return race(
        peer, partial(rx.adaptive_median_filter, image, 7), None, peer_name="OpenCV's median"
    )


def minimum(dtype: str, size: int) -> Figure:
    image = photograph(dtype)
    peer = partial(cv2.erode, image, np.ones((size, size), np.uint8))
    return race(peer, partial(rx.minimum_filter, image, size), peer_name="OpenCV")


def mean(dtype: str, size: int) -> Figure:
    image = photograph(dtype)
    ours = partial(rx.arithmetic_mean_filter, image, size)
    return race(partial(cv2.blur, image, (size, size)), ours, 1, peer_name="OpenCV")


def box(values: Array) -> Array:
    return cv2.blur(values, (3, 3))


OPENCV_MEANS: dict[str, Callable[[Array], Array]] = {
    "geometric": lambda x: cv2.exp(box(cv2.log(x))),
    "harmonic": lambda x: cv2.divide(1.0, box(cv2.divide(1.0, x))),
    "contraharmonic": lambda x: cv2.divide(box(cv2.pow(x, 2.5)), box(cv2.pow(x, 1.5))),
}


def nonlinear_mean(name: str) -> Figure:
    image = np.maximum(photograph("uint8"), 1)
    order = {"q": 1.5} if name == "contraharmonic" else {}
    return race(
        lambda: cv2.convertScaleAbs(OPENCV_MEANS[name](image.astype(np.float32))),
        partial(getattr(rx, f"{name}_mean_filter"), image, **order),
        1,
        peer_name="OpenCV's primitives",
    )


def trimmed_mean() -> Figure:
    image = photograph("uint8")
    ours = partial(rx.alpha_trimmed_mean_filter, image, 5, d=10)
    return race(partial(cv2.medianBlur, image, 5), ours, None, peer_name="OpenCV's median")


def adaptive_local() -> Figure:
    image = photograph("float32")
    ours = partial(rx.adaptive_local_filter, image, 7, noise_variance=100)
    return race(partial(signal.wiener, image, 7, 100), ours, 0.1, peer_name="SciPy")


def cases() -> Iterator[Case]:
    yield Case("adaptive median 7, 50% noise", partial(adaptive_median, False), 25)
    yield Case("adaptive median 7, flat", partial(adaptive_median, True), 15)
    for dtype in TYPES:
        for size in SIMPLE_SIZES:
            yield Case(f"minimum {dtype} {size}", partial(minimum, dtype, size), 1)
            yield Case(f"mean {dtype} {size}", partial(mean, dtype, size), 1.2)
    for name in OPENCV_MEANS:
        yield Case(f"{name} mean uint8 3", partial(nonlinear_mean, name), 4)
    yield Case("alpha-trimmed mean uint8 5", trimmed_mean, 0.7)
    yield Case("adaptive local float32 7", adaptive_local, 40)

"""The Gaussian, morphology and omitted NaNs. Each figure is the peer's time over ours."""

from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np
from scipy import ndimage

import harness
import restorex as rx
from earlier import earlier
from harness import Case, Figure
from inputs import photograph

TYPES = ("uint8", "uint16", "float32")
race = partial(harness.race, budget=0.15)


def gaussian(dtype: str, sigma: int) -> Figure:
    image, side = photograph(dtype), 8 * sigma + 1
    peer = partial(cv2.GaussianBlur, image, (side, side), sigma, borderType=cv2.BORDER_REFLECT)
    # OpenCV's weights for integers are fixed-point numbers.
    tolerance = {"uint8": 3, "uint16": 20}.get(dtype, 1e-2)
    return race(peer, partial(rx.gaussian_filter, image, sigma), tolerance, peer_name="OpenCV")


def scipys_gaussian(dtype: str, sigma: int) -> Figure:
    calls = (partial(m.gaussian_filter, photograph(dtype), sigma) for m in (ndimage, rx.ndimage))
    return race(*calls, peer_name="SciPy")


def top_hat() -> Figure:
    image, disk = photograph("uint16"), rx.disk(15)
    peer = partial(cv2.morphologyEx, image, cv2.MORPH_TOPHAT, disk, borderType=cv2.BORDER_REFLECT)
    return race(peer, partial(rx.ndimage.white_tophat, image, footprint=disk), peer_name="OpenCV")


def binary_dilation() -> Figure:
    image, disk = photograph("uint8") > 220, rx.disk(7)
    peer = partial(cv2.dilate, image.view(np.uint8), disk)
    return race(peer, partial(rx.ndimage.binary_dilation, image, disk), peer_name="OpenCV")


def omitting(size: int) -> Figure:
    image = photograph("float32")
    holed = np.where(np.random.default_rng(0).random(image.shape) < 1e-3, np.nan, image)
    ours = partial(rx.median_filter, holed, size, nan_policy="omit")
    return race(partial(rx.median_filter, image, size), ours, None, peer_name="without NaN")


def disk_median(dtype: str, radius: int) -> Figure:
    image, disk = photograph(dtype, 1024), rx.disk(radius)
    calls = (partial(module.median_filter, image, footprint=disk) for module in (earlier(), rx))
    return race(*calls, peer_name="the earlier release")


def cases() -> Iterator[Case]:
    for dtype in TYPES:
        for sigma, goal in ((1, 1.2), (2, 1.2), (10, 2)):
            yield Case(
                f"gaussian_filter, {dtype}, sigma {sigma}", partial(gaussian, dtype, sigma), goal
            )
    for dtype, sigma in (("uint8", 1), ("uint16", 2), ("float32", 1), ("float32", 10)):
        name = f"ndimage.gaussian_filter, {dtype}, sigma {sigma}"
        yield Case(name, partial(scipys_gaussian, dtype, sigma), 8)
    yield Case("ndimage.white_tophat, uint16, disk of radius 15", top_hat, 6)
    yield Case("ndimage.binary_dilation, disk of radius 7", binary_dilation, 1.5)
    for size in (3, 5, 7, 11):
        yield Case(f"median of side {size}, omitting 0.1% NaN", partial(omitting, size), 0.6)
    for dtype in TYPES if earlier() else ():
        for radius in (10, 30, 100):
            yield Case(f"earlier disk {dtype} {radius}", partial(disk_median, dtype, radius), 1.6)


if __name__ == "__main__":
    harness.main("smoothing_speed", __doc__, cases())

"""Signals, volumes and disks beside their peers. Each figure is the peer's time over ours."""

from collections.abc import Iterator
from functools import partial

import cv2
import diplib
from scipy import ndimage

import restorex as rx
from harness import Case, Figure, race
from inputs import photograph, volume


def signal_median(size: int) -> Figure:
    samples = photograph("float64").ravel()[:2_000_000]
    calls = (partial(library.median_filter, samples, size) for library in (ndimage, rx))
    return race(*calls, peer_name="SciPy")


def volume_median(size: int) -> Figure:
    peer = partial(diplib.MedianFilter, volume(), diplib.Kernel([size] * 3, "rectangular"))
    return race(peer, partial(rx.median_filter, volume(), (size,) * 3), peer_name="DIPlib")


def disk_median(radius: int) -> Figure:
    image, disk = photograph("uint16"), rx.disk(radius, bool)
    peer = partial(diplib.MedianFilter, image, diplib.Kernel(diplib.Image(disk)))
    return race(peer, partial(rx.median_filter, image, footprint=disk), peer_name="DIPlib")


def disk_minimum(radius: int) -> Figure:
    image, disk = photograph("uint16"), rx.disk(radius)
    ours = partial(rx.minimum_filter, image, footprint=disk)
    return race(partial(cv2.erode, image, disk), ours, peer_name="OpenCV")


def cases() -> Iterator[Case]:
    for size, goal in ((5, 8), (51, 2), (1001, 1.5)):
        yield Case(
            f"median of 2 million float64 samples, size {size}", partial(signal_median, size), goal
        )
    for size, goal in ((3, 80), (5, 50)):
        yield Case(
            f"median of 64 x 256 x 256 uint16, cube of {size}", partial(volume_median, size), goal
        )
    for radius, goal in ((2, 60), (5, 50), (15, 150)):
        yield Case(f"median, uint16, disk of radius {radius}", partial(disk_median, radius), goal)
    for radius, goal in ((5, 2), (15, 5)):
        yield Case(f"minimum, uint16, disk of radius {radius}", partial(disk_minimum, radius), goal)

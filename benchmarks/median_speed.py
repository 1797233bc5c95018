"""Medians of squares beside the fastest peer, and beside an earlier release."""

from collections.abc import Callable, Iterator
from functools import partial

import cv2
import diplib
import numpy as np

import ipp
import restorex as rx
from earlier import earlier
from harness import Case, Figure, best_times, race, seconds
from inputs import Array, hard_patterns, photograph

TYPES = ("uint8", "uint16", "float32")
PEER_SIZES = (3, 5, 7, 11, 15, 31)
EARLIER_SIZES = (9, 11, 15, 21, 31, 51, 101)
CURVE_SIZES = (*range(2, 22), 25, 31, 41, 51, 71, 101)
_PEER_GOALS = {3: 1, 5: 1.5}


def diplib_median(image: Array, size: int) -> Array:
    return np.asarray(diplib.MedianFilter(image, diplib.Kernel([size, size], "rectangular")))


def peers(dtype: str, size: int) -> dict[str, Callable[[Array, int], Array]]:
    found = {"DIPlib": diplib_median}
    if dtype == "uint8" or size <= 5:
        found["OpenCV"] = cv2.medianBlur
    if ipp.library():
        found["IPP"] = ipp.median
    return found


def against_fastest_peer(dtype: str, size: int) -> Figure:
    """A trial on a strip spares the peers that are far behind a full run."""
    image = photograph(dtype)
    trials = {
        name: min(seconds(partial(peer, image[:64], size)) for _ in range(1 + (size < 11)))
        for name, peer in peers(dtype, size).items()
    }
    ours = partial(rx.median_filter, image, size)
    figures = [
        race(partial(peers(dtype, size)[name], image, size), ours, peer_name=name)
        for name, time in trials.items()
        if time < 1.2 * min(trials.values()) + 0.005
    ]
    return min(figures, key=lambda figure: figure.value)


def against_earlier(image: Array, size: int, budget: float = 0.6) -> Figure:
    calls = (partial(library.median_filter, image, size) for library in (earlier(), rx))
    return race(*calls, peer_name=earlier().__version__, budget=budget)


def hardest_pattern(dtype: str, size: int) -> Figure:
    figures = {
        name: against_earlier(image, size, 0.05)
        for name, image in hard_patterns(dtype, size).items()
    }
    worst = min(figures, key=lambda name: figures[name].value)
    return Figure(figures[worst].value, f"{worst}, {figures[worst].detail}")


def curve(dtype: str) -> Figure:
    """The most that a size costs over the next one. The detail lists milliseconds by size."""
    times = best_times(
        *(partial(rx.median_filter, photograph(dtype), size) for size in CURVE_SIZES), budget=0.1
    )
    return Figure(
        float(max(np.divide(times[:-1], times[1:]))),
        " ".join(f"{1e3 * time:.3g}" for time in times),
    )


def cases() -> Iterator[Case]:
    for dtype in TYPES:
        for size in PEER_SIZES:
            measure = partial(against_fastest_peer, dtype, size)
            yield Case(f"median {dtype} {size}", measure, _PEER_GOALS.get(size, 1))
        yield Case(f"curve {dtype}", partial(curve, dtype), at_most=1.3)
        for size in EARLIER_SIZES if earlier() else ():
            measure = partial(against_earlier, photograph(dtype), size)
            yield Case(f"earlier {dtype} {size}", measure, 1.5 if size < 15 else 2)
        for size in (17, 51) if earlier() else ():
            yield Case(f"hardest {dtype} {size}", partial(hardest_pattern, dtype, size), 1)

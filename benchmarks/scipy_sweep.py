"""Calls of restorex.ndimage, drawn at random as users make them, against SciPy.

It prints the slowest. Usage: scipy_sweep.py [CALLS [SEED]]
"""

import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import ndimage

import harness
import restorex as rx

SHAPES = [
    (1000,),
    (200_000,),
    (400, 500),
    (256, 256, 3),
    (400, 500, 1),
    (3, 256, 256),
    (50, 60, 60),
    (12_000, 4, 4),
    (60_000, 3),
    (5, 8, 48, 48, 2),
]
FUNCTIONS = [
    "median_filter",
    "maximum_filter",
    "uniform_filter",
    "gaussian_filter",
    "grey_opening",
    "white_tophat",
    "binary_dilation",
]
Call = tuple[str, Any, Any]


def drawn_calls(count: int, rng: np.random.Generator) -> Iterator[Call]:
    for _ in range(count):
        shape, name = SHAPES[rng.integers(len(SHAPES))], str(rng.choice(FUNCTIONS))
        dtype = rng.choice(["?", "u1", "u2", "i4", "i8", "f4", "f8"])
        values = np.maximum(rng.random(shape) * 250 - 50, 0)
        image = np.asarray(values, dtype, order=rng.choice(["C", "C", "F"]))
        side = int(rng.choice([3, 5] if len(shape) < 3 else [3]))
        skips_short_axes = rng.random() < 0.5
        size = tuple(1 if length <= 4 and skips_short_axes else side for length in shape)
        window: Any = size[0] if len(set(size)) == 1 else size
        if name == "gaussian_filter":
            window = tuple(length // 2 for length in size)
        yield name, image, np.ones(size, bool) if name == "binary_dilation" else window


def long_windows(rng: np.random.Generator) -> Iterator[Call]:
    for name in FUNCTIONS[:3]:
        for dtype in ("u2", "f8"):
            yield name, (rng.random(500_000) * 60_000).astype(dtype), 50_001


def least_time(call: Callable[[], object]) -> float:
    times, end = [harness.seconds(call)], time.perf_counter() + 0.03
    while time.perf_counter() < end:
        times.append(harness.seconds(call))
    return min(times)


def main(count: int = 200, seed: int = 0) -> None:
    rng, rows = np.random.default_rng(seed), []
    for name, image, window in (*drawn_calls(count, rng), *long_windows(rng)):
        theirs, ours = (
            least_time(partial(getattr(module, name), image, window))
            for module in (ndimage, rx.ndimage)
        )
        order = ", Fortran order" * np.isfortran(image)
        call = f"{name}, {getattr(window, 'shape', window)}, {image.dtype} {image.shape}{order}"
        rows.append((theirs / ours, f"{call}: {1e3 * theirs:.3g} / {1e3 * ours:.3g} ms"))
    rows.sort()
    for ratio, call in rows[:25]:
        print(f"{ratio:6.2f}  {call}")
    mean = math.exp(np.mean(np.log([ratio for ratio, _ in rows])))
    print(f"{mean:6.2f}  the geometric mean of {len(rows)} calls")
    figures = {"the slowest call": rows[0], "the geometric mean": (mean, f"{len(rows)} calls")}
    saved: list[dict[str, object]] = [
        {"name": name, "value": value, "detail": detail, "goal": "", "missed": False}
        for name, (value, detail) in figures.items()
    ]
    harness.save("scipy_sweep", saved, keep_others=False)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

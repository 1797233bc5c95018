"""What a call costs when the image is small, and what the import costs."""

import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import quantiles
from timeit import timeit

import cv2

import harness
import restorex as rx
from harness import Call, Case, Figure, best_times
from inputs import photograph

CALLS = 1000
PAIRS = 101


def repeat(call: Call, times: int = CALLS) -> None:
    for _ in range(times):
        call()


def calls(name: str, dtype: str, side: int) -> tuple[Call, Call]:
    """Ours and OpenCV's."""
    image = photograph(dtype)[:side, :side].copy()
    if name == "median 3":
        return partial(rx.median_filter, image, 3), partial(cv2.medianBlur, image, 3)
    return partial(rx.gaussian_filter, image, 1), partial(cv2.GaussianBlur, image, (9, 9), 1)


def microseconds(name: str, dtype: str) -> Figure:
    times = best_times(*(partial(repeat, call) for call in calls(name, dtype, 16)))
    ours, theirs = (1e6 * time / CALLS for time in times)
    return Figure(ours, f"OpenCV: {theirs:.1f}")


def shared_out(pool: ThreadPoolExecutor, call: Call, parts: int) -> None:
    list(pool.map(partial(repeat, call), [CALLS // parts] * parts))


def four_threads(name: str, dtype: str) -> Figure:
    call = calls(name, dtype, 64)[0]
    with ThreadPoolExecutor(4) as four, ThreadPoolExecutor(1) as one:
        sides = partial(shared_out, four, call, 4), partial(shared_out, one, call, 1)
        # The machine's speed drifts by more than the two differ, so only neighbours are compared.
        pairs = [[timeit(side, number=1) for side in sides] for _ in range(PAIRS)]
    low, middle, high = quantiles(shared / alone for shared, alone in pairs)
    return Figure(middle, f"quartiles: {low:.2f} and {high:.2f}")


def milliseconds_beyond_numpy(statement: str) -> Figure:
    code = (
        f"import numpy, time; start = time.perf_counter(); {statement}; "
        "print(time.perf_counter() - start)"
    )
    times = (float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(9))
    return Figure(1e3 * min(times))


def cases() -> Iterator[Case]:
    pairs = [(name, dtype) for name in ("median 3", "Gaussian 1") for dtype in ("uint8", "float32")]
    for pair in pairs:
        measure = partial(microseconds, *pair)
        yield Case(f"microseconds for 16 x 16: {' '.join(pair)}", measure, at_most=20)
    for pair in pairs:
        yield Case(f"4 / 1 Python threads, 64 x 64: {' '.join(pair)}", partial(four_threads, *pair))
    for name, statement in {
        "the import": "import restorex",
        "the import and a median": "import restorex; restorex.median_filter([1])",
        "importing every name": "from restorex import *",
    }.items():
        yield Case(f"milliseconds for {name}", partial(milliseconds_beyond_numpy, statement))


if __name__ == "__main__":
    harness.main("small_calls", __doc__, cases())

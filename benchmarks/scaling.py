"""Looks for cliffs: how cost changes with channels, shapes, types, sizes and threads."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import restorex as rx
from harness import Case, Figure, ratio
from inputs import Array, photograph, salt_and_pepper

Filter = Callable[..., Array]
SIZED: dict[str, Filter] = {
    "median": rx.median_filter,
    "minimum": rx.minimum_filter,
    "mean": rx.arithmetic_mean_filter,
}
NEAREST_SQUARES = {
    (2, 2): 3,
    (4, 4): 5,
    (3, 5): 5,
    (6, 6): 7,
    (1, 49): 7,
    (5, 9): 7,
    (9, 9): 11,
    (16, 16): 15,
    (20, 45): 31,
}


def colour(apply: Filter, dtype: str, size: int) -> Figure:
    planes = [photograph(dtype), photograph(dtype)[::-1].copy(), photograph(dtype).T.copy()]
    return ratio(
        partial(apply, np.dstack(planes), size, channel_axis=-1),
        lambda: [apply(plane, size) for plane in planes],
    )


def against(apply: Filter, dtype: str, size: object, base: tuple[Filter, str, int]) -> Figure:
    usual, usual_type, usual_size = base
    return ratio(
        partial(apply, photograph(dtype), size), partial(usual, photograph(usual_type), usual_size)
    )


def lower_quartile(image: Array, size: int) -> Array:
    return rx.percentile_filter(image, 25, size)


def second_thread(apply: Filter, image: Callable[[], Array], size: int) -> Figure:
    return ratio(*(partial(apply, image(), size, threads=threads) for threads in (1, 2)))


def ten_times_the_pixels(dtype: str, size: int) -> Figure:
    image = photograph(dtype)
    return ratio(*(partial(rx.median_filter, x, size) for x in (np.tile(image, (5, 2)), image)))


def in_new_process(code: str) -> float:
    setup = "import numpy as np, restorex as rx\nfrom harness import seconds\n"
    command = [sys.executable, "-c", setup + code]
    return float(subprocess.check_output(command, cwd=Path(__file__).parent))


def first_call(call: str) -> Figure:
    """Milliseconds by which a first call exceeds twice a later one."""
    code = f"""
image = np.random.default_rng(0).random((2048, 2048), np.float32)
times = [seconds(lambda: {call}) for _ in range(5)]
print(1e3 * (times[0] - 2 * min(times)))"""
    return Figure(min(in_new_process(code) for _ in range(3)))


def extra_memory(call: str, rows: int) -> float:
    """Peak megabytes beyond a float32 input of 2048 columns. Linux only."""
    return in_new_process(f"""
def status(key):
    return int(open("/proc/self/status").read().split(key + ":")[1].split()[0]) / 1024
image = np.random.default_rng(0).random(({rows}, 2048), np.float32)
before = status("VmRSS")
{call}
print(status("VmHWM") - before)""")


def memory_growth(size: int) -> Figure:
    short, tall = (
        extra_memory(f"rx.median_filter(image, {size})", rows) - rows / 128
        for rows in (2048, 20480)
    )
    return Figure(tall - short, f"{short:.1f} MB, then {tall:.1f} MB beyond input and output")


def cases() -> Iterator[Case]:
    median = rx.median_filter
    for name, apply in SIZED.items():
        for dtype, size in (("uint8", 3), ("uint8", 31), ("float32", 7), ("float32", 31)):
            yield Case(
                f"RGB / planes: {name} {dtype} {size}",
                partial(colour, apply, dtype, size),
                at_most=1.5,
            )
    for dtype in ("uint8", "uint16", "float32"):
        for shape, size in NEAREST_SQUARES.items():
            measure = partial(against, median, dtype, shape, (median, dtype, size))
            yield Case(
                f"oblong or even / nearest square: median {dtype} {shape}", measure, at_most=4
            )
        for size in (3, 5, 7, 15, 31):
            measure = partial(against, lower_quartile, dtype, size, (median, dtype, size))
            yield Case(f"quartile / median: {dtype} {size}", measure, at_most=4)
    for name, apply in SIZED.items():
        for dtype, usual in (("int16", "uint16"), ("float64", "float32")):
            for size in (3, 7, 15, 31):
                measure = partial(against, apply, dtype, size, (apply, usual, size))
                yield Case(f"{dtype} / {usual}: {name} {size}", measure, at_most=4)
        for dtype in ("uint8", "float32"):
            for size in (151, 301):
                measure = partial(against, apply, dtype, size, (apply, dtype, 31))
                limit = size / 31 if name == "median" else None
                yield Case(f"{name}, side {size} / 31: {dtype}", measure, at_most=limit)
    for dtype, size in (("uint8", 7), ("float32", 7), ("uint16", 31)):
        measure = partial(second_thread, median, partial(photograph, dtype), size)
        yield Case(f"1 / 2 threads: median {dtype} {size}", measure, 1.7)
        measure = partial(ten_times_the_pixels, dtype, size)
        yield Case(f"10 / 1 times the pixels: median {dtype} {size}", measure, at_most=12)
    measure = partial(second_thread, rx.adaptive_median_filter, salt_and_pepper, 7)
    yield Case("1 / 2 threads: adaptive median", measure, 1.7)
    for size in (3, 15):
        measure = partial(first_call, f"rx.median_filter(image, {size})")
        yield Case(f"first call, ms over twice: median {size}", measure, at_most=50)
        if sys.platform == "linux":
            yield Case(
                f"MB more at 10 times the height: median {size}", partial(memory_growth, size)
            )

"""Times calls side by side, and prints and saves the figures."""

import argparse
import json
import platform
import re
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

import restorex as rx

RESULTS = Path(__file__).parent / "results"

Call = Callable[[], object]


@dataclass(frozen=True)
class Figure:
    value: float
    detail: str = ""


@dataclass(frozen=True)
class Case:
    name: str
    measure: Callable[[], Figure]
    at_least: float | None = None
    at_most: float | None = None


def seconds(call: Call) -> float:
    return timed(call)[1]


def best_times(*calls: Call, budget: float = 0.6) -> list[float]:
    """The calls take turns, so that a noisy spell hits them alike. A slow one runs only once."""
    times: list[list[float]] = [[] for _ in calls]
    for turn in range(1, 5):
        for call, taken in zip(calls, times, strict=True):
            if sum(taken) < 3 * budget:
                time.sleep(0.02)  # Lets the other library's spinning threads fall asleep.
                taken.append(seconds(call))
            while sum(taken) < budget * turn / 4 and len(taken) < 60 * turn:
                taken.append(seconds(call))
    return [min(taken) for taken in times]


def timed(call: Call) -> tuple[object, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def ratio(numerator: Call, denominator: Call) -> Figure:
    first, second = best_times(numerator, denominator)
    return Figure(first / second, f"{first * 1e3:.3g} / {second * 1e3:.3g} ms")


def race(
    peer: Call, ours: Call, tolerance: float | None = 0, *, peer_name: str, budget: float = 0.6
) -> Figure:
    """The peer's time over ours. Borders differ, so results are compared away from them."""
    expected, theirs = timed(peer)
    if tolerance is not None:
        pair = [np.asarray(result, float) for result in (ours(), expected)]
        inside = (slice(16, -16),) * pair[0].ndim
        np.testing.assert_allclose(pair[0][inside], pair[1][inside], atol=tolerance, rtol=0)
    # A peer that takes seconds runs only once.
    our_time, *again = best_times(ours, *[peer] * (theirs < 1.5), budget=budget)
    theirs = min([theirs, *again])
    return Figure(
        theirs / our_time,
        f"{peer_name}: {float(f'{1e3 * theirs:.3g}'):g} / {1e3 * our_time:.3g} ms",
    )


def machine() -> str:
    info, cpu = rx.build_info(), Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    model = found[1] if found else platform.processor()
    return f"{model}, {rx.get_num_threads()} threads, {info.simd}, {info.compiler}"


def main(title: str, description: str | None, cases: Iterable[Case]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("pattern", nargs="?", default="", help="run only the cases that match")
    pattern = parser.parse_args().pattern
    print(machine())
    rows = []
    for case in cases:
        if not re.search(pattern, case.name):
            continue
        figure = case.measure()
        goal, missed = "", False
        if case.at_least is not None:
            goal, missed = f">= {case.at_least:g}", figure.value < case.at_least
        elif case.at_most is not None:
            goal, missed = f"<= {case.at_most:g}", figure.value > case.at_most
        verdict = "MISS" if missed else ""
        line = f"{case.name:48} {figure.value:9.2f} {goal:8} {verdict:4} {figure.detail}"
        print(line, flush=True)
        rows.append({"name": case.name, **asdict(figure), "goal": goal, "missed": bool(missed)})
    save(title, rows, keep_others=bool(pattern))


def save(title: str, rows: list[dict[str, object]], keep_others: bool) -> None:
    RESULTS.mkdir(exist_ok=True)
    path = RESULTS / f"{title}.json"
    earlier = json.loads(path.read_text()) if keep_others and path.exists() else {}
    kept = earlier["rows"] if earlier.get("machine") == machine() else []
    merged = {row["name"]: row for row in kept + rows}
    path.write_text(json.dumps({"machine": machine(), "rows": list(merged.values())}, indent=1))
    print(f"saved {path}")

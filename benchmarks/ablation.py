"""Switches off each rule of the automatic repairs in turn, and tells what shows its loss.

A rule is needed if at least two images of a population come out worse without it. Failing that, the
quickest tests in which it fires are run without it. What nothing needs should be deleted, unless it
guards against degenerate input, saves time, or fails one of the other tests. The script needs the
images of RESTOREX_TEST_DATA, and a system that can fork.
"""

import switches  # isort: skip

import contextlib
import io
import multiprocessing
import os
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import dask
import numpy as np
import pytest

import photographs
import restorex as rx
from inputs import Array
from restore_quality import FAULTS, REAL
from simulated import scenes, skies

# In dB: a loss that counts, and the score of an image that is as good as unchanged.
LOSS, PERFECT = 0.3, 48.0
MOST_IMAGES, MOST_TESTS, SIDE = 24, 16, 256
SUBJECTS = "restore false_alarms *_removal cosmic_rays star_fields periodic_noise noise_level"
SUBJECTS += " noise_profile nodata textbook_figures"
Score = Callable[[], float]


def score(function: Callable[..., Array], given: Array, truth: Array) -> float:
    result = function(given, channel_axis=-1 if given.ndim == 3 else None)
    span = float(np.ptp(np.nanquantile(truth.astype(float), (0.001, 0.999)))) or 1.0
    error = np.sqrt(np.nanmean(np.square(result.astype(float) - truth)))
    return min(float(20 * np.log10(span / (error + 1e-30))), PERFECT)


def population(rng: np.random.Generator) -> Iterator[Score]:
    for pattern in ("pictures/*", "measurements/*", "clean/*"):
        for path in photographs.files(pattern):
            image = np.asarray(rx.io.imread(path))[: 2 * SIDE, : 2 * SIDE]
            yield partial(score, rx.restore, image, image)
            if path.name.startswith("photo_"):
                yield partial(score, rx.denoise, image, image)
    for draw in list(scenes.KINDS.values()) * 100:
        image = draw(rng)
        yield partial(score, partial(rx.restore, skip="noise"), image, image)
    for photograph in photographs.grey_photographs()[::3]:
        clean = photograph[:SIDE, :SIDE] * 0.7 + 40
        for spoil in FAULTS.values():
            yield partial(score, rx.restore, rx.to_uint8(spoil(clean, rng)), clean)
        yield partial(score, rx.remove_stripes, clean * rng.normal(1, 0.03, clean.shape[1]), clean)
    for pattern in REAL.values():
        for _, clean, noisy in photographs.real_pairs(pattern)[:10]:
            yield partial(score, rx.restore, noisy, clean)
    for fwhm in (1.6, 2.2, 3.5) * 2:
        clean = skies.star_field(rng, fwhm)[0]
        for function in (rx.restore, rx.remove_outliers):
            yield partial(score, function, np.minimum(clean + skies.rays(rng), 65535), clean)


class Firings:
    """A plugin for pytest that notes the tests in which each rule fires, with their times."""

    def __init__(self) -> None:
        self.tests: dict[int, list[tuple[float, str]]] = defaultdict(list)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call":
            for rule in switches.fired if report.passed else ():
                self.tests[rule].append((report.duration, report.nodeid))
            switches.fired.clear()


def run_tests(names: list[str], *plugins: object) -> bool:
    """The slow ones too."""
    with contextlib.redirect_stdout(io.StringIO()):
        return (
            pytest.main(
                [*names, "-m", "slow or not slow", "-p", "no:cacheprovider", "--tb=no"],
                list(plugins),
            )
            == 0
        )


def passes_without(rule: int, names: list[str]) -> bool:
    """In a process of its own, since a test without its rule may never end."""

    def run() -> None:
        switches.off.add(rule)
        raise SystemExit(not run_tests(["-x", *names]))

    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    process.join(60)
    process.kill()
    return process.exitcode == 0


def changes_without(rule: int, cases: list[tuple[Score, float]]) -> tuple[int, int]:
    """The numbers of images that get worse and better. It stops once the rule is needed."""
    switches.off.add(rule)
    worse = better = 0
    for case, before in cases:
        try:
            change = case() - before
        except Exception:
            change = -np.inf
        worse, better = worse + (not change > -LOSS), better + (change > LOSS)
        if worse >= 2 + better:
            break
    switches.off.clear()
    return worse, better


def main() -> None:
    rng, firings = np.random.default_rng(0), Firings()
    cases: dict[int, list[Any]] = defaultdict(list)
    everything = list(population(rng))
    for index in rng.permutation(len(everything)):
        switches.fired.clear()
        before = everything[index]()
        for rule in switches.fired:
            cases[rule].append((everything[index], before))
    # The names of tests are relative to the project's folder.
    os.chdir(Path(__file__).resolve().parents[1])
    folder = Path("tests")
    run_tests(
        [str(p) for name in SUBJECTS.split() for p in folder.glob(f"test_{name}.py")], firings
    )
    print(f"{len(switches.rules)} rules, {len(everything)} images", flush=True)
    for rule, text in enumerate(switches.rules):
        worse, better = changes_without(rule, cases[rule][:MOST_IMAGES])
        tests = [name for _, name in sorted(firings.tests[rule])]
        need = "images" if worse >= 2 + better else "nothing"
        if need == "nothing" and tests and not passes_without(rule, tests[:MOST_TESTS]):
            need = "tests"
        counts = f"fires in {len(cases[rule])} images and {len(tests)} tests"
        print(f"{need}: {text} ({counts}; {worse} worse, {better} better)", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    # A forked child would wait for its parent's threads.
    dask.config.set(scheduler="synchronous")
    rx.set_num_threads(1)
    main()

"""``restorex demo``."""

import argparse
import itertools
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import restorex as rx

from . import batch
from .scene import harbour


def demo(arguments: argparse.Namespace) -> int:
    from .report import save_report

    path = batch.report_path(arguments, [], []) or _free_name(arguments.overwrite)
    batch.prepare(path, arguments.overwrite)
    clean, rng = harbour(), np.random.default_rng(0)
    noisy = rx.add_noise(
        clean, rx.PeriodicNoise(frequencies=[(41.3, 67.6), (88.5, -35.2)], amplitude=(14, 9))
    )
    noisy = rx.add_noise(noisy, rx.GaussianNoise(sigma=10), rng=rng)
    noisy = rx.add_noise(noisy, rx.ImpulseNoise(pepper=0.05, salt=0.05), rng=rng)
    print("A drawn scene with two interference tones, Gaussian noise and 10% salt and pepper:\n")
    restored, info = rx.restore(noisy, return_info=True)
    print(f"{info.diagnosis}\n\n{'':36}PSNR       time")
    print(f"{'degraded':32}{rx.psnr(clean, noisy):5.1f} dB")
    methods: dict[str, Callable[[], Any]] = {
        "median_filter(image, 5)": lambda: rx.median_filter(noisy, 5),
        "adaptive_median_filter(image)": lambda: rx.adaptive_median_filter(noisy),
        "restore(image)": lambda: rx.restore(noisy),
    }
    for name, method in methods.items():
        start = time.perf_counter()
        result = method()
        elapsed = time.perf_counter() - start
        print(f"{name:32}{rx.psnr(clean, result):5.1f} dB {1e3 * elapsed:7.1f} ms")
    save_report(path, noisy, restored, info, arguments.overwrite)
    print(f"\nThe picture is in {path}")
    return 0


def _free_name(overwrite: bool) -> Path:
    names = (Path(f"restorex-demo{f'-{n}' if n > 1 else ''}.png") for n in itertools.count(1))
    return next(name for name in names if overwrite or not name.exists())

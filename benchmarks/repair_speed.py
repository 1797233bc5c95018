"""The time and the memory of the named repairs and of `restore`."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from astroscrappy import detect_cosmics

import harness
import restorex as rx
from earlier import earlier
from harness import Case, Figure, race, ratio
from inputs import Array, scene, stored_as
from simulated import skies

# Linux resets a process's peak memory when 5 is written to clear_refs.
_MEASURE = """
import re, warnings, numpy as np, restorex as rx, repair_speed
warnings.simplefilter("ignore")
def kilobytes(name):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
image = repair_speed.{0}()
rx.{1}(image[:300, :300])
open("/proc/self/clear_refs", "w").write("5")
before = kilobytes("VmRSS")
result = rx.{1}(image)
print((1024 * (kilobytes("VmHWM") - before) - result.nbytes) / image.size)
"""


def sky() -> Array:
    rng = np.random.default_rng(0)
    tile = skies.star_field(rng, 2.2)[0] + skies.rays(rng, count=20)
    return np.tile(tile, (8, 8))


def noisy() -> Array:
    levels = scene(4000)[:3000].astype(np.float32)
    return stored_as(
        "uint8", levels + 10 * np.random.default_rng(0).standard_normal(levels.shape, "f4")
    )


def striped() -> Array:
    return stored_as("uint8", scene(4000)[:3000] + np.random.default_rng(0).normal(0, 4, 4000))


def photograph() -> Array:
    levels = scene(4000)[:3000, :, np.newaxis].astype(np.float32) * np.float32([1, 0.9, 0.8])
    return stored_as(
        "uint8", levels + 10 * np.random.default_rng(0).standard_normal(levels.shape, "f4")
    )


def outliers() -> Figure:
    image = sky()
    peer = partial(detect_cosmics, image, gain=1, readnoise=0, satlevel=65535)
    return race(peer, partial(rx.remove_outliers, image), None, peer_name="astroscrappy")


def against(first: object, second: object) -> Figure:
    image = photograph()
    return ratio(*(partial(call, image, channel_axis=-1) for call in (first, second)))


def bytes_a_pixel(image: str, function: str) -> Figure:
    command = [sys.executable, "-c", _MEASURE.format(image, function)]
    return Figure(float(subprocess.check_output(command, cwd=Path(__file__).parent)))


def cases() -> Iterator[Case]:
    yield Case("remove_outliers, automatic", outliers, 15)
    if earlier():
        yield Case(
            "denoise, 12 MP RGB, against the earlier",
            partial(against, earlier().denoise, rx.denoise),
            1.5,
        )
    yield Case("restore against denoise, 12 MP RGB", partial(against, rx.denoise, rx.restore), 0.75)
    if sys.platform == "linux":
        for image, function in (
            ("noisy", "restore"),
            ("sky", "remove_outliers"),
            ("striped", "remove_stripes"),
        ):
            yield Case(
                f"{function}: bytes a pixel", partial(bytes_a_pixel, image, function), at_most=16
            )


if __name__ == "__main__":
    harness.main("repair_speed", __doc__, cases())

"""What `restore` does to images that need nothing, and what it gains on those that need it.

The images are read from the folder that RESTOREX_TEST_DATA names.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import ndimage

import harness
import photographs
import restorex as rx
from harness import Case, Figure
from inputs import Array

Spoil = Callable[[Array, np.random.Generator], Array]
FAULTS: dict[str, Spoil] = {
    "10% salt and pepper": lambda f, rng: np.where(
        rng.random(f.shape) < 0.1, 255 * rng.integers(2, size=f.shape), f
    ),
    "10% impulses of any value": lambda f, rng: np.where(
        rng.random(f.shape) < 0.1, rng.integers(256, size=f.shape), f
    ),
    "white noise of sigma 15": lambda f, rng: rng.normal(f, 15),
    "stripes of sigma 4": lambda f, rng: f + rng.normal(0, 4, f.shape[1]),
    "a tone of amplitude 15": lambda f, rng: (
        f + 15 * np.sin(np.tensordot(rng.uniform(0.4, 2, 2), np.indices(f.shape), 1))
    ),
}
REAL = {
    "CC": "camera_noise/cc_",
    "PolyU": "camera_noise/polyu_",
    "SIDD": "camera_noise/sidd_",
    "confocal": "confocal/",
}


def restore(image: Array) -> Array:
    return rx.restore(image, channel_axis=-1 if image.ndim == 3 else None)


def gain(pairs: list[tuple[Array, Array]]) -> Figure:
    gains = [20 * np.log10(rx.rmse(f, g) / max(rx.rmse(f, restore(g)), 0.1)) for f, g in pairs]
    return Figure(float(np.mean(gains)), f"{len(gains)} images; the least is {min(gains):.1f}")


def simulated(spoil: Spoil) -> Figure:
    rng, scenes = np.random.default_rng(0), [f * 0.7 + 40 for f in photographs.grey_photographs()]
    return gain([(f, rx.to_uint8(spoil(f, rng))) for f in scenes])


def clean_pictures() -> Figure:
    images = [np.asarray(rx.io.imread(path)) for path in photographs.files("pictures/*")]
    scores = np.array([rx.psnr(image, restore(image)) for image in images])
    detail = (
        f"{len(scores)} images, {np.isinf(scores).sum()} unchanged; worst {scores.min():.1f} dB"
    )
    return Figure(100 * float(np.mean(scores > 38)), detail)


def measurements() -> Figure:
    kept = []
    for path in photographs.files("measurements/*"):
        image = np.asarray(rx.io.imread(path))
        before, after = (
            ndimage.gaussian_filter(a.astype(float), 3) for a in (image, restore(image))
        )
        kept.append(100 * (1 - rx.rmse(before, after) / before.std()))
    return Figure(min(kept), f"the least of {len(kept)} instruments' images")


def cases() -> Iterator[Case]:
    if not photographs.grey_photographs():
        raise SystemExit("RESTOREX_TEST_DATA does not name a folder of test images")
    yield Case("clean pictures: % kept above 38 dB", clean_pictures, 98)
    yield Case("measurements: % of the coarse structure kept", measurements, 95)
    for name, spoil in FAULTS.items():
        yield Case(f"{name}: dB gained", partial(simulated, spoil))
    for name, pattern in REAL.items():
        pairs = [pair[1:] for pair in photographs.real_pairs(pattern)]
        yield Case(f"real noise, {name}: dB gained", partial(gain, pairs))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    harness.main("restore_quality", __doc__, cases())

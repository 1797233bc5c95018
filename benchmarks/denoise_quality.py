"""Measures denoising as mean PSNR in dB. restorex gets no parameter; each peer its best strength.

The images are read from the folder that RESTOREX_TEST_DATA names.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

import cv2
import numpy as np
from skimage import restoration

import harness
import photographs
import restorex as rx
from harness import Case, Figure
from inputs import Array

Pairs = list[tuple[Array, Array]]
Method = Callable[[Array], Array]

# The files, and the goal.
REAL = {
    "CC": ("camera_noise/cc_", 36.9),
    "PolyU": ("camera_noise/polyu_", 37.4),
    "confocal": ("confocal/", 37.4),
}
# PolyU has too many pictures for the slow methods.
OPENCV_STRENGTHS = {"CC": (4, 5, 6), "confocal": (8, 10, 12, 14, 17, 20)}
CLEAN = ("bricks", "forest", "hillside", "kodak_*", "matches", "wood")
# Not measured here: the figure that the literature gives for Set12 at sigma 25.
PUBLISHED_BM3D = 29.97


def psnr(clean: Array, image: Array) -> float:
    return min(60, rx.psnr(clean, np.clip(image, 0, 255), data_range=255))


def score(pairs: Pairs, method: Method) -> Figure:
    scores = [psnr(clean, method(noisy)) for clean, noisy in pairs]
    before = np.mean([psnr(*pair) for pair in pairs])
    return Figure(
        float(np.mean(scores)), f"{len(pairs)} images, which score {before:.2f} as they are"
    )


def tuned(pairs: Pairs, method: Callable[[float, Array], Array], *strengths: float) -> Figure:
    """One strength for the set, chosen with the truth in hand."""
    value, strength = max((score(pairs, partial(method, h)).value, h) for h in strengths)
    at_end = ", the end of those tried" * (strength in (strengths[0], strengths[-1]))
    return Figure(value, f"h = {strength:g}{at_end}")


def denoise(image: Array, quality: str = "fast") -> Array:
    return rx.denoise(image, quality=quality, channel_axis=-1 if image.ndim == 3 else None)


def opencv(h: float, image: Array) -> Array:
    if image.ndim == 3:
        return cv2.fastNlMeansDenoisingColored(image[..., ::-1].copy(), None, h, h)[..., ::-1]
    return cv2.fastNlMeansDenoising(rx.to_uint8(image), h=h)


def scikit_image(h: float, image: Array) -> Array:
    return restoration.denoise_nl_means(image, 7, 6, h, sigma=25)


def biharmonic(image: Array) -> Array:
    return restoration.inpaint_biharmonic(image * 1.0, (image == 0) | (image == 255))


@cache
def set12_with(noise: object, dtype: str = "float64") -> Pairs:
    return [
        (clean, rx.add_noise(clean.astype(dtype), noise, rng=number))
        for number, clean in enumerate(photographs.set12())
    ]


def with_anscombe(photons_per_level: float, image: Array) -> Array:
    """It is told the gain. The inverse is Makitalo and Foi's closed form, which has no bias."""
    z = np.maximum(
        rx.remove_gaussian_noise(2 * np.sqrt(image * photons_per_level + 3 / 8), 1), 1.5**0.5
    )
    counts = z**2 / 4 + 1.5**0.5 / 4 / z - 11 / 8 / z**2 + 5 / 8 * 1.5**0.5 / z**3 - 1 / 8
    return counts / photons_per_level


def worst_clean(names: tuple[str, ...]) -> Figure:
    scores = [psnr(image, denoise(image)) for image in photographs.clean(*names)]
    return Figure(min(scores), f"mean {np.mean(scores):.1f}, counting 60 at most")


def real_cases() -> Iterator[Case]:
    for name, (pattern, goal) in REAL.items():
        found = photographs.real_pairs(pattern)
        if not found:
            continue
        pairs = [entry[1:] for entry in found]
        yield Case(f"{name}: denoise", partial(score, pairs, denoise), goal)
        if name in OPENCV_STRENGTHS:
            best = partial(denoise, quality="best")
            yield Case(f"{name}: denoise, best", partial(score, pairs, best))
            peer = partial(tuned, pairs, opencv, *OPENCV_STRENGTHS[name])
            yield Case(f"{name}: OpenCV non-local means, tuned", peer)
    if photographs.clean(*CLEAN):
        yield Case("clean photographs, the worst: denoise", partial(worst_clean, CLEAN), 32)


def set12_cases() -> Iterator[Case]:
    pairs = set12_with(rx.GaussianNoise(sigma=25))
    yield Case("sigma 25: denoise", partial(score, pairs, denoise))
    best = partial(denoise, quality="best")
    yield Case("sigma 25: denoise, best", partial(score, pairs, best), 29.9)
    yield Case("sigma 25: BM3D, published", lambda: Figure(PUBLISHED_BM3D, "not measured here"))
    yield Case(
        "sigma 25: OpenCV non-local means, tuned", partial(tuned, pairs, opencv, 17, 20, 23, 26)
    )
    yield Case(
        "sigma 25: scikit-image non-local means, tuned",
        partial(tuned, pairs, scikit_image, 9, 12, 15, 18),
    )
    for peak in (4, 30):
        pairs = set12_with(rx.PoissonNoise(scale=peak / 255))
        yield Case(f"peak of {peak} photons: denoise", partial(score, pairs, denoise))
        yield Case(
            f"peak of {peak} photons: Anscombe, remove_gaussian_noise",
            partial(score, pairs, partial(with_anscombe, peak / 255)),
        )
    pairs = set12_with(rx.ImpulseNoise(pepper=0.25, salt=0.25), "uint8")
    yield Case("50% impulses: remove_impulse_noise", partial(score, pairs, rx.remove_impulse_noise))
    yield Case("50% impulses: scikit-image biharmonic filling", partial(score, pairs, biharmonic))


def cases() -> Iterator[Case]:
    yield from real_cases()
    if photographs.set12():
        yield from set12_cases()
    else:
        print("skipping Set12: RESTOREX_TEST_DATA does not name a folder that holds it")


if __name__ == "__main__":
    harness.main("denoise_quality", __doc__, cases())

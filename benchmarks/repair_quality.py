"""`remove_outliers` beside astroscrappy, and `remove_stripes` beside algotom.

restorex is given no parameter. Real images are read from the folder that RESTOREX_TEST_DATA names.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from algotom.prep.removal import remove_stripe_based_sorting
from astroscrappy import detect_cosmics
from scipy import ndimage

import harness
import photographs
import restorex as rx
from harness import Case, Figure
from inputs import Array
from simulated import skies

Repair = Callable[[Array], Array]
FIELDS = 4


def astroscrappy(image: Array, objlim: float) -> Array:
    """With the true gain, read noise and saturation."""
    return detect_cosmics(
        image, gain=1, readnoise=0, satlevel=65535, objlim=objlim, cleantype="medmask"
    )[1]


def sky_scores(repair: Repair, fwhm: float) -> tuple[float, float]:
    """The percentages of hits over 10 sigma that go, and of stars whose flux stays within 2%."""
    rng, found, kept = np.random.default_rng(0), [], []
    for _ in range(FIELDS):
        (clean, places), hits = skies.star_field(rng, fwhm), skies.rays(rng)
        is_plain = hits > 10 * np.sqrt(clean)
        left = repair(np.minimum(clean + hits, 65535)) - clean
        found += list(left[is_plain] < 0.3 * hits[is_plain])
        before, after = (ndimage.uniform_filter(a - 200, 5)[places] for a in (clean, repair(clean)))
        kept += list(np.abs(after - before) < 0.02 * before)
    return 100 * float(np.mean(found)), 100 * float(np.mean(kept))


def sky(fwhm: float) -> Figure:
    """The peer gets the contrast limit at which the lesser of its two scores is best."""
    theirs = {
        limit: sky_scores(partial(astroscrappy, objlim=limit), fwhm) for limit in (2, 5, 10, 20)
    }
    limit = max(theirs, key=lambda key: min(theirs[key]))
    found, kept = sky_scores(rx.remove_outliers, fwhm)
    detail = "{:.1f}% of {} stars kept; astroscrappy with objlim {}: {:.1f}% and {:.1f}%"
    return Figure(found, detail.format(kept, 50 * FIELDS, limit, *theirs[limit]))


def decibels(clean: Array, before: Array, after: Array) -> float:
    return float(20 * np.log10(rx.rmse(clean, before) / max(rx.rmse(clean, after), 0.1)))


def with_gains(clean: Array, rng: np.random.Generator) -> Array:
    return clean * rng.normal(1, 0.03, clean.shape[1]) + rng.normal(0, 3, clean.shape[1])


def with_offsets(clean: Array, rng: np.random.Generator) -> Array:
    return clean + rng.normal(0, 50, clean.shape[1])


def with_partial_lines(clean: Array, rng: np.random.Generator) -> Array:
    striped = clean.copy()
    for column in rng.choice(np.arange(5, clean.shape[1] - 5, 9), 8, replace=False):
        top = rng.integers(len(clean) - 100)
        striped[top : top + rng.integers(100, 300), column] += rng.choice([-400, 400])
    return striped


def stripes(spoil: Callable[[Array, np.random.Generator], Array]) -> Figure:
    rng, scores = np.random.default_rng(0), []
    repairs = (
        partial(rx.remove_stripes, direction="columns"),
        partial(remove_stripe_based_sorting, size=21),
    )
    for photograph in photographs.grey_photographs():
        clean = (photograph / 255) ** 2.2 * 3000 + 50
        striped = spoil(clean, rng)
        scores.append([decibels(clean, striped, repair(striped)) for repair in repairs])
    ours, theirs = np.mean(scores, axis=0)
    return Figure(ours, f"{len(scores)} photographs; algotom's sorting: {theirs:.1f}")


def rings_left(image: Array) -> Figure:
    def roughness(sinogram: Array) -> float:
        profile = sinogram.mean(axis=0)
        return rx.rmse(profile, ndimage.median_filter(profile, 21))

    results = rx.remove_stripes(image), remove_stripe_based_sorting(image, 21)
    ours, theirs = (100 * roughness(result) / roughness(image) for result in results)
    return Figure(ours, f"algotom's sorting: {theirs:.0f}")


def cases() -> Iterator[Case]:
    for fwhm in (1.6, 2.2, 3.5):
        yield Case(f"stars {fwhm} pixels wide: % of hits removed", partial(sky, fwhm), 95)
    if photographs.grey_photographs():
        yield Case("column gains: dB gained", partial(stripes, with_gains), 7)
        yield Case("column offsets: dB gained", partial(stripes, with_offsets), 7)
        yield Case("partial lines: dB gained", partial(stripes, with_partial_lines))
    for path in photographs.files("stripes/sinogram*"):
        image = np.asarray(rx.io.imread(path), np.float32)
        yield Case(f"{path.stem}: % of the rings left", partial(rings_left, image))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    harness.main("repair_quality", __doc__, cases())

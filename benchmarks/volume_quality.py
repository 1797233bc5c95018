"""Measures Richardson-Lucy on a microscope's volume and on a star field.

Both are read from the folder that RESTOREX_TEST_DATA names. The bars are EPFL's synthetic volume.
"""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import tifffile

import harness
import photographs
import restorex as rx
from harness import Case, Figure

# A bright star that stands alone.
STAR = np.s_[25:40, 141:156]


def bars(folder: Path, steps: int, accelerate: bool) -> Figure:
    seen, psf, truth = (
        tifffile.imread(folder / f"bars_{name}.tif") for name in ("data", "kernel", "actual")
    )
    restored = rx.richardson_lucy(seen, psf, steps, boundary="wrap", accelerate=accelerate)
    before, after = (
        np.corrcoef(volume.ravel(), truth.ravel())[0, 1] for volume in (seen, restored)
    )
    # The goals are known to two decimals.
    return Figure(round(float(after), 2), f"{after:.3f}, from {before:.3f}")


def star_flux(path: Path) -> Figure:
    from astropy.io import fits

    with warnings.catch_warnings(action="ignore"):  # About the header's old keywords.
        image = fits.getdata(path).astype(np.float32)
    sky = float(np.median(image))
    psf = np.maximum(image[STAR] - sky, 0)
    restored = rx.richardson_lucy(image, psf / psf.sum(), background=sky)
    change = restored.sum(dtype=float) / (image - sky).sum(dtype=float) - 1
    return Figure(100 * abs(float(change)), f"least pixel {restored.min():.2g}")


def volume_cases() -> Iterator[Case]:
    folder = photographs.outside_folder()
    if folder is None:
        print("skipping bars and stars: RESTOREX_TEST_DATA does not name a folder")
        return
    for steps, accelerate, goal in ((30, False, 0.69), (100, False, 0.73), (30, True, 0.73)):
        yield Case(
            f"bars, {steps}{' accelerated' * accelerate} steps: correlation",
            partial(bars, folder / "microscope", steps, accelerate),
            goal,
        )
    stars = partial(star_flux, folder / "sky" / "star_field.fits")
    yield Case("star field: % change of flux", stars, at_most=5)


if __name__ == "__main__":
    harness.main("volume_quality", __doc__, volume_cases())

"""Inputs and comparisons that the tests share."""

import ctypes
import os
import re
import subprocess
import sys
import textwrap
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st
from PIL import Image, ImageDraw
from skimage import data

import restorex as rx
from reference import PAD_MODES

ROOT = Path(__file__).parent.parent
KERNEL_TYPES = ["uint8", "uint16", "int16", "float32", "float64"]
MODES = list(PAD_MODES)
IS_WINE = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")

PICKING_FILTERS = {
    "median": rx.median_filter,
    "minimum": rx.minimum_filter,
    "maximum": rx.maximum_filter,
    "rank": lambda image, size=3, **options: rx.rank_filter(image, 1, size, **options),
    "percentile": lambda image, size=3, **options: rx.percentile_filter(image, 70, size, **options),
    "adaptive_median": rx.adaptive_median_filter,
}
AVERAGING_FILTERS = {
    "midpoint": rx.midpoint_filter,
    "arithmetic_mean": rx.arithmetic_mean_filter,
    "geometric_mean": rx.geometric_mean_filter,
    "harmonic_mean": rx.harmonic_mean_filter,
    "contraharmonic_mean": partial(rx.contraharmonic_mean_filter, q=1.5),
    "alpha_trimmed_mean": partial(rx.alpha_trimmed_mean_filter, d=3),
    "adaptive_local": partial(rx.adaptive_local_filter, noise_variance=50),
    "average_dispersion": partial(rx.adaptive_dispersion_filter, noise_dispersion=3),
    "robust_dispersion": partial(
        rx.adaptive_dispersion_filter, statistic="robust", noise_dispersion=3
    ),
}
WINDOW_FILTERS = PICKING_FILTERS | AVERAGING_FILTERS

_PSF, _NOTCH = {"psf": [[0.6, 0.1], [0.2, 0.1]]}, {"centers": [(3, 4.5)], "radius": 2}
FREQUENCY_FUNCTIONS = {
    "blur": partial(rx.blur, **_PSF, boundary="reflect"),
    "inverse": partial(rx.inverse_filter, **_PSF),
    "wiener": partial(rx.wiener_filter, **_PSF),
    "geometric_mean_deconvolution": partial(rx.geometric_mean_deconvolution, **_PSF, k=0.1),
    "least_squares": partial(rx.constrained_least_squares_filter, **_PSF, boundary="open"),
    "richardson_lucy": partial(rx.richardson_lucy, **_PSF, iterations=3),
    "tv": partial(rx.tv_deconvolution, **_PSF, boundary="open"),
    "spectrum": rx.spectrum,
    "lowpass": partial(rx.lowpass_filter, radius=5),
    "band_pass": partial(rx.band_pass_filter, radius=5, width=2, boundary="zero"),
    "notch_reject": partial(rx.notch_reject_filter, **_NOTCH),
    "optimum_notch": partial(rx.optimum_notch_filter, **_NOTCH),
    "periodic": rx.remove_periodic_noise,
}
WHOLE_IMAGE_FUNCTIONS = FREQUENCY_FUNCTIONS | {
    "impulses": rx.remove_impulse_noise,
    "gaussian": rx.remove_gaussian_noise,
    "outliers": rx.remove_outliers,
    "restore": rx.restore,
}


@cache
def scene():
    """scikit-image's camera picture (CC0, by Lav Varshney), at 256 x 256 in float64."""
    image = data.camera().reshape(256, 2, 256, 2).mean(axis=(1, 3))
    image.flags.writeable = False
    return image


@cache
def printed_page():
    """Anti-aliased lines of random words."""
    rng, page = np.random.default_rng(0), Image.new("L", (256, 256), 255)
    for top in range(2, 256, 16):
        words = "".join(rng.choice(list("etaoinshrdlu   "), 60))
        ImageDraw.Draw(page).text((4, top), words, 0, font_size=13)
    return np.asarray(page)


def psnr(clean, image):
    return rx.psnr(clean, np.clip(image, 0, 255), data_range=255)


def each(name, values):
    """Parametrises over a list, or over a dictionary's values with its keys as names."""
    if isinstance(values, dict):
        return pytest.mark.parametrize(name, list(values.values()), ids=list(values))
    # An address in a name would differ between the processes that share the tests.
    return pytest.mark.parametrize(
        name, values, ids=lambda value: re.sub(r" at 0x\w+", "", str(value))
    )


def random_image(rng, shape, dtype, *, levels=None, signed=True):
    """Spans the type's range; with ``levels``, in so few values that ties abound."""
    dtype = np.dtype(dtype)
    if levels:
        palette = random_image(rng, levels, dtype, signed=signed)
        palette[0] = 0
        return rng.choice(palette, shape)
    if dtype.kind == "f":
        return rng.uniform(-300 * signed, 300, shape).astype(dtype)
    limits = np.iinfo(dtype)
    return rng.integers(limits.min * signed, limits.max, shape, dtype, endpoint=True)


@st.composite
def window_cases(draw, *, types=KERNEL_TYPES, signed=True, nans=True, longest=12):
    """``(image, size, border)``."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(1, 30)), draw(st.integers(1, 20) | st.integers(60, 140))
    levels = draw(st.sampled_from([None, None, 2, 3, 20]))
    image = random_image(rng, shape, draw(st.sampled_from(types)), levels=levels, signed=signed)
    border = {"mode": draw(st.sampled_from(MODES)), "cval": image.flat[0].item()}
    if nans and image.dtype.kind == "f":
        image[rng.random(shape) < draw(st.sampled_from([0, 0, 0.003, 0.3]))] = np.nan
    if draw(st.booleans()):
        image = np.asfortranarray(image[::-1])[::-1]
    side = st.integers(1, longest)
    return (
        image,
        draw(st.sampled_from([3, 5, 7]).map(lambda k: (k, k)) | st.tuples(side, side)),
        border,
    )


def assert_same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


def assert_rounded(actual, exact, scale=None):
    """``actual`` is ``exact`` to the precision of its type, for values of about ``scale``."""
    if actual.dtype.kind == "f":
        precision = 3e-7 if actual.dtype == np.float32 else 1e-12
        tolerance = {"rtol": precision, "atol": precision * (scale or 0)}
    else:
        limits = np.iinfo(actual.dtype)
        exact = np.clip(exact, limits.min, limits.max)
        tolerance = {"rtol": 0, "atol": 0.5 + 4e-6 * limits.max}
    np.testing.assert_allclose(actual, np.asarray(exact, float), **tolerance)


def outside_data(name):
    folder = os.environ.get("RESTOREX_TEST_DATA")
    if not folder:
        pytest.skip("RESTOREX_TEST_DATA does not name a folder of outside test images")
    return Path(folder) / name


def textbook(name):
    (path,) = outside_data("textbook").glob(f"{name}.*")
    return read_grey(path)


def read_grey(path):
    with Image.open(path) as picture:
        return np.asarray(picture.convert("L"))


def run_python(code, timeout=120, imports="import numpy as np, restorex as rx", **environment):
    """What the code prints in a new interpreter, with ``np`` and ``rx`` imported."""
    done = subprocess.run(
        [sys.executable, "-c", f"{imports}\n{textwrap.dedent(code)}"],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()

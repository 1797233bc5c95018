"""Inputs and comparisons that the tests share."""

import ctypes
import inspect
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

import reference
import restorex as rx
from restorex._common.declarations import Kind, declaration_of, public_functions

ROOT = Path(__file__).parent.parent
KERNEL_TYPES = ["uint8", "uint16", "int16", "float32", "float64"]
MODES = list(reference.PAD_MODES)
IS_WINE = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")


def of_kind(*kinds):
    """The public functions that are declared so, by their names less ``_filter``."""
    return {
        name.removesuffix("_filter"): function
        for name, function in public_functions().items()
        if declaration_of(function).kind in kinds
    }


def window_arguments(function, size=5):
    """Empty unless it is a window filter."""
    is_one = declaration_of(function).kind is Kind.WINDOW_FILTER
    return reference.arguments(function.__name__.removesuffix("_filter"), size) if is_one else {}


def with_size(function, **fixed):
    """As ``apply(image, size)``, whichever arguments make its window."""

    def apply(image, size=3, **options):
        return function(image, **window_arguments(function, size) | fixed | options)

    apply.takes = inspect.signature(function).parameters
    return apply


WINDOW_FILTERS = {name: with_size(f) for name, f in of_kind(Kind.WINDOW_FILTER).items()} | {
    "robust_dispersion": with_size(rx.adaptive_dispersion_filter, statistic="robust")
}
AVERAGING_FILTERS = {name: f for name, f in WINDOW_FILTERS.items() if "dtype" in f.takes}
PICKING_FILTERS = {name: f for name, f in WINDOW_FILTERS.items() if "dtype" not in f.takes}

_REQUIRED = {
    "psf": [[0.6, 0.1], [0.2, 0.1]],
    "centers": [(3, 4.5)],
    "radius": 2,
    "width": 2,
    "k": 0.1,
}
# Most of these lead to code which the defaults would leave out.
_FURTHER = {
    "blur": {"boundary": "reflect"},
    "constrained_least_squares": {"boundary": "open"},
    "richardson_lucy": {"iterations": 3},
    "tv_deconvolution": {"boundary": "open"},
    "denoise": {"noise": 5},  # It would measure one profile for all planes, during the call.
    "lowpass": {"radius": 5},
    "band_pass": {"radius": 5, "boundary": "zero"},
}


def _frequency_filter(image, axes=(0, 1), **options):
    """Its ``H`` has the shape of a plane."""
    half = np.full([image.shape[axis] for axis in axes], 0.5)
    return rx.frequency_filter(image, half, **options, **{"axes": axes} if axes != (0, 1) else {})


def _on_an_image(*kinds):
    """As ``apply(image)``."""
    found = {}
    for name, function in of_kind(*kinds).items():
        parameters = inspect.signature(function).parameters.values()
        required = {p.name for p in parameters if p.default is p.empty} & _REQUIRED.keys()
        given = {key: _REQUIRED[key] for key in required} | _FURTHER.get(name, {})
        found[name] = partial(function, **given) if given else function
    return found


FREQUENCY_FUNCTIONS = _on_an_image(Kind.FREQUENCY_METHOD, Kind.DECONVOLUTION) | {
    "frequency": _frequency_filter,
    "remove_periodic_noise": rx.remove_periodic_noise,
}
WHOLE_IMAGE_FUNCTIONS = _on_an_image(Kind.REPAIR) | FREQUENCY_FUNCTIONS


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

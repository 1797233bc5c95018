"""restorex.ndimage and restorex.signal against SciPy, and against exact answers where it errs."""

import doctest
import inspect
import tracemalloc
import warnings

import numpy as np
import pytest
import scipy.ndimage
import scipy.signal
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

import restorex as rx
from reference import PAD_MODES
from support import assert_same, each, random_image, run_python

PAIRS = {
    name: (getattr(ours, name), getattr(theirs, name))
    for ours, theirs in ((rx.ndimage, scipy.ndimage), (rx.signal, scipy.signal))
    for name in ours.__all__
}
TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8", ">u2", ">f4"]
MODES = [*PAD_MODES, "constant", "grid-mirror", "grid-wrap", "grid-constant"]
thorough = settings(max_examples=3 * settings().max_examples)


@each("name", list(PAIRS))
def test_signatures_are_scipys(name):
    ours, theirs = (
        [
            (parameter.name, parameter.kind, repr(parameter.default))
            for parameter in signature.parameters.values()
        ]
        for signature in map(inspect.signature, PAIRS[name])
    )
    assert ours == theirs


@each("name", list(PAIRS))
def test_examples_hold(name):
    (test,) = doctest.DocTestFinder().find(PAIRS[name][0], module=False, globs={"rx": rx})
    assert tuple(doctest.DocTestRunner().run(test)) == (0, 1)


def test_scipy_is_not_imported():
    code = """
        import sys
        image = np.eye(5)
        for name in rx.ndimage.__all__:
            count = name.startswith(("rank", "percentile")) + (not name.startswith("binary"))
            getattr(rx.ndimage, name)(image, *[3] * count)
        for name in rx.signal.__all__:
            getattr(rx.signal, name)(image)
        print("scipy" in sys.modules)
    """
    assert run_python(code) == "False"


@st.composite
def images(draw, types=TYPES, ndim=None):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = [draw(st.integers(1, 7)) for _ in range(ndim or draw(st.integers(1, 4)))]
    dtype = np.dtype(draw(st.sampled_from(types)))
    if dtype.kind == "b":
        return rng.random(shape) < 0.7
    if dtype.kind == "c":
        return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(dtype)
    image = random_image(rng, shape, dtype.newbyteorder("="), levels=draw(st.sampled_from([0, 2])))
    if dtype.kind != "f" and dtype.itemsize > 2:
        image >>= 8 * dtype.itemsize - 30  # What SciPy's doubles and conversions keep intact.
    return image.astype(dtype)[::-1].T if draw(st.booleans()) else image.astype(dtype)


@st.composite
def calls(draw, name, types=(*TYPES, "?")):
    """``(image, keywords)``."""
    image = draw(images(types))
    keywords = {"mode": draw(st.sampled_from(MODES))}
    keywords["cval"] = draw(st.sampled_from([0, 1] + [7, 2.5, -3, 300] * (image.dtype != bool)))
    # SciPy's 1-D rank filter cannot convert its result.
    if image.ndim > 1 or not name.startswith(("median", "rank", "percentile")):
        keywords["output"] = draw(st.sampled_from([None, None, "u1", np.int16, "i8", "f4", float]))
    if name.endswith("1d"):
        side = draw(st.integers(1, 9))
        origin = draw(st.integers(-(side // 2), (side - 1) // 2))
        axis = draw(st.integers(-image.ndim, image.ndim - 1))
        return image, keywords | {"size": side, "origin": origin, "axis": axis}
    count = image.ndim
    if draw(st.booleans()):
        count = draw(st.integers(1, count))
        keywords["axes"] = draw(st.permutations(range(image.ndim)))[:count]
    sides = [draw(st.integers(1, 5)) for _ in range(count)]
    reach = min(sides) if "axes" in keywords else None
    origins = [draw(st.integers(-((reach or n) // 2), ((reach or n) - 1) // 2)) for n in sides]
    keywords["origin"] = origins[0] if count == 1 else origins
    pixels = int(np.prod(sides))
    if name != "uniform_filter" and image.ndim > 1 and draw(st.booleans()):
        footprint = np.random.default_rng(draw(st.integers(0, 99))).random(sides) < 0.6
        footprint.flat[0] = True
        keywords["footprint"], pixels = footprint, footprint.sum()
    else:
        keywords["size"] = sides
        if name.startswith(("min", "max", "uniform")) and draw(st.booleans()):
            keywords["mode"] = [draw(st.sampled_from(MODES)) for _ in sides]
    if name == "rank_filter":
        keywords["rank"] = draw(st.integers(-pixels, pixels - 1))
    if name == "percentile_filter":
        keywords["percentile"] = draw(st.integers(-100, 100))
    return image, keywords


@each(
    "name",
    [
        name
        for name in rx.ndimage.__all__
        if "filter" in name and not name.startswith(("uniform", "gaussian"))
    ],
)
@thorough
@given(data=st.data())
def test_order_filters_equal_scipys(name, data):
    image, keywords = data.draw(calls(name))
    # SciPy takes a negative cval for uint64 through a double.
    assume(image.dtype != np.uint64 or keywords["cval"] >= 0)
    # SciPy 1.18 reads past a signal of one sample, and returns whatever lies there.
    assume(image.shape != (1,))
    ours, theirs = PAIRS[name]
    assert_same(ours(image, **keywords), theirs(image, **keywords))


@each("name", ["uniform_filter", "uniform_filter1d"])
@thorough
@given(data=st.data())
def test_means_equal_scipys(name, data):
    image, keywords = data.draw(calls(name, (*TYPES, "?", "c8", "c16")))
    assume(image.dtype != np.uint64 or keywords["cval"] >= 0)
    if image.dtype.kind == "c":
        keywords |= {"output": None, "cval": keywords["cval"] * (1 - 2j)}
    if image.dtype.kind == "f":
        image = np.round(image * 4) / 4  # So that SciPy's running sum is exact.
    ours, theirs = (function(image, **keywords) for function in PAIRS[name])
    if theirs.dtype.kind in "fc":
        scale = max(np.abs(image.astype(complex)).max(), abs(keywords["cval"]))
        tolerance = 8 * np.finfo(theirs.dtype).eps * scale
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=tolerance, strict=True)
    else:
        assert_same(ours, theirs)


@pytest.mark.filterwarnings("ignore:kernel_size exceeds volume extent")
@each("name", ["medfilt", "medfilt2d"])
@given(data=st.data())
def test_signal_medians_equal_scipys(name, data):
    image = data.draw(images(TYPES[:-1], 2 if name == "medfilt2d" else None))
    odd = st.sampled_from([1, 3, 5])
    size = data.draw(st.none() | odd | st.tuples(*[odd] * image.ndim))
    assert_same(*(function(image, size) for function in PAIRS[name]))


@thorough
@given(data=st.data())
def test_wiener_equals_scipys(data):
    image = data.draw(images(["u1", "i2", "i8", "f4", "f8", "c16"]))
    side = st.integers(2, 5)
    size = data.draw(st.none() | side | st.tuples(*[side] * image.ndim))
    power = float(np.abs(image.astype(complex)).max() + 1) ** 2
    by_column = np.linspace(0.01, 0.1, image.shape[-1]) * power
    noise = data.draw(st.sampled_from([None, 0.02 * power, 2 * power, by_column]))
    with np.errstate(all="ignore"):
        theirs = scipy.signal.wiener(image.astype(np.result_type(image, float)), size, noise)
    assume(np.isfinite(theirs).all())
    ours = rx.signal.wiener(image, size, noise)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-9 * power**0.5, strict=True)


def exact_windows(signal, side, mode, cval):
    """Each window of a 1-D array, as Python's integers."""
    inner = np.pad(np.arange(1, signal.size + 1), (side // 2, (side - 1) // 2), PAD_MODES[mode])
    return sliding_window_view(np.array([cval, *signal.tolist()], object)[inner], side).tolist()


@each("dtype", ["i8", "u8"])
@each("mode", list(PAD_MODES))
def test_64_bit_integers_are_exact(rng, dtype, mode):
    signal, limits = random_image(rng, 40, dtype), np.iinfo(dtype)
    signal[:6], signal[20:26] = limits.max, limits.min
    border = {"mode": mode, "cval": limits.max - 2}
    windows = exact_windows(signal, 5, **border)
    for name, definition in {
        "minimum_filter": min,
        "maximum_filter1d": max,
        "median_filter": lambda window: sorted(window)[2],
        "uniform_filter": lambda window: abs(sum(window)) // 5 * (1 if sum(window) > 0 else -1),
    }.items():
        expected = np.array([definition(window) for window in windows], dtype)
        assert_same(PAIRS[name][0](signal, 5, **border), expected)


@each("dtype", ["u1", "i2", "u2", "i4"])
def test_whole_means_lose_no_level(dtype):
    limits = np.iinfo(dtype)
    flat = np.linspace(limits.min, limits.max, 256).astype(dtype)[:, np.newaxis].repeat(3, 1)
    for side in (*range(2, 110), 2047, 2057):
        assert_same(rx.ndimage.uniform_filter1d(flat, side), flat)


@each("name", ["minimum_filter", "uniform_filter", "median_filter"])
@each("mode", list(PAD_MODES))
def test_a_side_past_the_limit(rng, name, mode):
    signal = (np.linspace(0, 200, 21000) + rng.integers(0, 50, 21000)).astype(np.uint8)
    keywords = {"size": 32771, "mode": mode, "cval": 9, "origin": -5}
    assert_same(*(function(signal, **keywords) for function in PAIRS[name]))


@each("size", [(33001, 3), (5000, 5000)])
@each("name", ["maximum_filter", "uniform_filter"])
def test_a_box_past_the_limit(rng, name, size):
    image = rng.random((5, 4))
    np.testing.assert_allclose(*(function(image, size) for function in PAIRS[name]))


def test_a_rank_window_past_the_limit_on_one_of_two_axes(rng):
    image = rng.integers(0, 256, (5, 2), np.uint8)
    window = np.pad(image, ((16500, 16500), (1, 0)), "wrap")
    expected = np.sort(sliding_window_view(window, (33001, 2)).reshape(5, 2, -1))[..., 20000]
    assert_same(rx.ndimage.rank_filter(image, 20000, (33001, 2), mode="wrap"), expected)


def test_a_nan_reaches_only_its_windows():
    signal = np.arange(9.0)
    signal[3] = np.nan
    for name in ("uniform_filter", "median_filter", "minimum_filter1d", "medfilt", "wiener"):
        assert np.flatnonzero(np.isnan(PAIRS[name][0](signal, 3))).tolist() == [2, 3, 4], name


def test_holes_count_in_a_1d_footprint(rng):
    signal, footprint = rng.random(30), np.array([1, 0, 1, 0, 1])
    expected = scipy.ndimage.median_filter(signal[np.newaxis], footprint=footprint[np.newaxis])
    assert_same(rx.ndimage.median_filter(signal, footprint=footprint), expected[0])


@each("shape", [(4, 4), (), (0, 4)])
def test_wiener_keeps_a_flat_image(shape):
    assert_same(rx.signal.wiener(np.zeros(shape)), np.zeros(shape))


IMAGE = np.arange(12, dtype=np.uint8).reshape(3, 4) * 20
ODD_CALLS = """
    median_filter(5, 3); minimum_filter(5, 3); uniform_filter(5); uniform_filter1d(5, 3)
    median_filter(a[:0], 3); maximum_filter(a[:0].astype(int), 3); uniform_filter(a[:0])
    median_filter(a, 3, axes=()); uniform_filter(a, axes=()); median_filter(a, 3, axes=1)
    median_filter(a); median_filter(a, 0); median_filter(a, -1); median_filter(a, 3.0)
    minimum_filter(a); minimum_filter(a, 0); minimum_filter(a, 2.5); minimum_filter1d(a, 2.5)
    minimum_filter1d(a, 0); uniform_filter(a, 1, origin=7); uniform_filter1d(a, 3, axis=2)
    median_filter(a, 3, footprint=np.eye(3)); minimum_filter(a, 3, footprint=np.eye(3))
    median_filter(a, footprint=np.zeros((3, 3))); minimum_filter(a, footprint=np.zeros((3, 3)))
    median_filter(a, footprint=[1, 1, 1]); median_filter(a, footprint=[[0.5, 0, 2, 1]])
    median_filter(a, 3, origin=2); median_filter(a, 3, origin=0.5); median_filter(a, (3, 3, 3))
    median_filter(a, 3, mode="edge"); median_filter(a, 3, mode=["wrap", "mirror"])
    rank_filter(a, 0, 3, mode=["wrap", "mirror"]); rank_filter(a, 9, 3); rank_filter(a, -10, 3)
    rank_filter(a, 0.5, 3); percentile_filter(a, 101, 3); percentile_filter(a, np.nan, 3)
    median_filter(a, 3, axes=(0, 0)); median_filter(a, 3, axes=(2,)); uniform_filter(a, axes=(0.5,))
    median_filter(a, 3, cval=None); median_filter(a, 3, cval="1"); uniform_filter(a, cval=1j)
    minimum_filter(a, 3, mode="constant", cval=np.inf); median_filter(a * 1j, 3)
    maximum_filter(a, 3, mode="constant", cval=-np.inf); minimum_filter1d(a * 1j, 3)
    median_filter(a.astype("e"), 3); median_filter(a[0].astype("e"), 3)
    uniform_filter(a.astype("e")); minimum_filter(a.astype(object), 3)
    median_filter(a, 3, output=complex); median_filter(a, 3, output=np.empty(3))
    median_filter(a, 3, output="bool"); median_filter(a, 3, output=np.broadcast_to(a, a.shape))
    uniform_filter(a * 3j, (1, 3), output=np.float32); uniform_filter(a * 1j, output="f4")
    uniform_filter(a * 1j, output=np.empty(a.shape)); median_filter(a, 3, output=">f4")
    uniform_filter(a * 3.0, (1, 3), output=">f8")
    medfilt(3); medfilt(a, 5); medfilt(a, 2); medfilt(a, 3.0); medfilt(a, -1); medfilt(a > 3)
    medfilt(a, (3,)); medfilt(a, (3, 3, 3)); medfilt2d(a, 9); medfilt2d(a[0]); medfilt2d(a, (3,))
    medfilt2d(a[:0]); medfilt2d(a.astype(int), 9); medfilt2d(a, 4)
    wiener(a, (3,)); wiener(a, 0); wiener(a, 3.0); wiener(a.astype("g"))
"""


def outcome(call, side):
    """The result or the kind of error, and how many UserWarnings point at the caller."""
    names = {name: pair[side] for name, pair in PAIRS.items()} | {"a": IMAGE, "np": np}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = eval(call, names)
        except Exception as error:
            return type(error), 0
    warned = [warning for warning in caught if warning.category is UserWarning]
    assert side == 1 or all(warning.filename == "<string>" for warning in warned)
    return result, len(warned)


@each("call", [call.strip() for call in ODD_CALLS.strip().replace("\n", ";").split(";")])
def test_odd_calls_end_as_in_scipy(call):
    (ours, our_warnings), (theirs, their_warnings) = outcome(call, 0), outcome(call, 1)
    assert our_warnings == their_warnings
    if isinstance(theirs, type):
        assert ours is theirs
    else:
        np.testing.assert_allclose(ours, theirs, strict=True)


@each("name", ["median_filter", "minimum_filter", "uniform_filter"])
@each("dtype", ["u1", "i8", "f4"])
def test_output_may_be_the_input(rng, name, dtype):
    image = random_image(rng, (20, 30), dtype)
    expected = PAIRS[name][0](image, 3)
    assert PAIRS[name][0](image, 3, output=image) is image
    assert_same(image, expected)


@each("name", ["median_filter", "maximum_filter", "minimum_filter1d", "uniform_filter"])
@each("dtype", ["u1", "u2", "f4", "f8"])
def test_usual_types_are_not_copied(name, dtype):
    image = np.ones((400, 400), dtype)
    output = np.empty(image.shape, "f4" if name == "uniform_filter" else dtype)
    tracemalloc.start()
    try:
        PAIRS[name][0](image, 3, output=output, mode="constant")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < image.nbytes / 2

"""What holds for every window filter."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reference
import restorex as rx
from restorex._common.declarations import Kind
from support import (
    AVERAGING_FILTERS,
    KERNEL_TYPES,
    PICKING_FILTERS,
    WINDOW_FILTERS,
    assert_rounded,
    assert_same,
    each,
    of_kind,
    random_image,
    window_cases,
)

every_filter = each("apply", WINDOW_FILTERS)
# The others take a width and weigh their pixels.
SIZED = {name: f for name, f in WINDOW_FILTERS.items() if {"size", "max_size"} & f.takes.keys()}


def assert_level(apply, result, level):
    """Weights add up to 1 only to rounding."""
    if apply in SIZED.values() or level.dtype.kind != "f":
        assert_same(result, level)
    else:
        np.testing.assert_allclose(result, level, 8 * np.finfo(level.dtype).eps, strict=True)


@pytest.mark.kernel
@each("name", list(of_kind(Kind.WINDOW_FILTER)))
@settings(max_examples=15)
@given(case=window_cases(signed=False), size=st.sampled_from([3, 5, 9]))
def test_equals_its_definition(name, case, size):
    image, _, border = case
    expected = getattr(reference, name)(image, **reference.arguments(name, size), **border)
    result = WINDOW_FILTERS[name](image, size, **border)
    if name in PICKING_FILTERS:
        assert_same(result, expected)
    else:
        assert_rounded(result, expected, 3000)


@pytest.mark.kernel
@every_filter
@each("dtype", KERNEL_TYPES)
def test_constant_image_is_unchanged(apply, dtype):
    for level in (0, 0.1, 7.3, 255):
        image = np.full((5, 70), level).astype(dtype)
        for size in (3, 7, 11, 257):
            assert_level(apply, apply(image, size), image)


@pytest.mark.kernel
@every_filter
@each("dtype", ["float32", "float64"])
@each("outlier", [np.nan, np.inf, 1e20])
def test_outlier_stays_in_its_windows(apply, dtype, outlier):
    for size in (3, 9, 35):
        image = np.ones((90, 130), dtype)
        image[44, 50] = outlier
        holds_it = rx.maximum_filter(image != 1, size)
        result = apply(image, size)
        assert_level(apply, result[~holds_it], image[~holds_it])
        if np.isnan(outlier):
            assert_same(np.isnan(result), holds_it)


@pytest.mark.kernel
@every_filter
@each("dtype", ["uint8", "float32", "float64"])
def test_threads_and_tiles_do_not_change_the_bits(rng, apply, dtype):
    image = random_image(rng, (310, 700), dtype, signed=False)
    for size in (5, 9, 33):
        expected = apply(image, size, threads=1)
        assert_same(apply(image, size, threads=7), expected)
        assert_same(apply(image[:, 100:], size)[:, size:], expected[:, 100 + size :])


@pytest.mark.kernel
@every_filter
@each("dtype", ["uint8", "uint16", "float64"])
@each("channels", [3, 5, 40])
def test_channels_are_filtered_apart(rng, apply, dtype, channels):
    image = random_image(rng, (12, 50, channels), dtype, signed=False)
    for size in (3, 9, 33):
        planes = [apply(image[..., i].copy(), size) for i in range(channels)]
        assert_same(apply(image, size, channel_axis=-1), np.dstack(planes))


@every_filter
def test_any_axes(rng, apply):
    image = random_image(rng, (2, 9, 3, 11), "uint8")
    result = apply(image, axes=(1, -1))
    for i, j in np.ndindex(2, 3):
        assert_same(result[i, :, j], apply(image[i, :, j]))
    assert_same(apply(image[:, :, 0], channel_axis=0), result[:, :, 0])


@every_filter
def test_any_memory_layout(rng, apply):
    image = random_image(rng, (20, 90), "uint16")
    unaligned = np.frombuffer(b"\0" + image.tobytes(), "uint16", offset=1).reshape(image.shape)
    spaced = np.repeat(image, 2, axis=1)[:, ::2]
    for view in (
        image.astype(">u2"),
        image.T.copy().T,
        image[::-1].copy()[::-1],
        unaligned,
        spaced,
    ):
        assert_same(apply(view), apply(image))


@every_filter
def test_out_may_overlap(rng, apply):
    buffer = random_image(rng, (201, 301), "float32", signed=False)
    for target in (np.s_[:200, :300], np.s_[1:, 1:], np.s_[:0:-1, 1:]):
        image, out = buffer[:200, :300], buffer[target]
        np.abs(buffer, out=buffer)
        expected = apply(image.copy())
        assert apply(image, out=out) is out
        assert_same(out, expected)


def test_out_may_map_the_inputs_file(rng, tmp_path):
    image = random_image(rng, (600, 300), "uint8")
    np.save(tmp_path / "image.npy", image)
    source, out = (np.load(tmp_path / "image.npy", mmap_mode=mode) for mode in ("r", "r+"))
    rx.median_filter(source, 5, out=out)
    assert_same(np.asarray(out), rx.median_filter(image, 5))


@every_filter
@each("dtype", ["bool", "int8", "uint32", "int32", "int64", "uint64", "float16"])
def test_other_types_convert_exactly(rng, apply, dtype):
    image = rng.integers(0, 2 if dtype == "bool" else 100, (9, 11)).astype(dtype)
    result, exact = apply(image), apply(image.astype(float))
    assert result.dtype == dtype
    if dtype in ("bool", "uint32", "uint64"):
        exact = np.clip(exact, 0, 1 if dtype == "bool" else None)
    np.testing.assert_allclose(result.astype(float), exact, atol=0.501)


@each("apply", PICKING_FILTERS)
def test_wide_integers_keep_every_digit(rng, apply):
    image = rng.integers(0, 100, (9, 9))
    assert_same(apply(image + 2**52), apply(image) + 2**52)
    with pytest.raises(ValueError, match="9007199254740993"):
        apply(np.full((3, 3), 2**53 + 1))


@each("apply", AVERAGING_FILTERS)
def test_float_result_on_request(rng, apply):
    image = random_image(rng, (9, 9), "uint8")
    np.testing.assert_allclose(apply(image, dtype=float), apply(image.astype(float)), 1e-12, 1e-12)
    with pytest.raises(ValueError, match=r"dtype.*int32"):
        apply(image, dtype="int32")


@every_filter
def test_empty_image(apply):
    assert_same(apply(np.zeros((0, 5), "uint8")), np.zeros((0, 5), "uint8"))
    assert apply(np.zeros((4, 5, 0)), channel_axis=-1).shape == (4, 5, 0)


def test_rows_over_two_gigabytes_apart(rng, tmp_path):
    sparse = np.memmap(tmp_path / "sparse", "uint8", "w+", shape=(3, 2**31 + 64))
    view = sparse[:, :40]
    view[:] = random_image(rng, view.shape, "uint8")
    assert_same(rx.median_filter(view), rx.median_filter(np.array(view)))


def test_mode_synonyms(rng):
    image = rng.random((6, 6))
    for synonym, mode in (("symmetric", "reflect"), ("edge", "nearest")):
        assert_same(rx.median_filter(image, 5, mode=synonym), rx.median_filter(image, 5, mode=mode))


GREY = np.zeros((4, 4), "uint8")


@every_filter
@pytest.mark.parametrize(
    ("image", "options", "error", "message"),
    [
        (np.zeros((4, 4, 3)), {}, ValueError, r"channel_axis=-1.*axes="),
        (np.zeros(()), {}, ValueError, "at least . ax"),
        (np.zeros((4, 4), complex), {}, TypeError, "complex"),
        (np.array([["a"]]), {}, TypeError, "dtype"),
        (np.ma.masked_equal(np.eye(4), 1), {}, TypeError, "nan_policy"),
        (GREY, {"mode": "circular"}, ValueError, r"mode.*'wrap'.*'circular'"),
        (GREY, {"mode": "constant", "cval": 300}, ValueError, r"cval.*300"),
        (GREY, {"threads": 0}, ValueError, "threads"),
        (GREY, {"axes": (0, 0)}, ValueError, "axes"),
        (GREY, {"out": np.zeros((4, 5), "uint8")}, ValueError, r"out.*\(4, 5\)"),
        (GREY, {"out": np.zeros((4, 4), "int32")}, TypeError, r"out.*int32"),
        (GREY, {"out": np.broadcast_to(GREY, (4, 4))}, ValueError, "read-only"),
    ],
)
def test_bad_arguments(apply, image, options, error, message):
    with pytest.raises(error, match=message):
        apply(image, **options)


@each("apply", SIZED)
@pytest.mark.parametrize(
    ("size", "error", "message"),
    [(0, ValueError, "size"), (2.5, TypeError, r"size.*2\.5"), (10**9, ValueError, "limit")],
)
def test_bad_size(apply, size, error, message):
    with pytest.raises(error, match=message):
        apply(GREY, size)


@each("code", ["<u2", ">u2", "<f4", ">f8"])
def test_byte_order_that_is_spelt_out(code):
    image = np.array([[1, 256, 2]], np.dtype(code).newbyteorder().newbyteorder())
    assert rx.median_filter(image, (1, 3))[0, 1] == 2

"""`combine` against NumPy and astropy."""

import warnings

import dask.array as da
import numpy as np
import pytest
from astropy.stats import sigma_clip
from hypothesis import given
from hypothesis import strategies as st

import restorex as rx
from support import assert_same, each


@st.composite
def stacks(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(1, 70)), *draw(st.sampled_from([(), (1,), (37,), (5, 9, 2)]))
    values = 100 + 5 * rng.standard_t(2, shape) if draw(st.booleans()) else rng.poisson(0.4, shape)
    stack = values.clip(0, 255).astype(draw(st.sampled_from("BHhifd")))
    for value in (np.nan, np.inf, -np.inf) if stack.dtype.kind == "f" else ():
        stack[rng.random(shape) < draw(st.sampled_from([0, 0.05, 0.9]))] = value
    axis = draw(st.integers(0, len(shape) - 1))
    return np.ascontiguousarray(np.moveaxis(stack, 0, axis)), axis


def clipped_mean(stack, sigma, axis):
    kept = finite = np.where(np.isfinite(stack), stack, np.nan)
    for _ in range(5):
        centre = np.nanmedian(kept, axis, keepdims=True)
        mad = np.nanmedian(np.abs(kept - centre), axis, keepdims=True)
        spread = np.where(mad == 0, np.nanstd(kept - centre, axis, keepdims=True), mad)
        is_near = np.abs(finite - centre) <= sigma * 1.482602218505602 * spread
        kept = np.where(is_near, kept, np.nan)
    return np.nanmean(np.where(is_near, finite, np.nan), axis)


@pytest.mark.kernel
@given(stacks(), st.sampled_from([1.5, 3]))
def test_each_method(case, sigma):
    stack, axis = case
    exact = stack.astype(float)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        clipped = clipped_mean(exact, sigma, axis)
        expected = np.nanmedian(exact, axis), np.nanmean(exact, axis), clipped
    for method, values in zip(("median", "mean", "clipped_mean"), expected, strict=True):
        result = rx.combine(stack, axis, method=method, sigma=sigma, dtype=float)
        np.testing.assert_allclose(result, values, 1e-14, err_msg=method)


def test_clipping_is_astropys_where_values_differ(rng):
    stack = 100 + rng.standard_t(2, (25, 500))
    clipped = sigma_clip(stack, stdfunc="mad_std", axis=0, masked=False)
    np.testing.assert_allclose(rx.combine(stack, method="clipped_mean"), np.nanmean(clipped, 0))


def test_clipping_keeps_sparse_photons(rng):
    stack = rng.poisson(0.3, (30, 100, 100))
    assert rx.combine(stack, method="clipped_mean").mean() == pytest.approx(0.3, rel=0.04)


@pytest.mark.kernel
@each("ray", [8, -900, 1e300])
def test_a_ray_among_enough_equal_values_goes(ray):
    stack = np.where(np.eye(19), ray, 7.0)
    assert_same(rx.combine(stack, method="clipped_mean"), np.full(19, 7.0))


@each(("stored", "made"), [("u1", "f4"), (">u2", "f4"), ("i4", "f8"), ("f4", "f4")])
def test_integers_give_floats(stored, made):
    assert_same(rx.combine(np.array([[1, 4], [2, 4]], stored)), np.array([1.5, 4], made))


@each("method", ["median", "mean", "clipped_mean"])
@each(
    ("dtype", "nodata"),
    [
        ("u1", 0),
        (">i2", -32768),
        ("u8", 2**64 - 1),
        ("f4", -3.4e38),
        ("f4", np.nan),
        ("f8", np.inf),
    ],
)
def test_nodata_takes_no_part_and_marks_empty_pixels(rng, method, dtype, nodata):
    stack, gaps = rng.integers(1, 200, (7, 12, 9)).astype(dtype), rng.random((7, 12, 9)) < 0.3
    gaps[:, :2] = True
    expected = rx.combine(np.where(gaps, np.nan, stack), method=method, dtype=float)
    stack[gaps] = nodata
    expected[gaps.all(axis=0)] = stack[0, 0, 0]
    for frames in (stack, da.from_array(stack, (2, 5, 4))):
        result = rx.combine(frames, method=method, nodata=nodata, dtype=float)
        assert_same(np.asarray(result), expected)
    assert_same(
        rx.combine(stack, method=method, nodata=nodata, dtype=dtype)[:2].astype(dtype), stack[0, :2]
    )


def test_a_result_never_turns_into_nodata():
    stack = np.int16([[-2, 0, 0], [2, 0, 5]])
    assert_same(rx.combine(stack, nodata=0, dtype="i2"), np.int16([-1, 0, 5]))
    assert 0 < abs(rx.combine(stack, nodata=0)[0]) < 1e-30
    assert_same(rx.combine(stack, nodata=0.5), rx.combine(stack))
    mixed = np.array([[np.nan, np.nan, np.nan], [np.nan, -1, 3]])
    assert_same(rx.combine(mixed, nodata=-1), np.array([np.nan, -1, 3]))
    with pytest.raises(TypeError, match="nodata"):
        rx.combine(da.from_array(stack), nodata="0")


def test_dask_out_and_progress(rng):
    stack, seen = rng.random((9, 40, 1500), np.float32), []
    expected = np.median(stack, axis=0)
    assert_same(rx.combine(da.from_array(stack, (2, 15, 700))).compute(), expected)
    assert_same(rx.combine(stack, out=stack[3], progress=seen.append), expected)
    assert seen[-1] == 1


@each(
    ("arguments", "words"),
    [({"axis": 2}, "axis"), ({"method": "sum"}, "method"), ({"sigma": 0}, "sigma")],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        rx.combine(np.ones((3, 3)), **arguments)

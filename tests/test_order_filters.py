import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import reference
import restorex as rx
from support import (
    KERNEL_TYPES,
    MODES,
    assert_rounded,
    assert_same,
    each,
    random_image,
    window_cases,
)

pytestmark = pytest.mark.kernel

# Between them these reach every algorithm, for every type.
SIZES = [3, 5, 7, 9, 11, 15, 23, 35, (2, 2), (1, 40), (40, 1), (6, 31)]


@each("name", ["median", "minimum", "maximum"])
@given(case=window_cases(longest=20))
def test_equals_reference(name, case):
    image, size, border = case
    assert_same(
        getattr(rx, f"{name}_filter")(image, size, **border),
        getattr(reference, name)(image, size, **border),
    )


@given(case=window_cases(longest=36), position=st.floats(0, 0.999))
def test_rank_equals_reference(case, position):
    image, size, border = case
    rank = int(position * size[0] * size[1])
    assert_same(
        rx.rank_filter(image, rank, size, **border), reference.rank(image, rank, size, **border)
    )


@each("dtype", KERNEL_TYPES)
@each("size", SIZES)
def test_every_algorithm(rng, dtype, size):
    image = random_image(rng, (45, 150), dtype, levels=None if size != 23 else 5)
    ordered = reference.sorted_windows(image, size)
    n = ordered.shape[-1]
    assert_same(rx.median_filter(image, size), ordered[..., n // 2])
    for rank in (0, 1, n // 3, -2, -1):
        assert_same(rx.rank_filter(image, rank, size), ordered[..., rank])


@each("mode", MODES)
@each("size", [3, 4, (2, 5), 9])
def test_equals_scipy(rng, mode, size):
    image = random_image(rng, (21, 34), "float32")
    options = {"size": size, "mode": mode, "cval": 7}
    for name in ("median_filter", "minimum_filter", "maximum_filter"):
        assert_same(getattr(rx, name)(image, **options), getattr(ndimage, name)(image, **options))
    assert_same(rx.rank_filter(image, -3, **options), ndimage.rank_filter(image, -3, **options))
    for percentile in (0, 12.5, 50, 99.9, 100, -20, -100):
        assert_same(
            rx.percentile_filter(image, percentile, **options),
            ndimage.percentile_filter(image, percentile, **options),
        )


@each("mode", MODES)
def test_tiny_images(rng, mode):
    for shape in np.ndindex(4, 4):
        image = random_image(rng, np.add(shape, 1), "float64")
        for size in (2, 5, 17):
            assert_same(
                rx.median_filter(image, size, mode=mode), reference.median(image, size, mode=mode)
            )


@pytest.mark.slow
@each("dtype", ["uint8", "uint16", "float32"])
@each("size", [151, 257, 301])
def test_huge_windows(rng, dtype, size):
    image = random_image(rng, (9, 70), dtype)
    ordered = reference.sorted_windows(image, size)
    assert_same(rx.median_filter(image, size), ordered[..., size * size // 2])
    assert_same(rx.maximum_filter(image, size), ordered[..., -1])


@each("dtype", ["float32", "float64"])
@each("size", [3, 9, 35])
def test_infinities_and_tiny_values_sort(rng, dtype, size):
    tiny = np.finfo(dtype).smallest_subnormal
    image = rng.choice(np.array([-np.inf, -1, -tiny, 0, tiny, 1, np.inf], dtype), (20, 70))
    for rank in (0, 2, size * size // 2, -1):
        assert_same(rx.rank_filter(image, rank, size), reference.rank(image, rank, size))


@each("name", ["median", "min", "max", "mean"])
@given(case=window_cases(longest=36))
def test_omitting_nans(name, case):
    image, size, border = case
    filters = {"min": "minimum", "max": "maximum", "mean": "arithmetic_mean"}
    result = getattr(rx, f"{filters.get(name, name)}_filter")(
        image, size, nan_policy="omit", **border
    )
    with warnings.catch_warnings(action="ignore"):
        expected = getattr(np, f"nan{name}")(
            reference.windows(image, size, **border).astype(float), axis=-1
        )
    assert result.dtype == image.dtype
    assert_rounded(result, expected, 300 * (name == "mean"))


@given(case=window_cases(), dtype=st.sampled_from([None, "float32", "float64"]))
def test_midpoint(case, dtype):
    image, size, border = case
    result = rx.midpoint_filter(image, size, dtype=dtype, **border)
    assert_rounded(result, reference.midpoint(image, size, **border))


@given(
    case=window_cases() | window_cases(longest=45),
    share=st.floats(0, 0.999),
    dtype=st.sampled_from([None, "float32", "float64"]),
)
def test_alpha_trimmed_mean(case, share, dtype):
    image, size, border = case
    d = int(share * size[0] * size[1])
    result = rx.alpha_trimmed_mean_filter(image, size, d=d, dtype=dtype, **border)
    assert_rounded(result, reference.alpha_trimmed_mean(image, size, d, **border), 300)


@each("dtype", KERNEL_TYPES)
@each("size", [3, 5, 35])
def test_alpha_trimmed_mean_from_mean_to_median(rng, dtype, size):
    image = random_image(rng, (30, 90), dtype)
    n = size * size
    for d in (0, 1, 2, 5, n - 2):
        exact = reference.alpha_trimmed_mean(image, size, d)
        assert_rounded(rx.alpha_trimmed_mean_filter(image, size, d=d), exact, 300)
    assert_same(rx.alpha_trimmed_mean_filter(image, size, d=n - 1), rx.median_filter(image, size))


@each("size", [3, 5, 35])
@each("outlier", [np.inf, -1e300])
def test_trimmed_outlier_leaves_no_trace(size, outlier):
    image = np.ones((80, 80))
    image[40, 40] = outlier
    assert_same(rx.alpha_trimmed_mean_filter(image, size, d=2), np.ones((80, 80)))


def test_trimming_counts_ties():
    window = np.array([[0.0, 0, 0], [1, 1, 1], [1, 1, 1]])
    assert rx.alpha_trimmed_mean_filter(window, d=2)[1, 1] == 5 / 7


def test_midpoint_does_not_wrap():
    assert rx.midpoint_filter(np.uint8([[200, 220, 250]]), (1, 3))[0, 1] == 225
    assert rx.midpoint_filter([[1.7e308, 1.5e308]], 3)[0, 0] == pytest.approx(1.6e308)

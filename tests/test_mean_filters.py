import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reference
import restorex as rx
from support import KERNEL_TYPES, assert_rounded, assert_same, each, random_image, window_cases

pytestmark = pytest.mark.kernel

RESULT_TYPES = st.sampled_from([None, None, "float32", "float64"])


@given(case=window_cases(longest=40), dtype=RESULT_TYPES)
def test_arithmetic_mean(case, dtype):
    image, size, border = case
    result = rx.arithmetic_mean_filter(image, size, dtype=dtype, **border)
    assert result.dtype == (dtype or image.dtype)
    assert_rounded(result, reference.arithmetic_mean(image, size, **border), 1e-3)


@each("dtype", KERNEL_TYPES)
@each("size", [2, 3, 5, 7, 11, 16, 17, 31, 95, 191, (1, 257)])
def test_arithmetic_mean_at_every_width_of_sum(rng, dtype, size):
    image = random_image(rng, (6, 140), dtype)
    image[:, 70:] = image.max()
    exact = reference.windows(image, size).mean(axis=-1, dtype=np.longdouble)
    assert_rounded(rx.arithmetic_mean_filter(image, size), exact, 1e-3)


@each("name", ["geometric_mean", "harmonic_mean"])
@given(case=window_cases(signed=False), dtype=RESULT_TYPES)
def test_geometric_and_harmonic_mean(name, case, dtype):
    image, size, border = case
    result = getattr(rx, f"{name}_filter")(image, size, dtype=dtype, **border)
    assert_rounded(result, getattr(reference, name)(image, size, **border))


@given(
    case=window_cases(signed=False),
    q=st.sampled_from([1.5, -1.5, 1, -1, 0, 0.5, -0.5, 10, -10, 60]),
    dtype=RESULT_TYPES,
)
def test_contraharmonic_mean(case, q, dtype):
    image, size, border = case
    result = rx.contraharmonic_mean_filter(image, size, q=q, dtype=dtype, **border)
    assert_rounded(result, reference.contraharmonic_mean(image, size, q, **border))


@each("scale", [1e-290, 1e-30, 1e30, 1e290])
@each("q", [-10, 10])
def test_any_pixel_scale(rng, scale, q):
    image = rng.uniform(1, 100, (9, 9))
    for name, options in (("contraharmonic", {"q": q}), ("geometric", {}), ("harmonic", {})):
        mean = getattr(rx, f"{name}_mean_filter")
        np.testing.assert_allclose(
            mean(image * scale, **options) / scale, mean(image, **options), 1e-11
        )


def test_rounds_to_nearest():
    assert rx.arithmetic_mean_filter(np.uint8([[0, 1, 1]]), (1, 3))[0, 1] == 1


@each("dtype", ["int16", "float32", "int64"])
def test_negative_pixels_are_refused_before_anything_is_written(dtype):
    image = np.ones((300, 300), dtype)
    image[-1, -1] = -2
    before = image.copy()
    for mean in (rx.geometric_mean_filter, rx.harmonic_mean_filter):
        with pytest.raises(ValueError, match=r"negative pixels.*-2"):
            mean(image, out=image)
    with pytest.raises(ValueError, match="negative"):
        rx.contraharmonic_mean_filter(image, q=1, out=image)
    assert_same(image, before)

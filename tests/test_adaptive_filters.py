import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reference
import restorex as rx
from support import KERNEL_TYPES, assert_rounded, assert_same, each, random_image, window_cases

pytestmark = pytest.mark.kernel

RESULT_TYPES = st.sampled_from([None, None, "float32", "float64"])


@given(case=window_cases(), low=st.sampled_from([1, 3, 3, 5, 9]), growth=st.integers(0, 5))
def test_adaptive_median(case, low, growth):
    image, _, border = case
    high = low + 2 * growth
    assert_same(
        rx.adaptive_median_filter(image, high, min_size=low, **border),
        reference.adaptive_median(image, high, low, **border),
    )


@each("dtype", KERNEL_TYPES)
@each("density", [0.5, 0.9, 0.99])
def test_adaptive_median_on_salt_and_pepper(rng, dtype, density):
    image = random_image(rng, (50, 150), dtype)
    hit = rng.random(image.shape) < density
    image[hit] = rng.choice([image.min(), image.max()], hit.sum())
    for size in (7, 21):
        assert_same(rx.adaptive_median_filter(image, size), reference.adaptive_median(image, size))


@given(case=window_cases(), variance=st.sampled_from([0, 0.5, 900, 1e8]), dtype=RESULT_TYPES)
def test_adaptive_local(case, variance, dtype):
    image, size, border = case
    result = rx.adaptive_local_filter(image, size, noise_variance=variance, dtype=dtype, **border)
    assert_rounded(result, reference.adaptive_local(image, size, variance, **border), 3e4)


@given(
    case=window_cases() | window_cases(longest=40),
    statistic=st.sampled_from(["average", "robust"]),
    gamma=st.sampled_from([0, 0.3, 1]),
    dtype=RESULT_TYPES,
)
def test_adaptive_dispersion(case, statistic, gamma, dtype):
    image, size, border = case
    options = {"gamma": gamma, "statistic": statistic, "noise_dispersion": 9, **border}
    result = rx.adaptive_dispersion_filter(image, size, dtype=dtype, **options)
    assert_rounded(result, reference.adaptive_dispersion(image, size, **options), 3e4)


@each("adaptive", [rx.adaptive_local_filter, rx.adaptive_dispersion_filter])
def test_a_large_offset_changes_nothing(rng, adaptive):
    noise = rng.normal(size=(64, 64))
    np.testing.assert_allclose(adaptive(noise + 1e8) - 1e8, adaptive(noise), atol=1e-6)


@each("level", [0, 100])
@each("dtype", KERNEL_TYPES)
def test_constant_image_with_estimated_noise(level, dtype):
    image = np.full((20, 20), level, dtype)
    assert_same(rx.adaptive_local_filter(image), image)
    assert_same(rx.adaptive_dispersion_filter(image), image)
    assert_same(rx.adaptive_dispersion_filter(image, statistic="robust"), image)


def test_noise_is_estimated_per_channel(rng):
    image = rng.normal(100, [2, 10], (128, 128, 2))
    result, info = rx.adaptive_local_filter(image, channel_axis=-1, return_info=True)
    np.testing.assert_allclose(info.noise_variance, [4, 100], rtol=0.15)
    for channel in range(2):
        assert_same(result[..., channel], rx.adaptive_local_filter(image[..., channel]))


def test_dispersion_is_measured_on_the_flat_region(rng):
    image = rng.normal(100, 5, (60, 60))
    _, info = rx.adaptive_dispersion_filter(image, flat_region=np.s_[:20, 10:], return_info=True)
    assert info.flat_region == (0, 20, 10, 60)
    assert info.noise_dispersion == pytest.approx(image[:20, 10:].std())
    _, info = rx.adaptive_dispersion_filter(image, return_info=True)
    assert info.flat_region == rx.find_flat_region(image)

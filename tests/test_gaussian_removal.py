import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage import data

import reference
import restorex as rx
from restorex._repair.noise import gaussian
from support import KERNEL_TYPES, assert_same, each, psnr, scene


@pytest.mark.kernel
@settings(max_examples=12)
@given(st.integers(1, 12), st.integers(1, 20) | st.just(140), st.sampled_from(KERNEL_TYPES))
def test_equals_the_block_by_block_definition(rows, cols, dtype):
    image = (
        np.random.default_rng(0).normal(scene()[70 : 70 + rows, :cols] / 2 + 60, 9).astype(dtype)
    )
    expected = reference.sliding_dct(image, 9.1, gaussian._THRESHOLD)
    tolerance = {"float64": 1e-9, "float32": 0.05}.get(dtype, 0.55)
    np.testing.assert_allclose(
        rx.remove_gaussian_noise(image, 9.1), expected, atol=tolerance, rtol=0
    )


@each("scale", [1, 1 / 255, 1e-30, 1e30])
def test_beats_the_adaptive_local_filter_at_any_scale(scale, rng):
    noisy = rng.normal(scene(), 25).astype(np.float32)
    restored, info = rx.remove_gaussian_noise(noisy * scale, return_info=True)
    assert info.sigma / scale == pytest.approx(25, rel=0.1)
    assert psnr(scene(), restored / scale) > psnr(scene(), rx.adaptive_local_filter(noisy, 5)) + 2


def test_colour_gains_from_its_channels(rng):
    clean = data.chelsea()[50:250, 100:300]
    noisy = rx.to_uint8(rng.normal(clean, 20))
    together, apart = (
        rx.remove_gaussian_noise(noisy, **where)
        for where in ({"channel_axis": -1}, {"axes": (0, 1)})
    )
    assert together.dtype == np.uint8
    assert psnr(clean, together) > psnr(clean, apart) + 1


def test_grey_stored_as_colour_is_denoised_as_grey(rng):
    noisy = rng.normal(scene(), 15)
    restored = rx.remove_gaussian_noise(np.dstack([noisy] * 3), channel_axis=-1)
    assert psnr(rx.remove_gaussian_noise(noisy), restored[..., 1]) > 50


def test_bands_leave_no_seams(rng, monkeypatch):
    noisy = rng.normal(100, 10, (600, 40))
    whole = rx.remove_gaussian_noise(noisy, 10)
    monkeypatch.setattr(gaussian, "_BAND_PIXELS", 1)
    assert_same(rx.remove_gaussian_noise(noisy, 10), whole)


def test_nothing_to_remove(rng):
    noisy, flat = rng.random((20, 20)), np.full((20, 20), 0.1, np.float32)
    assert_same(rx.remove_gaussian_noise(noisy, 0), noisy)
    assert_same(rx.remove_gaussian_noise(flat, 5), flat)


def test_unlike_channels_are_kept_apart(rng):
    opaque = np.dstack([*rng.normal(scene(), 15, (3, 256, 256)), np.full((256, 256), 255)])
    assert (rx.remove_gaussian_noise(opaque, channel_axis=-1)[..., 3] == 255).all()
    unlike = rng.normal(np.dstack([scene(), scene().T]), [15, 500])
    assert psnr(scene(), rx.remove_gaussian_noise(unlike, channel_axis=-1)[..., 0]) > 30


@each("dtype", ["float32", "float64"])
@each("where", [{}, {"channel_axis": -1}])
def test_a_wild_pixel_affects_only_its_neighbourhood(rng, where, dtype):
    noisy = rng.normal(100, 10, (96, 96, 3) if where else (96, 96)).astype(dtype)
    expected = rx.remove_gaussian_noise(noisy, 10, **where)
    noisy[10, 10] = np.finfo(dtype).min
    restored = rx.remove_gaussian_noise(noisy, 10, **where)
    assert_same(restored[10, 10], noisy[10, 10])
    assert np.isfinite(restored).all()
    assert_same(restored[25:], expected[25:])
    assert rx.remove_gaussian_noise(noisy, **where)[25:].std() < 2


def test_a_given_sigma_follows_noise_that_channels_share(rng):
    grey = rng.normal(scene(), 15)
    restored = rx.remove_gaussian_noise(np.dstack([grey] * 3), 15, channel_axis=-1)
    assert psnr(rx.remove_gaussian_noise(grey, 15), restored[..., 1]) > 50


@each("sigma", [None, 15])
def test_a_clean_alpha_keeps_its_bits_and_costs_the_colours_nothing(rng, sigma):
    colours = rx.to_uint8(rng.normal(data.chelsea()[50:178, 100:228], 15))
    alpha = np.uint8(255) * (np.hypot(*np.indices((128, 128)) - 64) < 50)
    restored = rx.remove_gaussian_noise(np.dstack([colours, alpha]), sigma, channel_axis=-1)
    assert_same(restored[..., 3], alpha)
    assert psnr(rx.remove_gaussian_noise(colours, sigma, channel_axis=-1), restored[..., :3]) > 70

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from skimage import data

import restorex as rx
import scenes
from support import assert_same, each, psnr, scene


def hit(image, pepper, salt, **levels):
    return rx.add_noise(image, rx.ImpulseNoise(pepper=pepper, salt=salt, **levels), rng=0)


@pytest.mark.kernel
@given(st.integers(1, 70), st.integers(1, 20))
def test_smooth_fill_solves_the_plate_equation(rows, cols):
    rng = np.random.default_rng(0)
    start, is_free = rng.random((rows, cols), np.float32), rng.random((rows, cols)) < 0.4
    values = start.copy()
    for _ in range(8):
        rx._core.fill_smoothly(values, np.empty_like(values), is_free.view(np.uint8), 60, 0.5, 2)
    curvature = ndimage.laplace(values.astype(float))
    np.testing.assert_allclose(
        (ndimage.laplace(curvature) - 0.5 * curvature)[is_free], 0, atol=1e-3
    )
    assert_same(values[~is_free], start[~is_free])


@pytest.mark.parametrize(
    ("pepper", "salt"), [(0.005, 0.005), (0.25, 0.25), (0.475, 0.475), (0.3, 0), (0, 0.9)]
)
def test_only_impulses_change(pepper, salt):
    clean = rx.to_uint8(scene().clip(1, 254))
    noisy = hit(clean, pepper, salt)
    restored, info = rx.remove_impulse_noise(noisy, return_info=True)
    assert_same(restored[noisy == clean], clean[noisy == clean])
    assert np.mean(info.mask != (noisy != clean)) < 1e-3
    assert (info.pepper, info.salt) == pytest.approx((pepper, salt), rel=0.25)
    assert psnr(clean, restored) > psnr(clean, rx.adaptive_median_filter(noisy, 39)) + 2


@pytest.mark.parametrize(
    ("dtype", "scale", "offset"),
    [
        ("u2", 4095 / 255, 0),
        ("f4", 1 / 255, 0),
        ("f8", 1e-30, 0),
        ("i2", 10, -900),
        ("i8", 1, 10**9),
    ],
)
def test_any_type_and_scale(dtype, scale, offset):
    noisy = hit(rx.to_uint8(scene()), 0.2, 0.2)
    restored = rx.remove_impulse_noise((noisy * float(scale) + offset).astype(dtype))
    assert restored.dtype == dtype
    assert psnr(rx.remove_impulse_noise(noisy), (restored.astype(float) - offset) / scale) > 50


def test_impulses_inside_the_range_of_unclipped_noise(rng):
    noisy = hit(rng.normal(scene(), 25), 0.1, 0.1, low=0, high=255)
    assert (
        np.mean(
            rx.remove_impulse_noise(noisy, return_info=True)[1].mask != np.isin(noisy, (0, 255))
        )
        < 1e-3
    )


@each("density", [0, 0.02, 0.3, 0.6])
def test_black_sky_and_white_page_stay(density):
    clean = rx.to_uint8(scene())
    clean[:70], clean[170:, 130:] = 0, 255
    restored = rx.remove_impulse_noise(hit(clean, density / 2, density / 2))
    assert restored[:62].max() <= 3
    assert restored[178:, 138:].min() >= 252
    assert psnr(clean, restored) > {0: 99, 0.02: 38, 0.3: 26, 0.6: 22}[density]


def test_a_noisy_binary_image_stays_binary():
    clean = np.uint8(255) * data.horse()
    restored = rx.remove_impulse_noise(hit(clean, 0.05, 0.05))
    assert set(np.unique(restored)) == {0, 255}
    assert np.mean(restored != clean) < 0.005


@each("tiles", [1, 5])
def test_one_hot_pixel(tiles):
    image = np.tile(rx.to_uint8(scene() / 2).astype(np.uint16), (tiles, tiles))
    image[20, 30] = 60000
    assert np.argwhere(rx.remove_impulse_noise(image) != image).tolist() == [[20, 30]]


@each("level", [20, 128])
def test_clipped_gaussian_noise_is_not_impulses(level, rng):
    for clean in (np.full((200, 200), level), scene()):
        noisy = rx.to_uint8(rng.normal(clean, 25))
        assert_same(rx.remove_impulse_noise(noisy), noisy)


def test_masks_and_holes():
    ramp = np.add.outer(np.arange(90.0), 2 * np.arange(120))
    mask = np.zeros(ramp.shape, bool)
    mask[30:55, 40:70] = mask[:, 90] = True
    for image, given_mask in (
        (np.where(mask, -7, ramp), mask),
        (np.where(mask, np.nan, ramp), None),
    ):
        restored = rx.remove_impulse_noise(image, mask=given_mask)
        assert_same(restored[~mask], ramp[~mask])
        np.testing.assert_allclose(restored, ramp, atol=2)
    colour = np.dstack([np.where(mask, 999, ramp)] * 3)
    assert rx.remove_impulse_noise(colour, mask=mask, channel_axis=-1).max() == ramp.max()
    with pytest.raises(ValueError, match="mask must have the shape"):
        rx.remove_impulse_noise(ramp, mask=mask.T)
    with pytest.raises(ValueError, match="none is left"):
        rx.remove_impulse_noise(ramp * np.nan)


@each("density", [0.1, 0.6])
def test_a_thin_black_frame_stays(density):
    clean = rx.to_uint8(scene().clip(1, 254))
    clean[0], clean[:, 0] = 0, 0
    noisy = hit(clean, density / 2, density / 2)
    assert np.mean(rx.remove_impulse_noise(noisy)[0] == 0) > 0.95 - density / 2


@each("rate", [0.2, 0.3, 1, 3])
def test_few_photons_are_not_pepper(rate, rng):
    counts = rng.poisson(rate, (128, 128)).astype(np.uint16)
    assert rx.remove_impulse_noise(counts).mean() == pytest.approx(counts.mean(), rel=0.01)


def test_salt_below_a_stray_pixel():
    noisy = hit(np.uint16(scene() * 12), 0, 0.02, high=4095)
    noisy[5, 5] = 4096
    assert not (rx.remove_impulse_noise(noisy) == 4095).any()


@each("fill", [-3.4e38, -9999])
@each("columns", [40, 160])
def test_wild_columns_do_not_reach_the_fills(rng, columns, fill):
    image = scene().astype(np.float32)
    image[rng.random(image.shape) < 0.01] = np.nan
    expected = rx.remove_impulse_noise(image[:, columns:])
    image[:, :columns] = np.where(np.isnan(image[:, :columns]), np.nan, fill)
    restored = rx.remove_impulse_noise(image)
    assert psnr(expected, restored[:, columns:]) > 55
    assert (restored[:, : columns - 2] == np.float32(fill)).all()


def test_a_wild_patch_does_not_hide_the_pepper(rng):
    noisy = rx.add_noise(scene(), rx.ImpulseNoise(pepper=0.05, salt=0.05, low=0, high=255), rng=rng)
    noisy[:10, :10] = -9999
    assert psnr(scene()[10:], rx.remove_impulse_noise(noisy)[10:]) > 38


def test_a_star_between_pixels_keeps_its_peak(rng):
    rows, cols = np.indices((64, 64))
    star = 1000 * np.exp(-((rows - 30.45) ** 2 + (cols - 30) ** 2) / (2 * 0.52**2))
    image = rng.normal(star + 50, 1)
    assert_same(rx.remove_impulse_noise(image), image)


def test_noise_of_one_count_is_no_pepper(rng):
    image = np.rint(rng.normal(0.68, 0.33, (150, 150))).clip(0).astype("u1")
    assert_same(rx.remove_impulse_noise(image), image)


def powder_ring(rng, width):
    """Its grains are spots of this sigma, and one of them is far brighter than the others."""
    radius = np.hypot(*(np.indices((128, 128)) - 64))
    grains = (np.abs(radius - 40) < 1) * (rng.random(radius.shape) < 0.03) * 1000.0
    grains[64, 104] = 20000
    ring = 100 * np.exp(-np.square(radius - 40) / 2)
    return rng.poisson(50 + ring + ndimage.gaussian_filter(grains, width)).astype("u2")


@each("width", [0.4, 0.45, 0.6, 1])
@each("sign", [1, -1])
def test_the_brightest_spot_of_a_ring_is_kept(rng, width, sign):
    image = sign * powder_ring(rng, width).astype("i4")
    assert_same(rx.remove_impulse_noise(image), image)
    assert_same(rx.restore(image, skip=("noise", "outliers")), image)


def test_a_hot_pixel_beside_a_ring_is_removed(rng):
    image = powder_ring(rng, 1)
    image[20, 30] = 2 * image.max()
    assert np.argwhere(rx.remove_impulse_noise(image) != image).tolist() == [[20, 30]]


def test_the_brightest_of_many_sharp_points_is_kept(rng):
    for _ in range(8):
        image = rng.normal(
            500 + (rng.random((160, 160)) < 0.002) * rng.exponential(500, (160, 160))
        )
        assert_same(rx.remove_impulse_noise(image), image)


@each("kind", list(scenes.KINDS))
@pytest.mark.filterwarnings("ignore:much of what")
def test_no_scene_gets_worse(rng, kind):
    clean = scenes.KINDS[kind](rng)
    axes, levels = scenes.axes_of(clean), {"low": clean.min(), "high": clean.max()}
    for density in (0.002, 0.02, 0.2):
        noisy = hit(clean, density, density, **levels)
        assert rx.rmse(clean, rx.remove_impulse_noise(noisy, **axes)) <= rx.rmse(clean, noisy)

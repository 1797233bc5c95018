import io

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage

import restorex as rx
from support import assert_same, each, printed_page, psnr, random_image, scene


def star_field(rng, sigma=1.0, count=60, side=200):
    rows, cols = np.indices((side, side))
    sky = np.full((side, side), 100.0)
    for y, x, peak in zip(
        *rng.uniform(0, side, (2, count)), np.geomspace(20, 9000, count), strict=True
    ):
        sky += peak * np.exp(-((rows - y) ** 2 + (cols - x) ** 2) / (2 * sigma**2))
    return rng.normal(sky, 3)


def found(image, **arguments):
    result, info = rx.remove_outliers(image, return_info=True, **arguments)
    assert_same(result[~info.mask], image[~info.mask])
    return info.mask


@pytest.mark.kernel
@given(
    st.sampled_from(["u1", "u2", "i2", "i4", "f4", "f8"]),
    st.tuples(st.integers(1, 40), st.integers(1, 300)),
    st.sampled_from([1, 3, 5, (2, 4), 9]),
    st.sampled_from(["both", "bright", "dark"]),
    st.floats(0, 1),
)
def test_a_threshold_follows_the_definition(dtype, shape, size, which, share):
    image = random_image(np.random.default_rng(0), shape, dtype)
    median = rx.median_filter(image, size)
    excess = image.astype(float) - median
    threshold = np.quantile(np.abs(excess), share)
    distance = {"both": np.abs(excess), "bright": excess, "dark": -excess}[which]
    assert_same(
        rx.remove_outliers(image, size, threshold=threshold, which=which),
        np.where(distance > threshold, median, image),
    )


def test_a_threshold_in_a_volume_and_in_chunks(rng):
    volume = rng.integers(0, 999, (9, 30, 40), np.uint16)
    median = ndimage.median_filter(volume, 3)
    expected = np.where(np.abs(volume - median.astype(int)) > 300, median, volume)
    assert_same(rx.remove_outliers(volume, (3, 3, 3), threshold=300), expected)
    lazy = rx.remove_outliers(da.from_array(volume, 8), (3, 3, 3), threshold=300)
    assert_same(lazy.compute(), expected)


@each("threshold", ["auto", 50])
@each("fill", {"nan": np.nan, "number": -9999})
def test_no_data_takes_no_part(rng, threshold, fill):
    image = rng.normal(500, 3, (60, 60)).astype(float if np.isnan(fill) else np.int16)
    image[:, :20] = image[40, 40] = fill
    image[30, 20] = 900
    result = rx.remove_outliers(image, threshold=threshold, nodata=fill)
    assert abs(result[30, 20] - 500) < 10
    result[30, 20] = 900
    assert_same(result, image)


@each("scale", [1, 1e-25, 1e25])
def test_hot_and_dead_pixels_go_and_stars_stay(rng, scale):
    sky = star_field(rng)
    offsets = (rng.random(sky.shape) < 0.004) * rng.uniform(30, 180, sky.shape)
    offsets *= rng.choice([-1, 1], sky.shape)
    image = (sky + offsets) * scale
    mask = found(image)
    assert mask[offsets != 0].mean() > 0.9
    assert mask[offsets == 0].mean() < 5e-4
    assert not found(image, which="bright")[offsets < 0].any()
    assert not found(image, which="dark")[offsets > 0].any()


@each("sigma", [0.7, 1, 2])
def test_stars_alone_are_no_outliers(rng, sigma):
    assert not found(star_field(rng, sigma, 150)).any()


@each("sigma", [5, 15, 25, 40])
def test_noisy_print_is_no_impulses(rng, sigma):
    page = rng.normal(printed_page() * 0.8, sigma)
    assert_same(rx.restore(page, skip="noise"), page)


def test_heavy_clipped_noise_is_no_impulses(rng):
    assert found(rx.to_uint8(rng.normal(scene() * 1.3 - 30, 25))).mean() < 1e-3


@each("beside", [300, 2000])
def test_a_ray_goes_and_the_lines_that_it_crosses_stay(rng, beside):
    lines = np.tile(40.0 + 150 * (np.arange(160) % 30 < 5), (120, 1))
    image = rng.normal(lines, 4)
    rows = np.arange(40, 70)
    cols = 50 + (rows - 40) * 2 // 3
    image[rows, cols] += 2500
    image[rows, cols + 1] += beside
    assert np.abs(rx.remove_outliers(image) - lines).max() < 60
    assert found(image).sum() < 70


def test_one_hot_pixel_on_a_flat_field():
    image = np.full((30, 30), 100, np.uint8)
    image[9, 12] = 200
    assert (rx.remove_outliers(image) == 100).all()


@each(
    "image",
    {
        "noise": lambda rng: rng.normal(size=(200, 200)),
        "print": lambda rng: rng.normal(printed_page(), 10),
        "few photons": lambda rng: rng.poisson(0.1, (200, 200)),
    },
)
@pytest.mark.filterwarnings("ignore:the scene's own detail")
def test_hardly_anything_is_found_in(rng, image):
    assert found(image(rng)).mean() < 2e-4


@pytest.mark.parametrize(("density", "margin"), [(0.03, 4), (0.2, 2), (0.4, 1.5)])
def test_impulses_of_any_value(rng, density, margin):
    clean = rx.to_uint8(scene())
    noisy = np.where(
        rng.random(clean.shape) < density, rng.integers(0, 256, clean.shape, np.uint8), clean
    )
    best = max(psnr(clean, rx.median_filter(noisy, size)) for size in (3, 5, 7))
    assert psnr(clean, rx.restore(noisy)) > best + margin


def test_salt_and_pepper_that_jpeg_has_smeared():
    clean, file = rx.to_uint8(scene()), io.BytesIO()
    noisy = rx.add_noise(clean, rx.ImpulseNoise(pepper=0.05, salt=0.05), rng=0)
    Image.fromarray(noisy).save(file, "JPEG", quality=75)
    smeared = np.asarray(Image.open(file))
    assert psnr(clean, rx.restore(smeared)) > psnr(clean, rx.median_filter(smeared, 3)) - 0.2


@each("sigma", [1, 2])
@each("ceiling", [np.inf, 2000])
def test_restore_keeps_peaks_and_fluxes(rng, sigma, ceiling):
    rows, cols = np.indices((64, 64)) - 30
    for peak in (100, 900, 30000):
        star = peak * np.exp(-(rows**2 + cols**2) / (2 * sigma**2))
        image = np.minimum(rng.normal(star, 5), ceiling)
        restored = rx.restore(image)
        assert restored.max() > 0.9 * min(peak, image.max())
        # Denoising moves the wings that lie under the noise into the sky.
        flux = pytest.approx(image[24:37, 24:37].sum(), rel=0.02, abs=250)
        assert restored[24:37, 24:37].sum() == flux


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"threshold": -1}, "at least 0"),
        ({"threshold": "high"}, "auto"),
        ({"fwhm": 0}, "fwhm"),
        ({"fwhm": "wide"}, "auto"),
        ({"significance": -1}, "significance"),
        ({"which": "hot"}, "bright"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        rx.remove_outliers(np.zeros((9, 9)), **arguments)


def test_a_glint_gets_no_colour_but_a_hot_pixel_goes(rng):
    image = rng.normal(100, (1, 12, 12), (96, 96, 3))
    image[30, 30] += 35
    image[60, 60, 0] += 90
    image[60, 60, 1:] = 100
    assert rx.remove_outliers(image[..., 0], return_info=True)[1].mask[30, 30]
    mask = rx.remove_outliers(image, significance=6, channel_axis=-1, return_info=True)[1].mask
    assert np.argwhere(mask).tolist() == [[60, 60, 0]]

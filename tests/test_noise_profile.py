"""`estimate_noise` and the profile that it returns."""

import pickle

import dask.array as da
import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy import ndimage

import restorex as rx
import scenes
from support import each, outside_data, scene


def sigma_of(image, **options):
    return rx.estimate_noise(image, **options).sigma


@each("sigma", [10, 20, 60])
def test_white_noise(rng, sigma):
    profile = rx.estimate_noise(rng.normal(scene(), sigma))
    assert profile.sigma == pytest.approx(sigma, rel=0.1)
    assert (profile.is_white, profile.gain, profile.confidence) == (True, 0, 1)
    assert profile.read_variance == pytest.approx(profile.sigma**2)


def test_gain_and_read_noise(rng):
    light = np.tile(np.linspace(2, 200, 400), (400, 1))
    profile = rx.estimate_noise(rng.normal(3.0 * rng.poisson(light), 12))
    assert profile.gain == pytest.approx(3, rel=0.1)
    assert profile.read_variance == pytest.approx(144, rel=0.25)
    levels = np.array([30, 300, 3000])
    np.testing.assert_allclose(profile.sigma_at(levels), np.sqrt(3 * levels + 144), rtol=0.1)


@each("mean", [0.1, 0.3, 3])
def test_a_few_photons(rng, mean):
    assert sigma_of(rng.poisson(mean, (256, 256))) == pytest.approx(mean**0.5, rel=0.07)


def test_smoothed_noise_is_seen_where_the_white_estimate_is_blind(rng):
    noise = ndimage.gaussian_filter(rng.normal(0, 15, (256, 256, 3)), (0.8, 0.8, 0))
    image = ndimage.gaussian_filter(scene(), 4)[..., np.newaxis] + noise
    profile = rx.estimate_noise(image, channel_axis=-1)
    assert profile.sigma == pytest.approx(noise.std(), rel=0.3)
    assert rx.estimate_noise_sigma(image, channel_axis=-1) < noise.std() / 2
    assert profile.mixed == (0, 1, 2)
    assert "correlated" in str(profile)


def test_unrelated_channels_are_measured_apart(rng):
    image = np.stack([rng.normal(scene(), 10), rng.normal(scene().T[::-1], 60)])
    profile = rx.estimate_noise(image, channel_axis=0)
    assert (profile.mixed, profile.gain) == ((), None)
    assert [profile.sigma_at(100, i) for i in (0, 1)] == pytest.approx([10, 60], rel=0.15)


@each("side", [24, 32, 64])
def test_an_island_of_noise_among_zeros(rng, side):
    image = np.zeros((128, 128))
    image[40 : 40 + side, 50 : 50 + side] = rng.normal(100, 10, (side, side))
    assert sigma_of(image) == pytest.approx(10, rel=0.15)


def test_a_frame_of_nan_takes_no_part(rng):
    stack = np.stack([rng.normal(scene(), 10), np.full((256, 256), np.nan)])
    assert sigma_of(stack, axes=(1, 2)) == pytest.approx(10, rel=0.07)


@each("value", [np.nan, np.inf, -9999, -3.4e38, np.finfo(float).min])
@each("where", {"pixel": np.s_[30, 30], "patch": np.s_[9:19, 9:19], "columns": np.s_[:, :40]})
def test_wild_values_do_not_count(rng, value, where):
    image = rng.normal(scene(), 10)
    image[where] = value
    assert sigma_of(image) == pytest.approx(10, rel=0.07)


@each("share", [0.01, 0.3])
def test_scattered_nodata_is_the_same_as_nan(rng, share):
    image, is_absent = rng.normal(scene(), 10).astype("f4"), rng.random((256, 256)) < share
    marked = rx.estimate_noise(np.where(is_absent, -99.9, image), nodata=-99.9)
    assert marked == rx.estimate_noise(np.where(is_absent, np.nan, image))
    assert marked.sigma == pytest.approx(10, rel=0.1)


@each("scale", [1e-300, 1e-30, 1e30, 1e300])
def test_the_units_do_not_matter(rng, scale):
    counts = rng.poisson(scene() / 4)
    usual, scaled = rx.estimate_noise(counts), rx.estimate_noise(counts * scale)
    assert (scaled.sigma / scale, scaled.gain / scale) == pytest.approx((usual.sigma, usual.gain))


@each("value", [0, 7, 1e308, np.nan, np.inf])
@each("shape", [(1, 1), (3, 70), (64, 64)])
def test_a_blank_image_has_no_noise(value, shape):
    profile = rx.estimate_noise(np.full(shape, value))
    assert (profile.sigma, str(profile)) == (0, "noise:           sigma 0")


@each("size", [9, 11, 13, 24])
@each("is_bilevel", [False, True])
def test_dense_print_has_no_noise(rng, size, is_bilevel):
    page = Image.new("L", (256, 256), 255)
    for top in range(2, 256, size * 5 // 4):
        words = "".join(rng.choice(list("etaoinshrdlu   "), 90))
        ImageDraw.Draw(page).text((4, top), words, 0, font_size=size)
    assert sigma_of(np.asarray(page) > 150 if is_bilevel else np.asarray(page)) == 0


def test_noise_of_less_than_a_grey_level(rng):
    image = np.rint(rng.normal(50, 0.35, (128, 128)))
    assert sigma_of(image) == pytest.approx(image.std(), rel=0.1)


@each("shape", [(1, 3000), (3000, 2), (9, 300), (300, 7, 7)])
def test_images_too_thin_for_blocks(rng, shape):
    assert sigma_of(rng.normal(50, 10, shape), axes=(-2, -1)) == pytest.approx(10, rel=0.1)


def test_dask_gives_the_same_profile(rng):
    stack = rng.poisson(scene(), (3, 256, 256))
    lazy = da.from_array(stack, (2, 100, 90))
    assert rx.estimate_noise(lazy, axes=(1, 2)) == rx.estimate_noise(stack, axes=(1, 2))


def test_it_prints_and_pickles(rng):
    light = ndimage.gaussian_filter(scene(), 2)[..., np.newaxis]
    profile = rx.estimate_noise(rng.poisson(light, (256, 256, 3)), channel_axis=-1)
    lines = dict(map(str.strip, line.split(":")) for line in str(profile).splitlines())
    assert lines["noise"] == f"sigma {profile.sigma:.3g}"
    assert lines["by brightness"].startswith(f"variance = {profile.gain:.3g} x level")
    assert lines["by frequency"] == "white"
    assert lines["by channel"].startswith("brightness")
    assert pickle.loads(pickle.dumps(profile)) == profile
    assert b"_noise" not in pickle.dumps(profile)


def test_bad_arguments():
    with pytest.raises(ValueError, match="channel_axis"):
        rx.estimate_noise(np.zeros((9, 9, 3)))
    with pytest.raises(ValueError, match="at least one pixel"):
        rx.estimate_noise(np.zeros((0, 9)))
    with pytest.raises(TypeError, match="nodata"):
        rx.estimate_noise(np.zeros((9, 9)), nodata="none")
    with pytest.raises(ValueError, match="channel"):
        rx.estimate_noise(np.zeros((9, 9))).sigma_at(0, 1)


@each("name", ["5dmark3_iso3200", "d600_iso3200", "d800_iso1600", "d800_iso3200", "d800_iso6400"])
def test_real_camera_noise(name):
    real, mean = (
        rx.io.imread(outside_data(f"camera_noise/cc_{name}_1_{kind}.png"))
        for kind in ("real", "mean")
    )
    profile = rx.estimate_noise(real, channel_axis=-1)
    assert not profile.is_white
    assert 0.55 < profile.sigma / rx.rmse(mean, real) < 1.1


def test_white_noise_over_faint_texture_is_not_doubted():
    rng = np.random.default_rng(0)
    texture = ndimage.gaussian_filter(rng.normal(size=(384, 384)), 2)
    profile = rx.estimate_noise(rng.normal(20 * texture / texture.std(), 5))
    assert profile.confidence == 1
    assert profile.sigma == pytest.approx(5, rel=0.05)


def test_a_bright_sharp_object_is_no_noise(rng):
    for _ in range(12):
        frame = scenes.needle(rng)
        assert rx.estimate_noise(frame).sigma < 1.5 * frame[:10].std()
        assert rx.rmse(frame, rx.denoise(frame)) < 1.5 * frame[:10].std()


def test_a_real_tilt_series_has_the_noise_of_its_ground():
    series = rx.io.imread(outside_data("instruments/tilt_series.tif"))
    for frames in (series, series[45]):
        assert rx.estimate_noise(frames, axes=(-2, -1)).sigma < 2

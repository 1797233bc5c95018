"""`denoise`."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import reference_denoise
import restorex as rx
from support import (
    KERNEL_TYPES,
    assert_same,
    each,
    outside_data,
    printed_page,
    psnr,
    random_image,
    run_python,
    scene,
)

QUALITIES = ["fast", "best"]
PART = np.s_[30:126, 70:166]


def error_of(image, clean=None):
    """The root mean square over the pixels that are not NaN."""
    return np.sqrt(np.nanmean(np.square(image - (scene() if clean is None else clean))))


def assert_nearly(actual, exact, sigma):
    """In float32, a few coefficients or patches fall on the other side of their threshold."""
    assert error_of(actual, exact) < 0.002 * sigma
    assert np.abs(actual - exact).max() < 0.05 * sigma


@pytest.mark.kernel
@each("shape", [(8, 9), (21, 47), (49, 141), (101, 98)])
def test_fast_equals_its_definition(rng, shape):
    image = rng.normal(scene()[40 : 40 + shape[0], 80 : 80 + shape[1]], 12)
    exact = reference_denoise.fast(image, lambda levels: np.full(levels.shape, 144.0))
    assert_nearly(rx.denoise(image, 12), exact, 12)


@pytest.mark.kernel
def test_photon_noise_equals_its_definition(rng):
    counts = rng.poisson(scene() / 4 + 2)
    profile, image = rx.estimate_noise(counts), counts[PART].astype(float)
    assert profile.gain > 0
    exact = reference_denoise.fast(image, lambda levels: profile.sigma_at(levels) ** 2)
    assert_nearly(rx.denoise(image, profile), exact, profile.sigma)


@pytest.mark.kernel
@each("shape", [(19, 26), (70, 75)])
def test_best_equals_its_definition(rng, shape):
    image = rng.normal(scene()[50 : 50 + shape[0], 100 : 100 + shape[1]], 12)
    assert_nearly(rx.denoise(image, 12, quality="best"), reference_denoise.best(image, 12), 12)


@pytest.mark.kernel
@each("quality", QUALITIES)
def test_threads_do_not_change_the_bits(rng, quality):
    image = rng.poisson(np.tile(scene()[:, :140, None], (1, 1, 2)) + 5).astype("f4")
    one, several = (
        rx.denoise(image, quality=quality, channel_axis=-1, threads=count) for count in (1, 3)
    )
    assert_same(several, one)


@pytest.mark.filterwarnings("ignore:rounding")
@given(
    st.integers(0, 2**32),
    st.tuples(st.integers(1, 60), st.integers(1, 60), st.integers(1, 5)),
    st.sampled_from(KERNEL_TYPES),
    st.sampled_from([None, 2, 20]),
    st.sampled_from([None, 0, 3, 1e4]),
    st.sampled_from(QUALITIES),
)
def test_any_image_keeps_its_type_and_holes_in_any_layout(seed, shape, dtype, levels, noise, kind):
    rng = np.random.default_rng(seed)
    image = random_image(rng, shape, dtype, levels=levels)
    if image.dtype.kind == "f":
        image[rng.random(shape) < 0.01] = np.nan
    image.flags.writeable = False
    result = rx.denoise(image, noise, quality=kind, channel_axis=-1)
    assert result.dtype == image.dtype
    assert_same(np.isfinite(result), np.isfinite(image))
    planar = np.ascontiguousarray(np.moveaxis(image, -1, 0)[:, ::-1])[:, ::-1]
    assert_same(np.moveaxis(rx.denoise(planar, noise, quality=kind, channel_axis=0), 0, -1), result)


def test_best_is_better_than_fast_and_both_than_the_white_noise_tool(rng):
    noisy = rng.normal(scene(), 25)
    fast, best = (psnr(scene(), rx.denoise(noisy, quality=quality)) for quality in QUALITIES)
    assert best - 0.2 > fast > psnr(scene(), rx.remove_gaussian_noise(noisy)) - 0.05


@each("case", [(4, 20), (8, 10), (4, 50), (1.5, 20)])
def test_best_is_no_worse_than_fast_on_a_smooth_scene(rng, case):
    clean = ndimage.gaussian_filter(scene(), case[0])[:160, :160]
    noisy = rng.normal(clean, case[1])
    fast, best = (
        error_of(rx.denoise(noisy, case[1], quality=quality), clean) for quality in QUALITIES
    )
    assert best <= fast


def test_noise_that_a_scanner_correlates_leaves_no_streaks(rng):
    light = ndimage.gaussian_filter(scene(), 3) / 100
    noisy = ndimage.convolve1d(rng.gamma(rng.poisson(light) + 1e-9), [0, 0.8, 0.2], axis=1)
    assert not rx.estimate_noise(noisy).is_white
    blurred = min(error_of(ndimage.gaussian_filter(noisy, width), light) for width in (2, 3, 4))
    assert error_of(rx.denoise(noisy), light) < 1.1 * blurred


def test_skewed_noise_from_a_phone_is_removed_whole(rng):
    clean = ndimage.gaussian_filter(scene(), 6)[..., np.newaxis] / 8 + 12
    noise = ndimage.gaussian_filter(rng.normal(0, 40, (256, 256, 3)), (0.6, 0.6, 0))
    noisy = np.maximum(clean + noise, 0) ** 1.5 / 8
    assert rx.estimate_noise(noisy, channel_axis=-1).sigma > 0.75 * (noisy - clean**1.5 / 8).std()


def test_rounding_that_loses_light_gets_a_warning(rng):
    counts = rng.poisson(0.3, (64, 64)).astype("u2")
    with pytest.warns(UserWarning, match="dtype=float32"):
        rx.denoise(counts)
    assert rx.denoise(counts, dtype="f4").sum() == pytest.approx(counts.sum(), rel=0.02)


def test_smoothed_noise_is_removed(rng):
    clean = ndimage.gaussian_filter(scene(), 2)[..., np.newaxis]
    noisy = clean + ndimage.gaussian_filter(rng.normal(0, 15, (256, 256, 3)), (0.8, 0.8, 0))
    assert error_of(rx.denoise(noisy, channel_axis=-1), clean) < 0.55 * error_of(noisy, clean)


@each("quality", QUALITIES)
def test_a_tenth_of_a_photon_keeps_its_flux(rng, quality):
    light = scene() * 0.1 / scene().mean()
    counts = rng.poisson(light)
    result = rx.denoise(counts, quality=quality, dtype=float)
    assert error_of(result, light) < error_of(counts, light) / 10
    assert result.sum() == pytest.approx(counts.sum(), rel=0.015)


def test_strength_scales_the_noise(rng):
    noisy = rng.normal(scene()[PART], 10)
    assert_same(rx.denoise(noisy, 16, strength=0.5), rx.denoise(noisy, 8))
    assert_same(rx.denoise(noisy, strength=0), noisy)


@each("dtype", ["i1", "u1", "i2", ">u2", "i4", "u4", "i8", "u8", "f2", ">f4", "g"])
def test_every_type_is_the_float_result_rounded(rng, dtype):
    image = rng.poisson(scene()[PART] / 4 + 5).astype(dtype)
    exact, result = rx.denoise(image.astype(float)), rx.denoise(image)
    assert result.dtype == image.dtype.newbyteorder("=")
    assert np.abs(result - exact).max() <= (0.5 if image.dtype.kind != "f" else 0.04)
    assert_same(rx.denoise(image, dtype=float), exact)


@each("change", [(1e-300, 0), (1e-30, 0), (1e30, 0), (1e300, 0), (1, 1e9)])
def test_units_and_offsets_do_not_matter(rng, change):
    (scale, offset), counts = change, rng.poisson(scene()[PART] / 4).astype(float)
    changed = (rx.denoise(counts * scale + offset) - offset) / scale
    assert error_of(changed, rx.denoise(counts)) < 0.01


@each("dtype", ["f4", "f8"])
def test_a_vanishing_sigma_changes_nothing(rng, dtype):
    image = rng.normal(100, 10, (20, 20)).astype(dtype)
    assert_same(rx.denoise(image, 1e-320), image)


@each("shape", [(1, 900), (900, 1), (2, 400), (400, 3), (7, 100)])
def test_images_thinner_than_a_block(rng, shape):
    assert error_of(rx.denoise(rng.normal(100, 10, shape), 10), 100) < 5


@each("quality", QUALITIES)
@each("value", [-3.4e38, np.inf, np.nan])
def test_a_wild_pixel_affects_only_its_neighbourhood(rng, quality, value):
    image = rng.normal(scene()[:128], 10).astype("f4")
    usual = rx.denoise(image, quality=quality)
    image[30, 30] = value
    result = rx.denoise(image, quality=quality)
    assert_same(result[30, 30], image[30, 30])
    result[30, 30] = np.nan
    assert error_of(result[:, 64:], usual[:, 64:]) < 0.3
    assert error_of(result, scene()[:128]) < 1.03 * error_of(usual, scene()[:128])


@each("value", [-9999, -3.4e38, np.finfo(float).min])
@each("where", {"patch": np.s_[100:110, 100:110], "columns": np.s_[:, :40]})
def test_undeclared_fill_values_do_not_spoil_the_rest(rng, value, where):
    image = rng.normal(scene(), 10)
    image[rng.random(image.shape) < 0.01] = np.nan
    usual = rx.denoise(image)
    image[where] = value
    result = rx.denoise(image)
    result[where] = usual[where] = np.nan
    assert error_of(result) < 1.05 * error_of(usual)


@each("dtype", ["u1", "i2", "i8", "f4"])
def test_nodata_takes_no_part_and_nothing_else_becomes_it(rng, dtype):
    image = rx.to_uint8(rng.normal(scene(), 10)).astype(dtype)
    image[:, :150] = 200
    result, is_absent = rx.denoise(image, nodata=200), image == 200
    assert_same(result == 200, is_absent)
    as_nan = rx.denoise(np.where(is_absent, np.nan, image))
    assert error_of(result, np.clip(as_nan, 0, 255)) < 0.4


@each("noise", [None, 15])
def test_grey_stored_as_rgb_is_denoised_as_grey(rng, noise):
    grey = rx.to_uint8(rng.normal(scene(), 15))
    image = np.dstack([grey] * 3)
    image[9, 9, 0] = 255
    result = rx.denoise(image, noise, channel_axis=-1)
    assert error_of(result[..., 1]) < 1.02 * error_of(rx.denoise(grey, noise))


@each("noise", [None, 10])
def test_a_clean_alpha_keeps_its_bits(rng, noise):
    colours = rx.to_uint8(rng.normal(scene()[..., np.newaxis], 10, (256, 256, 3)))
    image = np.dstack([colours, np.uint8(255) * (scene() > 100)])
    image[5, 5] = 255
    result = rx.denoise(image, noise, channel_axis=-1)
    assert_same(result[..., 3], image[..., 3])
    assert error_of(result[..., 0]) < 4.5


def test_print_is_left_alone():
    assert_same(rx.denoise(printed_page()), printed_page())


def test_one_profile_serves_a_stack_and_dask_agrees(rng):
    stack = rng.poisson(scene()[PART] / 4, (3, 96, 96)).astype("u2")
    result, info = rx.denoise(stack, axes=(1, 2), return_info=True)
    assert info.noise == rx.estimate_noise(stack, axes=(1, 2))
    assert_same(result[1], rx.denoise(stack[1], info.noise))
    lazy = rx.denoise(da.from_array(stack, (2, -1, -1)), axes=(1, 2))
    assert lazy.dtype == stack.dtype
    assert_same(lazy.compute(), result)


@each("quality", QUALITIES)
def test_progress_rises_to_one_and_can_stop_the_work(rng, quality):
    stack, seen = rng.normal(scene()[PART], 10, (3, 96, 96)), []
    rx.denoise(stack, axes=(1, 2), quality=quality, progress=seen.append)
    assert seen == sorted(seen)
    assert 0 <= seen[0] < 0.5 < seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        rx.denoise(stack[0], quality=quality, progress=lambda _: 1 / 0)


def test_ctrl_c_stops_it_within_one_plane():
    # The progress is recorded by a built-in, in which Python itself would not look for signals.
    code = """
        import signal, threading, time
        image, seen = np.random.default_rng(0).random((2000, 2000), "f4"), []
        def interrupt():
            while not seen:
                time.sleep(0.01)
            signal.raise_signal(signal.SIGINT)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt, daemon=True).start()
        try:
            rx.denoise(image, 0.05, quality="best", threads=1, progress=seen.append)
        except KeyboardInterrupt:
            print("stopped", max(seen) < 1)
    """
    assert run_python(code) == "stopped True"


@each("wrap", {"numpy": np.asarray, "dask": da.from_array})
@each(
    "option",
    [
        ("noise", -1),
        ("noise", np.nan),
        ("noise", "3"),
        ("strength", -1),
        ("quality", "good"),
        ("dtype", "uint8"),
        ("threads", 0),
        ("nodata", "none"),
        ("progress", 3),
        ("channel_axis", 5),
    ],
)
def test_a_bad_argument_is_named_at_once(wrap, option):
    with pytest.raises((ValueError, TypeError), match=option[0]):
        rx.denoise(wrap(np.zeros((9, 9))), **{"noise": 1} | dict([option]))


def test_a_profile_of_other_channels_is_refused():
    profile = rx.estimate_noise(np.zeros((9, 9, 3)), channel_axis=-1)
    with pytest.raises(ValueError, match="profile of 3 channels"):
        rx.denoise(np.zeros((9, 9)), profile)


def real_psnr(truth, image):
    result = rx.denoise(image, channel_axis=-1 if image.ndim == 3 else None)
    return rx.psnr(truth, result, data_range=255)


@each(
    "case", [("camera_noise", "cc_", 36.9), ("camera_noise", "sidd_", 38), ("confocal", "", 37.4)]
)
def test_real_noise(case):
    folder, prefix, least = case
    paths = sorted(outside_data(folder).glob(f"{prefix}*_real.*"))
    truths = (path.with_name(path.name.replace("_real", "_mean")) for path in paths)
    assert (
        np.mean(list(map(real_psnr, map(rx.io.imread, truths), map(rx.io.imread, paths)))) > least
    )


@each("name", ["hillside.png", "kodak_13.png", "forest.jpg", "matches.tif"])
def test_clean_texture_is_not_smeared(name):
    image = rx.io.imread(outside_data(f"clean/{name}"))
    assert real_psnr(image, image) > 36

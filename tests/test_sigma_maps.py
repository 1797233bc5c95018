"""`denoise` with a sigma for each pixel."""

import dask.array as da
import numpy as np
import pytest

import reference_denoise
import restorex as rx
from support import assert_same, each, scene

CLEAN = scene()[20:148, 60:204].astype(float)
ROWS, COLS = np.indices(CLEAN.shape)
MAPS = {
    "ramp": 2 + COLS / 4,
    "halves": np.where(COLS < 60, 2, 40),
    "tiles": np.where((ROWS // 16 + COLS // 16) % 2, 30, 4),
    "noisy pixels": np.where(np.random.default_rng(0).random(CLEAN.shape) < 0.03, 60, 6),
    "noisy columns": np.where(COLS % 9, 6, 50),
}
COLOUR = CLEAN[..., np.newaxis] * [1, 0.8, 0.6]
FILM = np.broadcast_to(CLEAN, (6, *CLEAN.shape))
LAYOUTS = {
    "grey": (CLEAN, {}),
    "best": (CLEAN, {"quality": "best", "strength": 0.8}),
    "colour": (COLOUR, {"channel_axis": -1}),
    "frames": (FILM, {"axes": (1, 2)}),
    "film": (FILM, {"axes": (0, 1, 2)}),
    "colour film": (np.array([COLOUR] * 3), {"axes": (0, 1, 2), "channel_axis": -1}),
}


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.kernel
@each("name", list(MAPS))
def test_it_follows_the_definition(rng, name):
    # Off the whole numbers, lest a variance tie with a limit.
    sigma = MAPS[name] * rng.uniform(1, 1.1, CLEAN.shape)
    noisy = rng.normal(CLEAN, sigma)
    expected = reference_denoise.fast_with_map(noisy, np.square(sigma))
    assert rms(rx.denoise(noisy, sigma) - expected) < 0.01


@each("sigma", MAPS)
@each("quality", ["fast", "best"])
def test_a_map_beats_one_number_and_harms_no_quiet_pixel(rng, sigma, quality):
    noisy, is_quiet = rng.normal(CLEAN, sigma), sigma <= np.quantile(sigma, 0.1)
    error = rx.denoise(noisy, sigma, quality=quality) - CLEAN
    assert rms(error) < 0.9 * rms(rx.denoise(noisy, rms(sigma), quality=quality) - CLEAN)
    assert rms(error[is_quiet]) < rms((noisy - CLEAN)[is_quiet])


@each("layout", LAYOUTS)
def test_a_constant_map_is_that_number(rng, layout):
    clean, options = layout
    noisy = rng.normal(clean, 12)
    mapped = rx.denoise(noisy, np.full(clean.shape, 12), **options)
    assert rms(mapped - rx.denoise(noisy, 12, **options)) < 0.02


def test_a_constant_map_knows_grey_stored_as_colour_and_alpha(rng):
    noisy = np.dstack([rng.normal(CLEAN, 12)] * 3 + [255.0 * (COLS > 50)])
    mapped = rx.denoise(noisy, np.full((*CLEAN.shape, 1), 12), channel_axis=-1)
    assert rms(mapped - rx.denoise(noisy, 12, channel_axis=-1)) < 0.02


def test_a_clean_grey_part_does_not_hide_the_colour_noise_of_the_rest(rng):
    clean, sigma = np.dstack([CLEAN] * 3), np.where(COLS < 100, 0, 20)[..., np.newaxis]
    assert rms((rx.denoise(rng.normal(clean, sigma), sigma, channel_axis=-1) - clean)[:, 100:]) < 7


@each("layout", LAYOUTS)
def test_pixels_without_noise_keep_their_bits_on_any_threads(rng, layout):
    clean, options = layout
    sigma = np.where(rng.random(clean.shape) < 0.1, 0, 15)
    sigma[: len(sigma) // 3] = 0
    noisy = rng.normal(clean, sigma)
    result = rx.denoise(noisy, sigma, threads=1, **options)
    assert_same(result[sigma == 0], noisy[sigma == 0])
    assert rms(result - clean) < 0.7 * rms(noisy - clean)
    assert_same(rx.denoise(noisy, sigma, threads=3, **options), result)
    assert_same(rx.denoise(noisy, 0 * sigma, **options), noisy)


@each("sigma", [(5, 10, 20), (0, 15, 15), (0.1, 15, 300)])
def test_channels_may_differ(rng, sigma):
    noisy = rng.normal(COLOUR, sigma)
    result, info = rx.denoise(noisy, sigma, channel_axis=-1, return_info=True)
    errors = np.sqrt(np.mean(np.square(result - COLOUR), axis=(0, 1)))
    assert (errors <= np.multiply(sigma, (1.02, 0.6, 0.5))).all()
    assert rms(info.noise.sigmas) == pytest.approx(rms(sigma))


@each(
    "sigma",
    {
        "by frame": np.array([40, 5] * 3)[:, np.newaxis, np.newaxis],
        "none at first": np.array([0] + [20] * 5)[:, np.newaxis, np.newaxis],
        "none on the left": np.where(COLS < 60, 0, 25),
        "noisy pixels": MAPS["noisy pixels"],
    },
)
def test_a_film_gains(rng, sigma):
    noisy = rng.normal(FILM, sigma)
    whole, apart = (rx.denoise(noisy, sigma, axes=axes) - FILM for axes in ((0, 1, 2), (1, 2)))
    assert rms(whole) < 0.8 * rms(apart)


def test_a_star_is_not_taken_for_a_noisy_pixel(rng):
    light = 5.0 + 200 * (ROWS % 16 == 8) * (COLS % 16 == 8)
    result = rx.denoise(rng.poisson(light), np.sqrt(light), dtype=float)
    assert result[light > 5].mean() > 180


@each("huge", [1e3, 1e5, 1e30])
def test_a_useless_patch_does_not_spread(rng, huge):
    is_useless = (np.abs(ROWS - 60) < 4) & (np.abs(COLS - 70) < 4)
    sigma = np.where(is_useless, huge, 10)
    error = rx.denoise(rng.normal(CLEAN, sigma), sigma) - CLEAN
    assert rms(error[~is_useless]) < 7
    assert np.abs(error[~is_useless]).max() < 60


@each("mark", [1e-20, 1e20])
def test_a_mark_over_most_of_the_map_does_not_spoil_the_rest(rng, mark):
    noisy = rng.normal(CLEAN, 10)
    assert rms((rx.denoise(noisy, np.where(COLS < 90, mark, 10)) - CLEAN)[:, 110:]) < 7


@each("unit", [1e-200, 1e-6, 1e200])
def test_any_units(rng, unit):
    noisy = rng.normal(CLEAN, MAPS["ramp"])
    scaled, info = rx.denoise(unit * noisy, unit * MAPS["ramp"], return_info=True)
    assert rms(scaled / unit - rx.denoise(noisy, MAPS["ramp"])) < 0.01
    assert info.noise.sigma / unit == pytest.approx(rms(MAPS["ramp"]), rel=0.02)


def test_out_may_be_the_image_or_the_map(rng):
    arrays = rng.normal(FILM, 10), rng.uniform(9, 11, FILM.shape)
    expected = rx.denoise(*arrays, axes=(0, 1, 2))
    for place in (0, 1):
        copies = [array.copy() for array in arrays]
        assert_same(rx.denoise(*copies, axes=(0, 1, 2), out=copies[place]), expected)


@each("mark", [np.nan, np.inf, -9999, 0, 1e30])
def test_what_the_map_holds_at_gaps_plays_no_part(rng, mark):
    is_gap = (np.abs(ROWS - 40) < 20) & (COLS > 80)
    noisy = np.where(is_gap, -999, rng.normal(FILM[:3], 10)).astype(np.int16)
    noisy[1] = -999
    options = {"nodata": -999, "axes": (0, 1, 2), "return_info": True}
    result, info = rx.denoise(noisy, np.where(is_gap, mark, 10), **options)
    assert_same(result, rx.denoise(noisy, [10], **options)[0])
    assert_same(result == -999, noisy == -999)
    assert rms((result - CLEAN)[noisy != -999]) < 7
    assert info.noise.sigma == pytest.approx(10)


@each(
    ("sigma", "message"),
    [
        ([1, -1, 1], "finite and not negative wherever the image has data, got -1"),
        ([1, np.nan, 1], "finite and not negative wherever the image has data, got nan"),
        (np.ma.array([1, 1, 1], mask=[0, 1, 0]), "wherever the image has data"),
        (np.ones((8, 9)), r"for all channels, pass noise\[..., np.newaxis\]"),
        (np.ones((2, 8, 9, 3)), r"broadcast to the image's shape \(8, 9, 3\)"),
    ],
)
@each("chunked", [np.asarray, lambda array: da.from_array(array, 4)])
def test_a_wrong_map_is_refused(sigma, message, chunked):
    with pytest.raises(ValueError, match=message):
        np.asarray(rx.denoise(chunked(np.zeros((8, 9, 3))), sigma, channel_axis=-1))


@each("layout", LAYOUTS)
@each("is_map_lazy", [False, True])
def test_chunks_agree_with_the_whole(rng, layout, is_map_lazy):
    clean, options = layout
    sigma = MAPS["ramp"][:1].reshape(-1, *[1] * ("channel_axis" in options))
    noisy = rng.normal(clean, sigma)
    given = da.from_array(sigma, 50) if is_map_lazy else sigma
    expected = rx.denoise(noisy, given, **options)
    assert isinstance(expected, np.ndarray)
    assert rms(rx.denoise(da.from_array(noisy, 80), given, **options).compute() - expected) < 0.1


def test_chunks_within_a_large_plane_leave_no_seams(rng):
    sigma = np.tile(MAPS["ramp"], (4, 4))
    noisy = rng.normal(np.tile(CLEAN, (4, 4)), sigma)
    lazy = rx.denoise(da.from_array(noisy, (200, 170)), da.from_array(sigma, 90))
    assert np.abs(lazy.compute() - rx.denoise(noisy, sigma)).max() < 2


def test_a_lazy_call_reads_nothing():
    reads = []
    lazy = da.ones((64, 64), chunks=32).map_blocks(lambda c: reads.append(1) or c, meta=np.ones(0))
    result = rx.denoise(lazy, lazy)
    assert not reads
    assert_same(result.compute(), np.ones((64, 64)))

from functools import partial

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from skimage import data

import restorex as rx
from restorex._repair.stripes.statistics import integrate
from support import assert_same, each, outside_data, printed_page, random_image, read_grey, scene

CLEAN = scene() * 0.7 + 40
OFFSETS = np.random.default_rng(0).normal(0, 1, 256)
STRIPED = CLEAN + 4 * OFFSETS


def gain(before, after, clean=CLEAN):
    return 20 * np.log10(rx.rmse(clean, before) / rx.rmse(clean, after))


def certain(plane):
    return [stripes.direction for stripes in rx.diagnose(plane).stripes if stripes.is_certain]


@each("direction", ["rows", "columns"])
@each("scale", [1, 1e-30, 1e200])
def test_offsets_are_found_and_subtracted(direction, scale):
    turn = np.transpose if direction == "rows" else np.asarray
    result, info = rx.remove_stripes(turn(STRIPED) * scale, return_info=True)
    assert gain(STRIPED, turn(result) / scale) > 9
    assert [stripes.direction for stripes in info.removed] == [direction]
    assert info.removed[0].sigma / scale == pytest.approx(4, rel=0.15)
    assert rx.diagnose(turn(STRIPED) * scale).stripes[0].sigma / scale == pytest.approx(4, rel=0.2)
    assert_same(rx.remove_stripes(turn(STRIPED) * scale, direction=direction), result)


def test_gains_are_corrected_over_bright_land_and_dark_water(rng):
    clean = np.where(np.arange(256)[:, np.newaxis] < 150, 2000 + 8 * scene(), 100 + scene() / 9)
    striped = clean * (1 + 0.03 * OFFSETS) + rng.normal(0, 2, 256)
    result = rx.remove_stripes(striped)
    for part in (np.s_[:150], np.s_[150:]):
        assert gain(striped[part], result[part], clean[part]) > 6


@each("rows", {"top": np.s_[:90], "middle": np.s_[20:120]})
@each("height", [-25, 40])
def test_a_line_that_is_off_for_part_of_its_length(rng, rows, height):
    clean = rng.normal(CLEAN, 1)
    broken = clean.copy()
    broken[rows, 235] += height
    result, info = rx.remove_stripes(broken, return_info=True)
    assert gain(broken, result, clean) > 15
    assert_same(result[~info.mask], broken[~info.mask])
    assert not info.mask[130:].any()


def test_the_soft_rings_of_a_sinogram(rng):
    angles, places = np.linspace(0, 2 * np.pi, 300)[:, np.newaxis], np.arange(256) - 128
    clean = sum(
        np.sqrt(np.maximum(radius**2 - (places - reach * np.sin(angles + radius)) ** 2, 0))
        for radius, reach in ((90, 20), (30, 60), (12, 70))
    )
    clean = rng.normal(clean, 3)
    rings = ndimage.gaussian_filter1d(OFFSETS, 1.5) * 4
    rings -= ndimage.median_filter(rings, 21)
    result = rx.remove_stripes(clean + rings, direction="columns")
    assert gain(clean + rings, result, clean) > 4


@pytest.mark.kernel
@given(st.integers(1, 3), st.integers(1, 30), st.integers(1, 3))
def test_steps_are_integrated_by_least_squares(systems, count, terms):
    rng = np.random.default_rng(0)
    steps, roots = (
        rng.normal(size=(systems, count, terms)),
        rng.normal(size=(systems, count, terms, terms)),
    )
    weights, costs = roots @ roots.mT, 0.3 * np.eye(terms) + 0.1
    found = integrate(steps, weights, costs)
    pulls = np.einsum("snij,snj->sni", weights, np.diff(found, axis=1) - steps)
    gradient = found @ costs - np.diff(pulls, axis=1, prepend=0, append=0)
    np.testing.assert_allclose(gradient, 0, atol=1e-9)


def test_both_directions_at_once():
    striped = STRIPED + 4 * OFFSETS[::-1, np.newaxis]
    assert gain(striped, rx.remove_stripes(striped)) > 7


@each("remove", [rx.remove_stripes, rx.remove_periodic_noise])
@each("pattern", {"faint": 1.5 * OFFSETS, "alternating": (-1.0) ** np.arange(256)})
def test_faint_stripes_are_reduced(remove, pattern):
    assert gain(CLEAN + pattern, remove(CLEAN + pattern)) > 3


def test_streaks_that_fade_along_their_length(rng):
    streaks = ndimage.gaussian_filter(rng.normal(size=CLEAN.shape), (25, 0))
    striped = CLEAN + 6 * streaks / streaks.std()
    assert gain(striped, rx.remove_stripes(striped)) > 3


@each("width", [1, 2, 3])
@each("level", [0, 255])
def test_dead_lines_are_rebuilt_and_nothing_else_changes(width, level):
    broken = CLEAN.astype(np.uint8)
    broken[:, 180 : 180 + width] = level
    result, info = rx.remove_stripes(broken, return_info=True)
    assert list(np.flatnonzero(info.mask.any(axis=0))) == list(range(180, 180 + width))
    assert_same(result[~info.mask], broken[~info.mask])
    assert np.abs(result - CLEAN)[info.mask].mean() < 4 + width


def test_a_bright_line_keeps_its_detail():
    broken = CLEAN.copy()
    broken[:, 100] += 60
    error = (rx.remove_stripes(broken) - CLEAN)[:, 100]
    assert np.ptp(error) < 1e-9
    assert abs(error[0]) < 1


@each("name", ["camera", "brick", "grass", "coins", "page", "text", "moon", "checkerboard"])
def test_a_clean_image_keeps_its_bits(name):
    image = getattr(data, name)()
    result, info = rx.remove_stripes(image, return_info=True)
    assert_same(result, image)
    assert info.removed == ()


def test_a_ruled_page_is_left():
    page = printed_page().copy()
    page[:, 100] = 0
    assert_same(rx.remove_stripes(page), page)


def test_the_lines_of_a_spectrum_are_not_taken_for_stripes(rng):
    lines = ndimage.gaussian_filter1d(rng.exponential(500, 256) * (rng.random(256) < 0.1), 1.5)
    spectrum = rng.normal(100 + lines + 2 * OFFSETS, 4, (200, 256))
    assert_same(rx.restore(spectrum, skip="noise"), spectrum)
    assert [(s.direction, s.is_certain) for s in rx.diagnose(spectrum).stripes] == [
        ("columns", False)
    ]
    with pytest.warns(UserWarning, match="the scene's own lines"):
        rx.remove_stripes(spectrum)
    assert "lines" not in [peak.kind for peak in rx.find_periodic_noise(spectrum)]


@each("frequency", [(0, 12.3), (0.2, 77.4), (0.4, 30), (3, 100)])
def test_slow_or_slanted_tones_are_left_to_the_tone_fit(frequency):
    tone = rx.PeriodicNoise(frequencies=[frequency], amplitude=20)
    assert certain(rx.add_noise(CLEAN, tone)) == []


@pytest.mark.filterwarnings("ignore:much of what was levelled")
@each("cycles", [64, 77.4, 100.5])
def test_regular_offsets_are_fitted_closely(cycles):
    striped = rx.add_noise(CLEAN, rx.PeriodicNoise(frequencies=[(0, cycles)], amplitude=20))
    assert gain(striped, rx.remove_stripes(striped, direction="columns")) > 25


def test_a_saturated_area_gets_no_stripes():
    striped = STRIPED.copy()
    striped[:60, 50:200] = 255
    result = rx.remove_stripes(striped)
    assert_same(result[:60, 50:200], striped[:60, 50:200])
    assert gain(striped[60:], result[60:], CLEAN[60:]) > 7


@each("marker", [(np.nan, None), (np.inf, None), (np.nan, np.nan), (-9999, -9999)])
def test_gaps_take_no_part_and_stay(marker, rng):
    value, nodata = marker
    gaps = rng.random(CLEAN.shape) < 0.02
    gaps[:, :30] = gaps[100:130, 100:150] = True
    result = rx.remove_stripes(np.where(gaps, value, STRIPED), nodata=nodata)
    np.testing.assert_array_equal(result[gaps], value)
    assert gain(STRIPED[~gaps], result[~gaps], CLEAN[~gaps]) > 7


@each("dtype", [None, np.float32])
def test_channels_and_dask(dtype):
    colour = np.dstack([STRIPED, CLEAN, STRIPED.T]).astype(np.uint8)
    result = rx.remove_stripes(colour, channel_axis=-1, dtype=dtype)
    assert_same(result[..., 1], colour[..., 1].astype(dtype or np.uint8))
    assert_same(result[..., 2], rx.remove_stripes(colour[..., 2], dtype=dtype))
    lazy = rx.remove_stripes(da.from_array(colour), channel_axis=-1, dtype=dtype)
    assert lazy.dtype == result.dtype
    assert_same(lazy.compute(), result)


def test_an_unknown_direction_is_refused():
    with pytest.raises(ValueError, match="direction must be one of"):
        rx.remove_stripes(CLEAN, direction="vertical")


@pytest.mark.filterwarnings("ignore:much of what")
@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    st.integers(0, 2**32),
    st.tuples(*[st.sampled_from([1, 2, 4, 5, 9, 17, 32, 33, 100])] * 2),
    st.sampled_from(["u1", "i2", ">u2", "i4", "f2", "f4", "f8"]),
    st.sampled_from([None, 1, 2, 20]),
    st.sampled_from([0, 0.1, 0.95, 1]),
    st.sampled_from(["auto", "rows", "columns"]),
)
def test_any_image_keeps_its_type_and_its_gaps(seed, shape, dtype, levels, missing, direction):
    rng = np.random.default_rng(seed)
    image = random_image(rng, shape, np.dtype(dtype).newbyteorder("="), levels=levels)
    image[: rng.integers(shape[0] + 1)] = image[0]
    if image.dtype.kind == "f":
        image[rng.random(shape) < missing] = np.nan
    given_image = image.astype(dtype)
    given_image.flags.writeable = False
    result = rx.remove_stripes(given_image, direction=direction)
    assert result.dtype == image.dtype
    assert_same(np.isfinite(result), np.isfinite(image))


@each("number", range(1, 7))
def test_thermal_frames(number):
    frame = read_grey(outside_data(f"stripes/infrared_{number}.png")).astype(float)
    # A pattern that repeats every few columns is proved as a tone.
    assert {"stripes", "periodic"} & {f.fault for f in rx.diagnose(frame).findings if f.is_proved}
    before, after = (np.diff(a.mean(axis=0), 2) for a in (frame, rx.remove_stripes(frame)))
    assert np.median(np.abs(after)) < 0.1 * np.median(np.abs(before))


def test_real_lines_and_streaks():
    sinogram = rx.io.imread(outside_data("stripes/sinogram.tif"))
    mask = rx.remove_stripes(sinogram, return_info=True)[1].mask
    assert list(np.flatnonzero(mask.any(axis=0))) == [314, 346]
    sheet = read_grey(outside_data("stripes/light_sheet_before_after.jpg"))
    before, after = (rx.diagnose(half).stripes for half in np.hsplit(sheet, 2))
    assert (before[0].direction, before[0].is_certain) == ("rows", False)
    assert after[0].sigma < before[0].sigma / 4


def test_a_row_of_matches_is_not_striped():
    matches = read_grey(outside_data("clean/matches.tif"))
    assert certain(matches) == []
    assert rx.find_periodic_noise(matches) == []


@each("case", [("sinogram_dendrite", 0.003), ("sinogram_wood", 0.003)])
def test_real_sinograms_become_flat(case):
    sinogram = rx.io.imread(outside_data(f"stripes/{case[0]}.tif"))
    profile = rx.remove_stripes(sinogram).mean(axis=0)
    assert rx.rmse(profile, ndimage.median_filter(profile, 21)) < case[1] * sinogram.std()
    assert "stripes" in [finding.fault for finding in rx.diagnose(sinogram).findings]


@pytest.mark.filterwarnings("ignore:much of what was levelled")
@each("name", ["sinogram_wide_ring", "sinogram_neutron"])
def test_real_rings_go(name):
    sinogram = rx.io.imread(outside_data(f"stripes/{name}.tif"))
    before, after = (
        rx.rmse(profile, ndimage.median_filter(profile, 61 if "wide" in name else 9))
        for profile in (sinogram.mean(axis=0), rx.remove_stripes(sinogram).mean(axis=0))
    )
    assert after < before / 4


@each("repair", {"named": rx.remove_stripes, "restore": partial(rx.restore, skip="noise")})
@each("sigma", [2, (1.5, 12)])
def test_stars_keep_their_flux(rng, repair, sigma):
    points, places = np.zeros((256, 256)), (np.arange(18, 250, 24), rng.integers(50, 206, 10))
    points[places] = np.geomspace(2e4, 3e5, 10)
    clean = rng.poisson(300 + ndimage.gaussian_filter(points, sigma)).astype(float)
    striped = clean + rng.normal(0, 8, (256, 1))
    result = repair(striped)
    assert gain(striped, result, clean) > (10 if sigma == 2 else 6)
    window = [int(6 * side) + 1 for side in np.broadcast_to(sigma, 2)]
    # As a photometrist measures: above the sky of the same rows.
    before, after = (
        ndimage.uniform_filter(a - np.median(a, axis=1, keepdims=True), window)[places]
        for a in (clean, result)
    )
    np.testing.assert_allclose(after, before, rtol=0.01)
    np.testing.assert_allclose(result.max(), clean.max(), rtol=0.01)


@pytest.mark.filterwarnings("ignore:much of what was levelled")
def test_bands_on_a_flat_field(rng):
    left = []
    for _ in range(8):
        bands = ndimage.gaussian_filter1d(rng.normal(size=(256, 1)), 2, axis=0)
        striped = rng.normal(100, 4, (256, 256)) + 4 * bands / bands.std()
        left.append(rx.remove_stripes(striped, direction="rows").mean(axis=1).std())
    assert np.mean(left) < 0.4


@each("width", [4, 9, 15])
@each("height", [-20, 30])
def test_a_lone_wide_stripe_goes(rng, width, height):
    clean = rng.normal(ndimage.gaussian_filter(CLEAN, 2), 1)
    striped = clean.copy()
    striped[:, 200 : 200 + width] += height
    assert gain(striped, rx.remove_stripes(striped), clean) > 12


@pytest.mark.filterwarnings("ignore:much of what looks striped")
def test_the_seams_between_planks_stay(rng):
    grain = 25 * ndimage.gaussian_filter(rng.normal(size=(240, 240)), (0.7, 6))
    planks = 140 + grain + rng.normal(0, 8, (6, 2)).repeat(40, axis=0).repeat(120, axis=1)
    planks[39::40] = 70
    striped = planks + rng.normal(0, 4, (240, 1))
    for result in (rx.remove_stripes(striped), rx.restore(striped, skip="noise")):
        assert result[39:-1:40].mean(axis=1).max() < 85
        assert gain(striped, result, planks) >= 0

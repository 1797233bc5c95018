"""Each fault on each kind of scene. A repair must not leave the image further from the scene."""

import numpy as np
import pytest
from scipy import ndimage

import faults
import restorex as rx
import scenes
from support import each

FAULTS = {fault.__name__: fault for fault in faults.REPAIRS}
# In dB. A pattern of the scene's own that lies along the fault cannot be kept entirely.
LARGEST_LOSS = 1
# In dB: the median over the kinds of scene that the fault's own repair must gain.
USUAL_GAINS = {
    "row_offsets": 9,
    "row_bands": 3,
    "hot_pixels": 25,
    "salt_and_pepper": 18,
    "tone": 25,
    "noise": 7,
    "uneven_noise": 0.6,
}


@pytest.mark.slow
@each("name", list(FAULTS))
def test_no_repair_makes_a_scene_worse(name):
    gains = {
        kind: faults.gains(np.random.default_rng(0), draw, FAULTS[name])
        for kind, draw in scenes.KINDS.items()
    }
    assert {kind: both for kind, both in gains.items() if min(both) < -LARGEST_LOSS} == {}
    # Most of these scenes are too dark or too busy to show a gain of a few percent.
    assert np.median([own for own, _ in gains.values()]) >= USUAL_GAINS.get(name, 0)


@each("seed", [0, 1, 2, 3])
def test_photons_that_were_divided_by_a_flat_field_are_no_pepper(seed):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(0.02 * 4**seed, (128, 128)) / rng.normal(1, 0.04, (128, 128))
    assert np.array_equal(rx.restore(counts, skip="noise"), counts)


@each("kind", ["bars", "spectrum"])
def test_lines_of_the_scene_stay_when_their_direction_is_named(kind, rng):
    scene = scenes.KINDS[kind](rng).astype(float)
    scene = scene if scene.std(axis=1).mean() < scene.std(axis=0).mean() else scene.T
    striped = faults.row_offsets(rng, scene, scene.std() / 50)
    with pytest.warns(UserWarning, match="was left"):
        levelled = rx.remove_stripes(striped, direction="rows")
    assert rx.rmse(scene, levelled) <= rx.rmse(scene, striped)


@each("kind", ["bars", "wood"])
@each("fault", [faults.row_offsets, faults.row_bands])
def test_striped_rows_do_not_make_a_scenes_columns_look_striped(kind, fault, rng):
    for _ in range(6):
        scene = scenes.KINDS[kind](rng).astype(float)
        found = rx.diagnose(fault(rng, scene, scene.std() / 3)).stripes
        assert not any(s.is_certain and s.direction == "columns" for s in found)


@pytest.mark.slow
def test_rows_of_text_are_no_bands(rng):
    for _ in range(40):
        page = scenes.text(rng).astype(float)
        striped = faults.row_offsets(rng, page, rng.choice([1, 6, 20]))
        left = rx.rmse(page, rx.restore(striped, skip="noise"))
        assert 20 * np.log10(left / rx.rmse(page, striped)) < LARGEST_LOSS


def test_a_sharp_object_gives_its_rows_no_gain_and_its_levels_no_noise(rng):
    for _ in range(12):
        needle = scenes.needle(rng).astype(float)
        striped = faults.row_offsets(rng, needle, needle.std() / 100)
        assert rx.rmse(needle, rx.remove_stripes(striped)) <= rx.rmse(needle, striped)
        sigma = needle.std() / 30
        assert rx.estimate_noise(rng.normal(needle, sigma)).sigma < 1.5 * sigma


@each("tilt", [0.003, 0.005, 0.008])
def test_the_slightly_tilted_rule_of_a_table_is_no_faulty_column(tilt, rng):
    y, x = np.indices((256, 128))
    ink = np.clip(1.6 - np.abs(x - 60 - tilt * y) / 0.7, 0, 1)
    page = rng.normal((120 + y / 3) * (1 - 0.8 * ink), 2)
    assert np.array_equal(rx.restore(page, skip="noise"), page)


@each("period", [2.95, 3.05, 3.9, 4.1])
def test_threads_as_close_as_a_sensors_amplifiers_are_no_stripes(period, rng):
    y, x = np.indices((160, 160))
    for tilt in (0.001, 0.003, 0.005):
        threads = 8 * np.sin(2 * np.pi / period * (x + tilt * y)) + 8 * np.sin(1.3 * y + x / 50)
        canvas = rng.normal(128 + 60 * np.sin(x / 17) * np.cos(y / 13) + threads, 1)
        assert np.array_equal(rx.restore(canvas, skip=("noise", "periodic")), canvas)


def test_crowded_spectral_lines_are_no_gains(rng):
    for _ in range(12):
        lines = (rng.random(256) < 0.2) * 10 ** rng.uniform(2, 3.7, 256)
        spectrum = 200 + ndimage.gaussian_filter1d(lines, rng.uniform(1, 1.6))
        is_lit = np.arange(200)[:, np.newaxis] > 30
        frame = rng.normal(rng.poisson(spectrum * is_lit), 5)
        striped = faults.column_gains(rng, frame, 0)
        assert rx.rmse(frame, rx.restore(striped, skip="noise")) <= rx.rmse(frame, striped)


def test_dense_salt_at_twice_the_scenes_level_is_no_second_photon(rng):
    clean = rx.to_uint8(rng.normal(127, 4, (200, 200)))
    noisy = rx.add_noise(clean, rx.ImpulseNoise(pepper=0.45, salt=0.45), rng=rng)
    assert rx.rmse(clean, rx.remove_impulse_noise(noisy)) < 10

"""How often `restore` proves a fault in a scene that has none. The manual states these rates."""

import numpy as np
import pytest
from scipy import ndimage

import restorex as rx
import scenes
from support import assert_same, each, outside_data

# The benchmark draws many more.
DRAWS = 12


@pytest.mark.slow
@each("kind", list(scenes.KINDS))
def test_nothing_is_proved_in_a_clean_scene(kind):
    rng, proved = np.random.default_rng(0), []
    for _ in range(DRAWS):
        scene = scenes.KINDS[kind](rng)
        findings = rx.diagnose(scene, **scenes.axes_of(scene)).findings
        proved += [finding.fault for finding in findings if finding.is_proved]
    assert [fault for fault in proved if fault != "noise" or kind not in scenes.NOISY] == []


def test_a_few_photons_keep_their_light(rng):
    for _ in range(DRAWS):
        frame = scenes.photons(rng)
        light = frame.mean() - 500 * (frame.min() > 0)
        assert rx.restore(frame).mean() == pytest.approx(frame.mean(), abs=0.02 * light)


def test_the_brightest_pixel_of_speckle_is_no_salt(rng):
    for _ in range(DRAWS):
        image = rng.exponential(1, (100, 100)) ** 2 * (np.arange(100) > 60)
        assert np.array_equal(rx.restore(image, skip="noise"), image)


@each(
    "case",
    {
        "kikuchi": ("instruments/kikuchi_bands.tif", {"axes": (1, 2)}),
        "strokes": ("pictures/art_brush_strokes.png", {"channel_axis": -1}),
        "planks": ("pictures/texture_planks.png", {"channel_axis": -1}),
    },
)
def test_real_fine_detail_is_left(case):
    image = rx.io.imread(outside_data(case[0]))
    assert_same(rx.restore(image, **case[1]), image)


def test_faint_bands_under_white_noise_are_no_correlated_noise(rng):
    glow = np.exp(-np.square(np.indices((60, 60)) - 30).sum(axis=0) / 1500)
    bands = ndimage.gaussian_filter(rng.normal(size=(9, 60, 60)), (0, 1, 1))
    patterns = rng.normal(40 + 180 * glow + 22 * glow**2 * bands, 2.2)
    assert_same(rx.restore(patterns, axes=(1, 2)), patterns)

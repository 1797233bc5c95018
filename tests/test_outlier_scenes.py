"""Sharp things that belong to the scene, which `remove_outliers` and `restore` must leave."""

import numpy as np
import pytest
from scipy import ndimage

import restorex as rx
import scenes
import skies
from support import assert_same, each, outside_data


@each("kind", [scenes.lamps, scenes.rare_photons])
def test_restore_leaves_single_bright_pixels_of_the_scene(rng, kind):
    for _ in range(5):
        scene = kind(rng)
        assert_same(rx.restore(scene, skip="noise"), scene)


def test_lamps_are_reported(rng):
    light = 100 + skies.stars(160, rng.uniform(2, 158, (80, 2)), rng.uniform(2e3, 1e4, 80), 0.8)
    findings = rx.diagnose(rng.poisson(light)).findings
    assert [f.is_proved for f in findings if f.fault == "outliers"] == [False]


def test_rare_photons_come_back_unchanged(rng):
    frame = rng.normal(500 + rng.gamma(rng.poisson(0.03, (200, 200)) + 1e-9, 300), 10)
    assert_same(rx.restore(frame), frame)
    with pytest.warns(UserWarning, match="much that is sharp was left"):
        assert_same(rx.remove_outliers(frame), frame)


@each("name", ["sparse_photons", "guide_camera", "pixel_wide_stars"])
def test_real_frames_keep_their_points(name):
    frames = rx.io.imread(outside_data(f"instruments/{name}.tif"))
    skip = "noise" if name == "pixel_wide_stars" else ()
    assert_same(rx.restore(frames, skip=skip, nodata=np.nan, axes=(-2, -1)), frames)


def test_lines_with_flat_tops_stay(rng):
    places = np.arange(20, 1000, 61) + rng.random(17)
    tops = np.clip(1.9 + 0.5 - np.abs(np.arange(1024)[:, np.newaxis] - places), 0, 1)
    signal = rng.normal(100 + tops @ rng.uniform(500, 30000, 17), 5)
    assert_same(rx.remove_outliers(signal), signal)


def test_the_lines_of_a_real_lamp_stay():
    signal = np.median(rx.io.imread(outside_data("instruments/arc_lamp.tif")), axis=1)
    assert np.abs(rx.remove_outliers(signal) - signal).max() < 0.01 * np.ptp(signal)


@each("height", [-80, 300])
def test_spikes_at_the_ends_of_a_signal_go(rng, height):
    signal = rng.normal(100, 2, 300)
    signal[[0, -1]] += height
    result, info = rx.remove_outliers(signal, return_info=True)
    assert np.flatnonzero(info.mask).tolist() == [0, 299]
    assert np.abs(result - 100).max() < 10


@pytest.mark.filterwarnings("ignore:.*the scene's own")
def test_hot_pixels_go_and_a_spotty_ring_stays(rng):
    radius = np.hypot(*(np.indices((200, 200)) - 100.3))
    grains = (np.abs(radius - 70) < 0.5) * 3e3 * (1 + rng.pareto(1, radius.shape))
    ring = ndimage.gaussian_filter(grains, 0.45)
    clean = rng.poisson(200 + ring).astype(float)
    hot = (rng.random(clean.shape) < 0.004) * (ring < 1) * rng.uniform(300, 1200, clean.shape)
    result = rx.remove_outliers(clean + hot)
    assert np.mean((result - clean)[hot > 0] < 100) > 0.95
    assert result[ring > 1].sum() == pytest.approx(clean[ring > 1].sum(), rel=0.01)


def test_a_lone_hot_pixel_is_interpolated(rng):
    clean = 1000 * ndimage.gaussian_filter(rng.normal(size=(96, 96)), 4)
    image = clean.copy()
    image[10:90:16, 10:90:16] += 900
    assert np.abs(rx.remove_outliers(image) - clean)[image != clean].mean() < 0.5


def test_hot_pixels_are_found_on_steep_slopes_too(rng):
    wave = 200 * np.sin(np.arange(128) / 3) * (np.arange(128) >= 64)
    clean = rng.normal(1000 + wave, 2, (128, 128))
    is_hot = np.zeros(clean.shape, bool)
    is_hot[5:-5:19, 5:-5:13] = True
    found = rx.remove_outliers(clean + 150 * is_hot, return_info=True)[1].mask
    assert found[:, 70:][is_hot[:, 70:]].mean() > 0.95
    assert found[~is_hot].sum() <= 3

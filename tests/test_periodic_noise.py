import numpy as np
import pytest
from skimage import data

import faults
import restorex as rx
import scenes
from support import assert_same, each, psnr, scene

TONES = rx.PeriodicNoise(
    frequencies=[(30.3, -51.7), (0, 77.4), (90.5, 20.5)], amplitude=(25, 18, 10), phase=(1, 2, 3)
)


@each("scale", [1, 1 / 255, 1e20])
def test_tones_are_found_below_a_bin_and_subtracted(scale):
    noisy = rx.add_noise(scene(), TONES) * scale
    peaks = rx.find_periodic_noise(noisy)
    np.testing.assert_allclose([(p.u, p.v) for p in peaks], TONES.frequencies, atol=0.02)
    np.testing.assert_allclose([p.amplitude / scale for p in peaks], TONES.amplitude, atol=0.5)
    assert psnr(scene(), rx.remove_periodic_noise(noisy) / scale) > 50
    assert psnr(scene(), rx.notch_reject_filter(noisy, peaks, 3) / scale) > 30


@each("frequencies", [[(128, 0)], [(128, 128)], [(0, 127.6)], [(64, 64)], [(40, 50), (42.5, 51)]])
def test_awkward_frequencies(frequencies):
    noisy = rx.add_noise(
        scene(), rx.PeriodicNoise(frequencies=frequencies, amplitude=20, phase=0.4)
    )
    assert psnr(scene(), rx.remove_periodic_noise(noisy)) > 40


def test_a_fading_pattern_gets_a_notch():
    pattern = rx.PeriodicNoise(frequencies=[(50.2, 61.7)], amplitude=0.2).sample((256, 256))
    restored, info = rx.remove_periodic_noise(scene() * (1 + pattern), return_info=True)
    assert info.peaks[0].kind == "broad"
    assert psnr(scene(), restored) > psnr(scene(), scene() * (1 + pattern)) + 12


@each("axis", [0, 1])
def test_irregular_scan_lines(axis, rng):
    noisy = scene() + np.expand_dims(rng.normal(0, 10, 256), 1 - axis)
    restored, info = rx.remove_periodic_noise(noisy, return_info=True)
    assert "lines" in [peak.kind for peak in info.peaks]
    assert psnr(scene(), restored) > psnr(scene(), noisy) + 4


@each("name", ["camera", "brick", "grass", "gravel", "coins", "page", "moon"])
def test_texture_and_edges_are_not_interference(name):
    image = getattr(data, name)()
    assert rx.find_periodic_noise(image) == []
    assert_same(rx.remove_periodic_noise(image), image.astype(np.float32))


def test_white_noise_has_no_peaks():
    for seed in range(20):
        assert rx.find_periodic_noise(np.random.default_rng(seed).normal(size=(128, 200))) == []


def test_a_peak_in_every_channel_is_listed_once():
    colour = rx.add_noise(np.dstack([scene(), scene().T, 255 - scene()]), TONES, channel_axis=-1)
    assert rx.find_periodic_noise(colour, channel_axis=-1)[0].v == pytest.approx(-51.7, abs=0.02)
    assert len(rx.find_periodic_noise(colour, channel_axis=-1)) == 3


def test_tones_that_clip_the_image_leave_no_harmonics():
    tones = rx.PeriodicNoise(frequencies=[(70.3, 0), (50.2, 61.7), (0, 77.4)], amplitude=80)
    clipped = rx.to_uint8(rx.add_noise(scene(), tones))
    restored, info = rx.remove_periodic_noise(clipped, return_info=True)
    np.testing.assert_allclose([peak.amplitude for peak in info.peaks], [80] * 3, atol=2)
    assert psnr(scene(), restored) > 30


@pytest.mark.slow
def test_scan_lines_in_a_large_image(rng):
    clean = np.tile(scene(), (5, 4))
    noisy = clean + rng.normal(0, 10, (len(clean), 1))
    assert rx.rmse(clean, rx.remove_periodic_noise(noisy)) < 5


@each("kind", list(scenes.KINDS))
@pytest.mark.filterwarnings("ignore:a lattice", "ignore:much of what")
def test_no_scene_gets_worse(rng, kind):
    for _ in range(3):
        clean = np.atleast_3d(scenes.KINDS[kind](rng))[..., 0].astype(float)
        noisy = faults.put_on(rng, clean, faults.tone)
        assert rx.rmse(clean, rx.remove_periodic_noise(noisy)) <= 1.001 * rx.rmse(clean, noisy)


def test_a_lattice_beside_a_tone_is_left_for_a_second_call():
    lattice = scenes.lattice(np.random.default_rng(0)).astype(float)
    noisy = rx.add_noise(lattice, rx.PeriodicNoise(frequencies=[(40.3, -25.6)], amplitude=10))
    with pytest.warns(UserWarning, match="left as the scene's own"):
        restored = rx.remove_periodic_noise(noisy)
    assert rx.rmse(lattice, restored) < 0.5
    assert len(rx.find_periodic_noise(restored)) > 6


def test_scan_lines_beside_a_gap(rng):
    noisy = scene() + rng.normal(0, 10, (256, 1))
    noisy[100:150, 100:150] = np.nan
    restored = rx.remove_periodic_noise(noisy, nodata=np.nan)
    assert np.nanstd(restored - scene()) < np.nanstd(noisy - scene()) / 2

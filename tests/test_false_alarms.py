"""How often `restore` proves a fault in a scene that has none. The manual states these rates."""

import numpy as np
import pytest

import restorex as rx
import scenes
from support import each

# The benchmark draws many more.
DRAWS = 12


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

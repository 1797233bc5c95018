import numpy as np
import pytest
from skimage import data

import restorex as rx
from support import each


@each("sigma", [5, 10, 25, 50])
def test_sigma_on_a_photograph(rng, sigma):
    noisy = rng.normal(data.camera(), sigma)
    assert rx.estimate_noise_sigma(noisy) == pytest.approx(sigma, rel=0.07)
    assert rx.estimate_noise_sigma(noisy * 1e-9) == pytest.approx(sigma * 1e-9, rel=0.07)


def test_sigma_ignores_clipped_areas_and_nans(rng):
    image = rng.normal(100, 8, (200, 200))
    image[:120] = 255
    image[rng.random(image.shape) < 0.01] = np.nan
    assert rx.estimate_noise_sigma(image) == pytest.approx(8, rel=0.1)


@each("shape", [(1, 1), (2, 3), (1, 50), (40, 40)])
def test_constant_image_has_no_noise(shape):
    assert rx.estimate_noise_sigma(np.full(shape, 3.3)) == 0


def test_flat_region_avoids_structure_and_clipping(rng):
    image = rng.uniform(20, 230, (200, 300))
    image[120:160, 50:90] = rng.normal(100, 3, (40, 40))
    image[:60, 200:] = 255
    top, bottom, left, right = rx.find_flat_region(image)
    assert (bottom - top, right - left) == (32, 32)
    assert 120 <= top <= 128
    assert 50 <= left <= 58

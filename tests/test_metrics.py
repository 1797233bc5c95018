import numpy as np
import pytest
from skimage import metrics

import restorex as rx
from support import assert_same, each, random_image


@each("dtype", ["uint8", "uint16"])
def test_agree_with_scikit_image(rng, dtype):
    a, b = random_image(rng, (2, 20, 20), dtype)
    assert rx.mse(a, b) == pytest.approx(metrics.mean_squared_error(a, b))
    assert rx.rmse(a, b) == pytest.approx(rx.mse(a, b) ** 0.5)
    assert rx.psnr(a, b) == pytest.approx(metrics.peak_signal_noise_ratio(a, b))


def test_decibels():
    assert rx.snr([[10, 10]], [[11, 9]]) == pytest.approx(20)
    assert rx.psnr(np.uint8([[1]]), np.uint8([[1]])) == np.inf


def test_refusals():
    with pytest.raises(ValueError, match="data_range"):
        rx.psnr([[1.0]], [[2.0]])
    with pytest.raises(ValueError, match="same shape"):
        rx.mse([[1, 2]], [[1], [2]])
    with pytest.raises(ValueError, match="1 NaN"):
        rx.to_uint8([[np.nan]])


def test_to_uint8():
    values = [[-10, 1.7, 500]]
    assert_same(rx.to_uint8(values), np.uint8([[0, 2, 255]]))
    assert_same(rx.to_uint8(values, method="truncate"), np.uint8([[0, 1, 255]]))
    assert_same(rx.to_uint8(values, method="stretch"), np.uint8([[0, 6, 255]]))
    assert_same(rx.to_uint8([[4, 4]], method="stretch"), np.uint8([[0, 0]]))

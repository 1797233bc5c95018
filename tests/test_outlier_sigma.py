"""`remove_outliers` with the noise given."""

import dask.array as da
import numpy as np
import pytest

import restorex as rx
from support import assert_same, each, scene

pytestmark = pytest.mark.filterwarnings("ignore:much of what was replaced")


def sensor(rng, shape=(96, 96)):
    """One pixel in a hundred is ten times as noisy. Also gives where the others were hit."""
    sigma = np.where(rng.random(shape) < 0.01, 20.0, 2.0)
    is_hit = (rng.random(shape) < 0.004) & (sigma == 2)
    return rng.normal(100, sigma) + 30 * is_hit, sigma, is_hit


def found(image, **arguments):
    return rx.remove_outliers(image, return_info=True, **arguments)[1].mask


@each("unit", [1, 1e-30, 1e30])
def test_noisy_pixels_are_not_taken_for_outliers(rng, unit):
    image, sigma, is_hit = sensor(rng)
    assert found(image, fwhm=1.7)[sigma > 2].mean() > 0.3
    mask = found(unit * image, sigma=unit * sigma)
    assert mask[is_hit].mean() > 0.9
    assert mask[~is_hit].sum() <= 2


def test_a_number_is_a_constant_map(rng):
    image, sigma, _ = sensor(rng)
    assert_same(found(image, sigma=3), found(image, sigma=np.full(sigma.shape, 3)))
    assert found(image, sigma=3).any()
    assert not found(image, sigma=50).any()


def test_dense_impulses_must_stand_out_of_the_given_noise_too(rng):
    image = np.where(rng.random(scene().shape) < 0.1, rng.uniform(0, 255, scene().shape), scene())
    assert found(image, sigma=1).mean() > 0.07
    assert not found(image, sigma=100).any()


@each("chunked", [np.asarray, lambda array: da.from_array(array, (1, -1))])
def test_signals(rng, chunked):
    signals, sigma = rng.normal(50, 1, (3, 400)), np.where(np.arange(400) < 200, 1, 30)
    signals[:, [100, 300]] += 40
    result = np.asarray(rx.remove_outliers(chunked(signals), sigma=sigma, axes=1))
    assert np.abs(result[:, 100] - 50).max() < 4
    assert_same(result[:, 200:], signals[:, 200:])
    assert_same(rx.remove_outliers(signals[0], sigma=sigma), result[0])


@each("is_image_lazy", [False, True])
@each("is_map_lazy", [False, True])
def test_each_frame_and_channel_gets_its_part(rng, is_image_lazy, is_map_lazy):
    image = sensor(rng, (2, 64, 48, 3))[0]
    sigma = rng.uniform(2, 12, (2, 64, 1, 3))
    expected = [rx.remove_outliers(image[i], sigma=sigma[i], channel_axis=-1) for i in range(2)]
    result = rx.remove_outliers(
        da.from_array(image, (1, -1, -1, 1)) if is_image_lazy else image,
        sigma=da.from_array(sigma, 20) if is_map_lazy else sigma,
        channel_axis=-1,
        axes=(1, 2),
    )
    assert isinstance(result, da.Array) == is_image_lazy
    assert_same(np.asarray(result), np.array(expected))


@each("mark", [np.nan, np.inf, -9999])
def test_a_map_may_hold_anything_only_where_there_is_no_data(rng, mark):
    image, sigma, _ = sensor(rng)
    image[:9, :9], image[50] = -1, np.nan
    is_masked = ~(image > 0)
    expected, marked = found(image, sigma=sigma, nodata=-1), np.where(is_masked, mark, sigma)
    assert_same(found(image, sigma=marked, nodata=-1), expected)
    assert_same(found(image, sigma=np.ma.array(sigma, mask=is_masked), nodata=-1), expected)
    with pytest.raises(ValueError, match="finite and not negative wherever the image has data"):
        found(image, sigma=marked)


@each(
    ("arguments", "error", "message"),
    [
        ({"sigma": 2, "threshold": 9}, ValueError, "sigma or a numeric threshold"),
        ({"sigma": -1}, ValueError, "sigma must be at least 0"),
        ({"sigma": "auto"}, TypeError, "sigma must be a real number"),
        ({"sigma": np.ones((8, 9), bool)}, TypeError, "got booleans"),
        ({"sigma": np.ones((2, 8, 9))}, ValueError, r"broadcast to the image's shape \(8, 9\)"),
    ],
)
def test_a_wrong_sigma_is_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        rx.remove_outliers(np.zeros((8, 9)), **arguments)

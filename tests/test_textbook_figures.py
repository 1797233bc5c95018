"""Classic treatments of published figures, and graded answers from a university course."""

import numpy as np
import pytest

import reference
import restorex as rx
from support import assert_same, outside_data, psnr, read_grey, textbook


def board_error(image):
    """The RMSE from the clean board, less any offset."""
    clean = textbook("board")
    return np.std(image - (clean if image.shape == clean.shape else clean[5:445, 5:460]) * 1.0)


def board_mismatch(image):
    """The share of the clean board's variance left unexplained, for figures that were rescaled."""
    return 1 - np.corrcoef(image.ravel(), textbook("board")[5:445, 5:460].ravel())[0, 1] ** 2


def test_adaptive_median_beats_the_median():
    noisy = textbook("board_salt_pepper_50")
    restored = rx.adaptive_median_filter(noisy, 7)
    assert_same(restored, reference.adaptive_median(noisy, 7))
    assert board_error(restored) < 0.8 * board_error(rx.median_filter(noisy, 7))


@pytest.mark.parametrize(("name", "q"), [("board_pepper", 1.5), ("board_salt", -1.5)])
def test_contraharmonic_mean_needs_the_right_sign(name, q):
    noisy = textbook(name)
    right, wrong = (rx.contraharmonic_mean_filter(noisy, q=sign * q) for sign in (1, -1))
    assert 1.5 * board_error(right) < board_error(noisy) < board_error(wrong)


def test_trimmed_mean_beats_the_mean():
    noisy = textbook("board_uniform_salt_pepper")
    trimmed = rx.alpha_trimmed_mean_filter(noisy, 5, d=5)
    assert board_error(trimmed) < board_error(rx.arithmetic_mean_filter(noisy, 5))


def test_adaptive_local_beats_the_mean():
    noisy = textbook("board_gaussian_1000")
    adaptive = rx.adaptive_local_filter(noisy, 7, noise_variance=1000)
    assert board_mismatch(adaptive) < 0.85 * board_mismatch(rx.arithmetic_mean_filter(noisy, 7))


@pytest.mark.parametrize(
    "name", ["pepper", "salt", "salt_pepper_50", "uniform_salt_pepper", "gaussian_1000"]
)
def test_restore_beats_every_median(name):
    noisy = textbook(f"board_{name}")
    error = board_mismatch if name in ("uniform_salt_pepper", "gaussian_1000") else board_error
    assert error(rx.restore(noisy)) < 0.8 * min(
        error(rx.median_filter(noisy, k)) for k in (3, 5, 7)
    )


@pytest.mark.parametrize(
    ("name", "original", "model"),
    [
        ("aerial_turbulence_0025", "aerial", rx.Turbulence(0.0025)),
        ("cover_motion", "cover", rx.LinearMotion(0.1, 0.1)),
        ("cover_motion_noisy", "cover", rx.LinearMotion(0.1, 0.1)),
    ],
)
def test_automatic_deblurring_is_near_the_best_by_hand(name, original, model):
    blurred, clean = textbook(name), textbook(original)
    for method in (rx.wiener_filter, rx.constrained_least_squares_filter):
        best = max(psnr(clean, method(blurred, model, weight)) for weight in np.logspace(-5, 1, 13))
        assert psnr(clean, method(blurred, model)) > best - 0.5


@pytest.mark.parametrize(
    ("name", "model"),
    [("pattern_rayleigh", rx.RayleighNoise), ("pattern_impulse", rx.ImpulseNoise)],
)
def test_noise_of_the_patterns_is_named(name, model):
    assert isinstance(rx.fit_noise(textbook(name)[5:25, 20:230])[0].model, model)


@pytest.mark.parametrize(
    ("name", "flat"),
    [
        ("boulder_periodic", np.s_[5:50, 400:600]),
        ("car_moire", np.s_[10:50, 10:90]),
        ("florida_scan_lines", np.s_[200:260, 180:280]),
    ],
)
def test_interference_is_cleared_from_flat_areas(name, flat):
    def pattern(image):
        return np.abs(np.fft.fft2(image[flat] - image[flat].mean()))[4:-3].max()

    assert pattern(rx.remove_periodic_noise(textbook(name))) < 0.3 * pattern(textbook(name))


def graded_error(result):
    clean = read_grey(outside_data("answer_keys/polygons128.png"))
    return rx.rmse(clean, rx.to_uint8(result, method="truncate"))


@pytest.mark.parametrize(
    ("name", "gamma", "statistic", "answer"),
    [("case1_10", 0.15, "average", 5.3926), ("case2_45", 0.95, "robust", 21.8760)],
)
def test_adaptive_dispersion_answer(name, gamma, statistic, answer):
    noisy = read_grey(outside_data(f"answer_keys/{name}.png"))
    result = rx.adaptive_dispersion_filter(
        noisy, 5, gamma=gamma, statistic=statistic, flat_region=(0, 20, 0, 20), dtype=float
    )
    assert graded_error(result) == pytest.approx(answer, abs=0.01)


def test_least_squares_answer():
    blurred = read_grey(outside_data("answer_keys/case5_5_1.png"))
    result = rx.constrained_least_squares_filter(
        blurred, rx.gaussian_psf(5, 1.0), 0.00005, boundary="wrap", dtype=float
    )
    assert graded_error(result) == pytest.approx(6.4771, abs=0.01)

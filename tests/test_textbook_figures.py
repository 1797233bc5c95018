"""Classic treatments of published figures, and graded answers from a university course."""

import numpy as np
import pytest

import reference
import restorex as rx
from support import assert_same, outside_data, read_grey, textbook


def board_error(image):
    """The RMSE from the clean board, less any constant offset."""
    clean = textbook("board")
    return np.std(image - (clean if image.shape == clean.shape else clean[5:445, 5:460]) * 1.0)


def test_adaptive_median_beats_the_median():
    noisy = textbook("board_salt_pepper_50")
    restored = rx.adaptive_median_filter(noisy, 7)
    assert_same(restored, reference.adaptive_median(noisy, 7))
    assert board_error(restored) < 0.8 * board_error(rx.median_filter(noisy, 7))


@pytest.mark.parametrize(("name", "q"), [("board_pepper", 1.5), ("board_salt", -1.5)])
def test_contraharmonic_mean_needs_the_right_sign(name, q):
    noisy = textbook(name)
    right, wrong = (rx.contraharmonic_mean_filter(noisy, q=sign * q) for sign in (1, -1))
    assert 2 * board_error(right) < board_error(noisy) < board_error(wrong)


def test_trimmed_mean_beats_the_mean():
    noisy = textbook("board_uniform_salt_pepper")
    trimmed = rx.alpha_trimmed_mean_filter(noisy, 5, d=5)
    assert board_error(trimmed) < board_error(rx.arithmetic_mean_filter(noisy, 5))


def test_adaptive_local_beats_the_mean():
    noisy = textbook("board_gaussian_1000")
    adaptive = rx.adaptive_local_filter(noisy, 7, noise_variance=1000)
    assert board_error(adaptive) < 0.8 * board_error(rx.arithmetic_mean_filter(noisy, 7))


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

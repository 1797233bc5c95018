"""The kernels that align and weigh the frames of a stack, against their definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from restorex import _core

pytestmark = pytest.mark.kernel
shapes, seeds = st.tuples(st.integers(1, 9), st.integers(1, 80)), st.integers(0, 999)


def keys_cubic(distance, a=-0.75):
    t = np.abs(distance)
    return np.where(t < 1, (a + 2) * t**3 - (a + 3) * t**2 + 1, a * (t**3 - 5 * t**2 + 8 * t - 4))


@given(shapes, seeds)
def test_warping_interpolates_cubically(shape, seed):
    image, *flow = np.random.default_rng(seed).normal(0, 3, (3, *shape)).astype("f4")
    rows, cols = (
        (index + move).clip(0, length - 1)
        for index, move, length in zip(np.indices(shape), flow, shape, strict=True)
    )
    padded, expected = np.pad(image, 2, "symmetric"), np.zeros(shape)
    for down, across in np.ndindex(4, 4):
        y, x = rows.astype(int) + down - 1, cols.astype(int) + across - 1
        expected += keys_cubic(rows - y) * keys_cubic(cols - x) * padded[y + 2, x + 2]
    np.testing.assert_allclose(_core.warp(image, *flow), expected, atol=3e-4)


@given(shapes, st.integers(0, 32), seeds)
def test_smoothing_has_a_triangular_window(shape, radius, seed):
    image = np.random.default_rng(seed).normal(size=shape).astype("f4")
    window = (radius + 1 - np.abs(np.arange(-radius, radius + 1))) / (radius + 1) ** 2
    expected = np.pad(image, radius, "symmetric")
    for axis in (0, 1):
        expected = np.apply_along_axis(np.convolve, axis, expected, window, "valid")
    np.testing.assert_allclose(_core.smooth(image, radius), expected, atol=1e-5)


@given(st.integers(1, 12), st.integers(1, 40), seeds)
def test_the_weights_solve_their_systems(size, count, seed):
    differences = np.random.default_rng(seed).normal(size=(count, size, 5))
    matrices = differences @ differences.mT
    expected = np.linalg.solve(matrices + np.eye(size) + 1, np.ones(size))
    found = _core.solve_weights(matrices.reshape(count, -1).T, size)
    np.testing.assert_allclose(found.T, expected, atol=1e-4)

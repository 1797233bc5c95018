"""Windows and inputs that take a path of their own through the core."""

import math

import numpy as np
import pytest
import scipy.ndimage

import reference
import restorex as rx
from support import assert_same, each, random_image

pytestmark = pytest.mark.kernel


@each("dtype", ["u1", "f4"])
@each("radius", [9, 12.5, 40, 126])
def test_disks(rng, dtype, radius):
    reach = int(radius)
    disk = np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1]) <= radius
    image = random_image(rng, (260, 270), dtype)
    result, padded = rx.median_filter(image, footprint=disk), np.pad(image, reach, "symmetric")
    for y, x in rng.integers(0, 260, (300, 2)):
        assert result[y, x] == np.median(padded[y : y + len(disk), x : x + len(disk)][disk])


@each("dtype", ["f4", "f8"])
@each("size", [3, 4, 7, 11])
@each("share", [0.001, 0.02, 0.3])
def test_a_few_nans_or_many_are_omitted(rng, dtype, size, share):
    image = rng.integers(-20, 20, (50, 131)).astype(dtype)
    image[rng.random(image.shape) < share] = np.nan
    image[20:23, 60:64] = np.nan
    ordered = np.sort(reference.windows(image, size))
    counts = np.count_nonzero(~np.isnan(ordered), axis=-1, keepdims=True)

    def at(ranks):
        return np.take_along_axis(ordered, np.maximum(ranks, 0), -1)[..., 0]

    medians = (at((counts - 1) // 2) + at(counts // 2)) / 2
    assert_same(rx.median_filter(image, size, nan_policy="omit"), medians)
    assert_same(rx.percentile_filter(image, 75, size, nan_policy="omit"), at(counts * 3 // 4))


@each("shape", [(40, 50, 3), (300, 4, 4), (4, 4, 300), (3, 4, 33, 34, 2), (50, 60, 1)])
@each("order", ["C", "F"])
def test_short_axes(rng, shape, order):
    image, size = np.asarray(random_image(rng, shape, "u2"), order=order), (3,) * len(shape)
    for name in ("median_filter", "maximum_filter"):
        assert_same(getattr(rx, name)(image, size), getattr(scipy.ndimage, name)(image, size))
    for pixels in (image, image.astype(float)):
        means = rx.arithmetic_mean_filter(pixels, size, dtype=float)
        np.testing.assert_allclose(means, scipy.ndimage.uniform_filter(image, size, float), 1e-12)


@each(("size", "d"), [(30, 898), (9, 78), (40, 1598)])
@each("offset", [0, 1000])
def test_a_mean_of_few_kept_pixels_keeps_its_digits(rng, size, d, offset):
    image = offset + rng.random((24, 24))
    ordered = np.sort(reference.windows(image, size))
    kept = ordered[..., d // 2 : ordered.shape[-1] - d // 2]
    exact = np.apply_along_axis(math.fsum, -1, kept) / kept.shape[-1]
    result = rx.alpha_trimmed_mean_filter(image, size, d=d)
    np.testing.assert_array_max_ulp(result, exact, 4)


def test_a_tensor_with_only_dlpack_is_taken(rng):
    image = rng.random((9, 9))

    class Tensor:
        __dlpack__, __dlpack_device__ = image.__dlpack__, image.__dlpack_device__

    for function in (rx.median_filter, rx.ndimage.median_filter):
        assert_same(function(Tensor(), 3), function(image, 3))


def test_a_masked_array_with_nothing_masked_is_taken(rng):
    image = rng.random((9, 9))
    assert_same(rx.median_filter(np.ma.masked_invalid(image)), rx.median_filter(image))

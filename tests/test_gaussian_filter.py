"""`gaussian_filter` against its definition."""

import dask.array as da
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

import reference
import restorex as rx
from restorex._cli.main import main
from support import assert_same, each, random_image


@pytest.mark.kernel
@given(st.data())
def test_any_shape_type_and_border(data):
    rng = np.random.default_rng(data.draw(st.integers(0, 2**32)))
    shape = data.draw(st.sampled_from([(1,), (700,), (9, 150), (70, 3), (5, 6, 40), (20, 20, 3)]))
    sigmas = [data.draw(st.sampled_from([0, 0.1, 0.6, 1.3])) for _ in shape]
    image = rng.uniform(0, 200, shape).astype(data.draw(st.sampled_from("BHhfdi")))
    policy = data.draw(st.sampled_from(["propagate", "omit"]))
    if image.dtype.kind == "f" and data.draw(st.booleans()):
        image[rng.random(shape) < 0.02] = np.nan
    border = {"mode": data.draw(st.sampled_from([*reference.PAD_MODES, "constant"])), "cval": 7}
    result = rx.gaussian_filter(image, sigmas, truncate=3, nan_policy=policy, **border)
    assert result.dtype == image.dtype
    tolerance = {"f": 1e-4, "d": 1e-12}.get(image.dtype.char, 0.5001)
    expected = reference.gaussian(image, sigmas, 3, policy == "omit", **border)
    np.testing.assert_allclose(result, expected, atol=tolerance, rtol=0)


@pytest.mark.kernel
def test_the_bits_do_not_depend_on_layout_threads_or_chunks(rng):
    image = rng.random((300, 1100, 3), np.float32)
    expected = rx.gaussian_filter(image, 2, channel_axis=-1, threads=1)
    assert_same(rx.gaussian_filter(np.asfortranarray(image), 2, channel_axis=-1), expected)
    assert_same(rx.gaussian_filter(image[..., 1], 2, threads=3), expected[..., 1])
    lazy = rx.gaussian_filter(da.from_array(image, (100, 300, 2)), 2, channel_axis=-1)
    assert_same(lazy.compute(), expected)


def test_sigmas_follow_the_order_of_axes(rng):
    image = rng.random((30, 4, 40))
    result = rx.gaussian_filter(image, (2, 0.5, 1), axes=(2, 0, 1))
    np.testing.assert_allclose(result, reference.gaussian(image, (0.5, 1, 2)), atol=1e-14)


def test_the_ends_of_a_type_stay_in_it():
    for value in (np.uint16(65535), np.int16(-32768), np.float32(-3e38)):
        np.testing.assert_allclose(rx.gaussian_filter(np.full((40, 40), value), 3), value, 1e-6)


@each(
    ("arguments", "words"),
    [
        ({"sigma": -1}, "sigma"),
        ({"sigma": np.nan}, "sigma"),
        ({"sigma": 1e9}, "window of sigma"),
        ({"sigma": (1, 2, 3)}, "sigma must have"),
        ({"sigma": 1, "truncate": -1}, "truncate"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        rx.gaussian_filter(np.ones((5, 5)), **arguments)


def test_the_command_spans_pages(rng, tmp_path):
    stack, paths = (
        random_image(rng, (6, 20, 20), "u2"),
        [str(tmp_path / n) for n in ("a.tif", "b.tif")],
    )
    tifffile.imwrite(paths[0], stack)
    assert main(["filter", "gaussian", paths[0], "-o", paths[1], "--sigma", "1,2,2"]) == 0
    assert_same(tifffile.imread(paths[1]), rx.gaussian_filter(stack, (1, 2, 2)))

"""The Gaussian and the morphology of restorex.ndimage, and the names that it passes on."""

import numpy as np
import pytest
import scipy.ndimage
import scipy.signal
import skimage.morphology
from hypothesis import given
from hypothesis import strategies as st

import restorex as rx
from support import assert_same, each, run_python

SHAPES = [(1,), (2500,), (7, 90), (90, 2), (20, 20, 3), (40, 1, 5), (3, 4, 5, 34, 2)]
MODES = ["reflect", "mirror", "nearest", "wrap", "constant"]


@st.composite
def arrays(draw, types="?BbHhiqfd"):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    values = np.maximum(rng.uniform(-40, 100, draw(st.sampled_from(SHAPES))), 0)
    return np.asarray(values, draw(st.sampled_from(types)), order=draw(st.sampled_from("CF")))


@st.composite
def elements(draw, ndim):
    shape = [draw(st.integers(1, 4 if ndim < 4 else 2)) for _ in range(ndim)]
    element = np.random.default_rng(draw(st.integers(0, 99))).random(shape) < draw(
        st.sampled_from([0.7, 1])
    )
    element.flat[0] = True
    return element, [draw(st.integers(-(side // 2), (side - 1) // 2)) for side in shape]


def both(name, *args, **kwargs):
    return [getattr(module, name)(*args, **kwargs) for module in (rx.ndimage, scipy.ndimage)]


@pytest.mark.kernel
@given(
    arrays("BbHhiqfd"), st.sampled_from([0.5, 1, 3.5]), st.integers(0, 3), st.sampled_from(MODES)
)
def test_gaussian(image, sigma, order, mode):
    assert_close = np.testing.assert_allclose
    assert_close(*both("gaussian_filter", image, sigma, order, float, mode, 3), atol=1e-11)
    # Where SciPy was built to fuse its arithmetic, a fraction can be cut off the other way.
    ours, theirs = both("gaussian_filter1d", image, sigma, 0, mode=mode, cval=3)
    assert ours.dtype == theirs.dtype
    assert_close(ours, theirs, atol=1e-4 if image.dtype.kind == "f" else 1)


@pytest.mark.kernel
@given(arrays("BHhiq"), st.sampled_from([2, 3, 32, 33, 100]), st.sampled_from(MODES))
def test_means_in_any_layout(image, size, mode):
    assert_same(*both("uniform_filter", image, size, mode=mode, cval=9))


@each(
    "name",
    [
        "grey_erosion",
        "grey_dilation",
        "grey_opening",
        "grey_closing",
        "white_tophat",
        "black_tophat",
        "morphological_gradient",
    ],
)
@given(data=st.data())
def test_grey_morphology(name, data):
    image = data.draw(arrays("BHiqfd"))
    element, origin = data.draw(elements(image.ndim))
    assert_same(
        *both(name, image, footprint=element, origin=origin, mode=data.draw(st.sampled_from(MODES)))
    )


@each("name", ["binary_erosion", "binary_dilation", "binary_opening", "binary_closing"])
@given(data=st.data())
def test_binary_morphology(name, data):
    image = data.draw(arrays())
    element, origin = data.draw(elements(image.ndim))
    mask = data.draw(st.sampled_from([None, np.random.default_rng(0).random(image.shape) < 0.8]))
    options = {"mask": mask, "origin": origin, "border_value": data.draw(st.integers(0, 1))}
    assert_same(
        *both(name, image, element, data.draw(st.integers(1, 3)), brute_force=True, **options)
    )


def test_a_top_hat_can_replace_its_input(rng):
    image = rng.random((30, 30))
    expected = rx.ndimage.white_tophat(image, 5)
    assert_same(rx.ndimage.white_tophat(image, 5, output=image), expected)


def test_what_is_not_served_is_passed_on(rng):
    image = rng.random((20, 20))
    assert_same(*both("grey_opening", image, structure=rng.random((3, 3))))
    assert_same(*both("binary_dilation", image > 0.9, iterations=0, mask=image > 0.4))
    assert rx.ndimage.label is scipy.ndimage.label
    assert rx.signal.windows is scipy.signal.windows
    with pytest.raises(AttributeError, match="neither has scipy"):
        _ = rx.ndimage.no_such_filter


def test_without_scipy_the_error_says_to_install_it():
    code = """
        import sys
        sys.modules["scipy"] = None
        for call in (lambda: rx.ndimage.label, lambda: rx.ndimage.grey_erosion([1], structure=[1])):
            try:
                call()
            except (AttributeError, ImportError) as error:
                print(type(error).__name__, "pip install scipy" in str(error))
    """
    assert run_python(code).split() == ["AttributeError", "True", "ImportError", "True"]


@each("shape", [(2, 2), (4, 3)])
def test_the_origin_that_matches_scikit_image(rng, shape):
    image, footprint = rng.random((20, 20)), np.ones(shape, bool)
    origin = [side % 2 - 1 for side in shape]
    for ours, theirs in ((rx.minimum_filter, "erosion"), (rx.maximum_filter, "dilation")):
        expected = getattr(skimage.morphology, theirs)(image, footprint)
        assert_same(ours(image, footprint=footprint, origin=origin), expected)

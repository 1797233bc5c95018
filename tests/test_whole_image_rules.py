"""What holds for every function that works on whole planes."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import restorex as rx
from restorex._fourier import plans
from support import FREQUENCY_FUNCTIONS, WHOLE_IMAGE_FUNCTIONS, assert_same, each, run_python, scene

every_function = each("apply", WHOLE_IMAGE_FUNCTIONS)


@pytest.fixture
def image(rng):
    return np.rint(rng.normal(scene()[60:100, 80:130] / 3 + 20, 3)).astype(np.float32)


@every_function
@each("shape", [(45, 45), (5, 7), (2, 2), (2, 40), (47, 3)])
def test_shape_is_kept(apply, shape, rng):
    for image in (rng.random(shape), np.zeros(shape), np.full(shape, 7, np.uint8)):
        result = apply(image)
        assert result.shape == shape
        assert np.isfinite(result).all()


@each("apply", FREQUENCY_FUNCTIONS)
def test_result_types(apply, image):
    for given, expected in {
        "u1": "f4",
        ">i2": "f4",
        "f2": "f4",
        "?": "f4",
        "i4": "f8",
        "f8": "f8",
    }.items():
        assert apply(image.astype(given)).dtype == expected
    assert apply(image, dtype=float).dtype == np.float64
    assert_same(apply(image.astype("u1"), dtype="u1"), rx.to_uint8(apply(image.astype("u1"))))


@every_function
def test_memory_layout_does_not_matter(apply, image):
    unaligned = np.zeros(image.nbytes + 1, np.uint8)[1:].view(image.dtype).reshape(image.shape)
    unaligned[...] = image
    image.flags.writeable = False
    for variant in (
        np.asfortranarray(image),
        image[::-1].copy()[::-1],
        image.astype(">f4"),
        unaligned,
    ):
        np.testing.assert_allclose(apply(variant), apply(image), atol=1e-2)


# restore makes one decision for all the frames of a stack.
@each(
    "apply",
    {name: function for name, function in WHOLE_IMAGE_FUNCTIONS.items() if name != "restore"},
)
def test_planes_are_independent(apply, image):
    stack = np.stack([image, image[::-1] / 2], axis=1)
    result = apply(stack, axes=(0, 2))
    for index in range(2):
        np.testing.assert_allclose(result[:, index], apply(stack[:, index]), atol=1e-2)


@every_function
def test_results_do_not_share_a_cached_buffer(apply, image):
    kept, first = image.copy(), apply(image)
    copy = first.copy()
    apply(image[::-1] * 2)
    assert not np.shares_memory(first, image)
    assert_same(first, copy)
    assert_same(image, kept)


@every_function
def test_bad_images(apply, image):
    with pytest.raises(ValueError, match=r"channel_axis=-1.*axes="):
        apply(np.ones((9, 9, 3)))
    with pytest.raises(ValueError, match="at least one pixel"):
        apply(np.ones((0, 9)))
    with pytest.raises(TypeError, match="complex"):
        apply(image * 1j)
    with pytest.raises(TypeError, match="masked"):
        apply(np.ma.masked_array(image, True))
    with pytest.raises(ValueError, match="cannot hold exactly"):
        apply(np.full((9, 9), 2**53 + 1))


@each("apply", FREQUENCY_FUNCTIONS | {"remove_gaussian_noise": rx.remove_gaussian_noise})
def test_pixels_that_are_not_finite_are_counted(apply, image):
    image[0, :3] = np.nan, np.nan, -np.inf
    with pytest.raises(ValueError, match="2 NaN and 1 infinite"):
        apply(image)


@every_function
def test_any_thread_count_gives_the_same_bits(apply, rng):
    large = np.abs(rng.normal(np.tile(scene(), (2, 2)), 9)).astype(np.float32)
    assert_same(apply(large, threads=1), apply(large, threads=3))


def test_python_threads_agree_with_serial_calls(rng):
    images = rng.random((8, 600, 600), np.float32)

    def work(image):
        return rx.wiener_filter(rx.median_filter(image), rx.disk_psf(2), 0.01, boundary="open")

    with ThreadPoolExecutor(8) as pool:
        assert_same(list(pool.map(work, images)), list(map(work, images)))


def test_the_plan_cache_is_bounded():
    for side in range(3, 120):
        rx.lowpass_filter(np.ones((side, side)), 1)
    assert len(plans._idle) == plans._MOST_IDLE_PLANS
    assert sum(plan.bytes for plan in plans._idle) == plans._idle_bytes <= plans._MOST_IDLE_BYTES


def test_numpy_stands_in_for_a_missing_pyfftw():
    code = """
        import sys
        sys.modules["pyfftw"] = None
        print(rx.build_info().fft, rx.blur([[0.0, 4, 0]], [[0.25, 0.5, 0.25]]).round())
    """
    assert run_python(code, RESTOREX_FFT="") == "numpy [[1. 2. 1.]]"


def test_pyfftw_loads_without_its_interfaces_and_stays_usable():
    pytest.importorskip("pyfftw")
    code = """
        import sys
        rx.spectrum(np.eye(8))
        print(rx.build_info().fft, "scipy" in sys.modules)
        import pyfftw
        from restorex._fourier.back_end import pyfftw_core
        print(pyfftw.pyfftw.FFTW is pyfftw_core().FFTW, pyfftw.builders.fft(np.ones(4))()[0])
    """
    assert run_python(code, RESTOREX_FFT="").split() == ["pyfftw", "False", "True", "(4+0j)"]

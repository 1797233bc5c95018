"""The FFT layer's two loops and the operations that they run, against NumPy."""

import contextvars
import threading

import numpy as np
import pytest

import restorex as rx
from restorex import _core
from restorex._common.pool import for_blocks
from restorex._deblur.linear import misfit, penalties
from restorex._fourier import back_end, plans
from restorex._fourier.convolution import KernelBlur
from restorex._fourier.grid import Grid, multiplying
from restorex._fourier.patches import gathering, in_band
from support import assert_same, each, run_python, scene

kernel = pytest.mark.kernel
# Whole tiles, ragged ones, odd lengths, padded lines, a short axis, and an awkward one.
every_shape = each("shape", [(64, 32), (75, 33), (49, 126), (270, 45), (5, 40), (40, 5), (47, 64)])
every_real = each("real", [np.dtype(np.float32), np.dtype(np.float64)])
with_native_loop = pytest.mark.skipif(not back_end.hands_over_plans(), reason="needs pyFFTW")


def assert_close(actual, expected, real):
    np.testing.assert_allclose(actual, expected, 0, 40 * np.finfo(real).eps * abs(expected).max())


def transfer(psf, shape):
    padded = np.zeros(shape)
    padded[: psf.shape[0], : psf.shape[1]] = psf
    return np.fft.rfft2(np.roll(padded, [-(side // 2) for side in psf.shape], (0, 1))).T


@kernel
@every_shape
@every_real
def test_transforms(shape, real, rng):
    grid, image = Grid(shape, real, 2), rng.normal(size=shape)
    assert_close(grid.rows_of(image), np.fft.rfft(image).T, real)
    assert_close(grid.spectrum_of(image[:-1, :-2]), np.fft.rfft2(image[:-1, :-2], shape).T, real)
    lines = rng.normal(size=(grid.spectrum_shape[0], 2 * shape[0])).astype(real).view(grid.complex)
    expected = np.fft.irfft(lines.T, shape[1], norm="forward")[:-1, :-1]
    assert_close(grid.pixels_of(lines, np.empty(expected.shape)), expected, real)


@kernel
@each("shape", [(1, 1), (3, 40), (8, 8), (19, 70), (70, 19)])
@each("dtype", [np.complex64, np.complex128])
def test_transposition(shape, dtype, rng):
    source = (rng.random(shape) + 1j * rng.random(shape)).astype(dtype)
    target = np.zeros((shape[1], shape[0] + 2), dtype)
    _core.transpose_complex(source, target[:, 1:-1])
    assert_same(target, np.pad(source.T, ((0, 0), (1, 1))))


@kernel
@every_shape
@every_real
def test_operations_on_lines(shape, real, rng):
    grid, image = Grid(shape, real, 2), rng.normal(size=shape)
    blur = KernelBlur(rng.random((4, 3)), shape)
    gains, expected = blur.gains(grid), transfer(blur.kernel, shape)
    assert_close(gains.whole(), expected, real)
    terms = penalties.laplacian(0.5).on(grid)(slice(None))
    inverse = _core.regularised_inverse(
        gains.native or gains.stored().native, terms.along, terms.across, True, 0
    )
    for operation, factor in (
        (gains.multiplying(), expected),
        (multiplying(gains.whole(), conjugates=True), expected.conj()),
        (inverse, expected.conj() / (abs(expected) ** 2 + terms.values())),
    ):
        filtered = np.fft.irfft2(np.fft.rfft2(image) * factor.T, shape)
        assert_close(grid.filter(image, operation, np.empty(shape, real)), filtered, real)


@kernel
@every_shape
@every_real
def test_misfit(shape, real, rng):
    grid, image = Grid(shape, real, 2), rng.normal(size=shape)
    blur, penalty = KernelBlur(rng.random((3, 4)), shape), penalties.laplacian(0.5)
    terms = penalty.on(grid)(slice(None)).values()
    weights = (terms / (abs(transfer(blur.kernel, shape)) ** 2 + terms)).T
    form = misfit.Misfit(grid, blur.gains(grid), penalty)
    impulse = np.fft.irfft2(weights, shape)
    assert_close(form.kernel(4), impulse[:, :4], real)
    assert_close(form.lags(shape[0] - 1), np.fft.rfft(impulse[:-1]).T, real)
    spectrum, response = np.fft.rfft2(image), np.empty(shape)
    energies = np.empty((2, 1, grid.spectrum_shape[0]))
    form.respond([(image, 0, 0)], [(response, 0, 0)], energies[0])
    misfit.measure(grid, blur.gains(grid).stored().native, penalty, [(image, 0, 0)], energies[1])
    assert_close(response, np.fft.irfft2(weights * spectrum, shape), real)
    for energy in energies:
        assert_close(energy[0], (weights * abs(spectrum) ** 2).sum(axis=0), real)


@kernel
@each("dtype", ["u1", "u2", "i2", "f4", "f8", "i4", ">f4"])
@each("view", [np.s_[:, :], np.s_[::-1, ::-2]])
@each("order", "CF")
def test_patches_of_any_type_and_layout(dtype, view, order, rng):
    first = rng.integers(0, 200, (9, 50)).astype(dtype, order)[view]
    second = rng.random((4, 7), np.float32)
    expected = np.zeros((16, 60), np.float32)
    expected[1:10, 2 : 2 + first.shape[1]], expected[9:13, 53:] = first, second
    gathered, write = np.full_like(expected, np.nan), gathering([(first, 1, 2), (second, 9, 53)])
    scattered = np.zeros((9, 50), order=order)[view]
    for rows in (slice(0, 3), slice(3, 11), slice(11, 14), slice(14, 16)):
        write(gathered[rows], rows)
        _core.scatter([(scattered, 1, 2)])(gathered[rows], rows)
    assert_same(gathered, expected)
    np.testing.assert_array_equal(scattered, first)


@kernel
@every_real
@each("extreme", [-7.5, np.inf, -np.inf, np.nan])
def test_largest_magnitude(real, extreme, rng):
    for place in range(0, 70, 3):
        values = rng.random((3, 70)).astype(real)
        values[1, place] = extreme
        for view in (values, values[:, ::3]):
            np.testing.assert_equal(_core.largest_magnitude(view), abs(extreme))


@kernel
@every_real
def test_lucy_ratio_keeps_its_divisor_up(real, rng):
    blurred, seen = rng.normal(size=(6, 40)).astype(real), rng.normal(size=(5, 37)).astype(real)
    expected = np.zeros_like(blurred)
    expected[:5, :37] = seen.clip(0) / np.maximum(blurred[:5, :37], (0.2 * seen).clip(0.01))
    _core.lucy_ratio(seen, 0.01, 0.2)(blurred, slice(0, 6))
    assert_close(blurred, expected, real)


@each("axis", [0, 1])
def test_a_band_wraps_around(axis, rng):
    image, band = rng.random((20, 20)), np.empty((9, 20) if axis == 0 else (20, 9))
    patches = [(image[:17, :16], 0, 0), (image[17:], 17, 0), (image[:17, 16:], 0, 16)]
    gathering(in_band(patches, axis, 14, 9, 20))(band, slice(0, len(band)))
    assert_same(band, image.take(range(14, 23), axis, mode="wrap"))


def test_an_operation_refuses_a_block_that_does_not_fit():
    operation = multiplying(np.ones((4, 8), np.complex64))
    for shape, dtype, first in (((2, 9), "F", 0), ((2, 8), "D", 0), ((2, 8), "F", 3)):
        with pytest.raises(RuntimeError, match="do not fit"):
            operation(np.ones(shape, dtype), slice(first, first + 2))


@with_native_loop
@each("method", [rx.wiener_filter, rx.constrained_least_squares_filter])
@each("dtype", [np.float32, np.float64])
def test_narrow_bands_predict_the_margin_of_the_whole_grid(method, dtype, monkeypatch, rng):
    psf = rx.gaussian_psf(9, 1.2)[:, 1:]
    image = rng.normal(rx.blur(np.tile(scene(), (5, 5))[:1100, :1201], psf), 2).astype(dtype)
    found, reach = [], misfit.reach
    monkeypatch.setattr(misfit, "reach", lambda *given: found.append(reach(*given)) or found[-1])
    banded = method(image, psf, 0.05, boundary="open", threads=1)
    assert found[0] is not None
    assert_same(method(image, psf, 0.05, boundary="open", threads=3), banded)
    monkeypatch.setattr(misfit, "reach", lambda *_: None)
    # The margin's system magnifies rounding.
    whole = method(image, psf, 0.05, boundary="open")
    np.testing.assert_allclose(banded, whole, 0, 1000 * np.finfo(dtype).eps * whole.max())


@each("psf", [rx.motion_psf(15, 30), rx.disk_psf(7), np.array([[1.0, -1]])])
def test_a_blur_with_zeros_reaches_too_far_for_bands(psf):
    grid = Grid((1024, 1024), np.dtype(np.float32), 1)
    assert misfit.reach(grid, KernelBlur(psf, grid.shape), penalties.gradient(0.01)) is None


@with_native_loop
@each("boundary", ["wrap", "open"])
@each("method", [rx.wiener_filter, rx.richardson_lucy, rx.tv_deconvolution])
def test_an_unknown_pyfftw_gets_the_python_loop(method, boundary, monkeypatch):
    image, psf = scene()[:90, :75].astype(float), rx.gaussian_psf(7, 1)
    native = method(image, psf, 3, boundary=boundary)
    assert plans.native_transform(90, image.dtype) is not None
    monkeypatch.setattr(back_end, "_METHOD", "a method of some later version")
    monkeypatch.setattr(plans, "hands_over_plans", back_end.hands_over_plans.__wrapped__)
    assert plans.native_transform(90, image.dtype) is None
    np.testing.assert_allclose(method(image, psf, 3, boundary=boundary), native, atol=1e-8)


@with_native_loop
def test_a_plan_for_other_arrays_is_refused():
    source, target, other = np.zeros((3, 1, 32), np.complex64)
    plan = back_end.pyfftw_core().FFTW(source, target, flags=["FFTW_ESTIMATE"])
    for given, output in ((plan, other), (object(), target)):
        with pytest.raises(ValueError, match="did not hand over"):
            _core.Transform(given, given, source, output)


def test_the_native_loop_runs_in_a_forked_child():
    pytest.importorskip("posix")
    code = """
        import os, signal
        image = np.random.default_rng(0).random((600, 600))
        def work(part):
            return rx.wiener_filter(part, rx.disk_psf(2), 0.01, boundary="open", threads=2)
        expected = work(image)
        if (child := os.fork()) == 0:
            signal.alarm(60)
            work(image[:400])
            os._exit(not np.array_equal(work(image), expected))
        print(os.waitpid(child, 0)[1], np.array_equal(work(image), expected))
    """
    assert run_python(code) == "0 True"


def test_the_pools_workers_see_the_callers_context():
    variable, both_running, seen = contextvars.ContextVar("variable"), threading.Barrier(2), []

    def work(_):
        both_running.wait(60)
        seen.append((variable.get(None), np.geterr()["over"]))

    variable.set("set")
    with np.errstate(over="ignore"):
        for_blocks(2, 1, 2, work, least_share=1)
    assert seen == [("set", "ignore")] * 2


def test_build_info_names_the_loop():
    info = rx.build_info()
    assert info.fft_loop == ("native" if info.fft == "pyfftw" else "python")

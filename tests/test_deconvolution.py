from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal

import reference_fourier as reference
import restorex as rx
from support import each, psnr, scene

METHODS = {
    "wiener": rx.wiener_filter,
    "least squares": rx.constrained_least_squares_filter,
    "tv": rx.tv_deconvolution,
}
SHAKE = rx.motion_psf(13, 25) * np.linspace(0.4, 1.6, 13)
shapes = st.tuples(st.integers(1, 24), st.integers(1, 24))


def photographed(kernel, sigma, image=None):
    """The scene's part in the frame, and its blurred, noisy, rounded picture."""
    image = scene() if image is None else image
    blurred = signal.fftconvolve(image, kernel, "valid")
    top, left = ((side - 1) // 2 for side in kernel.shape)
    sharp = image[top:, left:][: blurred.shape[0], : blurred.shape[1]]
    return sharp, np.rint(np.random.default_rng(0).normal(blurred, sigma))


@pytest.mark.kernel
@given(shapes, st.sampled_from(list(reference.BLURS)), st.sampled_from("fd"), st.integers(0, 99))
def test_wrap_equals_the_formulas(shape, name, dtype, seed):
    rng = np.random.default_rng(seed)
    image, ratios = rng.random(shape).astype(dtype), rng.random(shape)
    psf, h = reference.BLURS[name](shape, rng)
    power, radius = abs(h) ** 2, np.hypot(*reference.frequencies(shape))
    for function, arguments, gains in [
        (rx.inverse_filter, {}, 1 / h),
        (rx.inverse_filter, {"threshold": 0.6}, (abs(h) > 0.6) / h),
        (rx.inverse_filter, {"cutoff": 5}, (radius <= 5) / h),
        (rx.inverse_filter, {"cutoff": 5, "order": 3}, 1 / (1 + (radius / 5) ** 6) / h),
        (rx.wiener_filter, {"k": 0.02}, h.conj() / (power + 0.02)),
        (rx.wiener_filter, {"k": np.fft.fftshift(ratios)}, h.conj() / (power + ratios)),
        (
            rx.wiener_filter,
            {"k": 0.01, "penalty": "frequency"},
            h.conj() / (power + 0.01 * radius**2),
        ),
        (
            rx.geometric_mean_deconvolution,
            {"k": 0.1, "alpha": 0.3, "beta": 2},
            h.conj() / (power**0.3 * (power + 0.2) ** 0.7),
        ),
        (
            rx.constrained_least_squares_filter,
            {"gamma": 0.03},
            h.conj() / (power + 0.03 * reference.laplacian_power(shape)),
        ),
    ]:
        actual = function(image, psf, **arguments, boundary="wrap")
        assert actual.dtype == dtype
        tolerance = (3e-6 if dtype == "f" else 1e-11) * abs(gains).max()
        np.testing.assert_allclose(actual, reference.filtered(image, gains), atol=tolerance)


@pytest.mark.kernel
@each("shape", [(9, 14), (20, 37), (1, 5)])
def test_richardson_lucy_is_the_classic_iteration(shape, rng):
    image, kernel = rng.random(shape), rng.random((min(shape[0], 3), 3))
    actual = rx.richardson_lucy(image, kernel, 7, boundary="wrap")
    np.testing.assert_allclose(actual, reference.richardson_lucy(image, kernel, 7), rtol=1e-9)


@each("boundary", ["wrap", "open"])
def test_richardson_lucy_on_zeros(boundary):
    stars = np.zeros((40, 40), np.float32)
    assert not rx.richardson_lucy(stars, SHAKE, boundary=boundary).any()
    stars[20, 20] = 1000
    restored = rx.richardson_lucy(rx.blur(stars, SHAKE), SHAKE, 200, boundary=boundary)
    assert restored.min() >= 0
    assert restored[20, 20] == pytest.approx(1000, rel=0.05)


@pytest.mark.kernel
@each("weight", [0.3, 8])
def test_tv_reaches_the_minimum(weight, rng):
    kernel = 2 * rng.dirichlet(np.ones(9)).reshape(3, 3)
    gains = reference.kernel_gains(kernel, (20, 27))
    image = rng.normal(reference.filtered(scene()[60:80, 90:117], gains), 3)
    found = rx.tv_deconvolution(image, kernel, weight, boundary="wrap")
    best = reference.tv_minimiser(image, gains, weight)
    costs = [reference.tv_cost(result, image, gains, weight) for result in (found, best)]
    assert costs[0] == pytest.approx(costs[1], rel=2e-3)


@pytest.mark.kernel
@given(st.integers(1, 20), st.integers(1, 19), st.integers(0, 99))
def test_toeplitz_solver(count, size, seed):
    rng = np.random.default_rng(seed)
    columns = np.fft.ifft(rng.random((count, 64)))[:, :size].copy()
    sides = rng.normal(size=(count, 2 * size)).view(complex)
    solved = sides.copy()
    rx._core.solve_toeplitz(columns, solved, 2)
    for column, side, solution in zip(columns, sides, solved, strict=True):
        np.testing.assert_allclose(linalg.toeplitz(column) @ solution, side, atol=1e-9)


@pytest.mark.kernel
@each(
    "method", {**METHODS, "lucy": rx.richardson_lucy, "fixed": partial(rx.wiener_filter, k=0.005)}
)
def test_a_photograph_does_not_ring(method):
    sharp, blurred = photographed(SHAKE, 1)
    restored, info = method(blurred.astype(np.float32), SHAKE, return_info=True)
    assert info.boundary == "open"
    assert psnr(sharp, restored) > psnr(sharp, blurred) + 4
    assert psnr(sharp, restored) > psnr(sharp, method(blurred, SHAKE, boundary="wrap")) + 2


@each(
    "psf", {"small": rx.gaussian_psf(3, 0.8), "disk": rx.disk_psf(4), "long": rx.motion_psf(25, 70)}
)
@each("sigma", [0, 3, 25])
def test_automatic_gamma_is_near_the_best(psf, sigma):
    sharp, blurred = photographed(psf, sigma)
    restored, info = rx.constrained_least_squares_filter(blurred, psf, return_info=True)
    others = (
        rx.constrained_least_squares_filter(blurred, psf, info.gamma * m) for m in (0.1, 0.3, 3, 10)
    )
    best = max(psnr(sharp, other) for other in others)
    assert min(psnr(sharp, restored), psnr(sharp, rx.wiener_filter(blurred, psf))) > best - 0.6
    assert info.noise_sigma == pytest.approx(np.hypot(sigma, 12**-0.5), rel=0.25)


@each("method", METHODS)
@each("scale", [1 / 255, 257, 1e-25, 1e30])
def test_automatic_parameters_ignore_the_scale(method, scale):
    blurred = photographed(SHAKE, 3, scene()[40:140, 60:170])[1].astype(np.float32)
    np.testing.assert_allclose(
        method(blurred * scale, 3 * SHAKE) / scale * 3, method(blurred, SHAKE), atol=0.3
    )


@each("method", METHODS)
def test_chosen_parameters_can_be_passed_back(method):
    blurred = np.rint(rx.blur(scene()[:90, 60:160], SHAKE))
    restored, info = method(blurred, 2 * SHAKE, return_info=True)
    (chosen,) = (value for value in (info.k, info.gamma, info.weight) if value is not None)
    np.testing.assert_allclose(method(blurred, 2 * SHAKE, chosen), restored, atol=1e-6)


@each(
    "psf",
    {
        "shake": SHAKE,
        "small": rx.gaussian_psf(3, 0.7),
        "mild": rx.gaussian_psf(5, 0.5),
        "level": rx.motion_psf(9, 0),
        "air": rx.Turbulence(0.002),
        "motion": rx.LinearMotion(0.05, 0.1),
    },
)
@each("sigma", [0, 10])
def test_boundary_is_recognised(psf, sigma, rng):
    circular = rng.normal(rx.blur(scene(), psf), sigma)
    for image, expected in ((circular, "wrap"), (circular[30:-30, 30:-30], "open")):
        assert rx.wiener_filter(image, psf, 0.1, return_info=True)[1].boundary == expected


def test_a_transfer_function_wraps_unless_told_otherwise():
    sharp, blurred = photographed(SHAKE, 1)
    model = rx.TransferFunction(rx.psf_to_otf(SHAKE, blurred.shape))
    assert rx.wiener_filter(blurred, model, return_info=True)[1].boundary == "wrap"
    assert psnr(sharp, rx.wiener_filter(blurred, model, boundary="open")) > psnr(sharp, blurred) + 4


@each("boundary", ["wrap", "open"])
def test_the_noise_constraint_is_met(boundary, rng):
    blurred = rng.normal(rx.blur(scene(), SHAKE), 5)[: 256 if boundary == "wrap" else 200]
    restored = rx.constrained_least_squares_filter(
        blurred, SHAKE, noise_variance=21, noise_mean=2, boundary=boundary
    )
    residual = blurred - rx.blur(restored, SHAKE)
    if boundary == "wrap":
        assert np.mean(residual**2) == pytest.approx(25, rel=1e-6)
    else:
        assert np.mean(residual[8:-8, 8:-8] ** 2) == pytest.approx(25, rel=0.05)


@each("shape", [(15, 15), (16, 16), (15, 18)])
@each("size", [(3, 3), (4, 4), (2, 5)])
@each("boundary", ["wrap", "open"])
def test_an_impulse_neither_shifts_nor_flips(shape, size, boundary, rng):
    impulse, kernel = np.zeros(shape), rng.random(size)
    impulse[6, 8] = kernel[0, 0] = 4
    for method in (
        partial(rx.wiener_filter, k=1e-4),
        rx.richardson_lucy,
        partial(rx.tv_deconvolution, weight=0.01),
    ):
        assert (
            method(rx.blur(impulse, kernel), kernel, boundary=boundary).argmax() == impulse.argmax()
        )


def test_inverse_filter_drops_the_zeros_of_h(rng):
    image = rng.random((4, 4))
    gains = reference.kernel_gains([[0.5, 0.5]], (4, 4))
    expected = reference.filtered(image, np.where(abs(gains) > 1e-9, 1 / gains, 0))
    np.testing.assert_allclose(rx.inverse_filter(image, [[0.5, 0.5]], boundary="wrap"), expected)
    assert np.isfinite(rx.inverse_filter(image, [[0.5, 0.5]])).all()
    assert (
        abs(
            rx.inverse_filter(rng.random((40, 40)), rx.LinearMotion(0.1, 0.1), boundary="wrap")
        ).max()
        < 100
    )


@each("boundary", ["wrap", "open"])
@each(
    "method",
    {
        **METHODS,
        "lucy": rx.richardson_lucy,
        "tiny k": partial(rx.wiener_filter, k=1e-9),
        "inverse": rx.inverse_filter,
    },
)
def test_a_constant_is_kept(boundary, method):
    np.testing.assert_allclose(
        method(np.full((9, 12), 1000.0), [[1]], boundary=boundary), 1000, rtol=1e-6
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"psf": np.zeros((3, 3))}, "all zero"),
        ({"psf": [[1, np.inf]]}, "psf must be finite"),
        ({"psf": np.broadcast_to(1.0, (3, 10**7))}, "larger than the 20 x 20 image"),
        ({"psf": [1, 1]}, "2-D kernel"),
        ({"gamma": -1}, "gamma must be at least 0, got -1"),
        ({"gamma": "best"}, "number or 'auto'"),
        ({"noise_variance": 1e6}, "no gamma meets"),
        ({"noise_variance": 1, "gamma": 1}, "not both"),
        ({"boundary": "reflect"}, "'auto', 'wrap', 'open'"),
    ],
)
def test_bad_arguments(arguments, message, rng):
    with pytest.raises(ValueError, match=message):
        rx.constrained_least_squares_filter(rng.random((20, 20)), **{"psf": [[1]]} | arguments)


@each(
    "motion",
    [rx.LinearMotion(0.05, 0.05), rx.LinearMotion(-0.08, 0.03), rx.LinearMotion(0.02, -0.1)],
)
def test_richardson_lucy_is_stable_with_negative_lobes(motion):
    blurred = rx.blur(scene(), motion, boundary="reflect", dtype=np.float32)
    restored = rx.richardson_lucy(blurred, motion, 60, boundary="open")
    inner = np.s_[30:-30, 30:-30]
    assert restored.max() < 2000
    assert psnr(scene()[inner], restored[inner]) > psnr(scene()[inner], blurred[inner]) + 6


def test_automatic_wiener_without_any_noise():
    motion = rx.LinearMotion(0.1, 0.1)
    assert psnr(scene(), rx.wiener_filter(rx.blur(scene(), motion), motion)) > 26


@each("method", METHODS)
def test_an_offset_changes_nothing(method):
    blurred = photographed(SHAKE, 1)[1]
    np.testing.assert_allclose(
        method(blurred + 1e8, SHAKE / SHAKE.sum()) - 1e8,
        method(blurred, SHAKE / SHAKE.sum()),
        atol=0.1,
    )

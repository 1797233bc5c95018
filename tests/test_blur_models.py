import numpy as np
import pytest
from scipy import ndimage

import reference_fourier as reference
import restorex as rx
from support import each, scene, textbook

SHAPES = [(5, 7), (8, 6), (45, 45), (16, 21), (4, 4)]


@each("shape", SHAPES)
@each("size", [(1, 1), (1, 2), (3, 3), (4, 3), (2, 4)])
@each("boundary", {"wrap": "wrap", "reflect": "reflect", "zero": "zero"})
def test_blur_is_a_convolution(shape, size, boundary, rng):
    image, kernel = rng.random(shape), rng.normal(size=size)
    expected = ndimage.convolve(image, kernel, mode="constant" if boundary == "zero" else boundary)
    np.testing.assert_allclose(rx.blur(image, kernel, boundary=boundary), expected, atol=1e-12)


@each("shape", SHAPES)
@each("name", list(reference.BLURS))
def test_transfer_functions(shape, name, rng):
    psf, gains = reference.BLURS[name](shape, rng)
    np.testing.assert_allclose(rx.psf_to_otf(psf, shape, centered=False), gains, atol=1e-12)
    np.testing.assert_allclose(rx.psf_to_otf(psf, shape), np.fft.fftshift(gains), atol=1e-12)
    image = rng.random(shape)
    np.testing.assert_allclose(rx.blur(image, psf), reference.filtered(image, gains), atol=1e-12)


@each("model", [rx.Turbulence(0.002), rx.LinearMotion(0.1, -0.05)])
@each("boundary", ["zero", "reflect"])
def test_models_keep_their_size_on_a_padded_grid(model, boundary):
    image = np.pad(ndimage.gaussian_filter(np.pad(np.ones((20, 20)), 10), 2), 44)
    np.testing.assert_allclose(
        rx.blur(image, model, boundary=boundary), rx.blur(image, model), atol=2e-3
    )


@each("radius", [0.2, 1, 2.5, 7.3])
def test_disk_is_weighted_by_coverage(radius):
    kernel = rx.disk_psf(radius)
    fine = (np.arange(len(kernel) * 200) + 0.5) / 200 - len(kernel) / 2
    covered = (np.hypot.outer(fine, fine) <= radius).reshape(len(kernel), 200, -1, 200).mean((1, 3))
    np.testing.assert_allclose(kernel, covered / covered.sum(), atol=2e-4)


@each("angle", [0, 17, 45, 90, 120, 180, -30, 400])
def test_motion_runs_anticlockwise_from_the_x_axis(angle):
    kernel = rx.motion_psf(31, angle)
    down, right = np.indices(kernel.shape) - np.array(kernel.shape)[:, None, None] // 2
    along = right * np.cos(np.radians(angle)) - down * np.sin(np.radians(angle))
    assert kernel.sum() == pytest.approx(1)
    np.testing.assert_allclose(kernel, kernel[::-1, ::-1], atol=1e-12)
    assert np.sum(kernel * along**2) == pytest.approx(31**2 / 12, rel=0.01)
    assert np.sum(kernel * (down**2 + right**2 - along**2)) < 0.3


def test_even_gaussian_peaks_at_the_origin():
    assert np.unravel_index(rx.gaussian_psf((4, 6), 1).argmax(), (4, 6)) == (2, 3)


def test_psf_from_a_noisy_impulse(rng):
    truth = rx.gaussian_psf(65, 2.5)
    picture = rng.normal(30 + 6000 * truth, 1)
    assert np.abs(rx.estimate_psf_from_impulse(picture) - truth).sum() < 0.08
    np.testing.assert_allclose(rx.estimate_psf_from_impulse(9 * truth, amplitude=9), truth)


def test_psf_from_the_textbook_impulse():
    kernel = rx.estimate_psf_from_impulse(textbook("blurred_impulse"))
    assert kernel.sum() == pytest.approx(1)
    assert kernel.min() == 0


@each("size", [(9, 9), (8, 11)])
def test_psf_from_a_noisy_pair_that_does_not_wrap(size, rng):
    truth = rx.gaussian_psf(size, 1.5) * np.linspace(0, 2, size[1])
    patch = np.s_[60:190, 70:200]
    blurred = rng.normal(rx.blur(scene(), truth), 2)
    found = rx.estimate_psf_from_pair(blurred[patch], scene()[patch], size)
    assert np.linalg.norm(found - truth) < 0.15 * np.linalg.norm(truth)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rx.gaussian_psf(5, 0), "sigma must be greater than 0"),
        (lambda: rx.gaussian_psf(10**9, 1), "limit of 8191"),
        (lambda: rx.disk_psf(1e9), "limit of 8191"),
        (lambda: rx.motion_psf(1e9, 0), "limit of 8191"),
        (lambda: rx.Turbulence(-1), "k must be at least 0"),
        (lambda: rx.TransferFunction(np.zeros((2, 2))), "all zero"),
        (lambda: rx.TransferFunction([[np.nan * 1j]]), "1 NaN"),
        (lambda: rx.blur(np.ones((3, 3)), rx.TransferFunction(np.ones((2, 2)))), "image's shape"),
        (lambda: rx.estimate_psf_from_impulse(np.ones((5, 5))), "no light"),
        (lambda: rx.estimate_psf_from_pair(np.eye(9), np.ones((9, 9)), 3), "constant"),
        (lambda: rx.estimate_psf_from_pair(np.eye(9), np.eye(9), 7), "at most half"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()

"""Backgrounds, masks and acceleration, wide ranges of brightness, and misplaced kernels."""

import tracemalloc
from functools import partial

import dask.array as da
import numpy as np
import pytest
from scipy import ndimage

import restorex as rx
from restorex._cli.main import main
from restorex._deblur.blurs import kernels
from restorex._deblur.iterative.defects import find_defects, sharpness
from restorex._deblur.iterative.lucy_solver import LucySolver
from support import assert_same, each

PSF = rx.gaussian_psf(13, 1.6)
PLACES = [(20, 25), (30, 90), (70, 60), (100, 20), (105, 100)]


def stars():
    truth = np.zeros((128, 128))
    truth[tuple(zip(*PLACES, strict=True))] = [3e5, 1e5, 5e4, 3e4, 2e4]
    return truth


@each("boundary", ["wrap", "open"])
@each("accelerate", [False, True])
@each("sky", {"dark": 5, "bright": 2000, "sloping": np.tile(np.linspace(500, 3000, 128), (128, 1))})
def test_stars_keep_their_flux_above_a_sky(boundary, accelerate, sky, rng):
    truth = stars()
    seen = rng.poisson(ndimage.convolve(truth, PSF) + sky).astype(np.float32)
    restored = rx.richardson_lucy(
        seen, PSF, background=sky, boundary=boundary, accelerate=accelerate
    )
    assert restored.min() >= 0
    assert restored.sum() == pytest.approx(truth.sum(), rel=0.05)
    for y, x in PLACES:
        assert restored[y - 6 : y + 7, x - 6 : x + 7].sum() == pytest.approx(
            truth[y, x], rel=0.05, abs=2500
        )
        assert restored[y, x] > 1.3 * truth[y, x] * PSF.max()


@each("shape", [(20, 33), (6, 9, 32)])
def test_background_and_mask_follow_the_formula(shape, rng, monkeypatch):
    monkeypatch.setattr(LucySolver, "_flux_factors", lambda *_: 1)
    image, kernel = 5 + rng.random(shape), 1 + rng.random((3,) * len(shape))
    kernel /= kernel.sum()
    sky, mask = rng.random(shape), rng.random(shape) < 0.1
    gather = partial(ndimage.correlate, weights=kernel, mode="wrap")
    expected = gather((image - sky) * ~mask) / gather(1.0 * ~mask)
    for _ in range(4):
        model = ndimage.convolve(expected, kernel, mode="wrap") + sky
        expected *= gather(image * ~mask / model) / gather(1.0 * ~mask)
    actual = rx.richardson_lucy(
        image, kernel, 5, background=sky, mask=mask, boundary="wrap", start="flat"
    )
    np.testing.assert_allclose(actual, expected, 1e-4)


@each("start", ["flat", "image"])
@each("boundary", ["wrap", "open"])
@each("shape", [(40, 50), (24, 26, 30)])
def test_masked_pixels_take_no_part(shape, boundary, start, rng):
    mask = rng.random(shape) < 0.05
    mask[(slice(5, 18),) * len(shape)] = True
    restored = rx.richardson_lucy(
        np.where(mask, np.nan, 7.0),
        rx.gaussian_psf((5,) * len(shape), 1),
        mask=mask,
        boundary=boundary,
        start=start,
    )
    np.testing.assert_allclose(restored, 7, rtol=0.01)


def test_acceleration_saves_two_steps_in_three():
    seen = ndimage.convolve(stars(), PSF) + 50
    plain, fast = (
        rx.richardson_lucy(seen, PSF, steps, background=50, accelerate=accelerate)
        for steps, accelerate in ((90, False), (30, True))
    )
    assert rx.rmse(stars(), fast) < rx.rmse(stars(), plain)


@pytest.mark.slow
@each("background", [0, 100])
@each(
    "defect",
    {
        "hot pixel": (np.s_[50, 77], 6e4),
        "at the edge": (np.s_[0, 5], 2e4),
        "cluster": (np.s_[50:53, 76:79], 2e4),
        "many": (np.s_[3::13, 5::17], 5e3),
        "hot column": (np.s_[:, 45], 2e3),
        "dead column": (np.s_[:, 45], 0),
    },
)
def test_defects_do_not_change_the_automatic_count(defect, background, rng):
    lucy = partial(rx.richardson_lucy, psf=PSF, background=background, boundary="open")
    seen, progress = rng.poisson(ndimage.convolve(stars(), PSF) + 100), []
    usual = lucy(seen, iterations="auto", return_info=True)[1].iterations
    seen[defect[0]] = defect[1]
    restored, info = lucy(seen, iterations="auto", return_info=True, progress=progress.append)
    assert info.iterations == pytest.approx(usual, rel=0.2)
    assert_same(restored, lucy(seen, iterations=info.iterations))
    assert progress == sorted(progress)


@each("sigma", [0.6, 1.6])
@each("sky", [0, 0.02, 1000])
def test_stars_and_lone_photons_are_no_defects(sky, sigma, rng):
    psf = rx.gaussian_psf(13, sigma)
    seen = rng.poisson(ndimage.convolve(stars(), psf) + sky)
    assert find_defects(seen, 0, None, sharpness(psf, 1), 1) is None


@each("background", {"number": 2, "plane": np.full((20, 24), 2.0)})
def test_backgrounds_and_masks_of_a_stack(background, rng):
    stack, mask = rng.uniform(3, 9, (3, 20, 24)), rng.random((3, 20, 24)) < 0.1
    lucy = partial(
        rx.richardson_lucy, psf=PSF, iterations=3, background=background, boundary="open"
    )
    expected = np.stack(
        [lucy(plane, mask=plane_mask) for plane, plane_mask in zip(stack, mask, strict=True)]
    )
    assert_same(lucy(stack, mask=mask, axes=(1, 2)), expected)
    assert_same(lucy(da.from_array(stack, (1, -1, -1)), mask=mask, axes=(1, 2)).compute(), expected)


@each(
    "case",
    [
        ({"background": -1}, "background must be at least 0"),
        ({"background": np.full((20, 20), np.nan)}, "background must be finite"),
        ({"mask": np.ones((3, 3))}, "mask must have the shape"),
        ({"start": "zero"}, "start must be one of"),
    ],
)
def test_wrong_arguments_are_explained(case):
    with pytest.raises(ValueError, match=case[1]):
        rx.richardson_lucy(np.ones((20, 20)), PSF, **case[0])


def test_negative_pixels_get_a_warning(rng):
    with pytest.warns(UserWarning, match="background=") as caught:
        rx.richardson_lucy(rng.normal(1, 1, (20, 20)), PSF, 1)
    assert caught[0].filename == __file__


@each("shape", [(128, 128), (40, 48, 48)])
@each(
    "method",
    {
        "lucy, wrap": partial(rx.richardson_lucy, boundary="wrap"),
        "lucy, open": partial(rx.richardson_lucy, boundary="open", iterations=5),
        "blur": rx.blur,
        "wiener": partial(rx.wiener_filter, k=0.01, boundary="wrap"),
        "least squares": partial(rx.constrained_least_squares_filter, gamma=0.01, boundary="wrap"),
    },
)
def test_a_faint_sky_survives_a_bright_star(method, shape):
    psf, image = rx.gaussian_psf((5,) * len(shape), 0.6), np.full(shape, 5, np.float32)
    image[(slice(20, 25),) * len(shape)] += 7e7 * psf / psf.max()
    restored = method(image, psf)
    assert restored.dtype == np.float32
    np.testing.assert_allclose(restored[..., :2, -4:], 5, rtol=0.02)
    np.testing.assert_allclose(restored, method(image.astype(float), psf), rtol=1e-5, atol=1e-3)


@each("method", [rx.blur, rx.wiener_filter, rx.richardson_lucy])
@each(
    "psf",
    {
        "gaussian": np.fft.ifftshift(PSF),
        "small": np.fft.ifftshift(rx.gaussian_psf(5, 1)),
        "disk": np.fft.ifftshift(rx.disk_psf(4)),
        "padded": np.pad(PSF, (0, 51)),
        "volume": np.fft.ifftshift(rx.gaussian_psf((7, 9, 9), 1.5)),
    },
)
def test_a_kernel_in_the_corner_gets_a_warning(method, psf):
    with pytest.warns(UserWarning, match="fftshift"):
        method(np.ones(psf.shape), psf)


@pytest.mark.filterwarnings("error")
@each(
    "psf",
    {
        "ring": rx.disk(4) ^ np.pad(rx.disk(3), 1),
        "diagonal": np.eye(9),
        "streak": np.pad(np.ones((1, 9)), [(4, 4), (8, 0)]),
    },
)
def test_hollow_and_one_sided_kernels_get_none(psf):
    np.testing.assert_allclose(rx.blur(np.ones((20, 20)), psf), psf.sum())


@each("command", ["deblur", "degrade", "restore"])
@each("psf", ["disk:4095", "gaussian:8191,900", "motion:8000,45"])
def test_a_huge_kernel_is_refused_before_it_is_built(command, psf, tmp_path, capsys):
    rx.io.imwrite(tmp_path / "in.png", np.zeros((64, 64), np.uint8))
    tracemalloc.start()
    try:
        status = main(
            [command, str(tmp_path / "in.png"), "-o", str(tmp_path / "out.png"), "--psf", psf]
        )
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert status == 1
    assert "larger than the 64 x 64 image" in capsys.readouterr().err
    assert peak < 30e6


@each("angle", [0, 20, 45, 90, 110])
def test_shapes_are_known_beforehand(angle):
    assert kernels.motion_shape(17.5, angle) == rx.motion_psf(17.5, angle).shape
    assert kernels.disk_shape(0.1 + angle / 7) == rx.disk_psf(0.1 + angle / 7).shape

"""Blurring and deconvolution with a 3-D kernel."""

import tracemalloc
from functools import partial

import dask.array as da
import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage, signal

import restorex as rx
from restorex._cli.main import main
from support import assert_same, each, outside_data, run_python

PSF = rx.gaussian_psf((5, 7, 7), (1.2, 1, 1))
METHODS = {
    "wiener": rx.wiener_filter,
    "least squares": rx.constrained_least_squares_filter,
    "lucy": partial(rx.richardson_lucy, iterations=8),
}


def transfer(kernel, shape):
    padded = np.zeros(shape)
    padded[tuple(map(slice, kernel.shape))] = kernel
    return np.fft.fftn(np.roll(padded, [-(side // 2) for side in kernel.shape], (0, 1, 2)))


def filtered(volume, gains):
    return np.fft.ifftn(gains * np.fft.fftn(volume)).real


def check_formulas(shape, sides, rng):
    volume, kernel = 1 + rng.random(shape), 1 + rng.random(sides)
    h = transfer(kernel, shape)
    turns = np.ix_(*map(np.fft.fftfreq, shape))
    laplacian = sum(2 - 2 * np.cos(2 * np.pi * turn) for turn in turns)
    squared = sum((turn * length) ** 2 for turn, length in zip(turns, shape, strict=True))
    ratios = 0.1 + rng.random(shape)
    close = partial(np.testing.assert_allclose, atol=1e-9)
    close(rx.blur(volume, kernel), filtered(volume, h))
    for call, penalty in (
        (partial(rx.wiener_filter, k=0.3), 0.3),
        (partial(rx.wiener_filter, k=0.3, penalty="frequency"), 0.3 * squared),
        (partial(rx.wiener_filter, k=np.fft.fftshift(ratios)), ratios),
        (partial(rx.constrained_least_squares_filter, gamma=0.3), 0.3 * laplacian**2),
    ):
        expected = filtered(volume, h.conj() / (abs(h) ** 2 + penalty))
        close(call(volume, kernel, boundary="wrap"), expected)
    for start, estimate in (("flat", np.ones(shape)), ("auto", volume.copy())):
        for _ in range(4):
            estimate *= filtered(volume / filtered(estimate, h), h.conj()) / kernel.sum()
        close(rx.richardson_lucy(volume, kernel, 4, boundary="wrap", start=start), estimate)


@each("shape", [(8, 12, 32), (7, 9, 35), (6, 47, 10), (5, 4, 53), (16, 33, 64)])
@each("sides", [(3, 3, 3), (4, 2, 5)])
def test_wrap_is_the_formula(shape, sides, rng):
    check_formulas(shape, sides, rng)


@settings(max_examples=25)
@given(st.data())
def test_wrap_is_the_formula_at_any_size(data):
    shape = tuple(data.draw(st.integers(1, most)) for most in (9, 12, 40))
    sides = tuple(data.draw(st.integers(1, length)) for length in shape)
    check_formulas(shape, sides, np.random.default_rng(0))


def test_numpy_gives_what_pyfftw_gives(tmp_path):
    call = (
        "rx.wiener_filter(np.random.default_rng(0).random((9, 20, 32)), "
        "rx.gaussian_psf((3, 5, 5), 1), 0.01, boundary='open')"
    )
    run_python(f"np.save({str(tmp_path / 'result.npy')!r}, {call})", RESTOREX_FFT="numpy")
    np.testing.assert_allclose(np.load(tmp_path / "result.npy"), eval(call), atol=1e-8)


@each("case", [("reflect", "reflect"), ("zero", "constant")])
def test_blur_beyond_the_faces(case, rng):
    volume, kernel = rng.random((6, 11, 14)), rng.random((3, 5, 3))
    expected = ndimage.convolve(volume, kernel, mode=case[1])
    np.testing.assert_allclose(rx.blur(volume, kernel, boundary=case[0]), expected)


def specimen(rng):
    """The truth, and a noisy view of it into which light comes from beyond the frame."""
    cells = 100.0 * (ndimage.gaussian_filter(rng.normal(size=(28, 46, 50)), 2.5) > 0)
    scene = cells + np.linspace(20, 200, 50) + np.linspace(0, 150, 28)[:, None, None]
    return scene[2:-2, 3:-3, 3:-3], rng.normal(signal.fftconvolve(scene, PSF, "valid"), 1)


@each("method", METHODS)
def test_an_open_volume_is_recognised_and_restored(method, rng):
    truth, seen = specimen(rng)
    restored, info = method(seen, PSF, return_info=True)
    assert info.boundary == "open"
    assert info.noise_sigma is None or info.noise_sigma == pytest.approx(1, rel=0.2)
    assert rx.rmse(truth, restored) < 0.85 * rx.rmse(truth, seen)
    assert rx.rmse(truth, restored) < 0.7 * rx.rmse(truth, method(seen, PSF, boundary="wrap"))
    assert method(rx.blur(truth, PSF), PSF, return_info=True)[1].boundary == "wrap"


def test_reported_parameters_can_be_passed_back(rng):
    seen = rng.normal(rx.blur(specimen(rng)[0], PSF), 1)
    restored, info = rx.wiener_filter(seen, PSF, return_info=True)
    np.testing.assert_allclose(rx.wiener_filter(seen, PSF, info.k), restored)
    restored = rx.constrained_least_squares_filter(seen, PSF, noise_variance=1)
    assert rx.mse(seen, rx.blur(restored, PSF)) == pytest.approx(1, rel=1e-4)


@each("method", METHODS | {"blur": rx.blur})
def test_axes_threads_and_dask(method, rng):
    series = rng.integers(1, 999, (2, 8, 20, 36), np.uint16)
    expected = np.stack([method(volume, PSF, threads=1) for volume in series])
    assert expected.dtype == np.float32
    assert_same(method(series, PSF, channel_axis=0, threads=3), expected)
    lazy = da.from_array(series, (1, -1, -1, -1))
    assert_same(method(lazy, PSF, axes=(1, 2, 3)).compute(), expected)
    turned = method(series.transpose(3, 1, 0, 2), PSF, axes=(1, 3, 0))
    np.testing.assert_allclose(turned.transpose(2, 1, 3, 0), expected, atol=0.05)


def test_progress_covers_a_series(rng):
    seen = []
    rx.richardson_lucy(rng.random((2, 8, 9, 9)), PSF, 2, channel_axis=0, progress=seen.append)
    assert sorted(set(seen)) == [0.25, 0.5, 0.75, 1]


@each(
    "case",
    [("wiener", "wrap", 5), ("lucy", "wrap", 6), ("wiener", "open", 20), ("lucy", "open", 12)],
)
def test_memory_is_a_small_multiple(case, rng):
    volume = rng.random((48, 128, 128), np.float32)
    tracemalloc.start()
    try:
        METHODS[case[0]](volume, PSF, boundary=case[1], threads=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < case[2] * volume.nbytes


@each(
    "method",
    {
        "inverse": rx.inverse_filter,
        "geometric": partial(rx.geometric_mean_deconvolution, k=1),
        "tv": rx.tv_deconvolution,
    },
)
def test_other_methods_refuse_a_volume(method):
    with pytest.raises(ValueError, match="a 3-D psf is taken by blur, wiener_filter"):
        method(np.ones((9, 9, 9)), PSF)


@each(
    "case",
    [
        ((9, 9), {}, "needs a volume"),
        ((9, 9, 9), {"channel_axis": -1}, "beside channel_axis"),
        ((2, 9, 9, 9), {}, "which axes are the volume"),
        ((9, 9, 9), {"axes": (1, 2)}, "axes must be three"),
        ((9, 9, 9), {"axes": (0, 1, -2)}, "three different"),
    ],
)
def test_wrong_axes_are_explained(case):
    with pytest.raises(ValueError, match=case[2]):
        rx.wiener_filter(np.ones(case[0]), PSF, **case[1])


def test_gaussian_psf_has_a_sigma_for_each_axis():
    impulse = np.pad([[[1.0]]], [(4, 4), (2, 2), (3, 3)])
    expected = ndimage.gaussian_filter(impulse, (2, 1, 1.5), truncate=2, mode="constant")
    np.testing.assert_allclose(rx.gaussian_psf((9, 5, 7), (2, 1, 1.5)), expected)
    assert rx.gaussian_psf(5, (1, 1, 1)).shape == (5, 5, 5)
    with pytest.raises(ValueError, match="one for each axis"):
        rx.gaussian_psf((5, 5), (1, 1, 1))
    with pytest.raises(ValueError, match="limit"):
        rx.gaussian_psf((999, 999, 999), 1)


def test_the_bars_volume():
    seen, psf, truth = (
        tifffile.imread(outside_data("microscope") / f"bars_{name}.tif")
        for name in ("data", "kernel", "actual")
    )
    for accelerate, least in ((False, 0.685), (True, 0.725)):
        restored = rx.richardson_lucy(seen, psf, 30, boundary="wrap", accelerate=accelerate)
        assert np.corrcoef(restored.ravel(), truth.ravel())[0, 1] > least


def test_the_command_line_takes_stacks(tmp_path, monkeypatch, rng, capsys):
    monkeypatch.chdir(tmp_path)
    volume = rng.uniform(10, 99, (8, 20, 24)).astype(np.float32)
    mask = rng.random(volume.shape) < 0.1
    for name, values in {"in": volume, "psf": PSF, "mask": mask.astype(np.uint8)}.items():
        rx.io.imwrite(f"{name}.tif", values)
    lucy = "--method richardson-lucy --iterations 5 --background 3 --mask mask.tif --accelerate"
    for command, expected in {
        "deblur --psf psf.tif": rx.constrained_least_squares_filter(volume, PSF),
        f"deblur --psf psf.tif {lucy}": rx.richardson_lucy(
            volume, PSF, 5, background=3, mask=mask, accelerate=True
        ),
        "degrade --psf gaussian3d:5,7,1.2,1 --noise gaussian:sigma=1e-6": rx.blur(volume, PSF),
    }.items():
        assert main(f"{command} in.tif -o out.tif --overwrite".split()) == 0
        np.testing.assert_allclose(tifffile.imread("out.tif"), expected, atol=1e-3)
    with pytest.raises(SystemExit):
        main(["deblur", "in.tif", "-o", "tv.tif", "--psf", "psf.tif", "--method", "tv"])
    assert "three axes needs --method" in capsys.readouterr().err


@each("boundary", ["wrap", "open"])
@each("shape", [(512, 512), (16, 48, 48)])
def test_a_tiny_penalty_in_single_precision(shape, boundary, rng):
    image, psf = rng.random(shape, np.float32), rx.gaussian_psf((3,) * len(shape), 0.5)
    restored = rx.wiener_filter(rx.blur(image, psf), psf, 1e-9, boundary=boundary)
    inside = (slice(6, -6),) * len(shape)
    np.testing.assert_allclose(restored[inside], image[inside], atol=0.01)

"""PSFs from optics and beads, flux, automatic stopping and overlapping chunks."""

import dask.array as da
import numpy as np
import pytest
import tifffile
from scipy import ndimage, signal, special

import restorex as rx
from restorex._cli.main import main
from restorex._deblur.sample import typical_part
from support import assert_same, each, scene

PSF = rx.gaussian_psf(13, 1.6)
SPOT = rx.gaussian_psf((11, 9, 9), (2, 1.5, 1.5))


def test_the_focus_is_the_airy_pattern():
    psf = rx.optical_psf((64, 81), (0.1, 0.07), 0.5, 1.2, refractive_index=1.33)
    radii = (
        2 * np.pi * 1.2 / 0.5 * np.hypot.outer(0.1 * np.arange(-32, 32), 0.07 * np.arange(-40, 41))
    )
    airy = (special.j0(radii) + special.jv(2, radii)) ** 2
    np.testing.assert_allclose(psf, airy / airy.sum(), atol=1e-12)


def test_the_axis_follows_sinc_squared():
    along = rx.optical_psf((101, 5, 5), (4, 1, 1), 0.5, 0.1)[:, 2, 2]
    expected = np.sinc(4 * np.arange(-50, 51) * 0.1**2 / (2 * 0.5)) ** 2
    np.testing.assert_allclose(along / along.max(), expected, atol=3e-3)


@each(
    ("arguments", "words"),
    [
        (((9, 9), (0.1,), 0.5, 0.5), "spacing an entry"),
        (((9, 9), (0.1, 0.1), 0.5, 1.4), "immersion"),
        (((99, 99), (100, 100), 0.5, 0.5), "wavelength's unit"),
    ],
)
def test_impossible_optics_are_explained(arguments, words):
    with pytest.raises(ValueError, match=words):
        rx.optical_psf(*arguments)


def recorded_bead(rng):
    return rng.poisson(np.pad(3e5 * SPOT, ((9, 3), (4, 20), (15, 8))) + 10) + 100


def test_a_bead_as_recorded(rng):
    kernel = rx.estimate_psf_from_impulse(recorded_bead(rng), background="auto")
    margins = np.subtract(kernel.shape, SPOT.shape) // 2
    assert margins.max() <= 2
    assert np.abs(kernel - np.pad(SPOT, np.c_[margins, margins])).sum() < 0.05
    with pytest.warns(UserWarning, match="offset.*background='auto'"):
        rx.blur(np.ones((30, 40, 40)), recorded_bead(rng))


@each("dark", [8, 40])
def test_dark_columns_change_nothing_far_from_them(rng, dark):
    truth = np.zeros((128, 256))
    truth[20::30, 120::40] = 3e4
    seen = rng.poisson(ndimage.convolve(truth, PSF) + 1000)
    darkened = np.where(np.arange(256) < dark, 0, seen)
    plain, spoilt = (rx.richardson_lucy(a, PSF, background=1000)[:, 100:] for a in (seen, darkened))
    assert spoilt.sum() == pytest.approx(plain.sum(), rel=0.02)
    assert spoilt[15:26, 15:26].sum() == pytest.approx(3e4, rel=0.12)


@each("start", ["flat", "image"])
def test_flux_from_faint_to_bright_is_as_good_as_the_textbooks(rng, start):
    fluxes, truth = np.geomspace(2e3, 2.5e5, 4), np.zeros((24, 24, 96))
    truth[12, 12, 12::24] = fluxes

    def blur(volume):
        return signal.fftconvolve(np.pad(volume, 5, "wrap"), SPOT, "same")[5:-5, 5:-5, 5:-5]

    seen = rng.poisson(blur(truth) + 100)
    textbook = np.full(truth.shape, seen.mean() - 100)
    for _ in range(30):
        textbook *= blur(seen / (blur(textbook) + 100))
    ours = rx.richardson_lucy(seen, SPOT, 30, background=100, start=start, boundary="wrap")
    errors = [
        np.abs([result[6:19, 7:18, x - 5 : x + 6].sum() for x in range(12, 96, 24)] / fluxes - 1)
        for result in (ours, textbook)
    ]
    assert (errors[0] < np.maximum(errors[1] + 0.02, 0.11)).all(), errors


@each("photons", [0.2, 2, 50])
def test_automatic_stopping_is_near_the_best(rng, photons):
    truth = photons * scene()[:128, 64:192] + 1
    seen = rng.poisson(rx.blur(truth, PSF))
    errors = [rx.rmse(truth, rx.richardson_lucy(seen, PSF, n)) for n in ("auto", 3, 8, 20, 60, 150)]
    assert errors[0] < 1.15 * min(errors), errors


def test_one_psf_for_each_channel(rng):
    image, kernels = rng.random((40, 50, 2)), [PSF, rx.disk_psf(2)]
    for function in (rx.blur, rx.wiener_filter, rx.richardson_lucy):
        expected = [function(image[..., c], kernels[c], boundary="wrap") for c in range(2)]
        assert_same(function(image, kernels, boundary="wrap", channel_axis=-1), np.dstack(expected))
    assert rx.wiener_filter(image, kernels, channel_axis=-1, return_info=True)[1].k.shape == (
        2,
        40,
        50,
    )
    assert rx.restore(image, kernels, channel_axis=-1).shape == image.shape
    assert_same(
        rx.blur(image, [[0.5, 0.5]], channel_axis=-1),
        rx.blur(image, np.full((1, 2), 0.5), channel_axis=-1),
    )
    with pytest.raises(ValueError, match="lists 3 blurs"):
        rx.blur(image, [PSF] * 3, channel_axis=-1)


def test_a_large_psf_is_cropped(rng):
    image = rng.random((20, 21))
    assert_same(rx.blur(image, np.pad(PSF, 20)), rx.blur(image, np.pad(PSF, ((4, 3), (4, 4)))))
    with pytest.warns(UserWarning, match="cropping it loses 5"):
        rx.blur(image, np.ones((30, 31)))


@each("boundary", ["open", "wrap"])
@each("function", [rx.richardson_lucy, rx.wiener_filter, rx.constrained_least_squares_filter])
def test_chunks_agree_with_the_whole(rng, function, boundary):
    seen = rng.poisson(
        rx.blur(20.0 * scene(), PSF, boundary="reflect" if boundary == "open" else "wrap")
    )
    lazy = function(da.from_array(seen, (100, 128)), PSF, boundary=boundary)
    assert rx.rmse(lazy.compute(), function(seen, PSF, boundary=boundary)) < 0.35 * np.sqrt(
        seen.mean()
    )


def test_a_volume_whose_middle_is_empty_gets_as_many_steps_in_chunks(rng):
    truth, psf = np.zeros((16, 24, 300)), rx.gaussian_psf((7, 7, 7), 1.2)
    beads = 8, 12, [20, 45, 70, 240, 275]
    truth[beads] = 2e4
    seen = rng.poisson(rx.blur(truth, psf).clip(0) + 20).astype("f4")
    options = {"background": 20, "accelerate": True, "boundary": "open"}
    whole = rx.richardson_lucy(seen, psf, "auto", **options)
    lazy = rx.richardson_lucy(da.from_array(seen, (16, 24, 150)), psf, "auto", **options)
    assert lazy.compute()[beads].sum() == pytest.approx(whole[beads].sum(), rel=0.15)


@each("function", [rx.wiener_filter, rx.constrained_least_squares_filter, rx.tv_deconvolution])
def test_parameters_come_from_where_the_scene_is(rng, function):
    truth = np.full((3, 64, 1500), 50.0)
    truth[0, :, 100:356] = scene()[64:128]
    seen = rx.blur(truth, PSF, boundary="reflect", axes=(1, 2)) + rng.normal(0, 2, truth.shape)
    lazy = function(da.from_array(seen, (1, 64, 750)), PSF, boundary="open", axes=(1, 2))
    inside = np.s_[0, :, 100:356]
    whole = function(seen[0], PSF, boundary="open")[inside[1:]]
    assert rx.rmse(truth[inside], lazy[inside].compute()) < 1.1 * rx.rmse(truth[inside], whole)


def test_gaps_and_hot_pixels_do_not_pass_for_detail(rng):
    image = rng.normal(50, 2, (64, 3000))
    image[:, 2500:2756] = rx.blur(scene(), PSF)[64:128]
    image[30, 500], image[:, 1000:1200] = 6e4, np.nan
    chunks = (64, (1100, 0, 2, 1898))
    cols = typical_part(da.from_array(image, chunks), {0: 768, 1: 768})[1]
    assert cols.start < 2600 < cols.stop == cols.start + 768


@each("is_masked", [False, True])
def test_a_chunk_without_light_is_no_mistake(is_masked):
    image = np.where(np.arange(256) < 40, 50.0, np.full((64, 1), -1))
    image[5, 200] = 9 if is_masked else -1
    options = {"mask": image == 9 if is_masked else None, "boundary": "open"}
    with pytest.warns(UserWarning, match="negative pixels"):
        whole = rx.richardson_lucy(image, PSF, 5, **options)
    with pytest.warns(UserWarning, match="negative pixels"):
        lazy = rx.richardson_lucy(da.from_array(image, 64), PSF, 5, **options).compute()
    np.testing.assert_allclose(lazy, whole, atol=0.01)


def test_a_volume_in_chunks_with_a_mask_and_channels(rng):
    light = rx.blur(3e4 * (rng.random((2, 30, 60, 40)) < 0.003), SPOT, channel_axis=0).clip(0)
    seen, mask = rng.poisson(light + 100), rng.random(light.shape[1:]) < 0.01
    options = {"background": 100, "mask": mask, "channel_axis": 0, "boundary": "open"}
    lazy = rx.richardson_lucy(da.from_array(seen, (1, 15, 30, 40)), SPOT, 10, **options)
    assert rx.rmse(lazy.compute(), rx.richardson_lucy(seen, SPOT, 10, **options)) < 2


def test_a_stack_gets_one_boundary_under_dask_too():
    stack = np.stack(
        [rx.blur(scene()[:64, :64] * 1.0, PSF, boundary=b) for b in ("wrap", "reflect")]
    )
    lazy = rx.wiener_filter(da.from_array(stack, (1, 64, 64)), PSF, 0.01, axes=(1, 2))
    assert_same(lazy.compute(), rx.wiener_filter(stack, PSF, 0.01, axes=(1, 2)))


@each("has_gaps", [False, True])
def test_masks_and_gaps_get_that_boundary_too(has_gaps):
    stack = np.stack(
        [rx.blur(scene()[:64, :64] + 1.0, PSF, boundary=b) for b in ("wrap", "reflect")]
    )
    mask = np.zeros(stack.shape, bool)
    mask[1, 30, 30] = has_gaps
    for function, image, options in (
        (rx.richardson_lucy, stack, {"iterations": 3, "mask": mask}),
        (rx.tv_deconvolution, np.where(mask, -1, stack[0]), {"weight": 1, "nodata": -1}),
    ):
        lazy = function(da.from_array(image, (1, 64, 64)), PSF, axes=(1, 2), **options)
        assert_same(lazy.compute(), function(image, PSF, axes=(1, 2), **options))


def test_stars_get_warnings_where_they_would_lose_light(rng):
    seen = rng.poisson(np.pad(8e5 * PSF, 30) + 100).astype(np.uint16)
    with pytest.warns(UserWarning, match="clipped to fit uint16.*dtype"):
        rx.richardson_lucy(seen, PSF, background=100, dtype="uint16")
    with pytest.warns(UserWarning, match="richardson_lucy"):
        rx.restore(seen, PSF, dtype="float32")


def test_the_command_takes_optics_and_beads(rng, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    stack = recorded_bead(rng).astype(np.uint16)
    calibration = {"axes": "ZYX", "spacing": 0.3, "unit": "um"}
    tifffile.imwrite("in.tif", stack, imagej=True, resolution=(10, 10), metadata=calibration)
    tifffile.imwrite("bare.tif", stack)

    def deblur(name, psf):
        return main(
            ["deblur", name, "-o", "out.tif", "--overwrite", "--dtype=float32", "--psf", psf]
        )

    results = []
    for name, psf in (("in.tif", ""), ("bare.tif", ",pixel=0.1,step=0.3")):
        assert deblur(name, f"optical3d:520,1.2,1.33{psf}") == 0
        results.append(tifffile.imread("out.tif"))
    np.testing.assert_allclose(*results, rtol=1e-5)
    assert deblur("in.tif", "bead:bare.tif") == 0
    assert deblur("bare.tif", "optical3d:520,0.8") == 1
    assert "add pixel=MICROMETRES" in capsys.readouterr().err

import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage, signal
from skimage import data

import restorex as rx
import shakes
from restorex._cli.main import main
from restorex._deblur.blind import regions as blind_regions
from support import assert_same, each, psnr, scene


def shake():
    kernel, along = np.zeros((17, 17)), np.linspace(-1, 1, 200)
    rows, cols = 8 + 5 * along**2 - 1.7, 8 + 6 * along
    np.add.at(kernel, (np.rint(rows).astype(int), np.rint(cols).astype(int)), 1)
    kernel = ndimage.gaussian_filter(kernel, 0.5)
    return kernel / kernel.sum()


def shaken(clean, sigma=1):
    blurred = rx.blur(
        clean, shake(), boundary="reflect", channel_axis=-1 if clean.ndim == 3 else None
    )
    return rx.to_uint8(np.random.default_rng(0).normal(blurred, sigma))


def likeness(kernel):
    """The best correlation with the true kernel, at any shift."""
    peak = signal.correlate2d(kernel, shake()).max()
    return peak / np.linalg.norm(kernel) / np.linalg.norm(shake())


def aligned_psnr(clean, image):
    shifts = [(y, x) for y in range(-2, 3) for x in range(-2, 3)]
    return max(
        psnr(clean[20:-20, 20:-20], np.roll(image, by, (0, 1))[20:-20, 20:-20]) for by in shifts
    )


@each("size", ["auto", 24])
@each("scale", [1, 1e-20])
def test_a_shake_is_found(size, scale):
    fractions = []
    kernel = rx.estimate_psf(shaken(scene()) * scale, size, progress=fractions.append)
    assert likeness(kernel) > 0.8
    assert kernel.min() >= 0
    assert kernel.sum() == pytest.approx(1)
    assert size == "auto" or kernel.shape == (24, 24)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


def test_colour_jpeg_and_clipped_highlights():
    light, file = data.astronaut()[::2, ::2] * 1.2, io.BytesIO()
    light = ndimage.gaussian_filter(light, (0.5, 0.5, 0))
    Image.fromarray(shaken(light, 2)).save(file, "JPEG", quality=90)
    photograph = np.asarray(Image.open(file))
    restored, info = rx.restore(photograph, "auto", channel_axis=-1, return_info=True)
    clean = light.clip(0, 255)
    assert aligned_psnr(clean, restored) > aligned_psnr(clean, photograph) + 3
    for step in info.steps:
        photograph = step(photograph)
    assert_same(photograph, restored)


def test_gaps_take_no_part():
    image = shaken(scene()).astype(np.float32)
    image[200:, :50] = np.nan
    restored = rx.restore(image, "auto", nodata=np.nan)
    assert_same(np.isnan(restored), np.isnan(image))
    assert (
        aligned_psnr(scene()[:200], restored[:200]) > aligned_psnr(scene()[:200], image[:200]) + 2
    )


@pytest.mark.slow
@each("name", ["camera", "coins", "brick", "text", "checkerboard"])
def test_a_sharp_image_is_not_sharpened(name):
    image = getattr(data, name)()[:256, :256]
    restored, info = rx.restore(image, "auto", return_info=True)
    assert_same(restored, rx.restore(image))
    assert any("blur" in remark for remark in info.diagnosis.left)


@each("kind", shakes.SHARP)
def test_lamps_and_windows_are_no_blur(kind, rng):
    for _ in range(2):
        seen = kind(scene()[:160, 60:220] * 1.0, rng)[1]
        assert rx.estimate_psf(seen, return_info=True)[1].verdict != "blurred"


def test_the_streaks_of_lamps_give_the_kernel(rng):
    clean, seen, _ = shakes.by_night(scene() * 1.0, rng, (18, 22))
    restored, info = rx.restore(seen, "auto", return_info=True)
    assert [step.name for step in info.steps] == ["richardson_lucy"]
    assert_same(info.steps[0](seen), restored)
    assert aligned_psnr(clean, restored) > aligned_psnr(clean, seen) + 2


def test_a_shake_beyond_the_first_size_is_found(rng):
    _, seen, kernel = shakes.by_day(data.camera()[50:370, 100:420] * 1.0, rng, (42, 44))
    found = rx.estimate_psf(seen)
    peak = signal.correlate(found, kernel).max()
    assert peak > 0.75 * np.linalg.norm(found) * np.linalg.norm(kernel)


@each("image", {"flat": np.ones((64, 64)), "tiny": np.eye(9), "empty": np.full((40, 40), np.nan)})
def test_failure_is_said(image):
    with pytest.warns(UserWarning, match="no kernel explains"):
        assert rx.estimate_psf(image).tolist() == [[1]]


def test_regions_of_a_large_image_are_those_with_edges():
    image = np.random.default_rng(0).normal(100, 1, (1, 1400, 1400))
    image[0, 1000:1256, 1000:1256] = scene()
    plane, _ = blind_regions.regions_of(image, np.zeros(image.shape, bool), 1)[0]
    assert np.mean(np.abs(plane - np.median(plane)) > 0.15) > 0.1


@each("size", [2, 200, "large"])
def test_bad_sizes(size):
    with pytest.raises(ValueError, match="size"):
        rx.estimate_psf(scene(), size)


def test_light_beyond_a_clipped_highlight_makes_fewer_rings():
    light = scene() * 0.6
    light[60:64, 180:184] = 9000
    image, ring = shaken(light), np.s_[35:90, 155:210]
    errors = [
        np.abs(
            rx.tv_deconvolution(image, shake(), 0.2, saturation=level).clip(0, 255)
            - light.clip(0, 255)
        )[ring].mean()
        for level in (None, 255)
    ]
    assert errors[1] < 0.8 * errors[0]


@pytest.mark.filterwarnings("ignore:total variation suits edges")
def test_an_inexact_kernel_leaves_no_negative_light(rng):
    sky = np.full((96, 96), 50.0)
    sky[40, 40] = 1e6
    image = rng.normal(rx.blur(sky, rx.gaussian_psf(13, 1.2)), 2)
    assert rx.restore(image, rx.gaussian_psf(13, 1.5)).min() >= 0


def test_a_faint_sky_survives_a_peak_in_single_precision():
    sky, psf = np.full((64, 64), 5, np.float32), rx.gaussian_psf(7, 1)
    sky[20, 20] = 7e7
    restored = rx.tv_deconvolution(rx.blur(sky, psf), psf, boundary="wrap")
    np.testing.assert_allclose(restored[48:56, 48:56], 5, atol=0.1)


def test_from_the_command_line(tmp_path, capsys):
    source, target, report = (tmp_path / name for name in ("in.png", "out.png", "report.png"))
    rx.io.imwrite(source, shaken(scene()))
    assert (
        main(["restore", str(source), "-o", str(target), "--psf", "auto", "--report", str(report)])
        == 0
    )
    assert "undid the blur" in capsys.readouterr().err
    assert_same(rx.io.imread(target), rx.restore(shaken(scene()), "auto"))

import dask.array as da
import numpy as np
import pytest
from skimage import data

import restorex as rx
import scenes
from support import assert_same, each, printed_page, psnr, scene

CLEAN = rx.to_uint8(scene())
PSF = rx.motion_psf(11, 30)
GAUSSIAN, IMPULSES = rx.GaussianNoise(sigma=25), rx.ImpulseNoise(pepper=0.1, salt=0.1)
TONE = rx.PeriodicNoise(frequencies=[(40.3, -25.6)], amplitude=15)


def degraded(image, *noises):
    rng = np.random.default_rng(0)
    for noise in noises:
        image = rx.add_noise(image, noise, rng=rng)
    return image


@pytest.mark.parametrize(
    ("noise", "dedicated"),
    [
        (GAUSSIAN, rx.denoise),
        (rx.GaussianNoise(sigma=5), rx.denoise),
        (IMPULSES, rx.remove_impulse_noise),
        (rx.ImpulseNoise(pepper=0.45, salt=0.45), rx.remove_impulse_noise),
        (TONE, rx.remove_periodic_noise),
    ],
)
def test_one_fault_gets_its_own_function(noise, dedicated):
    noisy = degraded(scene(), noise)
    restored, info = rx.restore(noisy, return_info=True)
    assert [step.name for step in info.steps] == [dedicated.__name__]
    assert_same(restored, dedicated(noisy))


def test_impulses_on_top_of_noise():
    noisy = degraded(CLEAN, GAUSSIAN, IMPULSES)
    best = max(psnr(CLEAN, rx.median_filter(noisy, size)) for size in (3, 5, 7, 9))
    assert psnr(CLEAN, rx.restore(noisy)) > best + 2


def test_diagnosis_of_a_mixture():
    report = rx.diagnose(degraded(CLEAN // 2 + 64, TONE, rx.GaussianNoise(sigma=10), IMPULSES))
    assert (report.sigma, report.pepper, report.salt) == pytest.approx((10, 0.1, 0.1), rel=0.15)
    assert (report.peaks[0].u, report.peaks[0].v) == pytest.approx((40.3, -25.6), abs=0.05)
    assert "% pepper" in str(report)


@each("psf", {"no blur": None, "blur": PSF})
@each("where", [{}, {"channel_axis": -1}, {"axes": (0, 1)}])
@pytest.mark.filterwarnings("ignore:peaks of up to")  # The psf does not fit the flipped channel.
def test_steps_replay(psf, where):
    clean = CLEAN[40:168, 60:200]
    blurred = clean if psf is None else rx.blur(CLEAN, psf, dtype=np.uint8)[40:168, 60:200]
    noisy = degraded(blurred, TONE, rx.GaussianNoise(sigma=6 if psf is None else 1), IMPULSES)
    image = np.dstack([noisy, noisy[::-1]]) if where else noisy
    fractions = []
    restored, info = rx.restore(image, psf, **where, return_info=True, progress=fractions.append)
    assert len(info.steps) == 3
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert psnr(clean, restored[..., 0] if where else restored) > 24
    called = spelt = image
    for step in info.steps:
        called, spelt = step(called), eval(str(step), {"rx": rx, "image": spelt, "psf": psf})
    assert_same(called, restored)
    assert_same(spelt, restored)


def test_a_tone_among_lines_of_text_is_reported():
    """The lines are periodic too, so nothing can be proved."""
    findings = rx.diagnose(degraded(printed_page() * 0.8 + 25, TONE)).findings
    assert [f.size for f in findings if f.fault == "periodic"] == [pytest.approx(15, rel=0.1)]


def test_one_decision_serves_all_frames(rng):
    """Alone, the quieter frames would be left."""
    sigmas = np.linspace(3.6, 5, 6)[:, np.newaxis, np.newaxis]
    frames = rng.normal(rx.arithmetic_mean_filter(scene(), 5), sigmas)
    assert_same(rx.restore(frames[0]), frames[0])
    assert (rx.restore(frames, axes=(1, 2)) != frames).mean(axis=(1, 2)).min() > 0.9


@each("name", ["camera", "coins", "moon", "page", "brick", "astronaut", "chelsea", "coffee"])
def test_clean_photographs_stay(name):
    image = getattr(data, name)()
    assert psnr(image, rx.restore(image, channel_axis=-1 if image.ndim == 3 else None)) > 42


@each("scale", [1 / 255, 257, 1e-20])
def test_scale_does_not_matter(scale):
    noisy = degraded(CLEAN, TONE, GAUSSIAN, IMPULSES).astype(float)
    assert psnr(rx.restore(noisy), rx.restore(noisy * scale) / scale) > 55


@each(
    "image",
    {
        "constant": np.full((30, 30), 7.5),
        "text": printed_page(),
        "binary text": printed_page() > 128,
        "chessboard": data.checkerboard(),
        "wedge": np.tile(np.uint8(np.arange(192) // 16 * 20), (192, 1)),
        "bricks": data.brick()[:256, :256],
        "one pixel": np.uint8([[3]]),
        "one row": np.arange(40.0)[np.newaxis],
        "silhouette": data.horse(),
        "checkerboard": np.uint8(255)
        * (np.indices((96, 96)) // 4).sum(axis=0).astype(np.uint8)
        % 2,
        "random bits": np.random.default_rng(0).random((64, 64)) < 0.5,
    },
)
def test_plain_images_come_back(image):
    assert_same(rx.restore(image), image)


@each(
    "noises",
    {
        "noise": [rx.GaussianNoise(sigma=15)],
        "impulses": [rx.ImpulseNoise(pepper=0.02, salt=0.02)],
    },
)
def test_text_is_mended(noises):
    clean = printed_page() * 0.8 + 25
    noisy = degraded(clean, *noises)
    assert psnr(clean, rx.restore(noisy)) > psnr(clean, noisy) + 1


def test_a_large_hole_does_not_hide_the_noise():
    noisy = degraded(scene(), rx.GaussianNoise(sigma=15))
    noisy[:64, :64] = np.nan
    assert rx.diagnose(noisy).sigma == pytest.approx(15, rel=0.1)


def test_one_thread_means_one_in_every_filter(monkeypatch):
    noisy, seen = degraded(printed_page(), rx.ImpulseNoise(pepper=0.02, salt=0.02)), set()
    for name in ("arithmetic_mean_filter", "maximum_filter"):

        def counting(*arguments, kernel=rx._core.WINDOW_FILTERS[name]):
            seen.add(arguments[3])
            kernel(*arguments)

        monkeypatch.setitem(rx._core.WINDOW_FILTERS, name, counting)
    rx.restore(noisy, threads=1)
    assert seen == {1}


def test_a_wild_patch_does_not_hide_the_noise():
    noisy = degraded(scene(), rx.GaussianNoise(sigma=15))
    expected = rx.restore(noisy)
    noisy[:10, :10] = -9999
    assert psnr(expected[30:], rx.restore(noisy)[30:]) > 50


def test_a_hot_pixel_changes_nothing_for_grey_as_colour_or_for_alpha():
    grey = degraded(CLEAN // 4 + 50, rx.GaussianNoise(sigma=15))
    alpha = np.uint8(255) * (scene() > 100)
    image = np.dstack([grey, grey, grey, alpha])
    image[20, 20, :3] = image[200, 30, :3] = 255
    restored, info = rx.restore(image, channel_axis=-1, return_info=True)
    assert [step.name for step in info.steps] == ["remove_impulse_noise", "denoise"]
    assert_same(restored[..., 3], alpha)
    assert psnr(rx.restore(grey), restored[..., 1]) > 45


def test_skipped_faults_are_left_and_named():
    noisy = degraded(CLEAN, TONE, GAUSSIAN)
    restored, info = rx.restore(noisy, skip=["noise", "outliers"], return_info=True)
    assert [step.name for step in info.steps] == ["remove_periodic_noise"]
    assert any("denoise(image)" in remark for remark in info.diagnosis.left)
    assert_same(rx.restore(noisy, strength=0), restored)
    assert_same(rx.restore(noisy, skip=("periodic", "noise", "outliers")), noisy)
    assert rx.restore(noisy, strength=0.5).std() > rx.restore(noisy).std()
    with pytest.raises(ValueError, match="'stripes'"):
        rx.restore(noisy, skip="stripe")


@each("fill", [np.nan, -9999])
def test_no_data_comes_back(fill):
    noisy = degraded(scene(), TONE, rx.GaussianNoise(sigma=15))
    noisy[:, :60] = fill
    restored, info = rx.restore(noisy, nodata=fill, return_info=True)
    assert_same(restored[:, :60], noisy[:, :60])
    assert psnr(scene()[:, 60:], restored[:, 60:]) > 30
    assert info.diagnosis.missing == 0
    for step in info.steps:
        noisy = eval(str(step), {"rx": rx, "image": noisy})
    assert_same(noisy, restored)


def test_a_void_is_pointed_out():
    image = np.where(np.indices(CLEAN.shape)[0] < 40, np.nan, CLEAN)
    assert "rx.restore(image, nodata=float('nan'))" in str(rx.diagnose(image))


@each("sigma", [1.5, 4])
def test_stripes_are_lessened(rng, sigma):
    striped = scene() + rng.normal(0, sigma, 256)
    assert psnr(scene(), rx.restore(striped)) > psnr(scene(), striped) + 2


def test_a_coloured_screenshot_keeps_its_bits():
    ink = 255 - printed_page()
    page = 255 - np.dstack([ink, np.roll(ink, 1, axis=1), ink // 2])
    page[100:108, 10:250:4] = 0
    assert_same(rx.restore(page, channel_axis=-1), page)


def test_blur_is_reported():
    assert rx.diagnose(CLEAN).blur < 1
    found = rx.diagnose(rx.blur(CLEAN, rx.gaussian_psf(19, 2.5)))
    assert found.blur == pytest.approx(2.5, rel=0.3)
    assert any(remark.startswith("blur") for remark in found.left)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:a lattice")  # The tiles are one.
def test_a_large_image_is_sampled_but_mended_everywhere():
    image = np.tile(rx.arithmetic_mean_filter(CLEAN, 3) // 2, (5, 5))
    image = degraded(image, rx.PeriodicNoise(frequencies=[(200.3, -125.6)], amplitude=5))
    image[5, 9] = 250
    restored, info = rx.restore(image, return_info=True)
    assert info.diagnosis.peaks[0].u == pytest.approx(200.3, abs=0.3)
    assert restored[5, 9] < 130


def test_skipped_stripes_stay_beside_a_tone(rng):
    striped = scene() + rng.normal(0, 5, 256)
    restored, info = rx.restore(
        rx.add_noise(striped, TONE), skip=("stripes", "noise"), return_info=True
    )
    assert psnr(striped.clip(0, 255), restored) > 45
    assert [remark.split()[0] for remark in info.diagnosis.left if "as asked" in remark] == [
        "striped"
    ]


def test_strength_scales_the_smoothing_of_a_given_blur(rng):
    blurred = rng.normal(rx.blur(scene(), PSF), 2)[:96, 60:160]
    weak, usual, strong = (
        np.abs(np.diff(rx.restore(blurred, PSF, strength=s))).mean() for s in (0.3, 1, 3)
    )
    assert weak > 1.1 * usual > 1.2 * strong


def test_what_is_assumed_needs_no_proof():
    lattice = scenes.lattice(np.random.default_rng(0))
    left = rx.diagnose(lattice).findings
    assert ("periodic", False) in [(finding.fault, finding.is_proved) for finding in left]
    restored, info = rx.restore(lattice, assume="periodic", skip="noise", return_info=True)
    assert restored.std() < 0.6 * lattice.std()
    assert not any("periodic" in remark for remark in info.diagnosis.left)
    with pytest.raises(ValueError, match="both skip and assume"):
        rx.restore(lattice, skip="noise", assume=["stripes", "noise"])
    with pytest.raises(ValueError, match="assume must be one of"):
        rx.restore(lattice, assume="dust")


def test_findings_are_records_whose_remedies_can_be_pasted():
    noisy = np.dstack([degraded(CLEAN // 2 + 64, TONE, GAUSSIAN, IMPULSES)] * 3)
    findings = rx.diagnose(noisy, channel_axis=-1).findings
    assert [(f.fault, f.is_proved) for f in findings] == [
        ("impulses", True),
        ("periodic", True),
        ("noise", True),
    ]
    assert [f.size for f in findings] == pytest.approx([0.2, 15, 25], rel=0.25)
    image = noisy
    for finding in findings:
        image = eval(str(finding.remedy), {"rx": rx, "image": image})
    assert_same(image, rx.restore(noisy, channel_axis=-1))


def test_a_clean_photograph_gets_no_remarks():
    assert rx.diagnose(data.camera()).left == ()


def test_few_counts_are_left_unless_the_result_is_float(rng):
    counts = rng.poisson(scene() / 400).astype("u2")
    restored, info = rx.restore(counts, return_info=True)
    assert_same(restored, counts)
    assert "dtype='float32'" in info.diagnosis.left[0]
    for wrap in (np.asarray, da.from_array):
        smooth = np.asarray(rx.restore(wrap(counts), dtype="f4"))
        assert smooth.dtype == np.float32
        assert smooth.sum() == pytest.approx(counts.sum(), rel=0.01)
        assert smooth.std() < counts.std() / 2


@each("levels", [(1700, 2500, 2500, 1200), (900, 300, 500, 900)])
def test_a_colour_mosaic_is_kept_and_named(rng, levels):
    raw = rng.poisson(np.tile(np.reshape(levels, (2, 2)), (128, 128)) * (0.3 + scene() / 255))
    restored, info = rx.restore(raw, return_info=True)
    assert_same(restored, raw)
    assert "mosaic" in info.diagnosis.left[0]


def test_gaps_are_filled_without_taking_unproved_dots():
    page = printed_page().astype(float)
    page[100, 100] = np.nan
    restored = rx.restore(page)
    assert np.isfinite(restored).all()
    assert np.count_nonzero(restored != page) == 1

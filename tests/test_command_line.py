import io
import json
import subprocess
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

import restorex as rx
from restorex._cli import filtering
from restorex._cli.main import main
from restorex._cli.options import flags_of
from support import assert_same, each, outside_data, psnr, random_image, scene, window_arguments

imread, imwrite = rx.io.imread, rx.io.imwrite
CLEAN = rx.to_uint8(scene()[40:168, 60:200])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    imwrite("clean.png", CLEAN)
    return tmp_path


def run(line, *more, status=0):
    """In this process, where an exception that escapes fails the test."""
    out, errors = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(errors), warnings.catch_warnings(action="default"):
        try:
            returned = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            returned = stop.code
    assert returned == status, errors.getvalue()
    return subprocess.CompletedProcess(line, returned, out.getvalue(), errors.getvalue())


def run_as_program(line, *more, status=0):
    command = [sys.executable, "-m", "restorex", *line.split(), *map(str, more)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def test_degrade_diagnose_restore_compare():
    run("degrade clean.png -o bad.png --noise gaussian:sigma=10 --noise impulse:0.1,0.05 --seed 1")
    found = json.loads(run("diagnose bad.png --json").stdout)
    assert (found["sigma"], found["pepper"], found["salt"]) == pytest.approx(
        (10, 0.1, 0.05), rel=0.3
    )
    run_as_program("restore bad.png -o good.png --report report.png")
    assert_same(imread("good.png"), rx.restore(imread("bad.png")))
    assert imread("report.png").std() > 20
    scores = json.loads(run("compare clean.png good.png --json").stdout)
    assert scores["psnr"] == pytest.approx(rx.psnr(CLEAN, imread("good.png")))
    assert scores["ssim"] == pytest.approx(rx.ssim(CLEAN, imread("good.png")))


def test_compare_gives_ssim_where_its_window_fits():
    np.save("small.npy", CLEAN[:5])
    assert "SSIM 1.0000" in run("compare clean.png clean.png").stdout
    assert "SSIM" not in run("compare small.npy small.npy").stdout
    assert json.loads(run("compare small.npy small.npy --json").stdout)["ssim"] is None


def test_demo_never_replaces_a_file(folder):
    (folder / "restorex-demo.png").write_text("mine")
    assert "restore(image)" in run("demo").stdout
    assert (folder / "restorex-demo.png").read_text() == "mine"
    assert imread("restorex-demo-2.png").shape[1] > 1000


@each("method", list(filtering.DEBLURRERS))
def test_deblur(method):
    imwrite("bad.png", rx.blur(CLEAN, rx.motion_psf(9, 30), boundary="reflect", dtype=np.uint8))
    more = {"inverse": "--threshold 0.03", "geometric-mean": "--k 0.002 --alpha 0.1"}.get(
        method, ""
    )
    assert (
        main(f"deblur bad.png -o good.png --psf motion:9,30 --method {method} {more}".split()) == 0
    )
    assert psnr(CLEAN, imread("good.png")) > psnr(CLEAN, imread("bad.png")) + 1


@each("name", list(filtering.FILTERS))
@pytest.mark.filterwarnings("ignore:much that is sharp was left")
def test_every_filter_equals_its_function(name):
    function = filtering.FILTERS[name]
    np.save("mask.npy", np.ones(CLEAN.shape) / 2)
    values = {
        "rank": ("-2", -2),
        "radius": ("9", 9),
        "width": ("4", 4),
        "centers": ("-8,5", [(-8, 5)]),
        "psf": ("disk:1", rx.disk_psf(1)),
        "H": ("mask.npy", np.load("mask.npy")),
    }
    values = {
        key: (str(value), value) for key, value in window_arguments(function).items()
    } | values
    takes = flags_of(function)
    flags = [f"--{key.replace('_', '-')}={values[key][0]}" for key in takes if key in values]
    typed = {"dtype": "float32"} if "dtype" in takes else {}
    assert (
        main(
            [
                "filter",
                name,
                "clean.png",
                "-o",
                "out.tif",
                *flags,
                *["--dtype=float32"] * len(typed),
            ]
        )
        == 0
    )
    assert_same(
        imread("out.tif"),
        function(CLEAN, **typed, **{key: values[key][1] for key in takes if key in values}),
    )


@each("name", ["k.csv", "k.npy", "k.png"])
def test_psf_files_are_normalised(name, folder):
    kernel = np.uint8([[1, 2, 1], [0, 4, 0]])
    np.savetxt(name, kernel, delimiter=",") if name == "k.csv" else imwrite(name, kernel)
    assert "scaled to sum to 1" in run(f"degrade clean.png -o out.png --psf {name}").stderr
    assert_same(imread("out.png"), rx.blur(CLEAN, kernel / 8, dtype=np.uint8))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("filter median clean.png -o a.png --size 0", "at least 1"),
        ("filter median clean.png -o a.png --size 1000000000", "limit"),
        ("filter adaptive-median clean.png -o a.png --max-size 4", "odd"),
        ("filter alpha-trimmed-mean clean.png -o a.png", "--d"),
        ("filter median clean.png -o a.xyz", "extension"),
        ("filter median clean.png sub/CLEAN.png -o out/", "both be written"),
        ("filter median clean.png other.png -o a.png", "give a folder"),
        ("restore clean.png -o a.png --report a.png", "another name"),
        ("deblur clean.png -o a.png --psf blob:3", "neither a file"),
        ("deblur clean.png -o a.png --psf motion:3", "motion:length,angle"),
        ("deblur clean.png -o a.png --psf disk:3 --k 1", "does not apply"),
        ("degrade clean.png -o a.png --noise gaussian:sgima=1", "gaussian:sigma,mean"),
        ("degrade clean.png -o a.png", "--psf, --noise or both"),
    ],
)
def test_wrong_usage(line, message, folder):
    assert message in run(line, status=2).stderr.splitlines()[-1]
    assert len(list(folder.iterdir())) == 1


def test_a_batch_goes_on_and_replaces_nothing(folder):
    (folder / "broken.png").write_bytes((folder / "clean.png").read_bytes()[:999])
    imwrite("né 2.TIF", CLEAN)
    errors = run_as_program(
        "filter median broken.png missing.png clean.png", "né 2.TIF", "-o", "out/", status=1
    ).stderr
    assert all(part in errors for part in ("broken.png", "missing.png", "2 of 4 files failed"))
    assert sorted(path.name for path in (folder / "out").iterdir()) == ["clean.png", "né 2.TIF"]
    assert "--overwrite" in run("filter maximum clean.png -o out", status=1).stderr
    assert_same(imread("out/clean.png"), rx.median_filter(CLEAN))
    run("filter maximum clean.png -o out --overwrite")
    assert_same(imread("out/clean.png"), rx.maximum_filter(CLEAN))
    assert "limit of 99" in run("filter median clean.png -o a.png --max-pixels 99", status=1).stderr


@each("output", ["out.png", "out.tif"])
def test_alpha_resolution_and_profile_are_kept(output, rng):
    image = rng.integers(1, 256, (20, 30, 4), np.uint8)
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Image.fromarray(image).save("in.png", dpi=(300, 150), icc_profile=profile)
    assert not run_as_program(f"filter median in.png -o {output}").stderr
    with Image.open(output) as result:
        assert result.info["icc_profile"] == profile
        assert list(map(float, result.info["dpi"])) == pytest.approx([300, 150], rel=1e-3)
        assert_same(np.asarray(result)[..., 3], image[..., 3])
        assert_same(np.asarray(result)[..., :3], rx.median_filter(image[..., :3], channel_axis=-1))
    assert "resolution or colour profile" in run(f"filter median {output} -o out.npy").stderr
    assert "alpha" in run(f"filter median {output} -o out.jpg", status=1).stderr


def test_an_imagej_hyperstack_keeps_its_axes_and_scale(rng):
    stack = random_image(rng, (2, 3, 8, 9), "u2")
    tifffile.imwrite(
        "in.tif", stack, imagej=True, resolution=(4, 4), metadata={"axes": "TZYX", "unit": "um"}
    )
    run("filter median in.tif -o out.tif")
    with tifffile.TiffFile("out.tif") as result:
        assert (result.imagej_metadata["unit"], result.pages[0].resolution) == ("um", (4, 4))
        assert_same(result.asarray(), rx.median_filter(stack, axes=(2, 3)))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal():
    import os
    import termios

    reader, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run(
        [sys.executable, "-m", "restorex", "restore", "clean.png", "-o", "a.png"],
        stderr=terminal,
        check=True,
    )
    assert b"%|" in os.read(reader, 10000)
    os.close(reader), os.close(terminal)


def test_every_outside_file_survives_a_median(folder):
    paths = [
        p
        for name in ("formats", "textbook")
        for p in outside_data(name).iterdir()
        if "LICENSE" not in p.name
    ]
    run("filter median -o out/", *paths)
    for path in paths:
        before, after = (imread(file, page=-1) for file in (path, folder / "out" / path.name))
        expected = rx.median_filter(before, axes=(0, 1))
        if before.shape[2:] in ((2,), (4,)):
            expected[..., -1] = before[..., -1]
            is_near_hole = rx.maximum_filter(before[..., -1] == 0)
            expected[is_near_hole] = after[is_near_hole]
        if path.suffix == ".jpg":
            assert psnr(expected, after) > 38
        else:
            assert_same(after, expected)


def test_imagej_calibration_keeps_its_unit():
    described = {"description": "ImageJ=1.54f\nunit=µm\n".encode(), "metadata": None}
    tifffile.imwrite("in.tif", CLEAN, **described, resolution=(100, 100), resolutionunit=3)
    run("filter median in.tif -o out.tif")
    with tifffile.TiffFile("out.tif") as result:
        assert (result.pages[0].resolution, result.pages[0].resolutionunit) == ((100, 100), 3)
        assert r"unit=\u00B5m" in result.pages[0].description


def test_nodata_stays():
    image = np.where(np.eye(*CLEAN.shape), np.nan, CLEAN)
    np.save("gaps.npy", image)
    run("filter remove-gaussian-noise gaps.npy -o out.npy --sigma 5 --nodata nan")
    assert_same(np.load("out.npy"), rx.remove_gaussian_noise(image, 5, nodata=np.nan))


def test_compare_refuses_nan():
    np.save("holes.npy", CLEAN * np.nan)
    assert "NaN" in run("compare clean.png holes.npy --json", status=1).stderr

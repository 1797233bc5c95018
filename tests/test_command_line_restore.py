"""The commands ``restore``, ``diagnose`` and ``filter remove-outliers``, and the report."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import restorex as rx
from restorex._cli.account import in_commands
from restorex._cli.image_panels import busiest_corner
from restorex._cli.main import main
from restorex._cli.report import draw_report
from restorex._restore.findings import sentence
from support import assert_same, each, scene

LIGHT = scene()[30:126, 70:166]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@each(
    "case",
    [
        ("", {}),
        ("--strength 0.5 --nodata nan", {"strength": 0.5, "nodata": np.nan}),
        ("--skip noise,stripes --skip outliers", {"skip": ["noise", "stripes", "outliers"]}),
    ],
)
def test_a_stack_gets_one_decision(rng, capsys, case):
    stack = rng.normal(LIGHT, 9, (5, *LIGHT.shape)).astype("f4")
    stack[:, 5, 5] = np.nan
    rx.io.imwrite("in.tif", stack)
    assert main(f"restore in.tif -o out.tif --report r.png {case[0]}".split()) == 0
    assert_same(rx.io.imread("out.tif"), rx.restore(stack, axes=(1, 2), **case[1]))
    said = capsys.readouterr().err
    assert said.count("found:") == 1
    assert ("reduced the noise" in said) != ("`restorex denoise`" in said)


def test_doing_nothing_is_said_unless_quiet(capsys):
    np.save("in.npy", np.full((40, 40), 7, "u1"))
    assert main(["restore", "in.npy", "-o", "a.npy"]) == 0
    assert "nothing; the pixels are unchanged" in capsys.readouterr().err
    assert main(["restore", "in.npy", "-o", "b.npy", "--quiet"]) == 0
    assert capsys.readouterr() == ("", "")


def test_remarks_name_commands():
    remedies = {
        "stripes": rx.Step(
            "remove_stripes", {"channel_axis": -1, "nodata": -9, "direction": "rows"}
        ),
        "periodic": rx.Step("remove_periodic_noise", {"scan_lines": False, "dtype": "uint8"}),
        "noise": rx.Step("denoise", {"noise": 2.5}),
        "blur": rx.Step("restore", {"psf": "auto"}),
    }
    findings = tuple(rx.Finding(fault, 2, False, step) for fault, step in remedies.items())
    found = rx.Diagnosis(0, 0, 0, [], left=tuple(map(sentence, findings)), findings=findings)
    assert [remark.split("`")[1] for remark in in_commands(found).left] == [
        "restorex filter remove-stripes --nodata=-9 --direction rows",
        "restorex filter remove-periodic-noise --scan-lines no",
        "restorex denoise --sigma 2.5",
        "restorex restore --psf auto",
    ]


def test_diagnose_prints_strict_json_for_each_page(rng, capsys):
    stack = rng.normal(100, 5, (2, 64, 64)).astype("f4")
    stack[:, :20] = -9999
    rx.io.imwrite("in.tif", stack)
    assert main(["diagnose", "in.tif", "--json", "--nodata=-9999"]) == 0
    lines = capsys.readouterr().out.splitlines()
    pages = [json.loads(line, parse_constant=pytest.fail) for line in lines]
    assert [page["page"] for page in pages] == [0, 1]
    assert pages[0].keys() >= {"file", "sigma", "pepper", "salt", "peaks", "missing"}
    assert pages[1]["sigma"] == pytest.approx(5, rel=0.15)


def test_outliers_beyond_a_threshold(rng):
    image = rng.integers(0, 200, (30, 30), "u1")
    np.save("in.npy", image)
    flags = "--size 5 --threshold 40 --which dark --nodata 3"
    assert main(f"filter remove-outliers in.npy -o out.npy {flags}".split()) == 0
    expected = rx.remove_outliers(image, 5, threshold=40, which="dark", nodata=3)
    assert_same(np.load("out.npy"), expected)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@each("command", ["diagnose in.npy", "restore in.npy -o out.npy --quiet"])
def test_a_terminal_shows_progress_unless_quiet(command):
    import termios

    np.save("in.npy", LIGHT)
    reader, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run(
        [sys.executable, "-m", "restorex", *command.split()], stderr=terminal, check=True
    )
    os.write(terminal, b".")
    shown = os.read(reader, 10000)
    os.close(reader), os.close(terminal)
    assert shown == b"." if "--quiet" in command else b"%|" in shown


def test_the_crop_holds_the_greatest_change():
    change = np.zeros((500, 700))
    change[20, 30], change[400, 690] = 1, 5
    top, left = busiest_corner(change, (100, 100))
    assert change[top : top + 100, left : left + 100].sum() == 5


def test_filled_pixels_are_not_reported_as_nothing():
    image = np.full((40, 40), 3.0)
    image[9, 9] = np.nan
    figure = draw_report(image, *rx.restore(image, return_info=True), None)
    assert "Removed: only missing pixels" in [panel.get_title() for panel in figure.axes]


@each("command", [["restore"], ["filter", "remove-outliers"]])
def test_the_replaced_pixels_are_saved(command, tmp_path, rng):
    stack = rng.normal(500, 4, (2, 64, 64)).astype("u2")
    stack[0, 10, 20] = stack[1, 30, 40] = stack[1, 31, 40] = 900
    rx.io.imwrite(tmp_path / "in.tif", stack)
    paths = [str(tmp_path / name) for name in ("in.tif", "out.tif", "mask.tif")]
    assert main([*command, paths[0], "-o", paths[1], "--changed", paths[2]]) == 0
    assert np.argwhere(rx.io.imread(paths[2])).tolist() == [[0, 10, 20], [1, 30, 40], [1, 31, 40]]
    with pytest.raises(SystemExit):
        main([*command, paths[0], "-o", paths[1], "--changed", paths[0], "--overwrite"])


@each("command", [["restore"], ["denoise"], ["filter", "median"]])
def test_a_fits_mosaic_is_four_planes(command, tmp_path, rng):
    from astropy.io import fits

    levels = np.tile([[1700, 2500], [2500, 1200]], (41, 40))[:-1]
    header = fits.Header({"BAYERPAT": "RGGB"})
    fits.writeto(tmp_path / "in.fits", rng.poisson(levels).astype("u2"), header)
    assert main([*command, str(tmp_path / "in.fits"), "-o", str(tmp_path / "out.fits")]) == 0
    assert rx.rmse(levels, fits.getdata(tmp_path / "out.fits")) < 22


def test_a_remedy_is_a_command_that_runs(tmp_path, rng, capsys):
    source, target = str(tmp_path / "in.tif"), str(tmp_path / "out.tif")
    rx.io.imwrite(source, rng.poisson(0.3, (96, 96)).astype("u2"))
    assert main(["diagnose", source]) == 0
    words = capsys.readouterr().out.split("`")[1].split()
    assert main([*words[1:], source, "-o", target]) == 0
    assert rx.io.imread(target).std() < 0.2

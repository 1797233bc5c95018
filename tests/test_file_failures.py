"""Damaged and oversized files, and batches that are cut short."""

import errno
import os
import signal
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import restorex as rx
from restorex._cli.main import main
from support import assert_same, each, random_image, run_python

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on resources")
MEDIAN = ["filter", "median", "--size", "3"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_png(name, side, depth, rows, interlace=0):
    header = struct.pack(">IIBBBBB", side, side, depth, 0, 0, 0, interlace)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND"]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    Path(name).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))


def write_enlarged_tiff(name, side, **options):
    tifffile.imwrite(name, np.ones((16, 16), "u1"), metadata=None, **options)
    with tifffile.TiffFile(name, mode="r+") as tiff:
        for code in (256, 257, 278):
            if code in tiff.pages[0].tags:
                tiff.pages[0].tags[code].overwrite(side)


@linux_only
def test_refusals_need_little_memory():
    write_png("short.png", 30000, 8, bytes(30001))
    write_enlarged_tiff("tiles.tif", 30000, tile=(16, 16), compression="zlib")
    write_enlarged_tiff("strip.tif", 30000, compression="zlib")
    write_enlarged_tiff("plain.tif", 30000)
    write_enlarged_tiff("few.tif", 64, tile=(16, 16))
    rx.io.imwrite("cut.fits", np.ones((99, 99)))
    os.truncate("cut.fits", 20000)
    Image.new("P", (1, 1)).save("grows.gif")
    frame = b"," + struct.pack("<4HB", 0, 0, 60000, 60000, 0) + b"\2\2\x44\1\0;"
    Path("grows.gif").write_bytes(Path("grows.gif").read_bytes()[:-1] + frame)
    code = """
        import os, resource
        import astropy.io.fits, imagecodecs, PIL.Image, tifffile
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**28,) * 2)
        for name in sorted(os.listdir()):
            try:
                rx.io.imread(name)
            except ValueError as error:
                print(error)
    """
    lines = run_python(code).splitlines()
    assert len(lines) == 7
    for line in lines:
        assert ("over the limit" if "gif" in line else "it is truncated") in line
        assert "unsupported" not in line


@each("mode", ["CMYK", "YCbCr", "LAB"])
def test_other_colour_models_have_only_our_limit(mode, monkeypatch):
    image = Image.new("RGB", (30, 30), (200, 90, 30)).convert(mode)
    image.save("a.tif", compression="tiff_lzw" if mode == "CMYK" else None)
    expected = np.asarray(image.convert("RGB"))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert_same(rx.io.imread("a.tif"), expected)
    with pytest.raises(ValueError, match="over the limit of 899"):
        rx.io.imread("a.tif", max_pixels=899)
    rx.io.imwrite("b.tif", rx.io.imread("a.tif", raw=True), like="a.tif")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", None)
    assert_same(tifffile.imread("b.tif"), tifffile.imread("a.tif"))
    assert_same(rx.io.imread("b.tif"), expected)


def test_libraries_log_nothing(caplog):
    write_png("interlaced.png", 1, 16, b"\0\1\2", interlace=1)
    tifffile.imwrite("odd.tif", np.float32([[258]]), extratags=[(42113, 2, 0, "none")])
    assert rx.io.imread("interlaced.png") == rx.io.imread("odd.tif") == 258
    assert caplog.records == []


def test_a_folder_is_filtered_and_the_batch_resumed(rng, capsys):
    os.mkdir("scans")
    assert main([*MEDIAN, "scans", "-o", "out"]) == 1
    assert "holds no image files" in capsys.readouterr().err
    image = random_image(rng, (8, 9), "u1")
    rx.io.imwrite("scans/a.png", image)
    for name in ("notes.txt", "._a.png"):
        Path("scans", name).write_text("not an image")
    assert main([*MEDIAN, "scans", "-o", "out"]) == 0
    Path("out/a.png").write_text("finished")
    rx.io.imwrite("scans/b.TIF", image)
    assert main([*MEDIAN, "scans", "-o", "out", "--skip-existing"]) == 0
    assert sorted(os.listdir("out")) == ["a.png", "b.TIF"]
    assert Path("out/a.png").read_text() == "finished"
    assert_same(tifffile.imread("out/b.TIF"), rx.median_filter(image, 3))
    assert main([*MEDIAN, "scans", "-o", "out"]) == 1
    assert "--skip-existing to resume" in capsys.readouterr().err


@linux_only
@each("name", ["out.png", "out.tif", "out.npy", "out.fits", "out.jpg"])
def test_a_failed_write_names_the_output(name, rng, capsys):
    import resource

    rx.io.imwrite("in.png", random_image(rng, (200, 200), "u1"))
    rx.io.imwrite(name, np.uint8([[0]]))  # Imports may write bytecode, so they come first.
    os.remove(name)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4000, limits[1]))
    try:
        status = main([*MEDIAN, "in.png", "-o", name])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 1
    assert f"cannot write {name}" in capsys.readouterr().err
    assert os.listdir() == ["in.png"]


def test_a_full_disk_spares_the_old_output(rng, capsys, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    rx.io.imwrite("in.png", random_image(rng, (8, 9), "u1"))
    Path("out.png").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert main([*MEDIAN, "in.png", "-o", "out.png", "--overwrite"]) == 1
    assert "cannot write out.png" in capsys.readouterr().err
    assert Path("out.png").read_text() == "old"
    assert sorted(os.listdir()) == ["in.png", "out.png"]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks a file that is open")
def test_an_output_that_is_held_open_is_spared(rng, capsys):
    rx.io.imwrite("in.png", random_image(rng, (8, 9), "u1"))
    Path("out.png").write_text("old")
    with open("out.png") as held:
        assert main([*MEDIAN, "in.png", "-o", "out.png", "--overwrite"]) == 1
        assert held.read() == "old"
    assert "cannot write out.png" in capsys.readouterr().err
    assert sorted(os.listdir()) == ["in.png", "out.png"]


@each("suffix", ["png", "tif", "npy", "fits", "jpg"])
def test_no_input_stays_open(rng, suffix):
    # Windows would refuse to replace it.
    name = f"in.{suffix}"
    rx.io.imwrite(name, random_image(rng, (8, 9), "u1"))
    before = rx.io.imread(name)
    assert main([*MEDIAN, name, "-o", name, "--overwrite"]) == 0
    assert rx.io.imread(name).std() < before.std()


@each("name", ["SIGTERM", "SIGBREAK" if sys.platform == "win32" else "SIGHUP"])
def test_termination_leaves_no_temporary(rng, name):
    rx.io.imwrite("in.npy", random_image(rng, (8, 9), "u1"))
    code = (
        "import os, signal, sys; from restorex._cli.main import main;"
        f"signal.signal(signal.{name}, signal.SIG_DFL);"  # The tests may run under nohup.
        f"os.fsync = lambda _: signal.raise_signal(signal.{name}); sys.exit(main())"
    )
    command = [sys.executable, "-c", code, *MEDIAN, "in.npy", "-o", "out.npy"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (128 + getattr(signal, name), "restorex: terminated\n")
    assert os.listdir() == ["in.npy"]

"""`restorex combine` knows what the other commands know of a file."""

import numpy as np
import pytest
import tifffile
from astropy.io import fits
from PIL import ExifTags, Image

import restorex as rx
from restorex._cli.main import main
from support import assert_same, each


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def combine(words):
    return main(["combine", *words.split()])


def test_the_command_takes_files_or_a_stack(rng, capsys):
    stack = rng.integers(0, 60000, (6, 12, 10), np.uint16)
    for number, frame in enumerate(stack):
        fits.writeto(f"{number}.fits", frame, fits.Header({"OBJECT": f"frame {number}"}))
    rx.io.imwrite("stack.npy", stack)
    tifffile.imwrite("stack.tif", stack)
    assert main(["combine", "?.fits", "-o", "median.fits"]) == 0
    np.testing.assert_array_equal(fits.getdata("median.fits"), np.median(stack, axis=0))
    assert fits.getval("median.fits", "OBJECT") == "frame 0"
    assert main(["combine", "stack.npy", "-o", "mean.png", "--method", "mean"]) == 0
    assert np.abs(rx.io.imread("mean.png") - stack.mean(axis=0)).max() <= 0.5
    assert main(["combine", "0.fits", "stack.tif", "-o", "mixed.tif"]) == 1
    assert "stack.tif has pages of" in capsys.readouterr().err


@each("target", ["out.png", "out.tif"])
@each("dtype", ["u1", "u2"])
def test_transparent_pixels_are_left_out(dtype, target):
    frames = np.full((3, 6, 9, 4), 200, dtype)
    frames[0, :, :4] = frames[1, :, :2] = frames[:, 0] = 0
    for number, frame in enumerate(frames):
        rx.io.imwrite(f"{number}.png", frame)
    assert combine(f"?.png -o {target} --method mean") == 0
    np.testing.assert_array_equal(rx.io.imread(target), frames[2])


def test_a_frame_without_alpha_is_opaque():
    rx.io.imwrite("0.png", np.zeros((6, 9, 2), "u1"))
    rx.io.imwrite("1.png", np.full((6, 9), 70, "u1"))
    assert combine("?.png -o out.png") == 0
    assert_same(rx.io.imread("out.png"), np.tile(np.uint8([70, 255]), (6, 9, 1)))


@each("header", {"plain": {}, "mosaic": {"BAYERPAT": "RGGB"}})
@each("count", [3, 4])
def test_a_cube_keeps_its_blanks_and_its_header(rng, count, header):
    scene = rng.integers(100, 200, (6, 8), "i2")
    cube = np.stack([scene] * count)
    cube[:2, :3] = cube[:, 0] = -32768
    cards = header | {"OBJECT": "M31"}
    fits.writeto("cube.fits", cube, fits.Header(cards | {"BLANK": -32768}))
    assert combine("cube.fits -o out.fits --method mean") == 0
    result, found = fits.getdata("out.fits", header=True)
    np.testing.assert_array_equal(result, np.where(cube[-1] < 0, np.nan, scene))
    assert {key: found[key] for key in (*cards, "NCOMBINE")} == cards | {"NCOMBINE": count}


def test_each_file_has_its_own_gaps_beside_the_given_ones():
    rows = {-1: [-1, -1, 7, 9, 9, -3], -2: [4, -2, 4, 9, -2, 1]}
    for number, (blank, row) in enumerate(rows.items()):
        fits.writeto(f"{number}.fits", np.int16([row]), fits.Header({"BLANK": blank}))
    assert combine("?.fits -o out.fits --nodata 9") == 0
    expected = [[4, np.nan, 5.5, 9, 9, -1]]
    np.testing.assert_allclose(fits.getdata("out.fits"), expected, rtol=1e-6)


def test_rounding_never_lands_on_nodata():
    np.save("stack.npy", np.uint8([[[99] * 5 + [100]], [[101] * 5 + [100]]]))
    assert combine("stack.npy -o out.png --nodata 100") == 0
    assert_same(rx.io.imread("out.png"), np.uint8([[101] * 5 + [100]]))


def test_pixels_that_clipping_empties_are_not_made_up(rng, capsys):
    np.save("stack.npy", rng.integers(0, 255, (100, 9, 9), "u1"))
    assert combine("stack.npy -o out.png --method clipped_mean --sigma 0.5") == 1
    assert "raise --sigma" in capsys.readouterr().err


def test_unlike_depths_are_refused_but_measurements_may_differ_in_type(capsys):
    rx.io.imwrite("0.png", np.full((6, 9), 128, "u1"))
    rx.io.imwrite("1.png", np.full((6, 9), 128 * 257, "u2"))
    assert combine("?.png -o out.png") == 1
    assert "0.png run from 0 to 255, but those of 1.png from 0 to 65535" in capsys.readouterr().err
    for number, dtype in enumerate(["u2", "i2", "f4"]):
        fits.writeto(f"{number}.fits", np.full((6, 9), 100 + number, dtype))
    assert combine("?.fits -o out.fits") == 0
    assert (fits.getdata("out.fits") == 101).all()


def test_unlike_layouts_are_refused(capsys):
    for number, shape in enumerate([(2, 3, 6, 8), (3, 2, 6, 8)]):
        options = {"imagej": True, "metadata": {"axes": "ZCYX"}}
        tifffile.imwrite(f"{number}.tif", np.ones(shape, "u2"), **options)
        header = fits.Header({"BAYERPAT": "RGGB"} if number else {})
        fits.writeto(f"{number}.fits", np.ones((6, 8)), header)
    assert combine("?.tif -o out.tif") == combine("?.fits -o out.fits") == 1
    axes, mosaic = capsys.readouterr().err.splitlines()
    assert "which pages are which channel" in axes
    assert "raw colour mosaic" in mosaic


@pytest.mark.filterwarnings("always:the frames differ")
@each("suffix", ["fits", "jpg"])
def test_unlike_exposure_times_get_a_warning(suffix, capsys):
    for number, seconds in enumerate([30, 60, 30]):
        frame, exif = np.full((8, 8), 100, "u1"), Image.Exif()
        exif[ExifTags.IFD.Exif] = {ExifTags.Base.ExposureTime: seconds}
        Image.fromarray(frame).save(f"{number}.jpg", exif=exif)
        fits.writeto(f"{number}.fits", frame, fits.Header({"EXPTIME": seconds}))
    assert combine(f"?.{suffix} -o out.{suffix}") == 0
    assert f"2.{suffix} took 30 s and 1.{suffix} took 60 s" in capsys.readouterr().err


@pytest.mark.filterwarnings("always:the frames differ")
@each(("photons", "offset"), [(0.3, 0), (500, 0), (500, -500)])
@each(("factor", "warns"), [(1, False), (2, True)])
def test_unlike_levels_get_a_warning_and_rays_none(rng, photons, offset, factor, warns, capsys):
    frames = rng.poisson(photons * np.array([[[1]], [[factor]], [[1]]]), (3, 100, 100)) + offset
    frames[0, 40:42] = 60000
    for number, frame in enumerate(frames):
        np.save(f"{number}.npy", frame)
    assert combine("?.npy -o out.npy") == 0
    assert ("and 1.npy has a level of" in capsys.readouterr().err) == warns


@pytest.mark.filterwarnings("ignore:of the images in", "always:.*does not keep")
@each(("flags", "kept", "lost"), [("", 0, "UNCERT"), ("--extension UNCERT", 1, "PRIMARY")])
def test_the_first_frames_other_images_are_dropped_with_a_warning(flags, kept, lost, capsys):
    table = fits.BinTableHDU.from_columns([fits.Column("flux", "E", array=[1])], name="STARS")
    others = [fits.ImageHDU(np.ones((6, 8)), name=name) for name in ("UNCERT", "WCSDVARR")]
    for number in range(3):
        first = fits.PrimaryHDU(np.ones((6, 8)), fits.Header({"OBJECT": "M31"}))
        fits.HDUList([first, *others, table]).writeto(f"{number}.fits", checksum=True)
    assert combine(f"?.fits -o out.fits {flags}") == 0
    assert f"does not keep the input's {lost} image" in capsys.readouterr().err
    with fits.open("out.fits", checksum=True) as units:
        names = {unit.name for unit in units if unit.data is not None}
        assert names == {"PRIMARY", "UNCERT", "WCSDVARR", "STARS"} - {lost}
        assert (units[0].header["OBJECT"], units[kept].header["NCOMBINE"]) == ("M31", 3)


def test_a_new_fits_file_records_the_count():
    np.save("stack.npy", np.ones((5, 6, 8)))
    assert combine("stack.npy -o out.fits") == 0
    assert fits.getval("out.fits", "NCOMBINE") == 5

"""Every part of a file is carried over, or named as lost."""

import gzip
import io
import os
import shutil
import struct
import tempfile
import warnings
import zlib
from pathlib import Path

import numpy as np
import pytest
import rasterio
import tifffile
from astropy.io import fits
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import restorex as rx
from restorex._cli.main import main
from support import assert_same, each, outside_data, scene

PIXELS = np.random.default_rng(0).integers(1, 255, (24, 20, 3), np.uint8)
REWRITTEN_CARDS = ("HISTORY", "CHECKSUM", "DATASUM")
DATA = Path(os.environ.get("RESTOREX_TEST_DATA", "missing"))
SAMPLES = {
    path.name: path
    for folder in ("instrument_files", "formats")
    for path in sorted((DATA / folder).glob("*"))
    if path.suffix in (".tif", ".tiff", ".png", ".jpg", ".fits", ".webp", ".bmp")
}


def run(*words):
    """The exit status and the warnings."""
    with warnings.catch_warnings(), io.StringIO() as said, pytest.MonkeyPatch.context() as patch:
        warnings.simplefilter("always")
        patch.setattr("sys.stderr", said)
        return main(list(map(str, words))), said.getvalue()


def median(source, target, *options):
    return run("filter", "median", source, "-o", target, "--overwrite", *options)


def encoded(suffix, **options):
    buffer = io.BytesIO()
    Image.fromarray(PIXELS).save(buffer, Image.registered_extensions()[suffix], **options)
    return buffer.getvalue()


def tiff_with_pointer(code, payload):
    def written(place):
        buffer = io.BytesIO()
        tifffile.imwrite(buffer, PIXELS, extratags=[(code, 4, 1, place, True)])
        return buffer.getvalue()

    return written(len(written(1))) + payload


@st.composite
def files_with_more(draw):
    """A suffix, a file, and the bytes that were added to it."""
    payload = b"payload " + draw(st.binary(min_size=4, max_size=40))
    kind = draw(
        st.sampled_from(["end", "segment", "late segment", "chunk", "RIFF chunk", "pointer"])
    )
    if kind == "end":
        suffix = draw(st.sampled_from([".jpg", ".png", ".tif", ".webp", ".bmp", ".ppm"]))
        return suffix, encoded(suffix) + payload, payload
    if kind == "pointer":
        return ".tif", tiff_with_pointer(draw(st.integers(60000, 64000)), payload), payload
    if kind == "RIFF chunk":
        body = (
            encoded(".webp", xmp=b"<x/>")[8:]
            + b"ABCD"
            + struct.pack("<I", 2 * len(payload))
            + 2 * payload
        )
        return ".webp", b"RIFF" + struct.pack("<I", len(body)) + body, payload
    if kind == "chunk":
        body, data = draw(st.sampled_from([b"prVt", b"prVT"])) + payload, encoded(".png")
        chunk = struct.pack(">I", len(payload)) + body + struct.pack(">I", zlib.crc32(body))
        place = draw(st.sampled_from([33, -12]))
        return ".png", data[:place] + chunk + data[place:], payload
    segment = struct.pack(">BBH", 255, draw(st.integers(0xE0, 0xEF)), len(payload) + 2) + payload
    data, place = encoded(".jpg"), -2 if kind == "late segment" else 20
    return ".jpg", data[:place] + segment + data[place:], payload


@given(files_with_more())
def test_unknown_parts_are_carried_or_named(case):
    suffix, data, payload = case
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, f"in{suffix}"), Path(folder, f"out{suffix}")
        source.write_bytes(data)
        status, said = median(source, target)
        assert status == 0, said
        assert (payload in target.read_bytes()) != ("does not keep" in said)
        assert median(source, source)[0] == ("does not keep" in said)
        assert payload in source.read_bytes()


def described(path):
    """What other readers see of a file, but for its pixels."""
    if path.suffix == ".fits":
        with fits.open(path, do_not_scale_image_data=True) as units:
            cards = {
                (n, key): value
                for n, unit in enumerate(units)
                for key, value in unit.header.items()
            }
        return {place: value for place, value in cards.items() if place[1] not in REWRITTEN_CARDS}
    with rasterio.open(path) as raster:
        seen = {"place": (raster.crs, raster.transform), "nodata": str(raster.nodata)}
        if path.suffix.startswith(".tif") and not {"palette", "cyan"} & {
            c.name for c in raster.colorinterp
        }:
            seen |= {
                "roles": raster.colorinterp,
                "types": raster.dtypes,
                "masks": raster.mask_flag_enums,
            }
            seen |= {
                "tags": {
                    k: v
                    for k, v in raster.tags().items()
                    if "RESOLUTION" not in k and "DESCRIPTION" not in k
                }
            }
    return seen


@pytest.mark.filterwarnings("ignore")
@each("source", SAMPLES)
def test_other_readers_see_the_same_or_the_loss_is_named(source, tmp_path):
    target = tmp_path / source.name
    status, said = median(source, target)
    try:
        before = described(source)
    except rasterio.RasterioIOError:
        pytest.skip("GDAL cannot read it")
    if status:
        assert "cannot " in said
    elif "does not keep" not in said:
        assert before.items() <= described(target).items()


@each(
    ("name", "words"),
    [
        ("motion_photo.jpg", "trailing bytes"),
        ("two_pictures.jpg", "trailing bytes"),
        ("tvips.tif", "tag "),
        ("outside_mask.tif", "mask in outside_mask.tif.msk"),
    ],
)
def test_a_real_file_is_not_replaced_by_less(name, words, tmp_path):
    source = outside_data(f"instrument_files/{name}")
    for path in source.parent.glob(f"{name}*"):
        shutil.copyfile(path, tmp_path / path.name)
    status, said = median(tmp_path / name, tmp_path / name)
    assert (status, words in said) == (1, True)
    assert (tmp_path / name).read_bytes() == source.read_bytes()


@pytest.mark.filterwarnings("ignore")
@each("name", ["lerc_nodata.tif", "geotiff_2_bits_nodata.tif", "geotiff_4_bits.tif"])
def test_maps_are_filtered_as_gdal_reads_them(name, tmp_path):
    source = outside_data(f"instrument_files/{name}")
    assert (
        run(
            "filter",
            "arithmetic-mean",
            source,
            "-o",
            tmp_path / "f.tif",
            "--size=1",
            "--dtype=float64",
        )[0]
        == 0
    )
    with rasterio.open(source) as before, rasterio.open(tmp_path / "f.tif") as after:
        np.testing.assert_array_equal(after.read(), before.read())


def test_sidecars_are_named(tmp_path):
    for name in ("a.tif", "a.tfw", "b.tif.ovr"):
        (tmp_path / name).write_bytes(encoded(".tif"))
    said = median(tmp_path / "a.tif", tmp_path / "b.tif")[1]
    assert "georeferencing in a.tfw" in said
    assert "b.tif.ovr still shows the old pixels" in said
    assert median(tmp_path / "a.tif", tmp_path / "a.tif") == (0, "")


@each(("photometric", "extras"), [("minisblack", (0, 0)), ("rgb", (0,)), ("rgb", (2, 0))])
def test_bands_keep_their_roles(rng, tmp_path, photometric, extras):
    bands = rng.integers(1, 255, (9, 9, len(extras) + (3 if photometric == "rgb" else 1)), np.uint8)
    tifffile.imwrite(
        tmp_path / "a.tif",
        bands,
        photometric=photometric,
        extrasamples=extras,
        planarconfig="contig",
    )
    assert median(tmp_path / "a.tif", tmp_path / "b.tif") == (0, "")
    expected = rx.median_filter(bands, channel_axis=-1)
    if 2 in extras:
        expected[..., 3] = bands[..., 3]
    with tifffile.TiffFile(tmp_path / "b.tif") as tiff:
        assert (tiff.pages[0].photometric.name.lower(), tiff.pages[0].extrasamples) == (
            photometric,
            extras,
        )
        assert_same(tiff.asarray(), expected)


@each(
    "command",
    [("filter", "gaussian", "--sigma=2"), ("restore",), ("filter", "lowpass", "--radius=3")],
)
def test_transparent_pixels_do_not_bleed_in(tmp_path, command):
    image = np.full((40, 40, 4), 200, np.uint8)
    image[:, :15] = 9, 9, 9, 0
    rx.io.imwrite(tmp_path / "a.png", image)
    assert run(*command, tmp_path / "a.png", "-o", tmp_path / "b.png")[0] == 0
    assert_same(rx.io.imread(tmp_path / "b.png"), image)


@each("suffix", [".tif", ".jpg"])
def test_text_beyond_ascii_is_kept(tmp_path, suffix):
    text = "\u00a9 Caf\u00e9".encode()
    tifffile.imwrite(tmp_path / "a.tif", PIXELS, extratags=[(33432, 2, 0, text, True)])
    median(tmp_path / "a.tif", tmp_path / f"b{suffix}")
    assert text in (tmp_path / f"b{suffix}").read_bytes()


def test_blanks_become_nan_and_results_avoid_them(tmp_path):
    stored = np.int16([[-1, 1, -1, 1, 0]] * 3)
    unit = fits.PrimaryHDU(stored)
    unit.header["BLANK"] = 0
    unit.writeto(tmp_path / "a.fits")
    mean = (
        "filter",
        "arithmetic-mean",
        "--size=1,2",
        "--overwrite",
        tmp_path / "a.fits",
        "-o",
        tmp_path / "b.fits",
    )
    assert run(*mean, "--dtype=float32")[0] == 0
    assert_same(np.isnan(fits.getdata(tmp_path / "b.fits")), stored == 0)
    unit.header["BSCALE"] = 0.5
    unit.writeto(tmp_path / "a.fits", overwrite=True)
    assert run(*mean)[0] == 0
    assert_same(np.isnan(fits.getdata(tmp_path / "b.fits")), stored == 0)
    assert "restorex filter arithmetic-mean" in str(fits.getheader(tmp_path / "b.fits")["HISTORY"])


def test_only_the_chosen_fits_images_are_filtered(tmp_path):
    source, target, plane = tmp_path / "a.fits", tmp_path / "b.fits", PIXELS[..., 0]
    fits.HDUList([fits.PrimaryHDU(plane), fits.ImageHDU(plane, name="STAT")]).writeto(source)
    assert "only PRIMARY is worked on" in median(source, target)[1]
    assert_same(fits.getdata(target, "STAT"), plane)
    assert median(source, target, "--extension", "stat") == (0, "")
    assert_same(fits.getdata(target, "STAT"), rx.median_filter(plane))
    assert "no image RMS" in median(source, target, "--extension", "RMS")[1]
    source.write_bytes(source.read_bytes()[: 2 * 2880 + 400])
    assert "truncated" in median(source, target)[1]


@each("raw", [False, True])
def test_like_takes_stored_or_physical_floats(tmp_path, raw):
    fits.writeto(tmp_path / "a.fits", np.full((4, 4), 500, np.uint16))
    values = rx.io.imread(tmp_path / "a.fits", raw=raw).astype(np.float32)
    rx.io.imwrite(tmp_path / "b.fits", values, like=tmp_path / "a.fits")
    assert (fits.getdata(tmp_path / "b.fits") == 500).all()


def test_a_fits_cube_of_colours_is_denoised_as_one(rng, tmp_path):
    cube = rng.normal(scene()[:96, :96], np.reshape([5, 12, 25], (3, 1, 1))).astype(np.float32)
    fits.writeto(tmp_path / "a.fits", cube)
    assert run("denoise", tmp_path / "a.fits", "-o", tmp_path / "b.fits")[0] == 0
    np.testing.assert_array_equal(
        fits.getdata(tmp_path / "b.fits"), rx.denoise(cube, channel_axis=0)
    )


def test_a_folder_of_compressed_fits(tmp_path):
    plane, folder = PIXELS[..., 0], tmp_path / "in"
    folder.mkdir()
    for name in ("a.fits.gz", "b.fits.fz"):
        rx.io.imwrite(folder / name, plane)
    (folder / "notes.txt").touch()
    status, said = median(folder, tmp_path / "out")
    assert (status, "skipping 1 other file" in said) == (0, True)
    assert gzip.decompress((tmp_path / "out/a.fits.gz").read_bytes()).startswith(b"SIMPLE")
    for name in ("a.fits.gz", "b.fits.fz"):
        assert_same(fits.getdata(tmp_path / "out" / name), rx.median_filter(plane))
    median(folder, tmp_path / "shown", "--format", "png")
    assert_same(rx.io.imread(tmp_path / "shown/a.png"), rx.median_filter(plane)[::-1])


@each(
    ("place", "mark", "package"),
    [
        (128, b"DICM", "pydicom"),
        (208, b"MAP ", "mrcfile"),
        (344, b"n+1", "nibabel"),
        (4, b"ftypisom", "imageio"),
    ],
)
def test_other_formats_are_named(tmp_path, place, mark, package):
    (tmp_path / "a").write_bytes(bytes(place) + mark + bytes(400))
    with pytest.raises(ValueError, match=package):
        rx.io.imread(tmp_path / "a")

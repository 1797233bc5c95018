"""``--sigma-map``."""

import numpy as np
import pytest
import tifffile
from astropy.io import fits

import restorex as rx
from restorex._cli.main import main
from support import assert_same, each, scene

CLEAN = scene()[40:104, 80:152]
SIGMA = (2 + np.indices(CLEAN.shape).sum(axis=0) // 5).astype(np.uint8)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def noisy(rng, sigma=SIGMA, clean=CLEAN):
    return rng.normal(clean, sigma).astype(np.float32)


def run(command, source, sigmas, *more):
    target = "out" + source[source.index(".") :]
    assert main([*command.split(), source, "-o", target, "--sigma-map", sigmas, *more]) == 0
    return fits.getdata(target).astype("f4") if "fits" in target else tifffile.imread(target)


@each("command", ["denoise", "filter denoise", "filter remove-outliers"])
@each("name", ["map.png", "map.npy", "map.csv", "map.fits"])
def test_any_kind_of_file(rng, command, name):
    image = noisy(rng)
    image[::20, ::20] += 60
    tifffile.imwrite("in.tif", image)
    if name == "map.csv":
        np.savetxt(name, SIGMA, delimiter=",")
    else:
        rx.io.imwrite(name, SIGMA)
    is_denoising = "denoise" in command
    expected = rx.denoise(image, SIGMA) if is_denoising else rx.remove_outliers(image, sigma=SIGMA)
    assert_same(run(command, "in.tif", name), expected)


@each("pages", [1, 2, 10])
@each("across", [False, True])
def test_a_page_for_all_for_each_channel_or_for_each(rng, pages, across):
    maps = SIGMA * np.linspace(1, 2, pages, dtype="f4")[:, np.newaxis, np.newaxis]
    sigma = np.resize(maps, (5, 2, *SIGMA.shape))
    image = noisy(rng, sigma)
    tifffile.imwrite("in.tif", image, imagej=True, metadata={"axes": "TCYX"})
    tifffile.imwrite("map.tif", maps, photometric="minisblack")
    expected = rx.denoise(image, sigma, axes=(0, 2, 3) if across else (2, 3))
    assert_same(run("denoise", "in.tif", "map.tif", *["--across-pages"] * across), expected)


@each("factors", [[1], [1, 1.5, 2]])
@each("suffix", ["tif", "fits"])
def test_colour(rng, factors, suffix):
    sigma = SIGMA[..., np.newaxis] * np.float32(factors)
    image = noisy(rng, sigma, np.dstack([CLEAN] * 3))
    stored = (lambda array: np.moveaxis(array, -1, 0)) if suffix == "fits" else np.asarray
    for name, array in (("in", image), ("map", sigma)):
        write = fits.writeto if suffix == "fits" else rx.io.imwrite
        write(f"{name}.{suffix}", stored(array).squeeze())
    expected = rx.denoise(image, sigma, channel_axis=-1)
    assert_same(run("denoise", f"in.{suffix}", f"map.{suffix}"), stored(expected))


def test_a_mosaic_with_gaps(rng):
    image = noisy(rng)
    image[:8, :8] = np.nan
    fits.writeto("in.fits", image, fits.Header({"BAYERPAT": "RGGB"}))
    fits.writeto("map.fits", SIGMA + 0 * image)
    result = run("denoise", "in.fits", "map.fits")
    assert_same(result[1::2, ::2], rx.denoise(image[1::2, ::2], SIGMA[1::2, ::2]))


def test_a_picture_is_turned_to_match_fits(rng):
    image = noisy(rng)
    fits.writeto("in.fits", image)
    rx.io.imwrite("map.png", SIGMA[::-1])
    assert_same(run("denoise", "in.fits", "map.png"), rx.denoise(image, SIGMA))


@each(
    ("words", "message"),
    [
        ("denoise --sigma 3", "not allowed with"),
        ("filter remove-outliers --sigma 3", "not allowed with"),
        ("filter remove-outliers --threshold 3", "--sigma-map, or a numeric --threshold"),
        ("filter gaussian --sigma 3", "unrecognized arguments"),
    ],
)
def test_wrong_usage(capsys, words, message):
    np.save("map.npy", SIGMA)
    with pytest.raises(SystemExit, match="2"):
        main([*words.split(), "in.tif", "-o", "out.tif", "--sigma-map", "map.npy"])
    assert message in capsys.readouterr().err


@each("command", ["denoise", "filter remove-outliers"])
@each(
    "case",
    {
        "turned": (SIGMA.T, "the --sigma-map has the shape (72, 64)"),
        "pages": (np.array([SIGMA] * 5), "the --sigma-map has 5 pages"),
        "negative": (-1.0 * SIGMA, "the --sigma-map must be finite and not negative"),
        "the input": (None, "it is also the --sigma-map"),
    },
)
def test_a_map_that_does_not_fit_fails_the_file(capsys, command, case):
    sigma, message = case
    np.save("in.npy", CLEAN)
    name = "in.npy" if sigma is None else "map.npy"
    if sigma is not None:
        np.save(name, sigma)
    assert main([*command.split(), "in.npy", "-o", "out.npy", "--sigma-map", name]) == 1
    assert message in capsys.readouterr().err

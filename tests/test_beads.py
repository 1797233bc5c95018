"""The kernel of a bead as recorded is that bead alone, or a warning says why not."""

import numpy as np
import pytest
import tifffile

import restorex as rx
from restorex._cli.main import main
from support import each, outside_data, scene

SPOTS = {
    "volume": rx.gaussian_psf((15, 11, 11), (2, 1.5, 1.5)),
    "plane": rx.gaussian_psf(15, 2)[np.newaxis],
    "sharp": rx.gaussian_psf(7, 0.6)[np.newaxis],
}
ROWS, COLS = np.indices((49, 49)) - 24
# Each takes the bead's light, and gives what is added to it.
FAULTS = {
    "none": lambda bead: 0,
    "hot column": lambda bead: 1.5 * bead.max() * (COLS == 7),
    "hot row through the bead": lambda bead: 0.3 * bead.max() * (ROWS == 0),
    "half a hot column": lambda bead: bead.max() * (COLS == 11) * (ROWS > -4),
    "hot pixel": lambda bead: 20 * bead.max() * (COLS == 5) * (ROWS == 0),
    "second bead": lambda bead: 0.8 * np.roll(bead, (12, -14), (1, 2)),
    "slope": lambda bead: 60 + COLS + ROWS / 2,
    "bleaching": lambda bead: np.multiply.outer(0.9 ** np.arange(len(bead)), 200 + 2 * COLS),
}


def centred_in(shape, kernel):
    return np.pad(kernel, [((n - m) // 2,) * 2 for n, m in zip(shape, kernel.shape, strict=True)])


def bead_of(spot):
    return 3e5 * centred_in((25 if len(spot) > 1 else 1, 49, 49), spot)


def kernel_of(picture):
    return rx.estimate_psf_from_impulse(picture.squeeze(), background="auto")


def misplaced_light(kernel, truth):
    shape = np.maximum(kernel.shape, truth.shape)
    return np.abs(centred_in(shape, kernel) - centred_in(shape, truth)).sum() / 2


@each("is_noisy", [True, False])
@each("spot", SPOTS)
@each("fault", FAULTS)
def test_the_kernel_is_the_bead_alone(rng, fault, spot, is_noisy):
    bead = bead_of(spot)
    light = bead + 20 + fault(bead)
    kernel = kernel_of((rng.poisson(light) if is_noisy else light) + 100)
    assert misplaced_light(kernel, spot if len(spot) > 1 else spot[0]) < 0.05


def test_a_given_level_leaves_only_the_ground_to_the_user(rng):
    bead = bead_of(SPOTS["volume"])
    picture = rng.poisson(bead + 20 + FAULTS["hot column"](bead) + FAULTS["second bead"](bead))
    kernel = rx.estimate_psf_from_impulse(picture, background=20)
    assert misplaced_light(kernel, SPOTS["volume"]) < 0.05


def test_rings_cones_and_slants_are_the_beads_own(rng):
    wide = rx.optical_psf((25, 65, 65), (0.2, 0.1, 0.1), 0.52, 1.2, refractive_index=1.33)
    assert misplaced_light(kernel_of(3e6 * wide + 100), wide) < 0.08
    upright = bead_of(SPOTS["volume"])
    slanted = np.stack([np.roll(plane, z - 12, 1) for z, plane in enumerate(upright)])
    assert misplaced_light(kernel_of(rng.poisson(slanted + 20)), slanted / 3e5) < 0.05


def test_a_bead_within_one_pixel_is_no_hot_pixel():
    np.testing.assert_array_equal(kernel_of(100 + 50 * (ROWS == 3) * (COLS == -2)), [[1]])


@each(
    "case",
    {
        "close bead": (lambda bead: bead + 0.7 * np.roll(bead, 6, 2), "too close"),
        "glow": (lambda bead: bead + 80 * np.exp(-(ROWS**2 + COLS**2) / 600), "uneven ground"),
        "cut across": (lambda bead: bead[..., 23:], "cuts through"),
        "cut in depth": (lambda bead: bead[12:], "cuts through"),
    },
)
def test_what_cannot_be_taken_out_gets_a_warning(rng, case):
    with pytest.warns(UserWarning, match=case[1]):
        kernel_of(rng.poisson(case[0](bead_of(SPOTS["volume"])) + 20))


@each("shape", [(1, 1), (1, 9), (2, 2), (20, 20), (3, 8, 8)])
def test_an_even_picture_is_refused(shape):
    with pytest.raises(ValueError, match="no light"):
        rx.estimate_psf_from_impulse(np.full(shape, 0.3), background="auto")


def test_a_real_bead_on_an_uneven_ground():
    kernel = kernel_of(rx.io.imread(outside_data("microscope/raw_bead.tif")))
    middle = np.array(kernel.shape) // 2
    assert np.abs(np.unravel_index(kernel.argmax(), kernel.shape) - middle).max() <= 1
    assert kernel[tuple(slice(at - 18, at + 19) for at in middle)].sum() > 0.9


def save(name, values, steps):
    """As ImageJ does, with the steps in micrometres."""
    named = {"axes": "ZYX"[-values.ndim :], "unit": "um", "spacing": steps[0]}
    resolution = 1 / steps[-1], 1 / steps[-2]
    tifffile.imwrite(name, values.astype("f4"), imagej=True, resolution=resolution, metadata=named)


def spot_at(steps):
    return rx.gaussian_psf((25,) * len(steps), np.divide((0.6, 0.25, 0.25)[-len(steps) :], steps))


@each("steps", [(0.2, 0.1, 0.1), (0.5, 0.1, 0.1), (0.15, 0.07, 0.14), (0.07, 0.14)])
def test_a_bead_is_resampled_to_each_files_steps(steps, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own = (0.2, 0.1, 0.1)[-len(steps) :]
    save("bead.tif", 1e6 * np.pad(spot_at(own), 4) + 100, own)
    point = np.pad(np.ones((1,) * len(steps)), 20)
    save("a.tif", point, steps)
    save("b.tif", point, own)
    assert main(["degrade", "a.tif", "b.tif", "-o", "out/", "--psf", "bead:bead.tif"]) == 0
    assert misplaced_light(tifffile.imread("out/a.tif"), spot_at(steps)) < 0.02
    assert misplaced_light(tifffile.imread("out/b.tif"), spot_at(own)) < 0.01


@each("command", ["deblur", "filter wiener", "restore"])
def test_every_command_resamples_the_bead(rng, command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save("bead.tif", 1e6 * np.pad(spot_at((0.1, 0.1)), 4) + 100, (0.1, 0.1))
    truth = scene()[32:128, 64:160]
    seen = rng.normal(rx.blur(truth, spot_at((0.2, 0.2)), boundary="reflect"), 1)
    save("in.tif", seen, (0.2, 0.2))
    save("far.tif", seen, (200, 200))
    words = [*command.split(), "in.tif", "far.tif", "-o", "out/", "--psf", "bead:bead.tif"]
    assert main(words) == 1
    assert rx.rmse(truth, tifffile.imread("out/in.tif")) < 0.8 * rx.rmse(truth, seen)
    assert "far.tif: its rows are 200 micrometres apart" in capsys.readouterr().err

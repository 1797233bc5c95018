"""The commands ``denoise`` and ``noise``."""

import json

import numpy as np
import pytest
import tifffile
from matplotlib.figure import Figure

import restorex as rx
from restorex._cli.main import main
from restorex._cli.profile_plot import draw_profile
from support import assert_same, each, scene

LIGHT = scene()[30:126, 70:166]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@each("command", [["denoise"], ["filter", "denoise"]])
@each(
    "case",
    [
        ("", {}),
        ("--sigma 4 --strength 0.8", {"noise": 4, "strength": 0.8}),
        ("--quality best --dtype float32", {"quality": "best", "dtype": "float32"}),
        ("--nodata 50", {"nodata": 50}),
    ],
)
def test_a_stack_is_denoised_with_one_profile(rng, command, case):
    stack = rng.poisson(LIGHT / 4, (5, *LIGHT.shape)).astype("u2")
    rx.io.imwrite("in.tif", stack)
    assert main([*command, "in.tif", "-o", "out.tif", *case[0].split()]) == 0
    assert_same(tifffile.imread("out.tif"), rx.denoise(stack, axes=(1, 2), **case[1]))


def test_each_channel_of_a_hyperstack_has_its_own_profile(rng, capsys):
    stack = rng.normal(LIGHT, [[[10]], [[50]]], (3, 2, *LIGHT.shape)).astype("f4")
    tifffile.imwrite("in.tif", stack, imagej=True, metadata={"axes": "TCYX"})
    assert main(["denoise", "in.tif", "-o", "out.tif"]) == 0
    for channel in (0, 1):
        expected = rx.denoise(stack[:, channel], axes=(1, 2))
        assert_same(tifffile.imread("out.tif")[:, channel], expected)
    assert main(["noise", "in.tif"]) == 0
    assert "in.tif, pages 1, 3, 5\n" in capsys.readouterr().out


def test_alpha_is_left_as_it_is(rng):
    image = rx.to_uint8(rng.normal(LIGHT[..., np.newaxis], 10, (*LIGHT.shape, 4))).clip(1)
    rx.io.imwrite("in.png", image)
    assert main(["denoise", "in.png", "-o", "out.png"]) == 0
    expected = np.dstack([rx.denoise(image[..., :3], channel_axis=-1), image[..., 3]])
    assert_same(rx.io.imread("out.png"), expected)


@each("option", ["--sigma=-1", "--strength=101", "--quality=good", "--noise=3"])
def test_wrong_usage(option, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["denoise", "in.tif", "-o", "out.tif", option])
    assert option.split("=")[0] in capsys.readouterr().err


@each("gain", [0, 3])
def test_the_profile_is_printed_and_drawn(rng, capsys, gain):
    image = (gain * rng.poisson(scene())).astype("u2")
    rx.io.imwrite("in.tif", image)
    profile = rx.estimate_noise(image)
    assert main(["noise", "in.tif", "--report", "noise.png"]) == 0
    assert capsys.readouterr().out == f"in.tif\n{profile}\n"
    assert rx.io.imread("noise.png").std() > 10
    assert main(["noise", "in.tif", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["pages"], found["sigma"], found["gain"]) == ([0], profile.sigma, profile.gain)


def test_the_curves_are_the_profiles(rng):
    profile = rx.estimate_noise(rng.poisson(scene()))
    panels = Figure().subplots(1, 2)
    draw_profile(*panels, profile, (10, 200))
    levels, sigmas = panels[0].lines[0].get_data()
    assert (levels[0], levels[-1]) == (10, 200)
    assert_same(sigmas, profile.sigma_at(levels))
    assert np.ptp(panels[1].lines[0].get_ydata()) == 0

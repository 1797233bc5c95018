"""An ImageJ hyperstack gives the same results in whichever order its pages are stored."""

import numpy as np
import pytest
import tifffile

import restorex as rx
from restorex._cli.main import main
from support import assert_same, each

pytestmark = pytest.mark.filterwarnings("ignore:.*does not keep the input's")


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def hyperstack(rng, frames, slices):
    """As (time, depth, channel, rows, cols), with unlike noise in its two channels."""
    return rng.poisson([[[30]], [[3000]]], (frames, slices, 2, 24, 20)).astype("u2")


def stored(stack, order):
    return stack.transpose(*map("tzc".index, order[::-1]), 3, 4)


def write(name, stack, order):
    frames, slices, channels = stack.shape[:3]
    pages = stored(stack, order).reshape(-1, *stack.shape[3:])
    description = (
        f"ImageJ=1.53f\nimages={len(pages)}\nchannels={channels}\nslices={slices}\n"
        f"frames={frames}\nhyperstack=true\norder={order}\n"
    )
    tifffile.imwrite(name, pages, description=description, metadata=None)


@each("lengths", [(3, 5), (5, 1)])
@each("order", ["zct", "tcz", "ztc"])
@each("command", ["filter median --size 3,3,3", "denoise", "denoise --across-pages"])
def test_commands_keep_channels_and_times_apart(rng, command, order, lengths):
    stack = hyperstack(rng, *lengths)
    for name in ("czt", order):
        write(f"{name}.tif", stack, name)
        assert main([*command.split(), f"{name}.tif", "-o", f"{name}_out.tif"]) == 0
    expected = stored(tifffile.imread("czt_out.tif").reshape(stack.shape), order).squeeze()
    np.testing.assert_allclose(tifffile.imread(f"{order}_out.tif"), expected, rtol=0.002, atol=1)


@each("order", ["czt", "zct", "tzc"])
def test_combining_and_raw_reading_follow_the_order(rng, order):
    stack = hyperstack(rng, 3, 5)
    write("in.tif", stack, order)
    assert_same(rx.io.imread("in.tif", raw=True), stored(stack, order))
    assert main(["combine", "in.tif", "-o", "out.tif"]) == 0
    np.testing.assert_array_equal(rx.io.imread("out.tif"), np.median(stack, 1).reshape(6, 24, 20))

"""`denoise` across depth or time."""

import sys
import tracemalloc

import dask.array as da
import numpy as np
import pytest
import tifffile
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal

import restorex as rx
from restorex._cli.main import main
from support import assert_same, each, run_python, scene

WHOLE, APART = {"axes": (0, 1, 2)}, {"axes": (1, 2)}


def film(frames=9, speed=(0, 0)):
    moved = (
        ndimage.shift(scene()[:160, 40:200], np.multiply(speed, t), order=3) for t in range(frames)
    )
    return np.array([frame[50:146, 50:146] for frame in moved], np.float32)


def gain(clean, noisy, noise=None, **options):
    whole, apart = (rx.denoise(noisy, noise, **axes, **options) for axes in (WHOLE, APART))
    return 10 * np.log10(np.nanmean((apart - clean) ** 2) / np.nanmean((whole - clean) ** 2))


@pytest.mark.kernel
@each("speed", [(0, 0), (0.6, 1.3), (3, 2)])
def test_a_still_or_moving_scene_gains(rng, speed):
    clean = film(speed=speed)
    assert gain(clean, rng.normal(clean, 20), 20) > 2.5


@each("width", [0, 0.6])
def test_a_still_fine_texture_gains_and_a_changing_one_is_no_worse(rng, width):
    grain = ndimage.gaussian_filter(rng.normal(size=(9, 96, 96)), (0, width, width))
    changing = 100 + 20 * grain / grain.std()
    still = np.broadcast_to(changing[0], changing.shape)
    assert gain(still, rng.normal(still, 10), 10) > 3
    assert gain(changing, rng.normal(changing, 10), 10) > -0.15


def test_photons_colour_and_holes(rng):
    clean = np.stack([film(), film()[:, ::-1], film()[..., ::-1]], axis=-1) / 10 + 1
    counts = rng.poisson(clean).astype(np.float32)
    counts[4, 30:60, 30:60] = np.nan
    assert gain(clean, counts, channel_axis=-1) > 2
    marked = rx.denoise(np.nan_to_num(counts, nan=-9), nodata=-9, channel_axis=-1, **WHOLE)
    assert_same(marked == -9, np.isnan(counts))
    assert np.abs(marked - clean)[3, 30:60, 30:60].mean() < 1


def test_unrelated_frames_are_no_worse(rng):
    still = film(1)[0]
    clean = np.array([np.rot90(still, turn % 4) + 15 * turn for turn in range(8)])
    assert gain(clean, rng.normal(clean, 15), 15) > -0.15


@each("height", [15, 40])
def test_faint_specks_that_move_at_random_are_no_worse(rng, height):
    places = rng.random((9, 96, 96)) < 0.004
    clean = 100 + ndimage.gaussian_filter(25.0 * height * places, (0, 2, 2))
    assert gain(clean, rng.normal(clean, 10), 10) > -0.15


def test_copies_of_a_frame_are_no_worse(rng):
    clean = film()
    assert gain(clean, np.broadcast_to(rng.normal(clean[0], 20), clean.shape), 20) > -0.15


SHARING = {
    "repeated": lambda frames: frames[:4].repeat(3, axis=0),
    "rolling mean": lambda frames: sliding_window_view(frames, 4, axis=0).mean(axis=-1),
    "fading": lambda frames: signal.lfilter([0.4], [1, -0.6], frames - 100, axis=0)[4:] + 100,
    "interpolated": lambda frames: ndimage.zoom(frames[:4], (2.5, 1, 1)),
    "repeated and moved": lambda frames: np.array(
        [np.roll(frames[t // 3], t, axis=1) for t in range(9)]
    ),
}


@each("share", SHARING)
@each("is_smooth", [False, True])
def test_frames_that_share_their_noise_still_gain(rng, share, is_smooth):
    waves = 100 + 30 * np.sin(np.indices((13, 96, 96))[1:].sum(axis=0) * 2 * np.pi / 96)
    clean = waves if is_smooth else film(13)
    assert gain(share(clean), share(rng.normal(clean, 20))) > 1


def test_shared_noise_is_seen_at_a_low_strength(rng):
    clean, share = np.full((13, 96, 96), 100), SHARING["rolling mean"]
    assert gain(share(clean), share(rng.normal(clean, 20)), strength=0.7) > -0.1


@each("width", [1, 3])
def test_a_flash_stays_in_its_frame(rng, width):
    spot = np.exp(-np.square(np.indices((64, 64)) - 32).sum(axis=0) / (2 * width**2))
    counts = rng.poisson(20 + 60 * spot * (np.arange(11) == 5)[:, None, None]).astype("f4")
    whole, apart = (
        np.sum((rx.denoise(counts, **axes) - 20) * spot, axis=(1, 2)) / np.sum(60 * spot**2)
        for axes in (WHOLE, APART)
    )
    assert whole[5] > apart[5] - 0.07
    assert np.abs(np.delete(whole, 5)).max() < 0.05


@each(("radius", "ground"), [(3, 20), (5, 40), (7, 10), (10, 20)])
def test_a_cell_keeps_a_faint_spike(rng, radius, ground):
    is_cell = np.hypot(*(np.indices((96, 96)) - 48)) <= radius
    course = 65 + 13 * (np.arange(9) == 4)
    counts = rng.poisson(np.where(is_cell, course[:, None, None], ground), (4, 9, 96, 96))
    before, after = (
        films[:, :, is_cell].mean(axis=(0, 2)) @ (np.where(course > 65, 8, -1) / 8)
        for films in (counts, rx.denoise(counts, axes=(1, 2, 3), dtype=float))
    )
    assert 0.9 < after / before < 1.05


def test_blotchy_noise_is_not_taken_for_events(rng):
    blotches = ndimage.gaussian_filter(rng.normal(0, 50, (9, 96, 96)), (0, 0.8, 0.8))
    assert gain(100, 100 + blotches) > 2.5


def test_the_bits_do_not_depend_on_threads_or_instruction_set():
    code = """
        import zlib
        stack = np.random.default_rng(0).normal(np.indices((4, 70, 90)).sum(axis=0) % 40, 5)
        print(zlib.crc32(rx.denoise(stack, 5, axes=(0, 1, 2), threads={})))
    """
    assert run_python(code.format(1), RESTOREX_SIMD="baseline") == run_python(code.format(3))


@each("shape", [(1, 20, 20), (2, 1, 1), (3, 5, 40), (70, 9, 9)])
def test_any_shape(rng, shape):
    result = rx.denoise(rng.normal(100, 5, shape).astype(np.int32), 5, quality="best", **WHOLE)
    assert result.dtype == np.int32
    assert np.abs(result - 100).max() < 15


def test_axes_may_lie_anywhere(rng):
    noisy = rng.normal(film(4), 10)
    turned = rx.denoise(np.moveaxis(noisy, 0, -1), 10, axes=(2, 0, 1))
    assert_same(np.moveaxis(turned, -1, 0), rx.denoise(noisy, 10, **WHOLE))


def test_chunks_agree_with_the_whole(rng):
    noisy = rng.normal(film(12, (0.5, 1)), 20)
    lazy = rx.denoise(da.from_array(noisy, (5, 96, 96)), 20, **WHOLE)
    assert rx.rmse(lazy.compute(), rx.denoise(noisy, 20, **WHOLE)) < 0.2


def test_chunks_within_a_plane_leave_no_seams(rng):
    noisy = rng.normal(np.tile(scene(), (2, 2)), 20)
    lazy = rx.denoise(da.from_array(noisy, (200, 170)), 20)
    assert np.abs(lazy.compute() - rx.denoise(noisy, 20)).max() < 2


def test_a_film_goes_from_memmap_to_memmap_in_parts(rng, tmp_path):
    source, out = (np.memmap(tmp_path / name, "i4", "w+", shape=(900, 16, 16)) for name in "ab")
    source[...], seen = rng.normal(1000, 50, source.shape), []
    tracemalloc.start()
    try:
        rx.denoise(source, 50, out=out, progress=seen.append, **WHOLE)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    # The peak is higher on Windows. The film and its result in float64 would make it 4.
    assert peak < (3 if sys.platform == "win32" else 2) * source.nbytes
    assert out.std() < 10
    assert seen == sorted(seen)


def test_restore_names_the_call(rng):
    noisy = rng.normal(film(5), 20)
    remarks = rx.restore(noisy, **APART, return_info=True)[1].diagnosis.left
    assert any("rx.denoise(image, axes=(0, 1, 2))" in remark for remark in remarks)


def test_the_command(rng, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    noisy = rng.normal(film(5) + 500, 20).astype(np.uint16)
    tifffile.imwrite("in.tif", noisy, imagej=True, metadata={"axes": "TYX"})
    assert main(["denoise", "in.tif", "-o", "out.tif", "--across-pages"]) == 0
    assert_same(tifffile.imread("out.tif"), rx.denoise(noisy, **WHOLE))
    assert main(["restore", "in.tif", "-o", "restored.tif"]) == 0
    assert "`restorex denoise --across-pages`" in capsys.readouterr().err

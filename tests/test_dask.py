import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster
from hypothesis import given, settings
from hypothesis import strategies as st

import restorex as rx
from support import (
    WHOLE_IMAGE_FUNCTIONS,
    WINDOW_FILTERS,
    assert_same,
    each,
    random_image,
    scene,
    window_cases,
)


def uneven(length, rng):
    cuts = np.unique(rng.integers(0, length, 3))
    return tuple(np.diff([*np.union1d(0, cuts), length]).tolist())


@each("name", list(WINDOW_FILTERS))
@settings(max_examples=15)
@given(case=window_cases(signed=False, longest=19), seed=st.integers(0, 99))
def test_window_filters_give_the_same_bits(name, case, seed):
    image, size, border = case
    size = size[0] | 3 if name == "adaptive_median" else (size[0] + 1, size[1] + 1)
    chunks = tuple(uneven(length, np.random.default_rng(seed)) for length in image.shape)
    lazy = WINDOW_FILTERS[name](da.from_array(image, chunks), size, **border)
    expected = WINDOW_FILTERS[name](image, size, **border)
    assert (lazy.chunks, lazy.dtype) == (chunks, expected.dtype)
    assert lazy.compute(scheduler="synchronous").tobytes() == expected.tobytes()


@each("name", ["alpha_trimmed_mean", "arithmetic_mean", "robust_dispersion"])
def test_windows_far_larger_than_the_chunks(name, rng):
    image = rng.lognormal(0, 5, (50, 60))
    assert_same(
        WINDOW_FILTERS[name](da.from_array(image, 17), 41).compute(),
        WINDOW_FILTERS[name](image, 41),
    )


def test_nothing_is_computed_by_the_call():
    def refuse(*_, **__):
        pytest.fail("computed")

    stack = da.ones((3, 64, 64), chunks=(1, 64, 64))
    with dask.config.set(scheduler=refuse):
        for apply in (WINDOW_FILTERS | WHOLE_IMAGE_FUNCTIONS).values():
            assert isinstance(apply(stack, axes=(1, 2)), da.Array)


@each("apply", {"local": rx.adaptive_local_filter, "dispersion": rx.adaptive_dispersion_filter})
def test_noise_is_estimated_once_for_each_plane(apply, rng):
    image = rng.normal(scene()[:90, :, None], np.linspace(1, 20, 256)[:, None] * [1, 2, 3])
    lazy = apply(da.from_array(image, (40, 70, 2)), channel_axis=-1, dtype="f4")
    assert_same(lazy.compute(), apply(image, channel_axis=-1, dtype="f4"))


@each("apply", WHOLE_IMAGE_FUNCTIONS)
def test_whole_image_functions_map_over_planes(apply, rng):
    stack = rx.to_uint8(rng.normal(scene()[60:100, 80:130], np.reshape([3, 9, 20], (3, 1, 1))))
    lazy = apply(da.from_array(stack, (2, -1, -1)), axes=(1, 2))
    expected = np.stack([apply(plane) for plane in stack])
    assert lazy.dtype == expected.dtype
    assert_same(lazy.compute(), expected)
    with pytest.raises(ValueError, match=r"rechunk\(\{1: -1, 2: -1\}\)"):
        apply(da.from_array(stack, 20), axes=(1, 2))


def test_colour_stays_together(rng):
    image = rng.normal(np.dstack([scene()[:64, :64]] * 3), 15)
    lazy = rx.restore(da.from_array(image, (-1, -1, 1)), channel_axis=-1)
    assert_same(lazy.compute(), rx.restore(image, channel_axis=-1))


def test_each_task_takes_one_thread(monkeypatch):
    seen, kernel = [], rx._core.median

    def median(*arguments):
        seen.append(arguments[5])
        kernel(*arguments)

    monkeypatch.setattr(rx._core, "median", median)
    rx.median_filter(da.ones((9, 9), chunks=5)).compute()
    assert seen == [1] * 4


@pytest.mark.filterwarnings("ignore")
def test_zarr_to_zarr_on_a_cluster(tmp_path, rng):
    image = random_image(rng, (2, 300, 260), "u2")
    da.from_array(image, (1, 128, 100)).to_zarr(tmp_path / "in.zarr")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster):
        source = da.from_zarr(tmp_path / "in.zarr")
        rx.median_filter(source, 9, mode="wrap", axes=(1, 2)).to_zarr(tmp_path / "out.zarr")
        smooth = rx.lowpass_filter(source.rechunk({1: -1, 2: -1}), 20, axes=(1, 2)).compute()
    assert_same(
        da.from_zarr(tmp_path / "out.zarr").compute(),
        rx.median_filter(image, 9, mode="wrap", axes=(1, 2)),
    )
    assert_same(smooth, rx.lowpass_filter(image, 20, axes=(1, 2)))

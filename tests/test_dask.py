import copy
from functools import partial

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster
from hypothesis import given, settings
from hypothesis import strategies as st

import restorex as rx
from restorex._common.declarations import Kind
from support import (
    IS_WINE,
    WHOLE_IMAGE_FUNCTIONS,
    WINDOW_FILTERS,
    assert_same,
    each,
    of_kind,
    random_image,
    run_python,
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


def test_filters_of_one_image_share_a_graph_but_no_keys(rng):
    def differences(image):
        first = rx.median_filter(image, 3)
        return (
            (first - rx.median_filter(image, 5))
            + (first - rx.median_filter(image, 3, mode="wrap"))
            + (first - rx.minimum_filter(image, 3))
            + (first - rx.median_filter(image[::-1], 3))
        )

    image = rng.random((20, 20))
    assert_same(differences(da.from_array(image, 10)).compute(), differences(image))


def function_of(apply):
    return getattr(apply, "func", apply)


def deconvolves(apply):
    return function_of(apply) in of_kind(Kind.DECONVOLUTION).values()


def test_nothing_is_computed_by_the_call():
    def refuse(*_, **__):
        pytest.fail("computed")

    stack = da.ones((3, 64, 64), chunks=(1, 64, 64))
    with dask.config.set(scheduler=refuse):
        for apply in (WINDOW_FILTERS | WHOLE_IMAGE_FUNCTIONS).values():
            named = {"boundary": "open"} if deconvolves(apply) else {}
            assert isinstance(apply(stack, axes=(1, 2), **named), da.Array)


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
    if apply is rx.restore:  # It decides once for all frames.
        expected = apply(stack, axes=(1, 2))
    assert lazy.dtype == expected.dtype
    assert_same(lazy.compute(), expected)
    if deconvolves(apply) or function_of(apply) is rx.denoise:  # These take overlapping chunks.
        assert apply(da.from_array(stack, 30), axes=(1, 2)).compute().shape == stack.shape
        return
    with pytest.raises(ValueError, match=r"rechunk\(\{1: -1, 2: -1\}\)"):
        apply(da.from_array(stack, 20), axes=(1, 2))


def test_colour_stays_together(rng):
    image = rng.normal(np.dstack([scene()[:64, :64]] * 3), 15)
    lazy = rx.restore(da.from_array(image, (-1, -1, 1)), channel_axis=-1)
    assert_same(lazy.compute(), rx.restore(image, channel_axis=-1))


def test_each_task_takes_one_thread(monkeypatch):
    seen, kernel = [], rx._core.WINDOW_FILTERS["median_filter"]

    def median(*arguments):
        seen.append(arguments[3])
        kernel(*arguments)

    monkeypatch.setitem(rx._core.WINDOW_FILTERS, "median_filter", median)
    rx.median_filter(da.ones((9, 9), chunks=5)).compute()
    assert seen == [1] * 4


@pytest.mark.slow
@pytest.mark.skipif(IS_WINE, reason="a Dask cluster hangs under Wine")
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


@each("where", [{"axes": (1, 3)}, {"axes": (3, 1)}, {"axes": (1, 3), "channel_axis": 0}])
def test_each_image_gets_its_sigma(where, rng):
    stack = rng.normal(100, 10, (3, 24, 4, 20))
    sigma = rng.uniform(1, 20, 4 if "channel_axis" in where else (3, 4))
    lazy = rx.remove_gaussian_noise(da.from_array(stack, (2, -1, 3, -1)), sigma, **where)
    assert_same(lazy.compute(), rx.remove_gaussian_noise(stack, sigma, **where))


@each("where", [{"axes": (0, 2)}, {"axes": (2, 0)}, {"channel_axis": 1}])
@each("is_whole", [True, False])
@each("wrap", {"numpy": np.asarray, "dask": lambda mask: da.from_array(mask, 7)})
def test_each_plane_gets_its_mask(where, is_whole, wrap, rng):
    stack = rng.normal(100, 10, (24, 3, 20))
    plane = tuple(stack.shape[axis] for axis in where.get("axes", (0, 2)))
    mask = rng.random(stack.shape if is_whole else plane) < 0.1
    lazy = rx.remove_impulse_noise(da.from_array(stack, (-1, 2, -1)), mask=wrap(mask), **where)
    assert_same(lazy.compute(), rx.remove_impulse_noise(stack, mask=mask, **where))


def test_split_arguments_are_checked_by_the_call():
    stack = da.ones((3, 8, 8), chunks=(1, 8, 8))
    with pytest.raises(ValueError, match=r"one per plane in the shape \(3,\)"):
        rx.remove_gaussian_noise(stack, [1, 2], axes=(1, 2))
    with pytest.raises(ValueError, match=r"mask must have the shape \(3, 8, 8\)"):
        rx.remove_impulse_noise(stack, mask=np.ones((2, 8, 8)), axes=(1, 2))


@each(
    "case",
    {
        "psf": (rx.blur, "psf", np.eye(3), {}),
        "psf as lists": (rx.wiener_filter, "psf", [[0.5, 0.1], [0.2, 0.2]], {"k": 0.1}),
        "lazy psf": (rx.blur, "psf", da.ones((2, 2)), {}),
        "k": (rx.wiener_filter, "k", np.ones((24, 20)), {"psf": [[1]]}),
        "H": (rx.frequency_filter, "H", np.ones((24, 20), complex), {}),
        "centers": (rx.notch_reject_filter, "centers", [[3, 4]], {"radius": 2}),
        "size": (rx.optimum_notch_filter, "size", [3, 5], {"centers": [(3, 4)], "radius": 2}),
        "mask": (rx.remove_impulse_noise, "mask", np.eye(24, 20), {}),
        "sigma": (rx.remove_gaussian_noise, "sigma", np.array([5.0, 9.0]), {}),
        "window": (rx.median_filter, "size", [3, 5], {}),
        "variance": (rx.adaptive_local_filter, "noise_variance", np.array([50.0, 9.0]), {}),
    },
)
def test_arguments_count_as_they_were_at_the_call(case, rng):
    function, name, value, others = case
    if isinstance(value, da.Array) and da.array_expr_enabled():
        pytest.skip("under query planning a Dask array cannot be changed")
    stack, value = rng.normal(100, 10, (2, 24, 20)), copy.deepcopy(value)
    apply = partial(function, axes=(1, 2), **others, **{name: value})
    expected, lazy = apply(stack), apply(da.from_array(stack, (1, -1, -1)))
    if isinstance(value, list) and isinstance(value[0], list):
        value[0][0] = 7
    else:
        value[0] = 7
    assert not np.array_equal(apply(stack), expected)
    assert_same(lazy.compute(), expected)


def test_the_info_shares_nothing_with_the_lazy_result(rng):
    stack = rng.normal(100, 10, (2, 24, 20))
    lazy, info = rx.adaptive_local_filter(da.from_array(stack, 9), axes=(1, 2), return_info=True)
    info.noise_variance[...] = 0
    assert_same(lazy.compute(), rx.adaptive_local_filter(stack, axes=(1, 2)))


def test_centres_from_a_generator_serve_every_plane(rng):
    stack, apply = rng.random((2, 24, 20)), partial(rx.notch_reject_filter, radius=2, axes=(1, 2))
    lazy = apply(da.from_array(stack, (1, -1, -1)), (rx.Peak(u, 4, 1) for u in (3, 7)))
    assert_same(lazy.compute(), apply(stack, [(3, 4), (7, 4)]))


@each(
    "apply",
    {
        "sigma": rx.estimate_noise_sigma,
        "flat": rx.find_flat_region,
        "diagnose": rx.diagnose,
        "snr": lambda image: rx.snr(image, image + 1),
        "chain": lambda image: rx.to_uint8(rx.median_filter(rx.minimum_filter(image[3:] + 1), 5)),
    },
)
def test_other_uses_of_a_dask_array(apply, rng):
    image = rng.normal(scene()[:70, :90], 10)
    np.testing.assert_equal(apply(da.from_array(image, 32).rechunk(40)), apply(image))


@pytest.mark.slow
def test_all_of_this_holds_under_query_planning():
    # Dask reads the setting once, on import. It has no from_zarr under it.
    options = ["-q", "-x", "-p", "no:cacheprovider", "-k", "not query_planning and not zarr"]
    code = f"""
        import dask.array, pytest
        assert dask.array.array_expr_enabled()
        print(int(pytest.main({[__file__, *options]!r})))
    """
    output = run_python(code, timeout=600, DASK_ARRAY__QUERY_PLANNING="True")
    assert output.endswith("\n0"), output[-5000:]

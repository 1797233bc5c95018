"""Footprints, origins and borders in one to four dimensions, against the NumPy definitions."""

from functools import partial

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from skimage import morphology

import reference
import restorex as rx
from support import KERNEL_TYPES, MODES, assert_rounded, assert_same, each, random_image

# Each filter's own arguments.
MEANS = {
    "midpoint": {},
    "arithmetic_mean": {},
    "geometric_mean": {},
    "harmonic_mean": {},
    "contraharmonic_mean": {"q": 1.5},
    "adaptive_local": {"noise_variance": 50},
}
FILTERS = {
    "median": rx.median_filter,
    "maximum": rx.maximum_filter,
    "percentile": partial(rx.percentile_filter, percentile=30),
    "alpha_trimmed_mean": lambda image, **window: rx.alpha_trimmed_mean_filter(
        image, d=pixels_of(window) // 3, **window
    ),
    **{name: partial(getattr(rx, f"{name}_filter"), **options) for name, options in MEANS.items()},
}


def pixels_of(window):
    return (
        int(np.sum(window["footprint"])) if "footprint" in window else int(np.prod(window["size"]))
    )


def scrambled(rng, image):
    """The same values with the axes in another order in memory, some reversed or spread out."""
    order = rng.permutation(image.ndim)
    steps = rng.choice([1, 1, -1, 2], image.ndim)
    room = np.empty((np.abs(steps) * image.shape)[order], image.dtype).transpose(np.argsort(order))
    view = room[tuple(slice(None, None, step) for step in steps)]
    view[...] = image
    return view


@st.composite
def cases(draw, types=KERNEL_TYPES, signed=True, nans=(0, 0, 0.01)):
    """``(image, window)``."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    ndim = rng.integers(1, 5)
    shape = rng.integers(1, (400, 24, 9, 6)[ndim - 1], ndim)
    if ndim > 1 and rng.random() < 0.4:
        shape[rng.choice([-1, -1, 0])] = rng.integers(33, 140 if ndim == 2 else 50)
    sides = rng.integers(1, rng.choice([4, (300, 26, 10, 5)[ndim - 1]]) + 1, ndim)
    sides[rng.random(ndim) < 0.2] = 1
    image = random_image(rng, shape, rng.choice(types), levels=rng.choice([0, 0, 3]), signed=signed)
    window = {
        "origin": [int(rng.integers(-(side // 2), (side + 1) // 2)) for side in sides],
        "mode": rng.choice(MODES, ndim).tolist(),
        "cval": image.flat[0].item(),
    }
    if share := rng.choice([0, 0.1, 0.6, 0.95]):
        window["footprint"] = rng.random(sides) < share
        window["footprint"].flat[rng.integers(sides.prod())] = True
    else:
        window["size"] = tuple(sides.tolist())
    if image.dtype.kind == "f":
        image[rng.random(shape) < rng.choice(nans)] = np.nan
    return scrambled(rng, image) if rng.random() < 0.6 else image, window


def defined(name, image, window, **options):
    return getattr(reference, name)(image, **{"size": None} | window | options)


def scale_of(image):
    return float(np.abs(np.nan_to_num(image.astype(float))).max())


@pytest.mark.kernel
@given(case=cases(), position=st.floats(0, 0.999))
def test_order_filters(case, position):
    image, window = case
    for name in ("median", "minimum", "maximum"):
        assert_same(getattr(rx, f"{name}_filter")(image, **window), defined(name, image, window))
    rank = int(position * pixels_of(window))
    assert_same(rx.rank_filter(image, rank, **window), defined("rank", image, window, rank=rank))


@pytest.mark.kernel
@each("name", list(MEANS))
@given(case=cases(signed=False))
def test_means(name, case):
    image, window = case
    assert_rounded(
        FILTERS[name](image, **window), defined(name, image, window, **MEANS[name]), scale_of(image)
    )


@pytest.mark.kernel
@given(case=cases(), share=st.floats(0, 0.999))
def test_trimmed_mean(case, share):
    image, window = case
    d = int(share * pixels_of(window))
    exact = defined("alpha_trimmed_mean", image, window, d=d)
    assert_rounded(rx.alpha_trimmed_mean_filter(image, d=d, **window), exact, scale_of(image))


def trimmed(d, values, _):
    count = values.shape[1]
    d = min(d, count - 1)
    kept = values[:, d // 2 : count - d // 2]
    return (kept.sum(axis=1) - d % 2 * (kept[:, 0] + kept[:, -1]) / 2) / (count - d)


def contraharmonic(values, _):
    return np.where(values[:, -1] == 0, 0, (values**2.5).sum(axis=1) / (values**1.5).sum(axis=1))


OMITTING = {
    "median": lambda values, _: np.median(values, axis=1),
    "maximum": lambda values, _: values[:, -1],
    "percentile": lambda values, _: values[:, int(values.shape[1] * 30 / 100)],
    "midpoint": lambda values, _: (values[:, 0] + values[:, -1]) / 2,
    "arithmetic_mean": lambda values, _: values.mean(axis=1),
    "geometric_mean": lambda values, _: np.exp(np.log(values).mean(axis=1)),
    "harmonic_mean": lambda values, _: 1 / (1 / values).mean(axis=1),
    "contraharmonic_mean": contraharmonic,
    "adaptive_local": lambda values, g: (
        g - 50 / np.maximum(values.var(axis=1), 50) * (g - values.mean(axis=1))
    ),
}
with_nans = cases(["float32", "float64"], signed=False, nans=(0, 0.02, 0.5, 0.97))


@pytest.mark.kernel
@each("name", list(OMITTING))
@given(case=with_nans)
def test_omitting_nans(name, case):
    image, window = case
    exact = reference.omitting_nans(OMITTING[name], image, **window)
    assert_rounded(FILTERS[name](image, nan_policy="omit", **window), exact, 300)


@pytest.mark.kernel
@given(case=with_nans, position=st.floats(0, 0.999))
def test_ranks_and_trimming_among_the_pixels_that_remain(case, position):
    image, window = case
    rank = int(position * pixels_of(window))
    expect = partial(reference.omitting_nans, image=image, **window)
    options = window | {"nan_policy": "omit"}
    from_bottom = expect(lambda values, _: values[:, min(rank, values.shape[1] - 1)])
    assert_same(rx.rank_filter(image, rank, **options), from_bottom.astype(image.dtype))
    from_top = expect(lambda values, _: values[:, max(values.shape[1] - 1 - rank, 0)])
    assert_same(rx.rank_filter(image, -1 - rank, **options), from_top.astype(image.dtype))
    assert_rounded(
        rx.alpha_trimmed_mean_filter(image, d=rank, **options), expect(partial(trimmed, rank)), 300
    )


LARGE = {
    "signal": ((5000,), np.ones(1001, bool)),
    "time lapse": ((400, 3, 40), np.ones((301, 1, 1), bool)),
    "disk": ((110, 130), rx.disk(19)),
    "disk past a byte": ((6, 9), rx.disk(130)),
    "ring": ((50, 110), rx.disk(25) - np.pad(rx.disk(12), 13)),
    "cube": ((8, 30, 40), np.ones((11, 11, 11), bool)),
    "ball": ((6, 30, 40), rx.ball(7)),
}


@pytest.mark.slow
@pytest.mark.kernel
@each("dtype", ["uint8", "uint16", "float64"])
@each("case", LARGE)
def test_large_windows(rng, dtype, case):
    shape, footprint = case
    image = random_image(rng, shape, dtype)
    if image.dtype.kind == "f":
        image[rng.random(shape) < 0.2] = np.nan
    window = {"footprint": footprint, "nan_policy": "omit"}
    values = np.sort(reference.windows(image, footprint=footprint))
    counts = np.count_nonzero(values == values, axis=-1, keepdims=True)
    picked = np.take_along_axis(values, counts * 30 // 100, axis=-1)[..., 0]
    assert_same(rx.percentile_filter(image, 30, **window), picked)
    assert_same(rx.minimum_filter(image, **window), values[..., 0])
    assert_rounded(rx.arithmetic_mean_filter(image, **window), np.nanmean(values, axis=-1), 300)
    is_kept = (np.arange(values.shape[-1]) >= 20) & (np.arange(values.shape[-1]) < counts - 20)
    assert_rounded(
        rx.alpha_trimmed_mean_filter(image, d=40, **window),
        values.mean(axis=-1, where=is_kept),
        300,
    )


@each("name", list(FILTERS))
@given(case=cases(signed=False), seed=st.integers(0, 99))
def test_layout_out_and_overlap_change_no_bit(name, case, seed):
    image, window = case
    expected = FILTERS[name](np.ascontiguousarray(image), **window)
    out = scrambled(np.random.default_rng(seed), image)
    assert_same(FILTERS[name](image, out=out, **window), expected)
    assert_same(FILTERS[name](image, out=image, **window), expected)


@each("name", list(FILTERS))
@each(
    "window",
    {
        "box": {"size": (9, 11, 3), "origin": (2, -4, 1), "mode": ("wrap", "constant", "mirror")},
        "ball": {"footprint": rx.ball(2), "origin": -1},
        "first axis": {"size": (9,), "axes": 0},
        "last axis": {"size": (9,), "axes": -1},
        "middle axis": {"size": (1, 10, 1)},
    },
)
def test_threads_and_chunks_change_no_bit(rng, name, window):
    image = random_image(rng, (23, 40, 70), "float64", signed=False)
    expected = FILTERS[name](image, threads=1, **window)
    assert_same(FILTERS[name](image, threads=3, **window), expected)
    lazy = FILTERS[name](da.from_array(image, ((3, 0, 13, 7), 27, (66, 4))), **window)
    assert_same(lazy.compute(), expected)


def test_axes_need_not_be_named_if_the_window_has_them_all(rng):
    stack = random_image(rng, (6, 7, 8, 3), "uint8")
    expected = ndimage.median_filter(stack, (3, 2, 5, 1))
    assert_same(rx.median_filter(stack, (3, 2, 5, 1)), expected)
    assert_same(rx.median_filter(stack, (3, 2, 5), channel_axis=-1), expected)
    assert_same(rx.median_filter(stack, footprint=np.ones((3, 2, 5)), channel_axis=3), expected)
    assert_same(rx.median_filter(stack, (5, 3, 2), axes=(2, 0, 1)), expected)
    signals = stack[0, :, 0]
    assert_same(
        rx.median_filter(signals, (3,), channel_axis=1), ndimage.median_filter(signals, (3, 1))
    )
    assert_same(rx.median_filter(signals[:, 0], 3), ndimage.median_filter(signals[:, 0], 3))


def test_a_footprint_follows_the_order_of_axes(rng):
    image, footprint = random_image(rng, (9, 4, 11), "int16"), np.tri(3, 5)
    expected = ndimage.median_filter(image, footprint=footprint.T[:, None], origin=(-2, 0, 1))
    assert_same(rx.median_filter(image, footprint=footprint, origin=(1, -2), axes=(2, 0)), expected)


@each("shape", [(40000,), (5, 150, 200)])
def test_adaptive_local_measures_the_noise_of_signals_and_volumes(rng, shape):
    noisy = rng.normal(100, [4, 9], (*shape, 2))
    result, info = rx.adaptive_local_filter(
        noisy, (5,) * len(shape), channel_axis=-1, return_info=True
    )
    np.testing.assert_allclose(np.sqrt(info.noise_variance), [4, 9], rtol=0.15)
    alone = rx.adaptive_local_filter(
        noisy[..., 1], (5,) * len(shape), noise_variance=info.noise_variance[1]
    )
    assert_same(result[..., 1], alone)


@each("radius", [0, 1, 2, 5, 13])
def test_disk_and_ball_are_scikit_images(radius):
    assert_same(rx.disk(radius), morphology.disk(radius))
    assert_same(rx.ball(radius, bool), morphology.ball(radius, bool))


@pytest.mark.parametrize(
    ("shape", "window", "message"),
    [
        ((4, 4), {"footprint": np.zeros((3, 3))}, "footprint is empty"),
        ((4, 4), {"footprint": np.ones((0, 3))}, "footprint is empty"),
        ((4, 4), {"footprint": [1, 1, 1]}, r"footprint must have an axis for each of the 2"),
        ((4, 4), {"footprint": 3}, "footprint must be an array"),
        ((4, 4), {"footprint": [[1, 2, 1]]}, "holds weights"),
        ((4, 4), {"footprint": [[np.nan]]}, "or NaN"),
        ((4, 4), {"footprint": np.broadcast_to(True, (30000, 30000))}, "over the limit"),
        ((4, 4), {"size": np.ones((3, 3), int)}, "pass an array as footprint="),
        ((4, 4), {"origin": 2}, "origin, for a side of 3, must be from -1 to 1, got 2"),
        ((4, 4), {"size": 4, "origin": (0, 2)}, "from -2 to 1"),
        ((4, 4), {"origin": (0, 0, 0)}, "origin must have"),
        ((4, 4), {"mode": ["wrap"]}, "mode must have"),
        ((4, 4), {"mode": ["wrap", "tile"]}, "got 'tile'"),
        ((4, 4), {"axes": ()}, "one or more"),
        ((4, 4, 4), {}, r"size=\(3, 3, 3\)"),
        ((4, 4, 3), {"footprint": np.ones((3, 3))}, "channel_axis=-1"),
        ((4, 4, 4), {"size": (300, 300, 300)}, "over the limit"),
        ((4, 4, 4), {"size": (3, 3, 3), "axes": (1, 2)}, "each of the 2"),
        ((), {}, "at least 1 axis"),
    ],
)
def test_bad_windows_are_refused(shape, window, message):
    with pytest.raises(ValueError, match=message):
        rx.median_filter(np.zeros(shape), **window)


def test_bad_radii_are_refused():
    with pytest.raises(ValueError, match="over the limit"):
        rx.ball(1000)
    with pytest.raises(ValueError, match="at least 0"):
        rx.disk(-1)

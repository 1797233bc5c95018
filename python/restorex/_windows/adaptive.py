"""Filters that adapt to each window."""

from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._common import checks
from .._common.arrays import given_levels, real_array
from .._common.declarations import public_class
from .._common.keywords import AverageKeywords
from .._common.options import Option, amount, numbers, one_of, or_auto, whole
from .._common.types import Array, Axes, Bounds, Mode, Modes, NanPolicy, Region, Size, WindowAxes
from .._common.window_call import WindowCall
from .._common.window_shape import window_size
from .._common.wording import argument
from .._noise_estimation.white import array_sigma
from .declaration import planar_window_filter, window_filter
from .flat_region import DEFAULT_SIDE, flattest_bounds


@public_class
@dataclass(frozen=True)
class AdaptiveLocalInfo:
    """What `adaptive_local_filter` used: a number, or for a batch an array with one per plane."""

    noise_variance: float | Array


@public_class
@dataclass(frozen=True)
class AdaptiveDispersionInfo:
    """What `adaptive_dispersion_filter` used; for a batch, one of each per plane.

    ``flat_region`` is None if the dispersion was given.
    """

    noise_dispersion: float | Array
    flat_region: Bounds | tuple[Bounds, ...] | None


class _LocalKeywords(TypedDict, total=False):
    noise_variance: ArrayLike | None
    dtype: DTypeLike | None
    footprint: ArrayLike | None
    origin: Size
    nan_policy: NanPolicy
    mode: Modes
    cval: float
    channel_axis: int | None
    axes: WindowAxes
    out: Array | None
    threads: int | None


class _DispersionKeywords(AverageKeywords, total=False):
    gamma: float
    statistic: Literal["average", "robust"]
    noise_dispersion: ArrayLike | None
    flat_region: Region | None


@planar_window_filter(
    max_size=Option(whole(1), "the largest window's side, odd"),
    min_size=Option(whole(1), "the first window's side, odd"),
)
def adaptive_median_filter(
    image: ArrayLike,
    max_size: int = 7,
    *,
    min_size: int = 3,
    mode: Mode = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: Axes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array:
    """Removes dense salt and pepper while keeping the pixels that are not impulses.

    A square window grows until ``min < median < max``. The output is then the pixel itself if it
    lies strictly between the extremes, and the median otherwise. If the largest window fails too,
    the output is its median.

    Parameters
    ----------
    image
        As in `median_filter`, for two axes.
    max_size, min_size : int
        The sides of the largest window and of the first, both odd.
    mode, cval, channel_axis, axes, out, threads
        As in `median_filter`, for two axes.

    Returns
    -------
    ndarray
        Of the image's shape and dtype.

    See Also
    --------
    remove_impulse_noise : Gives a better result on dense impulses, but takes longer.
    median_filter : For sparse specks of any value.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.adaptive_median_filter([[1, 2, 3], [4, 255, 6], [7, 8, 9]])[1]
    array([4, 6, 6])
    """
    min_size = _odd_side(argument("min_size"), min_size)
    size = _odd_side(argument("max_size"), max_size)
    if size < min_size:
        raise ValueError(
            f"{argument('max_size')} must be at least {argument('min_size')} ({min_size}), "
            f"got {max_size}"
        )
    call = WindowCall.planar(image, size, mode, cval, channel_axis, axes, out, threads)
    return call.pick("adaptive_median_filter", min_size)


@overload
def adaptive_local_filter(
    image: ArrayLike,
    size: Size = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_LocalKeywords],
) -> Array: ...
@overload
def adaptive_local_filter(
    image: ArrayLike,
    size: Size = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_LocalKeywords],
) -> tuple[Array, AdaptiveLocalInfo]: ...
@overload
def adaptive_local_filter(
    image: ArrayLike, size: Size = ..., *, return_info: bool, **others: Unpack[_LocalKeywords]
) -> Array | tuple[Array, AdaptiveLocalInfo]: ...
@window_filter(noise_variance=Option(amount, "in grey levels squared"))
def adaptive_local_filter(
    image: ArrayLike,
    size: Size = 7,
    *,
    noise_variance: ArrayLike | None = None,
    dtype: DTypeLike | None = None,
    return_info: bool = False,
    footprint: ArrayLike | None = None,
    origin: Size = 0,
    nan_policy: NanPolicy = "propagate",
    mode: Modes = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: WindowAxes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array | tuple[Array, AdaptiveLocalInfo]:
    """Smooths noise in flat areas and leaves edges alone.

    A pixel ``g`` becomes ``g - min(1, noise_variance / local variance) * (g - local mean)``. One
    that is NaN stays so.

    Parameters
    ----------
    image, size
        As in `arithmetic_mean_filter`.
    noise_variance : float or array_like, optional
        In the image's units squared: one number, or one per plane. By default it is estimated for
        each plane as by `estimate_noise_sigma`.
    return_info : bool
        Also return an `AdaptiveLocalInfo`.
    dtype, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `arithmetic_mean_filter`.

    Returns
    -------
    ndarray, or (ndarray, AdaptiveLocalInfo)
        Of the image's shape, and of its dtype unless ``dtype`` is given.

    See Also
    --------
    denoise : Gives a better result, and also removes the noise along edges.
    signal.wiener : The same filter with SciPy's arguments and noise estimate.
    wiener_filter : For undoing a blur.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.adaptive_local_filter([[10, 13, 10, 200]], (1, 3), noise_variance=4)
    array([[ 11,  11,  10, 200]])
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    if noise_variance is None:
        noise = np.square([array_sigma(plane) for plane in call.layout.planes(call.image)])
    else:
        noise = given_levels(argument("noise_variance"), noise_variance, call.layout.batch_shape)
    result = call.average("adaptive_local_filter", dtype, noise=noise)
    return (result, AdaptiveLocalInfo(call.layout.per_plane(noise))) if return_info else result


@overload
def adaptive_dispersion_filter(
    image: ArrayLike,
    size: Size = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_DispersionKeywords],
) -> Array: ...
@overload
def adaptive_dispersion_filter(
    image: ArrayLike,
    size: Size = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_DispersionKeywords],
) -> tuple[Array, AdaptiveDispersionInfo]: ...
@overload
def adaptive_dispersion_filter(
    image: ArrayLike, size: Size = ..., *, return_info: bool, **others: Unpack[_DispersionKeywords]
) -> Array | tuple[Array, AdaptiveDispersionInfo]: ...
@planar_window_filter(
    gamma=Option(or_auto(amount), "how strongly to smooth"),
    statistic=Option(
        one_of("average", "robust"), "mean and deviation, or median and interquartile range"
    ),
    noise_dispersion=Option(amount, "in grey levels; measured if not given"),
    flat_region=Option(
        numbers(whole(0), 4),
        "ROW_START,ROW_STOP,COL_START,COL_STOP, where noise is measured",
        on_trial=lambda _: None,
    ),
)
def adaptive_dispersion_filter(
    image: ArrayLike,
    size: Size = 5,
    *,
    gamma: float = 1.0,
    statistic: Literal["average", "robust"] = "average",
    noise_dispersion: ArrayLike | None = None,
    flat_region: Region | None = None,
    dtype: DTypeLike | None = None,
    return_info: bool = False,
    mode: Mode = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: Axes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array | tuple[Array, AdaptiveDispersionInfo]:
    """Smooths most where the image varies no more than its noise does.

    A pixel ``g`` becomes
    ``g - gamma * (noise dispersion / local dispersion) * (g - local centre)``. The ratio is not
    capped, and a local dispersion of 0 becomes the noise's.

    Parameters
    ----------
    image, size
        As in `arithmetic_mean_filter`, for two axes.
    gamma : float
        How strongly to smooth.
    statistic : {"average", "robust"}
        The centre and the dispersion: the mean and the population standard deviation, or the median
        and the interquartile range.
    noise_dispersion : float or array_like, optional
        One number, or one per plane. By default it is measured in each plane, and a measured 0
        becomes 1.
    flat_region : tuple, optional
        Where to measure it, as ``(top, bottom, left, right)``. By default what `find_flat_region`
        finds.
    return_info : bool
        Also return an `AdaptiveDispersionInfo`.
    dtype, mode, cval, channel_axis, axes, out, threads
        As in `arithmetic_mean_filter`, for two axes.

    Returns
    -------
    ndarray, or (ndarray, AdaptiveDispersionInfo)
        Of the image's shape, and of its dtype unless ``dtype`` is given.

    See Also
    --------
    adaptive_local_filter : Compares variances and caps their ratio, so it cannot overshoot.
    find_flat_region : Finds the region in which the noise is measured.

    Examples
    --------
    >>> rx.adaptive_dispersion_filter([[10, 13, 10]], (1, 3), noise_dispersion=1.4)
    array([[11, 11, 11]])
    """
    call = WindowCall.planar(image, size, mode, cval, channel_axis, axes, out, threads)
    gamma = checks.number("gamma", gamma, 0)
    is_robust = checks.choice("statistic", statistic, ("average", "robust")) == "robust"
    regions: Bounds | tuple[Bounds, ...] | None = None
    if noise_dispersion is None:
        noise, found = _measure_dispersions(call, flat_region, is_robust)
        regions = found if call.layout.batch_shape else found[0]
    elif flat_region is None:
        noise = given_levels(
            argument("noise_dispersion"), noise_dispersion, call.layout.batch_shape
        )
    else:
        raise ValueError(
            f"give {argument('noise_dispersion')} or the {argument('flat_region')} to measure it "
            "on, not both"
        )
    result = call.average("adaptive_dispersion_filter", dtype, gamma, is_robust, noise=noise)
    info = AdaptiveDispersionInfo(call.layout.per_plane(noise), regions)
    return (result, info) if return_info else result


def _odd_side(name: str, value: int) -> int:
    side = window_size(checks.integer(name, value), name)[0]
    if side % 2 == 0:
        raise ValueError(f"{name} must be odd, such as {side + 1}, got {side}")
    return side


def _measure_dispersions(
    call: WindowCall, flat_region: Region | None, is_robust: bool
) -> tuple[Array, tuple[Bounds, ...]]:
    given = None
    if flat_region is not None:
        rows, cols = (call.image.shape[axis] for axis in call.layout.axes)
        given = checks.region_bounds(argument("flat_region"), flat_region, (rows, cols))
    levels, regions = [], []
    for plane in call.layout.planes(call.image):
        bounds = given or flattest_bounds(plane[np.newaxis], (DEFAULT_SIDE, DEFAULT_SIDE))
        values = real_array(plane[bounds[0] : bounds[1], bounds[2] : bounds[3]]).astype(
            float, order="C"
        )
        values = values[np.isfinite(values)]
        if given and values.size == 0:
            raise ValueError(
                f"{argument('flat_region')} {flat_region!r} holds no finite pixel; choose another"
            )
        levels.append(_dispersion(values, is_robust) or 1.0)
        regions.append(bounds)
    return np.array(levels), tuple(regions)


def _dispersion(values: Array, is_robust: bool) -> float:
    if values.size == 0:
        return 0.0
    if is_robust:
        return float(np.ptp(np.percentile(values, (25, 75))))
    # Without the shift, rounding would give a constant region a tiny dispersion instead of none.
    return float(np.std(values - values[0]))

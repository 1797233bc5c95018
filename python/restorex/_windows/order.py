"""Filters that sort each window."""

from numpy.typing import ArrayLike, DTypeLike

from .._common import checks
from .._common.options import Option, real, whole
from .._common.types import Array, Modes, NanPolicy, Size, WindowAxes
from .._common.window_call import WindowCall
from .declaration import window_filter


@window_filter()
def median_filter(
    image: ArrayLike,
    size: Size = 3,
    *,
    footprint: ArrayLike | None = None,
    origin: Size = 0,
    nan_policy: NanPolicy = "propagate",
    mode: Modes = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: WindowAxes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array:
    """Removes specks and keeps edges, by taking the middle value of each window.

    The result is the value at index ``n // 2`` of the window's ``n`` sorted pixels.

    Parameters
    ----------
    image : array_like
        Booleans, integers or floats. It is not modified.
    size : int or tuple of int
        The window's full extent, not a radius. It may be even, or larger than the image. A tuple
        has an entry for each axis, as ``(3, 3, 3)`` for a volume.
    footprint : array_like of bool, optional
        The window's pixels, such as `disk` or `ball` give. It replaces ``size``.
    origin : int or tuple of int
        Shifts the window towards lower indices, as in SciPy.
    nan_policy : {"propagate", "omit"}
        By default, a window that contains a NaN gives NaN. ``"omit"`` gives ``np.nanmedian`` of
        each window, which is the mean of the middle two where the count is even.
    mode : {"reflect", "mirror", "nearest", "wrap", "constant"}, or one for each axis
        What lies beyond the edge, named as in SciPy. ``np.pad``'s "reflect" is ``"mirror"``.
    cval : float
        The value beyond the edge for ``mode="constant"``.
    channel_axis : int, optional
        An axis whose entries are filtered separately, such as that of the colours.
    axes : int or tuple of int, optional
        The axes that the window spans. Every other axis is a batch.
    out : ndarray, optional
        Where to put the result. It may be ``image`` itself.
    threads : int, optional
        By default `get_num_threads`. The result is the same for any count.

    Returns
    -------
    ndarray
        Of the image's shape and dtype.

    See Also
    --------
    remove_outliers : Replaces only the pixels that stand out.
    adaptive_median_filter : For dense salt and pepper.
    percentile_filter : For a rank other than the middle one.

    Examples
    --------
    >>> rx.median_filter([[1, 9, 2, 3]], (1, 3))
    array([[1, 2, 3, 3]])
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    return call.pick("median_filter")


@window_filter()
def minimum_filter(
    image: ArrayLike,
    size: Size = 3,
    *,
    footprint: ArrayLike | None = None,
    origin: Size = 0,
    nan_policy: NanPolicy = "propagate",
    mode: Modes = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: WindowAxes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array:
    """The smallest pixel of each window, which removes bright specks.

    Parameters
    ----------
    image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `median_filter`.

    Returns
    -------
    ndarray
        Of the image's shape and dtype.

    See Also
    --------
    maximum_filter : Removes dark specks instead.
    percentile_filter : A low percentile is less sensitive to noise.
    ndimage.grey_opening : Removes bright specks without shrinking larger objects.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.minimum_filter([[1, 9, 2, 3]], (1, 3))
    array([[1, 1, 2, 2]])
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    return call.pick("minimum_filter")


@window_filter()
def maximum_filter(
    image: ArrayLike,
    size: Size = 3,
    *,
    footprint: ArrayLike | None = None,
    origin: Size = 0,
    nan_policy: NanPolicy = "propagate",
    mode: Modes = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: WindowAxes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array:
    """The largest pixel of each window, which removes dark specks.

    Parameters
    ----------
    image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `median_filter`.

    Returns
    -------
    ndarray
        Of the image's shape and dtype.

    See Also
    --------
    minimum_filter : Removes bright specks instead.
    percentile_filter : A high percentile is less sensitive to noise.
    ndimage.grey_closing : Removes dark specks without growing bright objects.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.maximum_filter([[1, 9, 2, 3]], (1, 3))
    array([[9, 9, 9, 3]])
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    return call.pick("maximum_filter")


@window_filter(rank=Option(whole(), "the place in the sorted window; negative counts from the top"))
def rank_filter(
    image: ArrayLike,
    rank: int,
    size: Size = 3,
    *,
    footprint: ArrayLike | None = None,
    origin: Size = 0,
    nan_policy: NanPolicy = "propagate",
    mode: Modes = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: WindowAxes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array:
    """Picks the value at one place in each sorted window.

    Parameters
    ----------
    image
        As in `median_filter`.
    rank : int
        0 is the smallest and -1 the largest. If ``nan_policy="omit"`` leaves too few pixels for the
        rank, the nearest one is taken.
    size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `median_filter`.

    Returns
    -------
    ndarray
        Of the image's shape and dtype.

    See Also
    --------
    percentile_filter : Takes the rank as a percentage, so it suits any window size.
    median_filter : For the middle rank.

    Examples
    --------
    >>> rx.rank_filter([[1, 9, 2, 3]], -1, (1, 3))
    array([[9, 9, 9, 3]])
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    n = call.window.pixels
    return call.pick("rank_filter", checks.integer("rank", rank, -n, n - 1))


@window_filter(percentile=Option(real, "from 0 to 100"))
def percentile_filter(
    image: ArrayLike,
    percentile: float,
    size: Size = 3,
    *,
    footprint: ArrayLike | None = None,
    origin: Size = 0,
    nan_policy: NanPolicy = "propagate",
    mode: Modes = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: WindowAxes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array:
    """Picks a percentile of each window; a low one gives the background.

    It is sorted value ``int(n * percentile / 100)`` of ``n`` pixels, as in SciPy. With
    ``nan_policy="omit"``, ``n`` counts the pixels that remain.

    Parameters
    ----------
    image
        As in `median_filter`.
    percentile : float
        100 is the largest pixel, and a negative percentile counts down from there.
    size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `median_filter`.

    Returns
    -------
    ndarray
        Of the image's shape and dtype.

    See Also
    --------
    rank_filter : Takes the rank as an index.
    ndimage.white_tophat : Estimates a background and subtracts it.

    Examples
    --------
    >>> rx.percentile_filter([[1, 9, 2, 3]], 50, (1, 3))
    array([[1, 2, 3, 3]])
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    percentile = checks.number("percentile", percentile, -100, 100)
    return call.pick("percentile_filter", percentile + 100 if percentile < 0 else percentile)


@window_filter()
def midpoint_filter(
    image: ArrayLike,
    size: Size = 3,
    *,
    dtype: DTypeLike | None = None,
    footprint: ArrayLike | None = None,
    origin: Size = 0,
    nan_policy: NanPolicy = "propagate",
    mode: Modes = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: WindowAxes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array:
    """Smooths noise with short tails, such as uniform noise.

    The result is ``(min + max) / 2`` of each window.

    Parameters
    ----------
    image, size, dtype, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `arithmetic_mean_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, and of its dtype unless ``dtype`` is given.

    See Also
    --------
    arithmetic_mean_filter : For Gaussian noise.
    alpha_trimmed_mean_filter : For noise with outliers, which would spoil a midpoint.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.midpoint_filter(np.uint8([[200, 220, 250]]), (1, 3))
    array([[210, 225, 235]], dtype=uint8)
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    return call.average("midpoint_filter", dtype)


@window_filter(d=Option(whole(0), "how many of the window's values to drop, half from each end"))
def alpha_trimmed_mean_filter(
    image: ArrayLike,
    size: Size = 3,
    *,
    d: int,
    dtype: DTypeLike | None = None,
    footprint: ArrayLike | None = None,
    origin: Size = 0,
    nan_policy: NanPolicy = "propagate",
    mode: Modes = "reflect",
    cval: float = 0,
    channel_axis: int | None = None,
    axes: WindowAxes = None,
    out: Array | None = None,
    threads: int | None = None,
) -> Array:
    """Smooths noise mixed with impulses, by averaging each window without its extremes.

    Parameters
    ----------
    image, size
        As in `arithmetic_mean_filter`.
    d : int
        The ``d / 2`` lowest and ``d / 2`` highest of the ``n`` pixels are dropped, so 0 is the mean
        and ``n - 1`` the median. For odd ``d`` the next value at each end counts half. If
        ``nan_policy="omit"`` leaves ``d`` pixels or fewer, the result is their median.
    dtype, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `arithmetic_mean_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, and of its dtype unless ``dtype`` is given.

    See Also
    --------
    median_filter : For impulses alone.
    restore : Removes the impulses and then the noise, with less blur.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.alpha_trimmed_mean_filter([[0.0, 1, 2, 6, 90]], (1, 5), d=2)[0, 2]
    np.float64(3.0)
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    d = checks.integer("d", d, 0, call.window.pixels - 1)
    return call.average("alpha_trimmed_mean_filter", dtype, d)

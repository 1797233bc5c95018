"""Window means."""

from numpy.typing import ArrayLike, DTypeLike

from .._common import checks
from .._common.options import Option, real
from .._common.types import Array, Modes, NanPolicy, Size, WindowAxes
from .._common.window_call import WindowCall
from .declaration import window_filter


@window_filter()
def arithmetic_mean_filter(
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
    """Smooths noise, and edges with it, by averaging each window.

    The result is ``sum / n`` over ``n`` pixels.

    Parameters
    ----------
    image, size
        As in `median_filter`.
    dtype : dtype, optional
        A float type for the result. By default the image's, with integers rounded to nearest.
    footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `median_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, and of its dtype unless ``dtype`` is given.

    See Also
    --------
    gaussian_filter : Smooths equally in all directions.
    alpha_trimmed_mean_filter : For noise that includes impulses.
    adaptive_local_filter : Smooths less at edges.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.arithmetic_mean_filter(np.uint8([[0, 1, 1]]), (1, 3))
    array([[0, 1, 1]], dtype=uint8)
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    return call.average("arithmetic_mean_filter", dtype)


@window_filter()
def geometric_mean_filter(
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
    """Smooths noise that grows with brightness.

    The result is ``product ** (1 / n)`` over each window, and 0 if it holds a 0. Negative pixels
    are refused.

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
    arithmetic_mean_filter : For images that hold zeros or negative values.
    denoise : Measures how the noise grows with brightness, and keeps edges.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.geometric_mean_filter([[1, 8, 64]], (1, 3))
    array([[ 2,  8, 32]])
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    return call.average("geometric_mean_filter", dtype)


@window_filter()
def harmonic_mean_filter(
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
    """Removes bright specks (salt), but not dark ones (pepper).

    The result is ``n / sum(1 / x)`` over each window, and 0 if it holds a 0. Negative pixels are
    refused.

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
    contraharmonic_mean_filter : Has an adjustable strength, and can remove pepper instead.
    median_filter : Removes salt and pepper together.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.harmonic_mean_filter([[2, 255, 2]], (1, 3))
    array([[3, 3, 3]])
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    return call.average("harmonic_mean_filter", dtype)


@window_filter(q=Option(real, "the order: above 0 removes pepper, below 0 salt"))
def contraharmonic_mean_filter(
    image: ArrayLike,
    size: Size = 3,
    *,
    q: float,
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
    """Removes either dark specks (pepper) or bright ones (salt), by the sign of ``q``.

    The result is ``sum(x ** (q + 1)) / sum(x ** q)`` over each window. It is 0 if all pixels are 0,
    or if ``q < 0`` and one is. Negative pixels are refused.

    Parameters
    ----------
    image, size
        As in `arithmetic_mean_filter`.
    q : float
        Above 0 removes pepper, and below 0 salt. ``abs(q)`` may be up to 1000 at any pixel scale.
    dtype, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
        As in `arithmetic_mean_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, and of its dtype unless ``dtype`` is given.

    See Also
    --------
    adaptive_median_filter : Removes salt and pepper together.
    remove_impulse_noise : Changes only the impulses.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.3.

    Examples
    --------
    >>> rx.contraharmonic_mean_filter([[90, 0, 90]], (1, 3), q=1.5)
    array([[90, 90, 90]])
    """
    call = WindowCall(
        image, size, footprint, origin, nan_policy, mode, cval, channel_axis, axes, out, threads
    )
    return call.average("contraharmonic_mean_filter", dtype, checks.number("q", q, -1000, 1000))

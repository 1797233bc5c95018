"""Filters defined by a mask over frequencies."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._common import checks
from .._common.arrays import frequency_array
from .._common.options import Option, Source, yes_or_no
from .._common.plane_call import PlaneCall
from .._common.types import Array, Axes
from .._fourier.convolution import SampledBlur, convolve
from .._fourier.grid import Grid
from .._fourier.padding import Padding
from .._fourier.profiles import Kind, Profile
from .declaration import frequency_method
from .masks import MaskCall
from .notches import as_centres


@frequency_method(is_filter=False)
def spectrum(
    image: ArrayLike,
    *,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """The spectrum for viewing, ``log(1 + |F|)``, in which interference shows as peaks.

    Parameters
    ----------
    image, channel_axis, axes, dtype, threads
        As in `lowpass_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, with frequency ``(u, v)`` at ``(rows // 2 + u, cols // 2 + v)``.

    See Also
    --------
    find_periodic_noise : Lists the peaks automatically.
    notch_reject_filter : Removes the peaks that you pick.

    Examples
    --------
    >>> np.expm1(rx.spectrum([[5.0, 3, 1, 3]]))
    array([[ 0.,  4., 12.,  4.]])
    """
    call = PlaneCall(image, channel_axis, axes, dtype, threads)
    grid = Grid(call.shape, call.real, call.threads)

    def method(plane: Array, out: Array, unit: float) -> None:
        magnitude = np.abs(grid.spectrum_of(plane))
        if unit != 1:
            magnitude = magnitude.astype(float) * unit
        out[...] = np.fft.fftshift(grid.to_full(np.log1p(magnitude)))

    return call.run(method, None)[0]


@frequency_method(
    H=Option(
        Source.PLANE,
        "a file with the gain at each frequency, used as it is",
        on_trial=lambda _: [[1]],
    ),
    centered=Option(yes_or_no, "yes if zero frequency is in the middle of H, else no"),
)
def frequency_filter(
    image: ArrayLike,
    H: ArrayLike,
    *,
    centered: bool = True,
    boundary: Padding = "wrap",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Weights each frequency by a mask of your own.

    The spectrum is multiplied by ``H``, and the real part of the result is kept. Where the boundary
    pads the image, the filter is the convolution with the kernel that ``H`` stands for.

    Parameters
    ----------
    image
        As in `lowpass_filter`.
    H : array_like
        The gains, in the shape of one plane.
    centered : bool
        Whether ``H`` is laid out like `spectrum`, or has zero frequency first.
    boundary, channel_axis, axes, dtype, threads
        As in `lowpass_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, in floats unless ``dtype`` is the image's own.

    See Also
    --------
    lowpass_filter : Builds the usual masks from a radius.
    spectrum : Shows the frequencies in the layout of a centred mask.
    blur : Takes a kernel instead of a mask.

    Examples
    --------
    >>> waves = np.array([[5.0, 3, 1, 3]])
    >>> rx.frequency_filter(waves, [[0, 0, 1, 0]]).round(6) + 0
    array([[3., 3., 3., 3.]])
    """
    call = MaskCall(PlaneCall(image, channel_axis, axes, dtype, threads), boundary)
    mask = frequency_array(H, "H")
    if mask.shape != call.call.shape:
        raise ValueError(f"H must have the image's shape {call.call.shape}, got {mask.shape}")
    if not mask.any():
        return call.radial(np.zeros_like)
    model = SampledBlur(np.ascontiguousarray(mask), centered, mask.shape)
    return convolve(call.call, model, boundary)


@frequency_method()
def lowpass_filter(
    image: ArrayLike,
    radius: float,
    *,
    kind: Kind = "butterworth",
    order: float = 2,
    boundary: Padding = "wrap",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Smooths by keeping only the low frequencies.

    A frequency passes if its distance ``D`` from zero is within ``radius``.

    Parameters
    ----------
    image
        Finite pixels of any real type, in any units.
    radius
        In cycles per image, whatever the boundary.
    kind, order
        ``"ideal"`` passes ``D <= radius``, and rings. ``"butterworth"`` is
        ``1 / (1 + (D / radius)^(2 order))``, and ``"gaussian"`` is ``exp(-D² / (2 radius²))``.
    boundary
        ``"wrap"`` treats the image as periodic. ``"zero"`` and ``"reflect"`` pad it to twice its
        size, with zeros or with its mirror image.
    channel_axis, axes, dtype, threads
        As in `wiener_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, in floats unless ``dtype`` is the image's own.

    See Also
    --------
    gaussian_filter : Takes a width in pixels, and keeps the image's type.
    highpass_filter : Keeps what this filter removes.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 4.8.

    Examples
    --------
    >>> waves = np.array([[5.0, 3, 1, 3]])
    >>> rx.lowpass_filter(waves, 1).round(6) + 0
    array([[4., 3., 2., 3.]])
    """
    call = MaskCall(PlaneCall(image, channel_axis, axes, dtype, threads), boundary)
    profile, radius = Profile(kind, order), checks.positive("radius", radius)
    return call.radial(lambda squared: profile.low_pass(squared, radius))


@frequency_method(has_zero_mean=True)
def highpass_filter(
    image: ArrayLike,
    radius: float,
    *,
    kind: Kind = "butterworth",
    order: float = 2,
    boundary: Padding = "wrap",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Keeps fine detail and removes shading.

    It is the image minus what `lowpass_filter` keeps. With ``boundary="wrap"``, its mean is 0.

    Parameters
    ----------
    image, radius, kind, order, boundary, channel_axis, axes, dtype, threads
        As in `lowpass_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, in floats unless ``dtype`` is the image's own.

    See Also
    --------
    lowpass_filter : Keeps what this filter removes.
    ndimage.white_tophat : Removes a background without dark halos around bright objects.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 4.9.

    Examples
    --------
    >>> waves = np.array([[5.0, 3, 1, 3]])
    >>> rx.highpass_filter(waves, 1).round(6) + 0
    array([[ 1.,  0., -1.,  0.]])
    """
    call = MaskCall(PlaneCall(image, channel_axis, axes, dtype, threads), boundary)
    profile, radius = Profile(kind, order), checks.positive("radius", radius)
    return call.radial(lambda squared: 1 - profile.low_pass(squared, radius))


@frequency_method()
def band_reject_filter(
    image: ArrayLike,
    radius: float,
    width: float,
    *,
    kind: Kind = "butterworth",
    order: float = 2,
    boundary: Padding = "wrap",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Removes a ring of frequencies: ripples of one spacing, in any direction.

    ``"ideal"`` removes ``|D - radius| <= width / 2``. With ``x = (D² - radius²) / (D width)``,
    ``"butterworth"`` is ``1 / (1 + x^(-2 order))`` and ``"gaussian"`` is ``1 - exp(-x²)``.

    Parameters
    ----------
    image
        As in `lowpass_filter`.
    radius, width : float
        Of the ring, in cycles per image.
    kind, order, boundary, channel_axis, axes, dtype, threads
        As in `lowpass_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, in floats unless ``dtype`` is the image's own.

    See Also
    --------
    notch_reject_filter : Removes less of the scene if the ripples have few directions.
    remove_periodic_noise : Finds the frequencies automatically.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.4.

    Examples
    --------
    >>> waves = np.array([[5.0, 3, 1, 3]])
    >>> rx.band_reject_filter(waves, 1, 0.5).round(6) + 0
    array([[3., 3., 3., 3.]])
    """
    call = MaskCall(PlaneCall(image, channel_axis, axes, dtype, threads), boundary)
    passed = _band(radius, width, Profile(kind, order))
    return call.radial(lambda squared: 1 - passed(squared))


@frequency_method(has_zero_mean=True)
def band_pass_filter(
    image: ArrayLike,
    radius: float,
    width: float,
    *,
    kind: Kind = "butterworth",
    order: float = 2,
    boundary: Padding = "wrap",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Keeps only a ring of frequencies, to show the ripples of one spacing.

    It is what `band_reject_filter` removes.

    Parameters
    ----------
    image, radius, width, kind, order, boundary, channel_axis, axes, dtype, threads
        As in `band_reject_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, in floats unless ``dtype`` is the image's own.

    See Also
    --------
    band_reject_filter : Removes the ring instead.
    notch_pass_filter : Keeps single frequencies.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.4.

    Examples
    --------
    >>> waves = np.array([[5.0, 3, 1, 3]])
    >>> rx.band_pass_filter(waves, 1, 0.5).round(6) + 0
    array([[ 2.,  0., -2.,  0.]])
    """
    call = MaskCall(PlaneCall(image, channel_axis, axes, dtype, threads), boundary)
    return call.radial(_band(radius, width, Profile(kind, order)))


@frequency_method()
def notch_reject_filter(
    image: ArrayLike,
    centers: Any,
    radius: float,
    *,
    kind: Kind = "butterworth",
    order: float = 2,
    boundary: Padding = "wrap",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Removes interference whose frequencies you know.

    The gain is the product of a `highpass_filter` at each centre ``(u, v)`` and at its mirror image
    ``(-u, -v)``.

    Parameters
    ----------
    image
        As in `lowpass_filter`.
    centers : sequence
        Pairs in cycles per image, fractional or not, or the peaks of `find_periodic_noise`.
    radius : float
        Of each notch, in cycles per image.
    kind, order, boundary, channel_axis, axes, dtype, threads
        As in `lowpass_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, in floats unless ``dtype`` is the image's own.

    See Also
    --------
    remove_periodic_noise : Finds the frequencies automatically.
    optimum_notch_filter : For interference whose strength varies across the image.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.4.

    Examples
    --------
    >>> waves = np.array([[5.0, 3, 1, 3]])
    >>> rx.notch_reject_filter(waves, [(0, 1)], 0.5, kind="ideal").round(6) + 0
    array([[3., 3., 3., 3.]])
    """
    call = MaskCall(PlaneCall(image, channel_axis, axes, dtype, threads), boundary)
    radius = checks.positive("radius", radius)
    return call.run(call.notches(as_centres(centers), radius, Profile(kind, order), passes=False))


@frequency_method(has_zero_mean=True)
def notch_pass_filter(
    image: ArrayLike,
    centers: Any,
    radius: float,
    *,
    kind: Kind = "butterworth",
    order: float = 2,
    boundary: Padding = "wrap",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Keeps only the given frequencies, to show the interference itself.

    It is what `notch_reject_filter` removes.

    Parameters
    ----------
    image, centers, radius, kind, order, boundary, channel_axis, axes, dtype, threads
        As in `notch_reject_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, in floats unless ``dtype`` is the image's own.

    See Also
    --------
    notch_reject_filter : Removes these frequencies instead.
    find_periodic_noise : Finds the centres.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.4.

    Examples
    --------
    >>> waves = np.array([[5.0, 3, 1, 3]])
    >>> rx.notch_pass_filter(waves, [(0, 1)], 0.5, kind="ideal").round(6) + 0
    array([[ 2.,  0., -2.,  0.]])
    """
    call = MaskCall(PlaneCall(image, channel_axis, axes, dtype, threads), boundary)
    radius = checks.positive("radius", radius)
    return call.run(call.notches(as_centres(centers), radius, Profile(kind, order), passes=True))


def _band(radius: float, width: float, profile: Profile) -> Callable[[Array], Array]:
    radius, width = checks.positive("radius", radius), checks.positive("width", width)
    return lambda squared: profile.band_pass(squared, radius, width)

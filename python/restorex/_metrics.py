"""How far an image is from a reference, and conversion for display."""

import math
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ._common import checks, dtypes
from ._common.arrays import Layout, real_array, require_finite, require_pixels
from ._common.declarations import public
from ._common.options import Option, positive
from ._common.types import Array, Axes

# The window and the two constants of Wang et al.
SSIM_SIDE, _SSIM_SIGMA = 11, 1.5
_K1, _K2 = 0.01, 0.03
_BAND_PIXELS = 1 << 16


@public()
def mse(reference: ArrayLike, image: ArrayLike) -> float:
    """The mean squared difference, computed in float64.

    Parameters
    ----------
    reference, image : array_like
        The truth and the image to be judged, of one shape and in the same units.

    Returns
    -------
    float
        In the images' units squared.

    See Also
    --------
    rmse : The error in the images' own units.
    psnr : The error in dB, relative to the range of the data.

    Examples
    --------
    >>> rx.mse(np.uint8([[0, 0]]), np.uint8([[0, 20]]))
    200.0
    """
    expected, actual = _checked_pair(reference, image)
    difference = dtypes.to_float64(expected) - dtypes.to_float64(actual)
    return float(np.mean(np.square(difference)))


@public()
def rmse(reference: ArrayLike, image: ArrayLike) -> float:
    """The square root of `mse`.

    Parameters
    ----------
    reference, image
        As in `mse`.

    Returns
    -------
    float
        In the images' units.

    See Also
    --------
    psnr : Can be compared between images of different ranges.
    ssim : Compares local structure instead of single pixels.

    Examples
    --------
    >>> rx.rmse([[0, 0]], [[1, 7]])
    5.0
    """
    return math.sqrt(mse(reference, image))


@public()
def snr(reference: ArrayLike, image: ArrayLike) -> float:
    """The signal-to-noise ratio, ``10 log10(mean(reference ** 2) / mse)``.

    Parameters
    ----------
    reference, image
        As in `mse`.

    Returns
    -------
    float
        In dB; infinite for equal images.

    See Also
    --------
    psnr : Relates the error to the range of the data, as most papers do.
    estimate_noise_sigma : Measures noise when there is no reference image.

    Examples
    --------
    >>> rx.snr([[10, 10]], [[9, 11]])
    20.0
    """
    expected = real_array(reference, "reference")
    error = mse(expected, image)
    return _decibels(float(np.mean(np.square(expected, dtype=float))), error)


@public(
    data_range=Option(
        positive, "for PSNR and SSIM; default: the range of an 8- or 16-bit reference"
    )
)
def psnr(reference: ArrayLike, image: ArrayLike, *, data_range: float | None = None) -> float:
    """The peak signal-to-noise ratio, ``10 log10(data_range ** 2 / mse)``.

    Parameters
    ----------
    reference, image
        As in `mse`.
    data_range : float, optional
        Defaults to the range of an 8- or 16-bit reference, and is required otherwise.

    Returns
    -------
    float
        In dB; infinite for equal images.

    See Also
    --------
    ssim : Compares local structure instead of single pixels.
    snr : Relates the error to the signal's power, so it needs no range.

    Examples
    --------
    >>> rx.psnr([[0.0, 1.0]], [[0.1, 0.9]], data_range=1)
    20.0
    """
    expected = real_array(reference, "reference")
    return _decibels(_checked_range(data_range, expected.dtype) ** 2, mse(expected, image))


@public()
def ssim(
    reference: ArrayLike,
    image: ArrayLike,
    *,
    data_range: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
) -> float:
    """The mean structural similarity (Wang et al., 2004), computed in float64.

    The window is an 11 x 11 Gaussian of sigma 1.5, wherever it fits inside the image. The result
    equals scikit-image's with ``gaussian_weights=True, sigma=1.5, use_sample_covariance=False``.

    Parameters
    ----------
    reference, image
        Of one shape, with at least 11 rows and columns.
    data_range
        Defaults to the range of an 8- or 16-bit reference, and is required otherwise.
    channel_axis, axes
        As in `median_filter`.

    Returns
    -------
    float
        The mean over all planes: 1 for equal images, and NaN if a pixel is not finite.

    See Also
    --------
    psnr : Measures the error pixel by pixel, at any image size.
    rmse : The error in the images' own units.

    References
    ----------
    Wang, Bovik, Sheikh and Simoncelli, "Image quality assessment: from error visibility to
    structural similarity", IEEE Trans. Image Process. 13 (2004).

    Examples
    --------
    >>> ramp = np.arange(256, dtype=np.uint8).reshape(16, 16)
    >>> rx.ssim(ramp, ramp), round(rx.ssim(ramp, ramp // 2), 2)
    (1.0, 0.65)
    """
    expected, actual = _checked_pair(reference, image)
    layout = Layout(actual.shape, channel_axis, axes)
    unit = _checked_range(data_range, expected.dtype)
    if min(layout.shape) < SSIM_SIDE:
        raise ValueError(
            f"ssim needs at least {SSIM_SIDE} rows and columns for its window, got {layout.shape}"
        )
    rows, cols = (length - SSIM_SIDE + 1 for length in layout.shape)
    height = max(2 * SSIM_SIDE, _BAND_PIXELS // cols)
    total = 0.0
    for planes in zip(layout.planes(expected), layout.planes(actual), strict=True):
        for top in range(0, rows, height):
            bands = (plane[top : top + height + SSIM_SIDE - 1] for plane in planes)
            total += float(_similarities(*(dtypes.to_float64(band) / unit for band in bands)).sum())
    return total / (rows * cols * math.prod(layout.batch_shape))


def _similarities(first: Array, second: Array) -> Array:
    """Of each window, for images in units of their range."""
    with np.errstate(over="ignore", invalid="ignore"):
        mean, other_mean = _window_means(first), _window_means(second)
        product, squares = mean * other_mean, mean**2 + other_mean**2
        covariance = _window_means(first * second) - product
        variances = _window_means(first**2 + second**2) - squares
        luminance = (2 * product + _K1**2) / (squares + _K1**2)
        return np.asarray(luminance * (2 * covariance + _K2**2) / (variances + _K2**2))


def _window_means(values: Array) -> Array:
    weights = np.exp(-0.5 * ((np.arange(SSIM_SIDE) - SSIM_SIDE // 2) / _SSIM_SIGMA) ** 2)
    for axis in (0, 1):
        windows = sliding_window_view(values, SSIM_SIDE, axis=axis)
        values = np.einsum("rck,k->rc", windows, weights / weights.sum())
    return values


def _checked_pair(reference: ArrayLike, image: ArrayLike) -> tuple[Array, Array]:
    expected, actual = real_array(reference, "reference"), real_array(image)
    if expected.shape != actual.shape:
        raise ValueError(
            f"reference and image must have the same shape, got {expected.shape} and {actual.shape}"
        )
    require_pixels(actual)
    return expected, actual


def _checked_range(data_range: float | None, dtype: dtypes.DType) -> float:
    if data_range is None:
        if not dtypes.has_natural_range(dtype):
            raise ValueError(
                f"data_range is required for a {dtype.name} reference: pass "
                "data_range=1 for values from 0 to 1, or data_range=255 for 0 to 255"
            )
        low, high = dtypes.value_range(dtype)
        data_range = high - low
    return checks.positive("data_range", data_range)


def _decibels(signal: float, error: float) -> float:
    if error == 0:
        return math.inf
    return -math.inf if signal / error == 0 else 10 * math.log10(signal / error)


@public()
def to_uint8(image: ArrayLike, *, method: Literal["clip", "truncate", "stretch"] = "clip") -> Array:
    """Converts an image to 8 bits, for display or for a file.

    Parameters
    ----------
    image : array_like
        Of any real type. NaN is refused.
    method : {"clip", "truncate", "stretch"}
        ``"clip"`` rounds and saturates. ``"truncate"`` saturates and cuts the fraction, as
        ``astype`` does. ``"stretch"`` maps the lowest value to 0 and the highest to 255; a constant
        becomes 0.

    Returns
    -------
    ndarray
        A new uint8 array of the image's shape.

    See Also
    --------
    io.imwrite : Can write 16 bits or floats without this conversion.
    spectrum : Gives floats that are best shown with ``method="stretch"``.

    Examples
    --------
    >>> rx.to_uint8([[-3.0, 1.7, 300.0]])
    array([[  0,   2, 255]], dtype=uint8)
    """
    array = real_array(image)
    checks.choice("method", method, ("clip", "truncate", "stretch"))
    if array.dtype.kind == "f" and (nans := np.count_nonzero(np.isnan(array))):
        raise ValueError(f"image holds {nans} NaN, which uint8 cannot; use np.nan_to_num first")
    values = array.astype(float)
    if method == "stretch" and values.size:
        require_finite(values)
        halves = values / 2  # The whole range might overflow.
        values = (halves - halves.min()) / (np.ptp(halves) or 1.0) * 255
    whole = np.trunc(values) if method == "truncate" else np.rint(values)
    return np.asarray(np.clip(whole, 0, 255), np.uint8)

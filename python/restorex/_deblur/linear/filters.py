"""Inverse, Wiener, geometric-mean and constrained least-squares deconvolution."""

import math
from dataclasses import replace
from typing import Any, Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._common import checks
from ..._common.arrays import real_array, require_finite
from ..._common.options import Option, amount, one_of, or_auto, positive, real
from ..._common.types import Array, Axes
from ..._common.wording import argument, setting
from ..._fourier import profiles
from ..blurs.models import Psf
from ..call import Boundary, Chosen, DeblurKeywords, Deconvolution, WithInfo, is_auto
from ..declaration import deconvolution
from . import penalties, pipeline
from .discrepancy import gamma_for_residual
from .penalties import Terms
from .pipeline import LinearFilter


class _WienerKeywords(DeblurKeywords, total=False):
    penalty: Literal["constant", "frequency"]


class _InverseKeywords(DeblurKeywords, total=False):
    cutoff: float | None
    order: float | None
    threshold: float


class _GeometricKeywords(DeblurKeywords, total=False):
    alpha: float
    beta: float


class _LeastSquaresKeywords(DeblurKeywords, total=False):
    noise_variance: float | None
    noise_mean: float


@overload
def wiener_filter(
    image: ArrayLike,
    psf: Psf,
    k: ArrayLike | Literal["auto"] = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_WienerKeywords],
) -> Array: ...
@overload
def wiener_filter(
    image: ArrayLike,
    psf: Psf,
    k: ArrayLike | Literal["auto"] = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_WienerKeywords],
) -> WithInfo: ...
@overload
def wiener_filter(
    image: ArrayLike,
    psf: Psf,
    k: ArrayLike | Literal["auto"] = ...,
    *,
    return_info: bool,
    **others: Unpack[_WienerKeywords],
) -> Array | WithInfo: ...
@deconvolution(
    "wiener",
    is_filter=True,
    takes_volumes=True,
    penalty=Option(one_of("constant", "frequency"), "whether k grows with the frequency squared"),
)
def wiener_filter(
    image: ArrayLike,
    psf: Psf,
    k: ArrayLike | Literal["auto"] = "auto",
    *,
    penalty: Literal["constant", "frequency"] = "constant",
    boundary: Boundary = "auto",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
) -> Array | WithInfo:
    """Undoes a known blur quickly, holding back where noise outweighs the scene.

    The filter is ``W = H* / (|H|² + k)``.

    Parameters
    ----------
    image
        Finite pixels of any real type, in any units.
    psf
        A kernel with its origin at ``shape // 2``, used as given, or a `Turbulence`,
        `LinearMotion` or `TransferFunction`. A 3-D kernel deconvolves a volume.
    k
        The noise-to-signal power ratio: a number, or a centred array of the image's shape.
        ``"auto"`` estimates it for each frequency from the image.
    penalty
        ``"frequency"`` uses ``k (u² + v²)``, with ``u`` and ``v`` in cycles per image.
    boundary
        ``"wrap"`` takes the blur to be circular, and gives exactly ``ifft2(W * fft2(image)).real``.
        ``"open"`` takes the scene to go on beyond the frame, as in a photograph. ``"auto"`` is
        ``"wrap"`` if opposite edges continue into each other or ``psf`` is a `TransferFunction`.
    channel_axis, axes, threads
        As in `median_filter`. Automatic parameters are chosen for each plane. With a 3-D kernel,
        ``axes`` names three, and is needed only if more than three are not ``channel_axis``.
    dtype
        A float type, or the image's own. By default float32 for float32, float16 and integers of
        up to 16 bits, and float64 otherwise. Float results are not clipped.
    return_info
        Also return a `DeconvolutionInfo`.

    Returns
    -------
    restored : ndarray
        Of the image's shape.
    info : DeconvolutionInfo
        Only with ``return_info``.

    See Also
    --------
    constrained_least_squares_filter : Has one number to adjust.
    tv_deconvolution : Slower, with sharper edges.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.8.
    For the open boundary, Reeves, IEEE Trans. Image Process. 14 (2005).

    Examples
    --------
    >>> blurred = rx.blur([[1.0, 1, 9, 1, 1]], [[0.2, 0.6, 0.2]])
    >>> rx.wiener_filter(blurred, [[0.2, 0.6, 0.2]], 1e-9, boundary="wrap").round(3)
    array([[1., 1., 9., 1., 1.]])
    """
    call = Deconvolution(
        image, psf, boundary, channel_axis, axes, dtype, threads, takes_volumes=True
    )
    by_frequency = checks.choice("penalty", penalty, ("constant", "frequency")) == "frequency"
    if not is_auto("k", k):
        return _run_fixed(call, _given_ratio(call, k, by_frequency), {"k": k}, return_info)

    def method(plane: Array, out: Array, unit: float) -> Chosen:
        operator = call.operator_for(plane)
        scene = operator.fit_scene(plane)
        learnt = penalties.radial(scene.noise_to_signal)
        chosen: Chosen = {"noise_sigma": math.sqrt(scene.noise_variance) * unit}
        if by_frequency:
            strength = scene.best_strength(scene.bins.radius_squared)
            chosen["k"] = strength * call.blur.scale**2
            linear = _given_ratio(call, chosen["k"], True)
        else:
            linear = LinearFilter(learnt, float(scene.noise_to_signal(np.ones(1))[0]), learnt)
            if return_info:
                ratios = scene.noise_to_signal(np.add(*call.frame.laplacian))
                chosen["k"] = np.fft.fftshift(call.frame.to_full(ratios)) * call.blur.scale**2
        pipeline.apply(operator, linear, plane, out)
        return chosen

    return call.solve(method, return_info)


@overload
def inverse_filter(
    image: ArrayLike,
    psf: Psf,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_InverseKeywords],
) -> Array: ...
@overload
def inverse_filter(
    image: ArrayLike, psf: Psf, *, return_info: Literal[True], **others: Unpack[_InverseKeywords]
) -> WithInfo: ...
@overload
def inverse_filter(
    image: ArrayLike, psf: Psf, *, return_info: bool, **others: Unpack[_InverseKeywords]
) -> Array | WithInfo: ...
@deconvolution(
    "inverse",
    is_filter=True,
    cutoff=Option(positive, "the radius of a low-pass, in cycles per image"),
    order=Option(positive, "of the Butterworth shape"),
    threshold=Option(amount, "frequencies with no more gain than this are dropped"),
)
def inverse_filter(
    image: ArrayLike,
    psf: Psf,
    *,
    cutoff: float | None = None,
    order: float | None = None,
    threshold: float = 0.0,
    boundary: Boundary = "auto",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
) -> Array | WithInfo:
    """Undoes a known blur in data without noise, which it would amplify without limit.

    The filter is ``W = 1 / H``.

    Parameters
    ----------
    image, psf
        As in `wiener_filter`, in two dimensions.
    cutoff : float, optional
        Multiplies by a low-pass of this radius, in cycles per image.
    order : float, optional
        Makes the low-pass a Butterworth one instead of an ideal one.
    threshold : float
        ``W`` is 0 where ``|H| <= threshold``, or where ``H`` is zero to rounding.
    boundary, channel_axis, axes, dtype, threads, return_info
        As in `wiener_filter`.

    Returns
    -------
    restored : ndarray
        Of the image's shape.
    info : DeconvolutionInfo
        Only with ``return_info``.

    See Also
    --------
    wiener_filter : For images with noise.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.7.

    Examples
    --------
    >>> blurred = rx.blur([[1.0, 1, 9, 1, 1]], [[0.2, 0.6, 0.2]])
    >>> rx.inverse_filter(blurred, [[0.2, 0.6, 0.2]], boundary="wrap")
    array([[1., 1., 9., 1., 1.]])
    """
    call = Deconvolution(image, psf, boundary, channel_axis, axes, dtype, threads)
    threshold = checks.number("threshold", threshold, 0) / call.blur.scale
    linear = LinearFilter(penalties.constant(0.0), 0, threshold=threshold)
    if cutoff is not None:
        profile = profiles.Profile(
            "ideal" if order is None else "butterworth", 2 if order is None else order
        )
        radius = checks.positive("cutoff", cutoff)

        def low_pass(_: Array, __: Terms, lines: slice) -> Array:
            u, v = call.grid.frequencies(call.shape)
            return profile.low_pass(u**2 + v[lines] ** 2, radius)

        linear = replace(linear, factor=low_pass)
    elif order is not None:
        raise ValueError(
            f"{setting('order', repr(order))} shapes the low-pass, so it needs a cutoff too"
        )
    return _run_fixed(call, linear, {}, return_info)


@overload
def geometric_mean_deconvolution(
    image: ArrayLike,
    psf: Psf,
    k: ArrayLike,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_GeometricKeywords],
) -> Array: ...
@overload
def geometric_mean_deconvolution(
    image: ArrayLike,
    psf: Psf,
    k: ArrayLike,
    *,
    return_info: Literal[True],
    **others: Unpack[_GeometricKeywords],
) -> WithInfo: ...
@overload
def geometric_mean_deconvolution(
    image: ArrayLike,
    psf: Psf,
    k: ArrayLike,
    *,
    return_info: bool,
    **others: Unpack[_GeometricKeywords],
) -> Array | WithInfo: ...
@deconvolution(
    "geometric-mean",
    alpha=Option(amount, "from 0 (Wiener) to 1 (inverse)"),
    beta=Option(amount, "a factor on k"),
)
def geometric_mean_deconvolution(
    image: ArrayLike,
    psf: Psf,
    k: ArrayLike,
    *,
    alpha: float = 0.5,
    beta: float = 1.0,
    boundary: Boundary = "auto",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
) -> Array | WithInfo:
    """Undoes a known blur with a filter between the inverse and the Wiener filter.

    It is ``W = H* / (|H|^(2 alpha) (|H|² + beta k)^(1 - alpha))``.
    ``W`` is 0 where ``H`` is zero to rounding. The defaults equalise the spectrum.

    Parameters
    ----------
    image, psf
        As in `wiener_filter`, in two dimensions.
    k : float or array_like
        The noise-to-signal power ratio: a number, or a centred array of the image's shape.
    alpha : float
        From the Wiener filter at 0 to the inverse filter at 1.
    beta : float
        A factor on ``k``.
    boundary, channel_axis, axes, dtype, threads, return_info
        As in `wiener_filter`.

    Returns
    -------
    restored : ndarray
        Of the image's shape.
    info : DeconvolutionInfo
        Only with ``return_info``.

    See Also
    --------
    inverse_filter : The case ``alpha=1``.
    wiener_filter : The case ``alpha=0``.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.10.

    Examples
    --------
    >>> rx.geometric_mean_deconvolution([[8.0, 8.0]], [[1]], 3, boundary="wrap")
    array([[4., 4.]])
    """
    call = Deconvolution(image, psf, boundary, channel_axis, axes, dtype, threads)
    alpha = checks.number("alpha", alpha, 0, 1)
    wiener = _given_ratio(call, k, False, checks.number("beta", beta, 0))

    def towards_inverse(gain: Array, terms: Terms, _: slice) -> Array:
        power = np.abs(gain) ** 2
        is_zero = power <= call.blur.zero_gain**2
        return np.where(is_zero, 0, (1 + terms.values() / (power + is_zero)) ** alpha)

    linear = replace(wiener, strength=0, factor=towards_inverse)
    return _run_fixed(call, linear, {"k": k}, return_info)


@overload
def constrained_least_squares_filter(
    image: ArrayLike,
    psf: Psf,
    gamma: float | Literal["auto"] = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_LeastSquaresKeywords],
) -> Array: ...
@overload
def constrained_least_squares_filter(
    image: ArrayLike,
    psf: Psf,
    gamma: float | Literal["auto"] = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_LeastSquaresKeywords],
) -> WithInfo: ...
@overload
def constrained_least_squares_filter(
    image: ArrayLike,
    psf: Psf,
    gamma: float | Literal["auto"] = ...,
    *,
    return_info: bool,
    **others: Unpack[_LeastSquaresKeywords],
) -> Array | WithInfo: ...
@deconvolution(
    "cls",
    is_filter=True,
    takes_volumes=True,
    gamma=Option(or_auto(amount), "how strongly to smooth"),
    noise_variance=Option(amount, "in grey levels squared", on_trial=lambda _: 0),
    noise_mean=Option(real, "in grey levels", needs="noise_variance", on_trial=lambda _: 0),
)
def constrained_least_squares_filter(
    image: ArrayLike,
    psf: Psf,
    gamma: float | Literal["auto"] = "auto",
    *,
    noise_variance: float | None = None,
    noise_mean: float = 0.0,
    boundary: Boundary = "auto",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
) -> Array | WithInfo:
    """Undoes a known blur quickly, with one number that trades sharpness for smoothness.

    The filter is ``W = H* / (|H|² + gamma |P|²)``, where ``P`` is the discrete Laplacian.

    Parameters
    ----------
    image, psf
        As in `wiener_filter`. ``P`` has 5 points for a plane and 7 for a volume.
    gamma : float or "auto"
        ``"auto"`` estimates the noise and the scene's spectrum, and takes the ``gamma`` of least
        expected error.
    noise_variance, noise_mean : float, optional
        Find ``gamma`` from the textbook's constraint instead, which tends to smooth more:
        ``||g - H f||² = M N (noise_variance + noise_mean²)``.
    boundary, channel_axis, axes, dtype, threads, return_info
        As in `wiener_filter`.

    Returns
    -------
    restored : ndarray
        Of the image's shape.
    info : DeconvolutionInfo
        Only with ``return_info``.

    See Also
    --------
    wiener_filter : Weighs each frequency by the image's own spectrum.
    tv_deconvolution : Slower, with sharper edges.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.9.

    Examples
    --------
    >>> _, info = rx.constrained_least_squares_filter(
    ...     [[1.0, 5.0]], [[1]], noise_variance=1, boundary="wrap", return_info=True
    ... )
    >>> round(info.gamma, 4)
    0.0625
    """
    call = Deconvolution(
        image, psf, boundary, channel_axis, axes, dtype, threads, takes_volumes=True
    )
    noise_mean = checks.number(argument("noise_mean"), noise_mean)
    given = None if is_auto("gamma", gamma) else checks.number("gamma", gamma, 0)
    if noise_variance is not None:
        noise_variance = checks.number(argument("noise_variance"), noise_variance, 0)
        if given is not None:
            raise ValueError(
                f"give gamma or the {argument('noise_variance')} to find it from, not both"
            )
    elif noise_mean != 0:
        raise ValueError(
            f"{setting('noise_mean', f'{noise_mean:g}')} is used only together with "
            f"{argument('noise_variance')}"
        )

    def method(plane: Array, out: Array, unit: float) -> Chosen:
        operator = call.operator_for(plane)
        chosen: Chosen = {}
        if given is not None:
            strength = given / call.blur.scale**2
        elif noise_variance is not None:
            wanted = noise_variance / unit / unit + (noise_mean / unit) ** 2
            strength = gamma_for_residual(operator.measure(plane), wanted, unit)
        else:
            scene = operator.fit_scene(plane)
            strength = scene.best_strength(scene.bins.laplacian**2)
            chosen["noise_sigma"] = math.sqrt(scene.noise_variance) * unit
        pipeline.apply(operator, least_squares(strength), plane, out)
        return chosen | {"gamma": strength * call.blur.scale**2 if given is None else given}

    return call.solve(method, return_info)


def least_squares(gamma: float) -> LinearFilter:
    penalty = penalties.laplacian(gamma)
    return LinearFilter(penalty, gamma, penalty if gamma > 0 else None)


def _given_ratio(call: Deconvolution, k: Any, by_frequency: bool, beta: float = 1) -> LinearFilter:
    factor, sides = beta / call.blur.scale**2, call.layout.sides
    if np.ndim(k) == 0:
        ratio = checks.number("k", k, 0) * factor
        penalty = penalties.frequency(ratio, sides) if by_frequency else penalties.constant(ratio)
        area = call.frame.size ** (2 / len(sides))
        strength = ratio * area / (2 * math.pi) ** 2 if by_frequency else ratio
        # Not the penalty itself: a constant one would pull the margin towards black.
        return LinearFilter(penalty, strength, penalties.gradient(strength) if ratio else None)
    ratios = real_array(k, "k")
    if ratios.shape != sides:
        raise ValueError(
            f"k must be a number or have the image's shape {sides}, got {ratios.shape}"
        )
    require_finite(ratios, "k")
    if ratios.min() < 0:
        raise ValueError(f"k must be at least 0 everywhere, got {ratios.min():g}")
    if by_frequency:
        ratios = ratios * sum(np.ix_(*((np.arange(n) - n // 2) ** 2 for n in sides)))
    return LinearFilter(penalties.sampled(ratios, factor), 0)


def _run_fixed(
    call: Deconvolution, linear: LinearFilter, given: Chosen, return_info: bool
) -> Array | WithInfo:
    def method(plane: Array, out: Array, _: float) -> Chosen:
        pipeline.apply(call.operator_for(plane), linear, plane, out)
        return given

    return call.solve(method, return_info)

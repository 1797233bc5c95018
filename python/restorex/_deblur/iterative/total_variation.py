"""Total-variation deconvolution."""

import math
from dataclasses import replace
from typing import Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._common import checks, dtypes
from ..._common.arrays import real_array
from ..._common.nodata import is_nodata, put_nodata_back
from ..._common.options import NODATA, STRENGTH, Option, amount, or_auto, real
from ..._common.types import Array, Axes, Progress
from ..._fourier.convolution import KernelBlur
from ..._windows.inpainting import bridged
from ..blurs.models import Psf
from ..call import Boundary, Chosen, Deconvolution, IterativeKeywords, WithInfo, is_auto
from ..declaration import deconvolution
from ..statistics import SceneModel
from .tv_solver import Unknowns, minimise_variation

_WEIGHT_FACTOR = 1.7
# A measured kernel misplaces the light by about this many pixels, which acts like noise on the
# image's slopes. That counts up to this many times the true noise's variance, since a simulation
# without noise has an exact kernel.
_KERNEL_ERROR, _MOST_KERNEL_NOISE = 0.075, 3.0


class _TvKeywords(IterativeKeywords, total=False):
    strength: float
    nodata: float | None
    saturation: float | None
    floor: float | None


@overload
def tv_deconvolution(
    image: ArrayLike,
    psf: Psf,
    weight: float | Literal["auto"] = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_TvKeywords],
) -> Array: ...
@overload
def tv_deconvolution(
    image: ArrayLike,
    psf: Psf,
    weight: float | Literal["auto"] = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_TvKeywords],
) -> WithInfo: ...
@overload
def tv_deconvolution(
    image: ArrayLike,
    psf: Psf,
    weight: float | Literal["auto"] = ...,
    *,
    return_info: bool,
    **others: Unpack[_TvKeywords],
) -> Array | WithInfo: ...
@deconvolution(
    "tv",
    weight=Option(or_auto(amount), "of the total variation, in grey levels"),
    strength=STRENGTH,
    nodata=NODATA,
    saturation=Option(real, "the level from which pixels were clipped"),
    floor=Option(real, "the least value of the result"),
)
def tv_deconvolution(
    image: ArrayLike,
    psf: Psf,
    weight: float | Literal["auto"] = "auto",
    *,
    strength: float = 1.0,
    boundary: Boundary = "auto",
    nodata: float | None = None,
    saturation: float | None = None,
    floor: float | None = None,
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | WithInfo:
    """Deblurs with sharp edges, by minimising ``½ ||g - H f||² + weight TV(f)``.

    ``TV`` sums the length of the gradient, taken by forward differences.

    Parameters
    ----------
    image, psf, boundary, channel_axis, axes, dtype, threads, return_info
        As in `wiener_filter`, for two axes.
    weight : float or "auto"
        In the image's units. ``"auto"`` derives it from the estimated noise and contrast, and under
        an open boundary allows for a kernel that is a little off.
    strength : float
        A factor on the weight.
    nodata : float, optional
        Pixels of this value, which may be NaN, take no part and come back as they were.
    saturation : float, optional
        Pixels at or above this level were clipped, so the light there may have been more.
    floor : float, optional
        The least value of the result, such as 0.
    progress : callable, optional
        Called with the fraction done.

    Returns
    -------
    ndarray, or (ndarray, DeconvolutionInfo)

    See Also
    --------
    wiener_filter : Faster, with softer edges.
    richardson_lucy : Keeps the flux of stars and beads.

    References
    ----------
    Almeida and Figueiredo, "Deconvolving images with unknown boundaries using the alternating
    direction method of multipliers", IEEE Transactions on Image Processing 22, 2013.

    Examples
    --------
    >>> blurred = rx.blur([[1.0, 1, 1, 9, 9, 9]], [[0.25, 0.5, 0.25]])
    >>> rx.tv_deconvolution(blurred, [[0.25, 0.5, 0.25]], 0.01, boundary="wrap").round()
    array([[1., 1., 1., 9., 9., 9.]])
    """
    original = real_array(image)
    absent = is_nodata(original, nodata)
    known = np.where(absent, original.dtype.type(0), original) if absent.any() else original
    if absent.any() and boundary == "auto":
        boundary = "open"
    call = Deconvolution(known, psf, boundary, channel_axis, axes, dtype, threads, progress)
    strength = checks.number("strength", strength, 0, 100)
    given = None if is_auto("weight", weight) else strength * checks.number("weight", weight, 0)
    top = math.inf if saturation is None else checks.number("saturation", saturation)
    least = None if floor is None else checks.number("floor", floor)
    usual_gains, holes = call.blur.gains(call.grid).stored(), call.layout.planes(absent)
    is_measured = isinstance(call.blur, KernelBlur) and not call.wraps

    def method(plane: Array, out: Array, unit: float) -> Chosen:
        is_absent = next(holes)
        unknowns = None
        if is_absent.any() or float(plane.max()) >= top / unit:
            plane = bridged(plane, is_absent, call.threads) if is_absent.any() else plane
            unknowns = Unknowns(is_absent, ~is_absent & (plane >= np.float64(top / unit)))
        operator, gains = call.operator_for(plane), usual_gains
        if operator is not call.operator:
            gains = call.blur.gains(operator.grid).stored()
        scene = operator.fit_scene(plane)
        scale = unit * call.blur.scale
        scaled_weight = (
            strength * _automatic_weight(scene, is_measured) if given is None else given / scale
        )
        steps = minimise_variation(
            operator, gains, plane, scaled_weight, scene, unknowns, out, call.report
        )
        if least is not None:
            np.maximum(
                out, dtypes.cast(np.array(least / unit * call.blur.scale), out.dtype), out=out
            )
        return {
            "weight": scaled_weight * scale if given is None else given,
            "noise_sigma": math.sqrt(scene.noise_variance) * unit,
            "iterations": steps,
        }

    solved = call.solve(method, return_info, saturation is not None)
    put_nodata_back(solved[0] if isinstance(solved, tuple) else solved, original, nodata)
    return solved


def _automatic_weight(scene: SceneModel, is_measured: bool) -> float:
    """The weight that pulls on a typical gradient as hard as the best quadratic penalty does."""
    if is_measured:
        bins, variance = scene.bins, scene.noise_variance
        slopes = bins.share @ (bins.laplacian * bins.gain * scene.scene_power(bins.laplacian))
        extra = min(_KERNEL_ERROR**2 * float(slopes), _MOST_KERNEL_NOISE * variance)
        scene = replace(scene, noise_variance=variance + extra)
    return _WEIGHT_FACTOR * scene.best_strength(scene.bins.laplacian) * scene.restored_step()

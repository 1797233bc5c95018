"""Richardson-Lucy deconvolution."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import repeat
from typing import Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..._common import checks
from ..._common.arrays import real_array, require_finite, shape_of
from ..._common.dtypes import FLOAT64
from ..._common.lazy.arguments import NumberOrValuePerPixel, ValuePerPixel
from ..._common.options import BAD_PIXELS, Option, Source, one_of, or_auto, whole
from ..._common.progress import part_of
from ..._common.types import Array, Axes, Progress
from ..._common.warn import warn
from ..._common.wording import setting
from ..blurs.models import Psf
from ..call import Boundary, Chosen, Deconvolution, IterativeKeywords, WithInfo, is_auto
from ..declaration import deconvolution
from ..operator import BlurOperator
from .lucy_solver import LucySolver

# Pixels may lie this share of the peak below 0 from the rounding of an earlier transform.
_ROUNDING = 1e-6
_MOST_ITERATIONS = 500


class _LucyKeywords(IterativeKeywords, total=False):
    background: ArrayLike
    mask: ArrayLike | None
    accelerate: bool
    start: Literal["auto", "flat", "image"]


def _warn_of_negative_pixels() -> None:
    warn(
        "image has negative pixels, which count as 0 and so add flux; if a sky or an offset was "
        f"subtracted, leave it in and pass it as {setting('background')}"
    )


def _zeroed_if_dark(part: Array, mask: Array | None) -> Array:
    """A whole image without light is a mistake, but a part of one may well have none."""
    counted = part if mask is None else part[mask == 0]
    if counted.max(initial=0) == 0 and -np.inf < counted.min(initial=0) < 0:
        _warn_of_negative_pixels()
        return np.zeros_like(part)
    return part


@overload
def richardson_lucy(
    image: ArrayLike,
    psf: Psf,
    iterations: int | Literal["auto"] = ...,
    *,
    return_info: Literal[False] = ...,
    **others: Unpack[_LucyKeywords],
) -> Array: ...
@overload
def richardson_lucy(
    image: ArrayLike,
    psf: Psf,
    iterations: int | Literal["auto"] = ...,
    *,
    return_info: Literal[True],
    **others: Unpack[_LucyKeywords],
) -> WithInfo: ...
@overload
def richardson_lucy(
    image: ArrayLike,
    psf: Psf,
    iterations: int | Literal["auto"] = ...,
    *,
    return_info: bool,
    **others: Unpack[_LucyKeywords],
) -> Array | WithInfo: ...
@deconvolution(
    "richardson-lucy",
    takes_volumes=True,
    splits={"background": NumberOrValuePerPixel(), "mask": ValuePerPixel()},
    prepare=_zeroed_if_dark,
    iterations=Option(
        or_auto(whole(1)),
        "more are sharper and noisier; auto stops at the noise",
        on_trial=lambda _: 1,
    ),
    background=Option(
        Source.LEVEL_OR_ARRAY,
        "the sky or the camera's offset, in grey levels or as a file",
        on_trial=lambda _: 0,
    ),
    mask=BAD_PIXELS,
    accelerate=Option(bool, "reach the same result in about a third of the iterations"),
    start=Option(one_of("auto", "flat", "image"), "the first estimate; auto is image for a volume"),
)
def richardson_lucy(
    image: ArrayLike,
    psf: Psf,
    iterations: int | Literal["auto"] = 30,
    *,
    background: ArrayLike = 0,
    mask: ArrayLike | None = None,
    accelerate: bool = False,
    start: Literal["auto", "flat", "image"] = "auto",
    boundary: Boundary = "auto",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    return_info: bool = False,
    progress: Progress | None = None,
) -> Array | WithInfo:
    """Deblurs photon counts by ``f <- f H'(g / (H f + background)) / H'1``.

    Parameters
    ----------
    image : array_like
        Counts of light, with the background left in. Negative pixels count as 0, with a warning.
    psf : array_like or blur model
        As in `wiener_filter`. A 3-D kernel deconvolves a volume.
    iterations : int or "auto"
        More give more detail and more noise. ``"auto"`` stops once the result explains the image
        as well as its noise allows, or after 500. Hot pixels and other defects do not change the
        count, but finding it without them doubles the time.
    background : float or array_like
        The sky or the camera's offset, which is not part of the result. An array has the shape
        of the image, or of one plane or volume. Bright sources are then scaled to the flux
        that the image shows around them.
    mask : array_like, optional
        True at pixels to ignore, which may be NaN. It is shaped like ``background``.
    accelerate : bool
        Extrapolate each step. About a third as many are then needed.
    start : {"auto", "flat", "image"}
        ``"flat"`` starts from a constant. ``"image"`` starts from the image less the background,
        which is sharper in few steps but keeps the image's noise. ``"auto"`` is ``"flat"`` for
        planes and ``"image"`` for volumes.
    boundary, channel_axis, axes, dtype, threads, return_info
        As in `wiener_filter`.
    progress : callable, optional
        Called with the fraction done.

    Returns
    -------
    restored : ndarray
        ``f``, which is never negative.
    info : DeconvolutionInfo
        Only with ``return_info``.

    See Also
    --------
    optical_psf : Computes a microscope's PSF.
    tv_deconvolution : For scenes of edges rather than points.

    References
    ----------
    Richardson, J. Opt. Soc. Am. 62 (1972); Lucy, Astron. J. 79 (1974); and for the acceleration,
    Biggs and Andrews, Appl. Opt. 36 (1997).

    Examples
    --------
    >>> rx.richardson_lucy([[0.0, 2, 6, 2, 0]], [[0.2, 0.6, 0.2]], 100, boundary="wrap").round()
    array([[ 0.,  0., 10.,  0.,  0.]])
    """
    call = Deconvolution(
        image,
        psf,
        boundary,
        channel_axis,
        axes,
        dtype,
        threads,
        progress,
        takes_volumes=True,
        mask=mask,
    )
    stops_early = is_auto("iterations", iterations)
    most = _MOST_ITERATIONS if stops_early else checks.integer("iterations", iterations, 1)
    if not isinstance(accelerate, bool | np.bool_):
        raise TypeError(f"accelerate must be True or False, got {accelerate!r}")
    start_from = checks.choice("start", start, ("auto", "flat", "image"))
    is_volume = len(call.layout.axes) == 3
    from_image = start_from == "image" or (start_from == "auto" and is_volume)
    skies: Iterator[Array | float] = (
        repeat(checks.number("background", background, 0))
        if not shape_of(background)
        else call.layout.planes(call.per_pixel("background", _sky_map(background)))
    )
    masks = repeat(None) if call.mask is None else call.layout.planes(call.mask)

    @cache
    def solver_in(in_double: bool) -> LucySolver:
        # The gap only lets a linear filter's margin pass smoothly round. In a volume it is dear.
        gap = 0 if is_volume else call.operator.gap
        real = FLOAT64 if in_double else call.real
        return LucySolver(BlurOperator(call.blur, call.wraps, real, call.threads, gap))

    def method(plane: Array, out: Array, unit: float) -> Chosen:
        solver = solver_in(call.needs_double(plane))
        _check_counts(plane)
        sky = np.divide(next(skies), unit, dtype=solver.grid.real)
        solve = partial(solver.solve, background=sky, accelerate=accelerate, from_image=from_image)
        ignored = next(masks)
        defects = solver.defects(plane, sky, ignored) if stops_early else None
        if defects is None:
            out[...], steps = solve(
                plane, most, call.report, ignored=ignored, stops_early=stops_early
            )
        else:
            # A defect's residual never fades and drowns the scene's, so steps are counted without.
            unseen = defects if ignored is None else defects | ignored
            sound, report = np.where(unseen, 0, plane), part_of(call.report, 0, 0.5)
            steps = solve(sound, most, report, ignored=unseen, stops_early=True)[1]
            out[...] = solve(plane, steps, part_of(call.report, 0.5, 1), ignored=ignored)[0]
        return {"iterations": steps}

    # A picture whose lamps are white already has no flux to keep.
    is_saturated = call.image.dtype == np.uint8 and bool(call.image.max(initial=0) == 255)
    return call.solve(method, return_info, is_saturated)


def _sky_map(background: ArrayLike) -> Array:
    values = real_array(background, "background")
    require_finite(values, "background")
    if values.size and values.min() < 0:
        raise ValueError(f"background must be at least 0 everywhere, got {values.min():g}")
    return values


def _check_counts(plane: Array) -> None:
    if plane.dtype.kind in "bu" or (low := float(plane.min())) >= 0:
        return
    high = float(plane.max())
    if high <= 0:
        raise ValueError("image must hold counts of light, but has no pixel above 0; add an offset")
    if low < -_ROUNDING * high:
        _warn_of_negative_pixels()

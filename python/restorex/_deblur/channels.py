"""Lets a function that takes a ``psf`` take one for each channel."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

from .._common import checks
from .._common.arrays import real_or_lazy, shape_of
from .._common.float_errors import usual_float_errors
from .._common.lazy import is_lazy
from .._common.progress import part_of
from .blurs.models import LinearMotion, TransferFunction, Turbulence
from .call import DeconvolutionInfo

P = ParamSpec("P")
R = TypeVar("R")


def is_one_for_each(psf: Any, ndim: int, channel_axis: int | None, axes: Any) -> bool:
    """A list of 2-D arrays is one 3-D kernel if the image has three axes for it."""
    if channel_axis is None or not isinstance(psf, list | tuple) or not psf:
        return False
    ranks = {
        0
        if isinstance(item, Turbulence | LinearMotion | TransferFunction)
        else getattr(item, "ndim", 1)
        for item in psf
    }
    return 1 not in ranks and (ranks != {2} or (ndim - 1 if axes is None else np.size(axes)) < 3)


def for_each_channel(function: Callable[P, R]) -> Callable[P, R]:
    @usual_float_errors
    @wraps(function)
    def public(*args: P.args, **kwargs: P.kwargs) -> R:
        psf = args[1] if len(args) > 1 else kwargs.get("psf")
        if not isinstance(psf, list | tuple) or kwargs.get("channel_axis") is None:
            return function(*args, **kwargs)
        arguments = dict(inspect.signature(function).bind(*args, **kwargs).arguments)
        image = real_or_lazy(arguments.pop("image"))
        if not is_one_for_each(psf, image.ndim, arguments["channel_axis"], arguments.get("axes")):
            return function(*args, **kwargs)
        return cast(R, _apart(function, image, arguments))

    return public


def _apart(function: Callable[..., Any], image: Any, arguments: dict[str, Any]) -> Any:
    axis = (
        checks.integer("channel_axis", arguments["channel_axis"], -image.ndim, image.ndim - 1)
        % image.ndim
    )
    kernels, report = arguments["psf"], arguments.get("progress")
    if len(kernels) != image.shape[axis]:
        raise ValueError(
            f"psf lists {len(kernels)} blurs, but the image has {image.shape[axis]} channels"
        )
    results = []
    for channel, kernel in enumerate(kernels):
        part = (slice(None),) * axis + (slice(channel, channel + 1),)
        given = {
            name: real_or_lazy(value, name)[part]
            for name, value in arguments.items()
            if name in ("background", "mask") and shape_of(value) == image.shape
        }
        shared = arguments | given | {"psf": kernel}
        if report is not None:
            shared["progress"] = part_of(
                checks.callback("progress", report),
                channel / len(kernels),
                (channel + 1) / len(kernels),
            )
        results.append(function(image[part], **shared))
    if is_lazy(image):
        import dask.array as da

        return da.concatenate(results, axis)
    if not arguments.get("return_info"):
        return np.concatenate(results, axis)
    images, infos = zip(*results, strict=True)
    # Of the batch's axes, those that come before the channels.
    axes = arguments.get("axes")
    place = 0 if axes is None else axis - sum(other % image.ndim < axis for other in axes)
    return np.concatenate(images, axis), _joined(infos, place)


def _joined(infos: tuple[DeconvolutionInfo, ...], axis: int) -> DeconvolutionInfo:
    """The boundary is ``"wrap"`` only if it was for every channel."""
    values = {
        field.name: np.concatenate([getattr(info, field.name) for info in infos], axis)
        for field in fields(DeconvolutionInfo)[1:]
        if getattr(infos[0], field.name) is not None
    }
    return DeconvolutionInfo(min(info.boundary for info in infos), **values)

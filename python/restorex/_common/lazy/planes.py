"""Lets functions that need whole planes map over a Dask stack."""

import inspect
from collections.abc import Callable, Mapping
from enum import Enum, auto
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

from .. import dtypes
from ..arrays import Layout, check_lazy, layout_for
from ..float_errors import usual_float_errors
from ..plane_call import usual_float
from ..types import Array
from . import is_lazy
from .arguments import Split, snapshot

P = ParamSpec("P")
R = TypeVar("R")


class Result(Enum):
    """The result's type unless ``dtype`` is given, which Dask must know beforehand."""

    FLOAT = auto()
    IMAGE_TYPE = auto()


def over_planes(result: Result, **splits: Split) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """``splits`` names the arguments that may differ from image to image; the rest are shared.

    The function also gets `usual_float_errors`.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @usual_float_errors
        @wraps(function)
        def public(*args: P.args, **kwargs: P.kwargs) -> R:
            if not is_lazy(args[0] if args else kwargs.get("image")):
                return function(*args, **kwargs)
            bound = inspect.signature(function).bind(*args, **kwargs)
            bound.apply_defaults()
            return cast(R, _map(public, result, splits, dict(bound.arguments)))

        return public

    return decorate


def require_whole_planes(name: str, image: Any, layout: Layout) -> None:
    if any(image.numblocks[axis] > 1 for axis in layout.axes):
        raise ValueError(
            f"{name} needs whole planes, but the image axes are split into chunks; "
            f"call image.rechunk({dict.fromkeys(layout.axes, -1)}) first"
        )


def refuse_immediate(return_info: object, progress: object) -> None:
    if return_info or progress:
        raise ValueError(
            f"{'return_info' if return_info else 'progress'} needs a result now, but a Dask "
            "array's is lazy; compute a plane first"
        )


def _map(
    function: Callable[..., Any],
    result: Result,
    splits: Mapping[str, Split],
    arguments: dict[str, Any],
) -> Any:
    image = arguments.pop("image")
    check_lazy(image)
    kind = layout_for(arguments.get("psf"))
    layout = kind(image.shape, arguments.pop("channel_axis"), arguments.pop("axes"))
    require_whole_planes(function.__name__.strip("_"), image, layout)
    refuse_immediate(arguments.pop("return_info", False), arguments.pop("progress", None))
    dtype = dtypes.native(image.dtype)
    if (given := arguments.get("dtype")) is not None:
        dtype = dtypes.result_type(given, dtype)
    elif result is Result.FLOAT:
        dtype = usual_float(dtype)
    if arguments["threads"] is None:
        arguments["threads"] = 1  # Dask already runs a task on each core.
    image_axes: tuple[int, ...] = layout.axes
    if layout.channel_axis is not None:
        image_axes = (layout.channel_axis, *image_axes)
        image, arguments["channel_axis"] = image.rechunk({layout.channel_axis: -1}), 0
    splits = {name: split for name, split in splits.items() if arguments[name] is not None}
    aligned = [
        split.align(name, arguments.pop(name), image, layout) for name, split in splits.items()
    ]
    shared = {name: snapshot(name, value) for name, value in arguments.items()}
    work = partial(_each_image, partial(function, **shared), splits, image_axes, dtype)
    meta = np.empty((0,) * image.ndim, dtype)
    return image.map_blocks(work, *aligned, meta=meta, dtype=dtype)


def _each_image(
    apply: Callable[..., Array],
    splits: Mapping[str, Split],
    axes: tuple[int, ...],
    dtype: np.dtype[Any],
    chunk: Array,
    *aligned: Array,
) -> Array:
    """One by one, so that automatic choices do not depend on the chunks."""
    result = np.empty(chunk.shape, dtype)
    spread = (np.broadcast_to(values, chunk.shape, subok=True) for values in aligned)
    sources, targets, *stacks = (
        np.moveaxis(array, axes, range(-len(axes), 0)) for array in (chunk, result, *spread)
    )
    for index in np.ndindex(sources.shape[: -len(axes)]):
        per_image = {
            name: split.argument(stack[index])
            for (name, split), stack in zip(splits.items(), stacks, strict=True)
        }
        targets[index] = apply(sources[index], **per_image)
    return result

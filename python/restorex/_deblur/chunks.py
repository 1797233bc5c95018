"""Deconvolves a Dask array with one boundary for all, and in overlapping chunks if it is so cut."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

from .._common import checks, dtypes
from .._common.arrays import Layout, check_lazy, layout_for, shape_of
from .._common.lazy import is_lazy
from .._common.lazy.arguments import ValuePerPixel, snapshot
from .._common.lazy.planes import refuse_immediate
from .._common.lazy.windows import Margin, map_with_margins
from .._common.nodata import is_nodata
from .._common.plane_call import usual_float
from .._common.types import Array
from .._fourier.convolution import Blur, KernelBlur
from .blurs.conversion import as_blur, fitted_kernel
from .blurs.models import LinearMotion, TransferFunction, Turbulence
from .channels import for_each_channel
from .sample import typical_part
from .seams import chosen_boundary

P = ParamSpec("P")
R = TypeVar("R")
# Takes a part of an image, and its mask or None.
Preparation = Callable[[Array, Array | None], Array]

# Chunks overlap by this many of the kernel's sides in a plane, and in a volume, where it is dear.
_OVERLAP = {2: 3, 3: 1}
_LEAST_OVERLAP = {2: 24, 3: 8}
# The side of the part from which automatic parameters are chosen.
_SAMPLE_SIDE = {2: 768, 3: 128}
_AUTOMATIC = ("k", "gamma", "weight", "iterations")
_PER_PIXEL = ("background", "mask")


def in_chunks(function: Callable[P, R], prepare: Preparation | None = None) -> Callable[P, R]:
    """For a function that already maps over whole planes.

    ``prepare`` mends a part that the function would refuse if it were a whole image.
    """

    @wraps(function)
    def public(*args: P.args, **kwargs: P.kwargs) -> R:
        if not is_lazy(args[0] if args else kwargs.get("image")):
            return function(*args, **kwargs)
        bound = inspect.signature(function).bind(*args, **kwargs)
        bound.apply_defaults()
        arguments = dict(bound.arguments)
        return cast(R, _defer(public, function, prepare, arguments.pop("image"), arguments))

    return public


def _defer(
    public: Callable[..., Any],
    whole: Callable[..., Any],
    prepare: Preparation | None,
    image: Any,
    arguments: dict[str, Any],
) -> Any:
    check_lazy(image)
    refuse_immediate(arguments["return_info"], arguments.get("progress"))
    layout = layout_for(arguments["psf"])(image.shape, arguments["channel_axis"], arguments["axes"])
    is_cut = any(image.numblocks[axis] > 1 for axis in layout.axes)
    if is_cut or arguments["boundary"] == "auto":
        if not isinstance(arguments["psf"], Turbulence | LinearMotion | TransferFunction):
            arguments["psf"] = fitted_kernel(arguments["psf"], layout.sides)
        blur = as_blur(arguments["psf"], layout.sides)
        arguments["boundary"] = _boundary(image, layout, blur, arguments)
    if not is_cut:
        return whole(image, **arguments)
    if (
        not isinstance(blur, KernelBlur)
        or arguments.get("cutoff")
        or arguments.get("penalty") == "frequency"
    ):
        raise ValueError(
            "a blur model, a cutoff and penalty='frequency' are in cycles per image, so they need "
            f"whole planes; call image.rechunk({dict.fromkeys(layout.axes, -1)}) first"
        )
    if layout.channel_axis is None or image.shape[layout.channel_axis] == 1:
        return _overlapping(whole, prepare, image, layout, arguments)
    # Each channel gets parameters of its own.
    return for_each_channel(public)(
        image,
        **arguments
        | {"psf": [arguments["psf"]] * image.shape[layout.channel_axis], "axes": layout.axes},
    )


def _boundary(image: Any, layout: Layout, blur: Blur, arguments: dict[str, Any]) -> str:
    """As the same call would choose it in memory."""
    given, nodata = arguments["boundary"], arguments.get("nodata")
    if given == "auto" and arguments.get("mask") is not None:
        mask = ValuePerPixel().align("mask", arguments["mask"], image, layout)
        image = image.map_blocks(_zeroed, mask, dtype=image.dtype)
    chosen = chosen_boundary(given, image, layout, blur)
    if given == "auto" and chosen == "wrap" and nodata is not None:
        gaps = image.map_blocks(partial(is_nodata, nodata=nodata), dtype=bool)
        return "open" if gaps.any().compute() else chosen
    return chosen


def _zeroed(chunk: Array, mask: Array) -> Array:
    return np.where(mask != 0, chunk.dtype.type(0), chunk)


def _overlapping(
    function: Callable[..., Any],
    prepare: Preparation | None,
    image: Any,
    layout: Layout,
    arguments: dict[str, Any],
) -> Any:
    import dask.array as da

    rank, wraps_around = len(layout.axes), arguments["boundary"] == "wrap"
    given = arguments["dtype"]
    dtype = usual_float(image.dtype) if given is None else dtypes.result_type(given, image.dtype)
    # Arrays of the image's shape travel with it along a new first axis.
    names = [name for name in _PER_PIXEL if shape_of(arguments.get(name))]
    maps = [ValuePerPixel().align(name, arguments.pop(name), image, layout) for name in names]
    # Adding zeros broadcasts each to the image's chunks.
    zeros = da.zeros(image.shape, chunks=image.chunks, dtype=bool)
    layers = da.stack([image, *(values + zeros for values in maps)]).rechunk({0: -1})
    shared = {name: snapshot(name, value) for name, value in arguments.items()}
    shared |= {
        "axes": layout.axes,
        "boundary": "open",
        "dtype": dtype if dtype.kind == "f" else float,
    }
    deconvolve = partial(_deconvolve, function, prepare, names)
    shared |= _chosen(deconvolve, layers, names, layout, shared)
    # Dask already runs a task on each core.
    shared["threads"] = checks.thread_count(shared["threads"]) or 1
    margins = {
        axis + 1: Margin(max(_OVERLAP[rank] * side, _LEAST_OVERLAP[rank]), wraps=wraps_around)
        for axis, side in zip(layout.axes, arguments["psf"].shape, strict=True)
    }
    work = partial(_deconvolve_chunk, deconvolve, shared, dtype)
    return map_with_margins(layers, work, margins, dtype)[0]


def _deconvolve(
    function: Callable[..., Any],
    prepare: Preparation | None,
    names: list[str],
    layers: Array,
    **arguments: Any,
) -> Any:
    maps = dict(zip(names, layers[1:], strict=True))
    part = prepare(layers[0], maps.get("mask")) if prepare else layers[0]
    return function(part, **maps, **arguments)


def _chosen(
    deconvolve: Callable[..., Any],
    layers: Any,
    maps: list[str],
    layout: Layout,
    arguments: dict[str, Any],
) -> dict[str, Any]:
    """The automatic parameters, from a part that stands for the whole array."""
    names = [name for name in _AUTOMATIC if isinstance(arguments.get(name), str)]
    if not names:
        return {}
    sides = {
        axis: max(_SAMPLE_SIDE[len(layout.axes)], 2 * side)
        for axis, side in zip(layout.axes, arguments["psf"].shape, strict=True)
    }
    known = partial(_with_gaps_as_nan, maps, arguments.get("nodata"))
    meta = np.empty((0,) * (layers.ndim - 1))
    part = typical_part(layers.map_blocks(known, drop_axis=0, meta=meta, dtype=float), sides)
    sample = np.asarray(layers[:, *part].compute())
    info = deconvolve(sample, **arguments | {"return_info": True})[1]
    first = (0,) * len(layout.batch_shape)
    chosen = {name: np.asarray(getattr(info, name))[first] for name in names}
    spent = {"noise_variance": None, "noise_mean": 0, "strength": 1}
    return chosen | {name: value for name, value in spent.items() if name in arguments}


def _with_gaps_as_nan(maps: list[str], nodata: float | None, layers: Array) -> Array:
    gaps = is_nodata(layers[0], nodata)
    if "mask" in maps:
        gaps |= layers[1 + maps.index("mask")] != 0
    return np.where(gaps, np.float64(np.nan), layers[0])


def _deconvolve_chunk(
    deconvolve: Callable[..., Any],
    arguments: dict[str, Any],
    dtype: dtypes.DType,
    layers: Array,
    _: object,
) -> Array:
    if np.ndim(k := arguments.get("k", 0)):
        arguments = arguments | {
            "k": _resampled(k, [layers.shape[axis + 1] for axis in arguments["axes"]])
        }
    return np.broadcast_to(dtypes.cast(deconvolve(layers, **arguments), dtype), layers.shape)


def _resampled(centred: Array, sides: list[int]) -> Array:
    """Values by frequency, for an image of other sides."""
    for axis, (old, new) in enumerate(zip(centred.shape, sides, strict=True)):
        nearest = np.rint((np.arange(new) - new // 2) * old / new).astype(int) + old // 2
        centred = np.take(centred, nearest, axis, mode="clip")
    return centred

"""A file's declared no-data value: left out of the work, and put back after it."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import restorex as rx

from .._common import dtypes
from .._common.nodata import is_nodata
from .._common.types import Array
from ..io._picture import Page


def declared(page: Page) -> dict[str, Any]:
    """As an argument, if any pixel has it."""
    has_gaps = page.nodata is not None and is_nodata(page.colours, page.nodata).any()
    return {"nodata": page.nodata} if has_gaps else {}


def declared_in(pages: list[Page]) -> dict[str, Any]:
    return next(filter(None, map(declared, pages)), {})


def as_nan(colours: Array, *markers: float | None) -> Array:
    """In floats, if any pixel has one of these values."""
    for marker in markers:
        if marker is not None and (gaps := is_nodata(colours, marker)).any():
            colours = np.where(gaps, np.float32(np.nan), colours)
    return colours


def leaving_out(function: Callable[..., Any], image: Array, **arguments: Any) -> Array:
    """Gives ``nodata=`` to any function, in the best way that it has."""
    takes = inspect.signature(function).parameters
    if "nodata" in takes or "nodata" not in arguments:
        return np.asarray(function(image, **arguments))
    gaps = is_nodata(image, arguments.pop("nodata"))
    dtype = np.dtype(arguments.get("dtype", image.dtype))
    values = np.where(gaps, np.nan, image)
    if "dtype" in arguments:
        arguments["dtype"] = np.float64
    if "nan_policy" in takes:
        result = function(values, **arguments | {"nan_policy": "omit"})
    else:
        axes: dict[str, Any] = {
            name: arguments[name] for name in ("axes", "channel_axis") if name in arguments
        }
        result = function(_bridged(values, axes), **arguments)
    return dtypes.cast(np.where(gaps, 0, result), dtype)


def _bridged(values: Array, axes: dict[str, Any]) -> Array:
    """A transform needs every pixel, so each gap gets the mean of the nearest valid ones."""
    filled, size = values.copy(), 3
    while (gaps := np.isnan(filled)).any() and size < 4 * max(values.shape):
        filled[gaps] = rx.arithmetic_mean_filter(values, size, nan_policy="omit", **axes)[gaps]
        size = 2 * size + 1
    filled[np.isnan(filled)] = 0
    return filled


def put_back(before: Page, after: Page) -> Page:
    if (nodata := before.nodata) is None:
        return after
    page = replace(after, pixels=after.pixels.copy())
    colours, gaps = page.colours, is_nodata(before.colours, nodata)
    is_float = colours.dtype.kind == "f"
    limits: Any = np.finfo(colours.dtype) if is_float else np.iinfo(colours.dtype)
    is_held = float(limits.min) <= nodata <= float(limits.max) and (is_float or nodata % 1 == 0)
    if not (is_held or (is_float and not np.isfinite(nodata))):
        if gaps.any():
            raise ValueError(f"{colours.dtype} cannot hold its no-data value, {nodata:g}")
        return after
    if np.isfinite(nodata):
        # A valid pixel that lands on the value would vanish, so it stops one step short.
        landed = (colours == nodata) & ~gaps
        steps = np.where(before.colours[landed] > nodata, 1, -1)
        if nodata in (limits.min, limits.max):
            steps[:] = 1 if nodata == limits.min else -1
        colours[landed] = (
            np.nextafter(colours[landed], (steps * np.inf).astype(colours.dtype))
            if is_float
            else int(nodata) + steps
        )
    colours[gaps] = nodata
    return page

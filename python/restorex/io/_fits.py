"""FITS, through astropy."""

import io
import math
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from astropy.io import fits  # type: ignore[import-untyped]
from astropy.utils.exceptions import AstropyWarning  # type: ignore[import-untyped]

from .._common.dtypes import native
from .._common.types import Array
from ._picture import Page, Picture, RefusedError, View, check_size

# Flags and uncertainties that accompany an image are not pictures to be filtered.
_COMPANION = re.compile(r"(.*[_.])?(I?VAR|ERR|UNCERT|SIGMA|DQ|QUAL|MASK|FLAG|BPM|WHT|WEIGHT).*")
_SCALING = ("BSCALE", "BZERO", "BLANK")


@dataclass(frozen=True)
class Source:
    """``units`` are the numbers of the header and data units that the pages came from."""

    path: Path
    units: list[int]
    is_raw: bool


@contextmanager
def _opened(path: Path, is_scaled: bool = False) -> Iterator[Any]:
    # Old headers break the standard in many harmless ways; missing data is checked apart.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AstropyWarning)
        with (
            path.open("rb") as file,
            fits.open(file, memmap=False, do_not_scale_image_data=not is_scaled) as units,
        ):
            yield units


def read(path: Path, max_pixels: int, view: View) -> Picture:
    with _opened(path, is_scaled=view == "shown") as units:
        numbers = [
            number
            for number, unit in enumerate(units)
            if unit.is_image and len(getattr(unit, "shape", ())) >= 2 and all(unit.shape)
        ]
        if not numbers:
            raise RefusedError("it holds no image of two or more axes")
        check_size(sum(math.prod(units[number].shape) for number in numbers), max_pixels)
        _check_whole(units, os.path.getsize(path))
        if view == "working":
            numbers = (
                [number for number in numbers if units[number].name == "SCI"]
                or [number for number in numbers if not _COMPANION.fullmatch(units[number].name)]
                or numbers
            )
        pages, shapes = [], []
        for number in numbers:
            data, nodata = units[number].data, None
            data = data.astype(native(data.dtype))
            if view == "working":
                data, nodata = _physical(data, units[number].header)
            pages += [Page(own, nodata=nodata) for own in data.reshape(-1, *data.shape[-2:])]
            shapes.append(data.shape)
        is_mosaic = all("BAYERPAT" in units[number].header for number in numbers)
    is_plain = len(shapes) == 1 and (len(pages) == 1 or len(pages) in shapes[0][:-2])
    return Picture(
        pages,
        "FITS",
        own=Source(path.absolute(), numbers, view == "raw"),
        only_own=("FITS headers and other extensions",),
        shapes=tuple(shapes),
        is_mosaic=is_mosaic and all(min(shape[-2:]) > 1 for shape in shapes),
        grid=(1, len(pages), 1) if is_plain else None,
    )


def _check_whole(units: Any, length: int) -> None:
    place = units[-1].fileinfo()
    # Some writers leave out the padding of the last block.
    is_packed = isinstance(units[-1], fits.CompImageHDU)
    if place["datLoc"] + (place["datSpan"] - 2879 if is_packed else units[-1].size) > length:
        raise RefusedError("it is truncated")


def _unsigned_offset(dtype: np.dtype[Any], header: Any) -> bool:
    offset = 2 ** (8 * dtype.itemsize - 1)
    return dtype.kind == "i" and (header.get("BSCALE", 1), header.get("BZERO", 0)) == (1, offset)


def _physical(stored: Array, header: Any) -> tuple[Array, float | None]:
    """Unlike astropy's scaling, this keeps integers with blanks whole, and can be undone."""
    scale, zero = header.get("BSCALE", 1), header.get("BZERO", 0)
    blank = header.get("BLANK") if stored.dtype.kind != "f" else None
    if _unsigned_offset(stored.dtype, header):
        counts = stored.view(f"u{stored.itemsize}") ^ int(zero)
        return counts, None if blank is None else blank + zero
    values = stored
    if (scale, zero) != (1, 0):
        values = stored * np.float64(scale) + zero
        if blank is not None:
            values[stored == blank] = np.nan
    if values.dtype.kind == "f":
        return values, math.nan if np.isnan(values).any() else None
    return values, blank


def _stored(values: Array, header: Any) -> Array | None:
    """The inverse of `_physical`; None if the values have left the range of the stored type."""
    bits = header["BITPIX"]
    dtype = np.dtype("u1" if bits == 8 else f"{'i' if bits > 0 else 'f'}{abs(bits) // 8}")
    scale, zero = header.get("BSCALE", 1), header.get("BZERO", 0)
    if _unsigned_offset(dtype, header) and values.dtype == f"u{dtype.itemsize}":
        return np.asarray(values ^ int(zero)).view(dtype)
    if (scale, zero) == (1, 0):
        return values if values.dtype == dtype else None
    levels: Array = (values.astype(float) - zero) / scale
    if dtype.kind == "f":
        return levels.astype(dtype)
    levels = np.where(np.isnan(levels), header.get("BLANK", np.nan), np.rint(levels))
    fits_type = np.iinfo(dtype).min <= levels.min() and levels.max() <= np.iinfo(dtype).max
    return levels.astype(dtype) if fits_type else None


def write(file: BinaryIO, picture: Picture) -> None:
    # astropy knows neither the mode of a newly created file nor what to do if its disk fills.
    buffer = io.BytesIO()
    if isinstance(source := picture.own, Source):
        with _opened(source.path) as units:
            for number, values in zip(source.units, picture.parts(), strict=True):
                old, values = units[number], _storable(values)
                stored: Array | None = values
                if not source.is_raw:
                    stored = _stored(values, old.header) if picture.keeps_type else None
                units[number] = _unit(old, values, stored)
            units.writeto(buffer, output_verify="ignore")
    else:
        first, *others = map(_storable, picture.parts())
        fits.HDUList([fits.PrimaryHDU(first), *map(fits.ImageHDU, others)]).writeto(buffer)
    file.write(buffer.getbuffer())


def _storable(values: Array) -> Array:
    kind = {"?": np.uint8, "e": np.float32}.get(values.dtype.char, values.dtype)
    return values.astype(kind, copy=False)


def _unit(old: Any, values: Array, stored: Array | None) -> Any:
    header, data = old.header.copy(), values if stored is None else stored
    for key in (*_SCALING, "DATAMIN", "DATAMAX", "CHECKSUM", "DATASUM"):
        header.remove(key, ignore_missing=True, remove_all=True)
    options: dict[str, Any] = {}
    if isinstance(old, fits.CompImageHDU):
        # By default, floats would be quantised.
        options = {"compression_type": "GZIP_2", "quantize_level": 0}
    unit = type(old)(data, header, **options)
    if "EXTEND" in old.header:
        unit.header["EXTEND"] = old.header["EXTEND"]
    for key in _SCALING if stored is not None else ():
        if key in old.header and not (key == "BLANK" and data.dtype.kind == "f"):
            unit.header[key] = old.header[key], old.header.comments[key]
    if "CHECKSUM" in old.header and not options:
        unit.add_checksum()
    return unit

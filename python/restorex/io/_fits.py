"""FITS, through astropy."""

import gzip
import io
import itertools
import math
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from astropy.io import fits  # type: ignore[import-untyped]
from astropy.utils.exceptions import AstropyWarning  # type: ignore[import-untyped]

from .._common.dtypes import native
from .._common.types import Array
from ._formats import Format
from ._picture import Page, Picture, RefusedError, View, check_size
from ._remainders import trailing

_SCALING = ("BSCALE", "BZERO", "BLANK")
# These images are tables of the optics' distortion, to which a header's coordinates refer.
_DISTORTIONS = ("WCSDVARR", "D2IMARR")
# By default, floats would be quantised.
_LOSSLESS = {"compression_type": "GZIP_2", "quantize_level": 0}


@dataclass(frozen=True)
class Source:
    """``units`` are the numbers of the header and data units that the pages came from."""

    path: Path
    units: list[int]
    is_raw: bool


def _unpacked(path: Path) -> Any:
    with path.open("rb") as file:
        is_gzipped = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if is_gzipped else path.open("rb")


@contextmanager
def _opened(path: Path, is_scaled: bool = False) -> Iterator[Any]:
    # Old headers break the standard in many harmless ways; missing data is checked apart.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AstropyWarning)
        with (
            _unpacked(path) as file,
            fits.open(file, memmap=False, do_not_scale_image_data=not is_scaled) as units,
        ):
            yield units


def read(file: BinaryIO, max_pixels: int, view: View, extensions: Sequence[str]) -> Picture:
    path = Path(file.name)
    with _opened(path, is_scaled=view == "shown") as units:
        numbers = _images(units)
        if not numbers:
            raise RefusedError("it holds no image of two or more axes")
        check_size(sum(math.prod(units[number].shape) for number in numbers), max_pixels)
        unkept = _check_whole(units, path)
        if view == "working":
            numbers = _chosen(units, numbers, extensions, path)
        pages, shapes = [], []
        for number in numbers:
            data, nodata = units[number].data, None
            data = data.astype(native(data.dtype))
            if view == "working":
                data, nodata = _physical(data, units[number].header)
            pages += [Page(plane, nodata=nodata) for plane in data.reshape(-1, *data.shape[-2:])]
            shapes.append(data.shape)
        is_mosaic = all("BAYERPAT" in units[number].header for number in numbers)
        is_bottom_up = units[numbers[0]].header.get("ROWORDER") != "TOP-DOWN"
        exposure = _exposure(units[numbers[0]].header, units[0].header)
        companions = tuple(units[n].name or f"number {n}" for n in _companions(units, numbers))
    is_plain = len(shapes) == 1 and (len(pages) == 1 or len(pages) in shapes[0][:-2])
    return Picture(
        pages,
        "FITS",
        private=Source(path.absolute(), numbers, view == "raw"),
        private_names=("FITS headers and other extensions",),
        shapes=tuple(shapes),
        unkept=unkept,
        is_bottom_up=is_bottom_up,
        is_colour_cube=[shape[:-2] for shape in shapes] == [(3,)] and not is_mosaic,
        is_mosaic=is_mosaic and all(min(shape[-2:]) > 1 for shape in shapes),
        grid=(1, len(pages), 1) if is_plain else None,
        exposure=exposure,
        companions=companions,
    )


def _images(units: Any) -> list[int]:
    return [
        number
        for number, unit in enumerate(units)
        if unit.is_image and len(getattr(unit, "shape", ())) >= 2 and all(unit.shape)
    ]


def _companions(units: Any, chosen: list[int]) -> list[int]:
    return [n for n in _images(units) if n not in chosen and units[n].name not in _DISTORTIONS]


def _exposure(*headers: Any) -> float | None:
    for header, key in itertools.product(headers, ("EXPTIME", "EXPOSURE")):
        with suppress(KeyError, TypeError, ValueError, fits.VerifyError):
            return float(header[key])
    return None


def _chosen(units: Any, numbers: list[int], extensions: Sequence[str], path: Path) -> list[int]:
    """Other images may be variances, flags or calibration tables, whatever they are called."""
    names = {number: units[number].name or str(number) for number in numbers}
    wanted = {
        name: [n for n in numbers if name.strip().upper() in (names[n].upper(), str(n))]
        for name in extensions
    }
    if missing := [name for name, found in wanted.items() if not found]:
        raise RefusedError(
            f"it has no image {missing[0]}; its images are {', '.join(names.values())}"
        )
    if chosen := sorted(set().union(*wanted.values())) or [n for n in numbers if names[n] == "SCI"]:
        return chosen
    if len(numbers) > 1:
        others = ", ".join(names[number] for number in numbers[1:])
        warnings.warn(
            f"of the images in {path}, only {names[numbers[0]]} is worked on; --extension picks "
            f"any of the others ({others})",
            stacklevel=1,
        )
    return numbers[:1]


def _check_whole(units: Any, path: Path) -> tuple[str, ...]:
    """Gives the name of what follows the last unit."""
    place = units[-1].fileinfo()
    # Some writers leave out the padding of the last block.
    is_packed = isinstance(units[-1], fits.CompImageHDU)
    with _unpacked(path) as file:
        length = file.seek(0, os.SEEK_END)
        file.seek(min(place["datLoc"] + place["datSpan"], length))
        rest = file.read()
    is_short = place["datLoc"] + (place["datSpan"] - 2879 if is_packed else units[-1].size) > length
    # astropy takes a header that is cut off for the end of the file.
    if is_short or (rest and b"XTENSION=".startswith(rest[:9])):
        raise RefusedError("it is truncated")
    return trailing(rest)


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
        # Single precision still tells each level of 16 bits from the next.
        is_narrow = (
            stored.itemsize <= 2 and abs(zero) < 2**16 * abs(scale) and 1e-30 < abs(scale) < 1e30
        )
        values = stored.astype(np.float32 if is_narrow else np.float64)
        values *= scale
        values += zero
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
    levels: Array = values.astype(np.result_type(values, dtype, np.float32))
    levels -= zero
    levels /= scale
    if dtype.kind == "f":
        return levels.astype(dtype)
    blank, limits = header.get("BLANK", np.nan), np.iinfo(dtype)
    # A valid pixel that rounds onto the blank would vanish, so it stops one level short.
    landed = np.abs(levels - blank) <= 0.5
    is_above = (levels[landed] >= blank) if limits.min < blank < limits.max else blank == limits.min
    levels[landed] = blank + np.where(is_above, 1, -1)
    np.nan_to_num(np.rint(levels, out=levels), copy=False, nan=blank, posinf=np.inf, neginf=-np.inf)
    return (
        levels.astype(dtype) if limits.min <= levels.min() and levels.max() <= limits.max else None
    )


def _are_physical(values: Array, unit: Any) -> bool:
    """Of values for ``like=`` in another type than the stored ones, which may have been scaled."""
    scale, zero = unit.header.get("BSCALE", 1), unit.header.get("BZERO", 0)
    if (scale, zero) == (1, 0) or values.dtype == native(unit.data.dtype):
        return False
    given, stored = (float(np.nanmedian(array)) for array in (values, unit.data))
    from_stored, from_physical = abs(given - stored), abs(given - (stored * scale + zero))
    if 4 * min(from_stored, from_physical) > max(from_stored, from_physical):
        raise ValueError(
            "like= has BSCALE or BZERO, and it is not clear whether the image holds stored or "
            "physical values; convert stored values to the file's own type"
        )
    return bool(from_physical < from_stored)


def write(file: BinaryIO, picture: Picture, form: Format) -> None:
    # astropy knows neither the mode of a newly created file nor what to do if its disk fills.
    buffer = io.BytesIO()
    if isinstance(source := picture.private, Source):
        with _opened(source.path) as units:
            first_pages = np.cumsum([0, *(math.prod(shape[:-2]) for shape in picture.shapes)])
            for number, values, page in zip(
                source.units, picture.parts(), first_pages, strict=False
            ):
                old, values, nodata = units[number], _storable(values), picture.pages[page].nodata
                stored: Array | None = values
                if not source.is_raw or _are_physical(values, old):
                    stored = (
                        _stored(values, old.header)
                        if picture.keeps_type and not source.is_raw
                        else None
                    )
                if stored is None and nodata is not None and values.dtype.kind == "f":
                    values = np.where(values == nodata, np.nan, values)
                units[number] = _unit(old, values, stored, picture)
            if picture.frames_combined:
                _drop(units, _companions(units, source.units))
            units.writeto(buffer, output_verify="ignore")
    else:
        first, *others = parts = list(map(_storable, picture.parts()))
        made = [fits.PrimaryHDU(first), *map(fits.ImageHDU, others)]
        if form.packing == "tiles":
            made = [fits.PrimaryHDU(), *(fits.CompImageHDU(part, **_LOSSLESS) for part in parts)]
        _record(made[0].header, picture)
        fits.HDUList(made).writeto(buffer)
    file.write(
        gzip.compress(buffer.getbuffer(), 6, mtime=0)
        if form.packing == "gzip"
        else buffer.getbuffer()
    )


def _drop(units: Any, numbers: list[int]) -> None:
    for number in reversed(numbers):
        if number:
            del units[number]
        else:  # The primary header describes the whole file.
            units[0] = fits.PrimaryHDU(header=_without_data_cards(units[0].header))


def _without_data_cards(header: Any) -> Any:
    header = header.copy()
    for key in (*_SCALING, "DATAMIN", "DATAMAX", "CHECKSUM", "DATASUM"):
        header.remove(key, ignore_missing=True, remove_all=True)
    return header


def _record(header: Any, picture: Picture) -> None:
    if picture.frames_combined:
        header["NCOMBINE"] = picture.frames_combined, "number of frames combined"
    if picture.history:
        header.add_history(picture.history.encode("unicode_escape").decode())


def _storable(values: Array) -> Array:
    kind = {"?": np.uint8, "e": np.float32}.get(values.dtype.char, values.dtype)
    return values.astype(kind, copy=False)


def _unit(old: Any, values: Array, stored: Array | None, picture: Picture) -> Any:
    header, data = _without_data_cards(old.header), values if stored is None else stored
    _record(header, picture)
    options = _LOSSLESS if isinstance(old, fits.CompImageHDU) else {}
    unit = type(old)(data, header, **options)
    if "EXTEND" in old.header:
        unit.header["EXTEND"] = old.header["EXTEND"]
    for key in _SCALING if stored is not None else ():
        if key in old.header and not (key == "BLANK" and data.dtype.kind == "f"):
            unit.header[key] = old.header[key], old.header.comments[key]
    if "CHECKSUM" in old.header and not options:
        unit.add_checksum()
    return unit

"""Which of a TIFF's tags stay true when its pixels change."""

import json
import re
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import tifffile
from PIL import ExifTags, Image

from . import _notes
from ._tiff_remainders import Remainders

# Code, type, count and value, as tifffile writes them.
Tag = tuple[int, int, int, Any]

DESCRIPTION, ORIENTATION, XMP, NODATA = 270, 274, 700, 42113
DIRECTORIES = (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo)
# What EXIF shares with TIFF: make, model, software, date, artist and copyright.
SHARED = (271, 272, 305, 306, 315, 33432)
_PHOTOSHOP, _GDAL, _MICRO_MANAGER = 34377, 42112, 51123
# The layout and encoding, which the writer states anew, and statistics of the old pixels.
_REWRITTEN = {
    *(254, 255, 256, 257, 258, 259, 262, 266, 273, 277, 278, 279, 282, 283, 284, 288, 289),
    *(292, 293, 296, 317, 320, 322, 323, 324, 325, 326, 327, 328, 330, 338, 339, 340, 341, 347),
    *(*range(512, 522), 530, 531, 32995, 32996, 32997, 32998, 34675, 40965, 50674),
    *DIRECTORIES,
}
_OF_COLOUR_MODEL = {332, 333, 334, 336, 529, 532}
# These hold positions in the file, or further copies of its pixels.
_IMMOVABLE = {
    **dict.fromkeys((33628, 33629, 33630, 33631), "MetaMorph metadata"),
    **dict.fromkeys((33471, 33560), "Olympus SIS metadata"),
    **dict.fromkeys((65426, 65432), "NDPI index"),
    400: "global parameters",
    34361: "FluoView metadata",
    34412: "Zeiss LSM metadata",
    37724: "Photoshop layers",
    50740: "DNG private data",
}
_NAMES = {
    **dict.fromkeys((33550, 33922, 34264, 34735, 34736, 34737), "georeferencing"),
    **dict.fromkeys((50838, 50839), "ImageJ labels and colour tables"),
    DESCRIPTION: "description",
    NODATA: "no-data value",
}
_UNREMARKABLE = {*SHARED, XMP, ORIENTATION, 280, 281, 297}
_RATIONALS, _POINTERS = {5: "I", 10: "i"}, (13, 18)


@dataclass(frozen=True)
class Stored:
    """How one page was stored. ``model`` is its photometric code, if the values are still in it."""

    tags: list[Tag]
    directories: dict[int, dict[int, Any]]
    dtype: np.dtype[Any]
    bits: int
    compression: int
    predictor: int
    tile: tuple[int, int] | None
    is_planar: bool
    resolution: dict[str, Any]
    model: int | None
    extras: tuple[int, ...]
    is_rgb: bool | None  # None if the channels are no longer those that were stored.


@dataclass(frozen=True)
class Layout:
    byteorder: str = "<"
    is_big: bool = False
    is_one_block: bool = False
    ome: bytes | None = None


def true_tags(
    page: Any, is_turned: bool, is_recoloured: bool, remainders: Remainders
) -> tuple[list[Tag], list[str]]:
    """Also the names of what is true but cannot be moved."""
    tags, lost = [], []
    for tag in page.tags:
        code, kind = tag.code, int(tag.dtype)
        if code in _REWRITTEN or (code == ORIENTATION and is_turned):
            continue
        if code in _OF_COLOUR_MODEL and is_recoloured:
            continue
        if code in _IMMOVABLE or kind in _POINTERS or remainders.is_pointed_at(tag):
            lost.append(_IMMOVABLE.get(code, f"tag {tag.name}"))
            continue
        handle = page.parent.filehandle
        handle.seek(tag.valueoffset)
        value = handle.read(tag.valuebytecount)
        if kind in _RATIONALS:
            value = struct.unpack(
                f"{page.parent.byteorder}{2 * tag.count}{_RATIONALS[kind]}", value
            )
        elif tag.count:
            value = _fresh(code, value, is_turned, is_turned or is_recoloured)
        if value:
            tags.append((code, kind, tag.count, value))
    return tags, lost


def _fresh(code: int, value: bytes, is_turned: bool, is_reshaped: bool) -> bytes:
    if code == XMP:
        return _notes.fresh_xmp(value, is_turned)
    if code == _PHOTOSHOP:
        return _notes.fresh_resources(value)
    if code == _GDAL:
        return re.sub(rb'\s*<Item name="STATISTICS_[^>]*>[^<]*</Item>', b"", value)
    if code == _MICRO_MANAGER:
        return re.sub(rb'("FileName":\s*)"[^"]*"', rb'\1""', value)
    if code != DESCRIPTION:
        return value
    if value.startswith(b"ImageJ="):
        try:
            text = value.decode()
        except UnicodeDecodeError:
            text = value.decode("latin-1")
        return re.sub(r"[^\0-\x7f]", lambda match: f"\\u{ord(match[0]):04X}", text).encode()
    if (fields := _shaped(value)) is not None:
        for name in ("truncated", *["shape", "axes"] * is_reshaped):
            fields.pop(name, None)
        return json.dumps(fields).encode() if fields else b""
    return value.rstrip(b"\0")


def _shaped(description: bytes) -> dict[str, Any] | None:
    """tifffile's own description of an array."""
    try:
        fields = json.loads(description.rstrip(b"\0"))
    except ValueError:
        return None
    return fields if isinstance(fields, dict) and "shape" in fields else None


def is_ome(tag: Tag) -> bool:
    return tag[0] == DESCRIPTION and bool(tag[3].rstrip().endswith(b"OME>"))


def names(tags: list[Tag]) -> list[str]:
    """Of those that only a TIFF holds, for a warning."""
    found = []
    for tag in tags:
        code, _, _, value = tag
        if code == DESCRIPTION and (fields := _shaped(value)) is not None:
            found += ["description"] * (len(fields) > 1)
        elif is_ome(tag):
            found.append("OME metadata")
        elif code == DESCRIPTION and value.startswith(b"ImageJ="):
            found.append("ImageJ calibration")
        elif code not in _UNREMARKABLE:
            known = tifffile.TIFF.TAGS.get(code, None)
            found.append(_NAMES.get(code, f"tag {known}" if known else "private tags"))
    return found


def directories(file: BinaryIO, page: Any) -> dict[int, dict[int, Any]]:
    if not any(code in page.tags for code in DIRECTORIES):
        return {}
    exif = Image.Exif()
    exif.bigtiff, exif.endian = page.parent.is_bigtiff, page.parent.byteorder
    exif.load_from_fp(file, page.offset)
    return exif_directories(exif)


def exif_directories(exif: Image.Exif) -> dict[int, dict[int, Any]]:
    found = {int(code): dict(exif.get_ifd(code)) for code in DIRECTORIES if code in exif}
    for entries in found.values():
        entries.update(
            {code: _notes.Verbatim(text) for code, text in entries.items() if isinstance(text, str)}
        )
        if ExifTags.IFD.Interop in entries:
            entries[ExifTags.IFD.Interop] = exif.get_ifd(ExifTags.IFD.Interop)
    return {code: entries for code, entries in found.items() if entries}


def as_exif(stored: Stored) -> bytes | None:
    """For other formats. The name of a program alone is not worth a block."""
    exif = Image.Exif()
    for code, kind, _, value in stored.tags:
        if code in SHARED and kind == 2:
            exif[code] = _notes.Verbatim(value.rstrip(b"\0").decode("latin-1"))
    exif.update(stored.directories)
    if set(exif) <= {ExifTags.Base.Software, ExifTags.Base.DateTime}:
        return None
    return exif.tobytes().removeprefix(_notes.EXIF_MARK)

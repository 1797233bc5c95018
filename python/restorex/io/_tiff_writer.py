"""Writes TIFF, through tifffile, stored as its source was."""

import io
import os
import struct
import zlib
from typing import Any, BinaryIO

import numpy as np
import tifffile
from PIL import ExifTags, Image, TiffImagePlugin

from .._common.types import Array
from . import _levels, _notes, _ome, _tiff_tags
from ._picture import Page, Picture
from ._tiff_tags import DESCRIPTION, Layout, Stored, Tag

_NONE, _GROUP_4, _DEFLATE, _STRAIGHT = 1, 4, 8, 2
_FAX, _LOSSLESS = (2, 3, 4), (5, 8, 32773, 32946, 34925, 50000)
_BITS, _COMPRESSION, _PHOTOMETRIC, _COLORMAP = 258, 259, 262, 320
_SAMPLE_RANGE = (280, 281)


def write(file: BinaryIO, picture: Picture, _: object) -> None:
    layout = picture.private if isinstance(picture.private, Layout) else Layout()
    is_big = sum(page.pixels.nbytes + 65536 for page in picture.pages) > 2**32 - 2**25
    amendments = []
    with tifffile.TiffWriter(
        file, bigtiff=is_big or layout.is_big, byteorder="<" if layout.byteorder == "<" else ">"
    ) as tiff:
        for number, page in enumerate(picture.pages):
            tags, directories = _metadata(picture, page, layout)
            if number and layout.is_one_block:
                directories = {}
            # tifffile writes no directories, so the code before each holds its place.
            tags += [(code - 1, 4, 1, 0) for code in directories]
            data, options, corrections = _encoded(page)
            if page.palette is not None and page.channels > 1:  # tifffile allows only one sample.
                table = _colormap(page.palette, page.pixels).ravel()
                tags.append((_COLORMAP, 3, table.size, table.tolist()))
                corrections[_PHOTOMETRIC] = tifffile.PHOTOMETRIC.PALETTE
            tiff.write(
                data,
                iccprofile=page.profile,
                # ImageJ reads the stack that it is told of as one block.
                contiguous=layout.is_one_block and not corrections,
                metadata=None,
                software=False,
                extratags=[(*tag, True) for tag in tags],
                **_colours(page) | options,
            )
            amendments.append((corrections, directories))
    if any(corrections or directories for corrections, directories in amendments):
        _amend(file, amendments)


def _metadata(
    picture: Picture, page: Page, layout: Layout
) -> tuple[list[Tag], dict[int, dict[int, Any]]]:
    tags: list[Tag] = []
    if isinstance(stored := page.private, Stored):
        is_retyped = page.pixels.dtype != stored.dtype
        for tag in stored.tags:
            if _tiff_tags.is_ome(tag):
                if layout.ome:
                    xml = _ome.retyped(layout.ome, page.pixels.dtype) if is_retyped else layout.ome
                    tags.append((DESCRIPTION, 2, 0, xml))
            elif not (is_retyped and tag[0] in _SAMPLE_RANGE):
                tags.append(tag)
        return tags, stored.directories
    if picture.xmp:
        tags.append((_tiff_tags.XMP, 1, len(picture.xmp), picture.xmp))
    if not picture.exif:
        return tags, {}
    exif = _notes.parsed_exif(picture.exif)
    for code in (DESCRIPTION, *_tiff_tags.SHARED):
        if isinstance(text := exif.get(code), str):
            tags.append((code, 2, 0, text.encode("latin-1", "replace")))
    directories = _tiff_tags.exif_directories(exif)
    directories.get(ExifTags.IFD.Exif, {}).pop(ExifTags.Base.MakerNote, None)
    return tags, directories


def _colours(page: Page) -> dict[str, Any]:
    stored = page.private if isinstance(page.private, Stored) else None
    is_rgb = page.channels - page.has_alpha == 3
    if stored and stored.is_rgb is not None:
        is_rgb = stored.is_rgb
    others = page.channels - page.has_alpha - (3 if is_rgb else 1)
    options: dict[str, Any] = {
        "photometric": "rgb" if is_rgb else "miniswhite" if page.is_inverted else "minisblack",
        "planarconfig": "contig" if page.channels > 1 else None,
        "extrasamples": [0] * others + [_STRAIGHT] * page.has_alpha or None,
        "resolution": page.dpi,
        "resolutionunit": "inch" if page.dpi else "none",
    }
    if stored and stored.is_rgb is not None and len(stored.extras) == others + page.has_alpha > 0:
        # Only stored values are still premultiplied.
        options["extrasamples"] = [_STRAIGHT if extra else 0 for extra in stored.extras]
    if page.palette is not None and page.channels == 1:
        options |= {"colormap": _colormap(page.palette, page.pixels), "photometric": "palette"}
    if stored and stored.model is not None:
        options |= {"photometric": stored.model, "extrasamples": stored.extras or None}
        options |= {"subsampling": (1, 1)} if stored.model == tifffile.PHOTOMETRIC.YCBCR else {}
    return options | (stored.resolution if stored else {})


def _colormap(palette: Array, indices: Array) -> Array:
    table = np.zeros((3, 256**indices.itemsize), np.uint16)
    table[:, : len(palette)] = palette.T[:, : table.shape[1]]
    return table


def _encoded(page: Page) -> tuple[Any, dict[str, Any], dict[int, Any]]:
    """The data, how to write it, and the tags to correct where tifffile cannot encode it."""
    pixels, stored = page.pixels, page.private
    if not isinstance(stored, Stored):
        return pixels, {}, {}
    bits = page.white.bit_length() if page.white and page.palette is None else 0
    if stored.bits == 1 and pixels.dtype == np.uint8 and pixels.ndim == 2 and not page.white:
        is_white = pixels == 255
        if page.palette is None and (is_white | (pixels == 0)).all():
            pixels, bits = is_white.view(np.uint8), 1
    if bits:
        is_fax = bits == 1 and stored.compression in _FAX
        strip = _fax(pixels) if is_fax else zlib.compress(_levels.packed_rows(pixels, bits).data)
        options = {
            "shape": pixels.shape,
            "dtype": pixels.dtype,
            "compression": _DEFLATE,
            "rowsperstrip": len(pixels),
        }
        depths = (bits,) * page.channels
        return (
            iter([strip]),
            options,
            {_BITS: depths, _COMPRESSION: _GROUP_4 if is_fax else _DEFLATE},
        )
    options = {"tile": stored.tile}
    if stored.compression != _NONE:
        options["compression"] = stored.compression if stored.compression in _LOSSLESS else _DEFLATE
        options["predictor"] = stored.predictor != 1 and pixels.dtype == stored.dtype
    if stored.is_planar and page.channels > 1:
        pixels, options["planarconfig"] = np.moveaxis(pixels, 2, 0), "separate"
    return pixels, options, {}


def _fax(pixels: Array) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(pixels != 0).save(buffer, "TIFF", compression="group4", strip_size=2**31 - 1)
    buffer.seek(0)
    with tifffile.TiffFile(buffer) as tiff:
        start, length = tiff.pages.first.dataoffsets[0], tiff.pages.first.databytecounts[0]
    return buffer.getvalue()[start : start + length]


def _amend(
    file: BinaryIO, amendments: list[tuple[dict[int, Any], dict[int, dict[int, Any]]]]
) -> None:
    file.seek(0)
    header = file.read(16)
    file.seek(0)
    with tifffile.TiffFile(file) as tiff:
        pages = [page.aspage() for page in tiff.pages]
        for page, (corrections, directories) in zip(pages, amendments, strict=True):
            for code, value in corrections.items():
                page.tags[code].overwrite(value)
            for code, entries in directories.items():
                directory = TiffImagePlugin.ImageFileDirectory_v2(
                    header if tiff.is_bigtiff else header[:8], group=code
                )
                directory.update(entries)
                file.write(bytes(file.seek(0, os.SEEK_END) % 2))
                start = file.tell()
                file.write(directory.tobytes(start))
                file.seek(page.tags[code - 1].offset)
                kind, layout = (16, "HHQQ") if tiff.is_bigtiff else (4, "HHII")
                file.write(struct.pack(tiff.byteorder + layout, code, kind, 1, start))

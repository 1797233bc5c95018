"""Reads TIFF, through tifffile."""

import math
import os
import re
import struct
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
import tifffile
from PIL import Image

from .._common import dtypes
from .._common.types import Array
from .._common.wording import either
from . import _imagej, _levels, _ome, _tiff_tags
from ._formats import foreign
from ._picture import Page, Picture, RefusedError, View, check_size, upright
from ._pillow import shown_pixels
from ._tiff_remainders import Remainders
from ._tiff_tags import Layout, Stored
from ._voxels import voxel_size

_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB, _PALETTE, _CMYK, _YCBCR = 0, 1, 2, 3, 5, 6
_JPEG_COMPRESSIONS, _LERC, _LERC_PARAMETERS = (6, 7), 34887, 50674
_CAMERA_RAW = (32803, 34892)
_MODES = {_CMYK: "CMYK", _YCBCR: "YCbCr", 8: "LAB"}
# No stream of these kinds grows by more: none, LZW, Deflate twice, PackBits.
_LARGEST_RATIO = {1: 1, 5: 4096, 8: 1100, 32946: 1100, 32773: 128}
_PREMULTIPLIED, _STRAIGHT = 1, 2
_UNITS_PER_INCH = {2: 1.0, 3: 2.54, 4: 25.4, 5: 25400.0}


def read(file: BinaryIO, max_pixels: int, view: View) -> Picture:
    # Left to itself, tifffile gathers a set from other files, with zeros for those it misses.
    with tifffile.TiffFile(file, is_ome=False, is_mmstack=False, is_ndtiff=False) as tiff:
        listed: list[Any] = [page.aspage() for page in tiff.pages]
        _check_whole(tiff, listed)
        stored = _full_size(listed)
        frames = _frames_per_page(tiff, stored)
        sizes = (
            p.imagelength * p.imagewidth * p.imagedepth * -(-p.samplesperpixel // 4) for p in stored
        )
        check_size(frames * sum(sizes), max_pixels)
        _check_enough_data(tiff, stored, frames)
        pages: list[Page] = []
        unkept = ["transparency mask"] * any(page.is_mask for page in listed)
        remainders = None if view == "shown" else Remainders(tiff, frames)
        for page in stored:
            if page.photometric in _CAMERA_RAW and view != "raw":
                raise foreign("a camera's raw DNG", "rawpy")
            raw = tiff.asarray() if frames > 1 else page.asarray()
            if page.compression == _LERC and raw.dtype.kind == "f":
                _blank_invalid(page, raw.reshape(page.shaped))
            if raw.size != frames * page.size:
                raise RefusedError("it is truncated")
            # From (separate samples, depth, rows, cols, interleaved samples).
            volumes = raw.reshape(frames, *page.shaped).transpose(0, 2, 3, 4, 1, 5)
            planes = volumes.reshape(-1, page.imagelength, page.imagewidth, page.samplesperpixel)
            if planes.dtype.kind not in "buif":
                raise RefusedError(f"its pixels are {planes.dtype}, not real numbers")
            is_stored = view == "raw" or (view == "working" and _holds_counts(stored[0], page))
            made = [(_as_stored if is_stored else _shown)(page, samples) for samples in planes]
            if remainders:
                made, lost = _with_tags(file, page, made, is_stored, remainders)
                unkept += lost
            if view == "working" and _STRAIGHT in page.extrasamples[:-1]:
                place = (
                    page.samplesperpixel
                    - len(page.extrasamples)
                    + page.extrasamples.index(_STRAIGHT)
                )
                made = [plane.with_alpha_last(place) for plane in made]
            pages += made
        file.seek(128)
        if remainders and file.read(4) == b"DICM":
            unkept.append("DICOM header, which the Python package pydicom can read")
        # What is already named lies in those bytes.
        if remainders and not unkept and not tiff.is_micromanager:
            unkept += remainders.names()
        grid, order = _imagej.grid(tiff, len(pages)) or (_grid(tiff, len(pages)), (0, 1, 2))
        picture = Picture(pages, "TIFF", grid=grid, grid_order=order, unkept=tuple(unkept))
        if view == "shown":
            return picture
        return _with_metadata(picture, tiff, os.path.basename(file.name), frames)


def _blank_invalid(page: Any, pixels: Array) -> None:
    """LERC marks pixels without data in a mask, and tifffile leaves them 0. GDAL makes them NaN."""
    wrapping = (*page.tags.valueof(_LERC_PARAMETERS, ()), 0, 0)[1]
    unpack = {1: imagecodecs.zlib_decode, 2: imagecodecs.zstd_decode}.get(wrapping, bytes)
    rows, cols = (
        (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, page.imagewidth)
    )
    counts = len(pixels), -(-page.imagelength // rows), -(-page.imagewidth // cols)
    for data, number in page.parent.filehandle.read_segments(page.dataoffsets, page.databytecounts):
        is_valid = imagecodecs.lerc_decode(unpack(data), masks=True)[1] if data else None
        if is_valid is not None:
            sample, down, across = np.unravel_index(number, counts)
            part = pixels[sample, 0, down * rows :, across * cols :][:rows, :cols]
            part[~is_valid.reshape(-1, cols)[: len(part), : part.shape[1]]] = np.nan


def _holds_counts(first: Any, page: Any) -> bool:
    """Whether a filter should see the stored values. A drawing's palette indices mean nothing."""
    is_measured = first.is_imagej or first.is_ome or first.is_sem
    is_map = first.is_geotiff or "GDAL_NODATA" in page.tags or "GDAL_METADATA" in page.tags
    is_measured |= is_map
    if _kind(page) == _PALETTE:
        return page.bitspersample >= 8 and (is_measured or _levels.is_scale(page.colormap.T))
    is_plain = _kind(page) in (_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB) and (_bits(page) >= 8 or is_map)
    return bool(is_measured and is_plain and _extra(page) != _PREMULTIPLIED)


def _with_tags(
    file: BinaryIO, page: Any, planes: list[Page], is_stored: bool, remainders: Remainders
) -> tuple[list[Page], list[str]]:
    first, orientation = planes[0], page.tags.valueof("Orientation", 1)
    is_recoloured = page.photometric == _YCBCR and not first.model
    is_recoloured |= not is_stored and _kind(page) not in (_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB)
    tags, lost = _tiff_tags.true_tags(
        page, not is_stored and orientation != 1, is_recoloured, remainders
    )
    lost += ["CMYK inks"] * (page.photometric == _CMYK and not is_stored)
    try:
        directories = _tiff_tags.directories(file, page)
    except (SyntaxError, ValueError, TypeError, OSError, struct.error):
        directories = {}
        lost.append("damaged EXIF")
    # ImageJ reads the resolution in its description's unit, so it stays as it is.
    resolution = [page.tags.valueof(name) for name in ("XResolution", "YResolution")]
    if not is_stored and orientation in (5, 6, 7, 8):
        resolution.reverse()
    unit = int(page.tags.valueof("ResolutionUnit", 1 if page.parent.is_imagej else 2))
    is_valid = all(
        isinstance(ratio, tuple) and len(ratio) == 2 and ratio[1] for ratio in resolution
    )
    stored = Stored(
        tags,
        directories,
        first.pixels.dtype,
        _bits(page),
        int(page.compression),
        int(page.predictor),
        (page.tilelength, page.tilewidth) if page.is_tiled and page.tilewidth % 16 == 0 else None,
        page.planarconfig == 2,
        {"resolution": resolution, "resolutionunit": unit} if is_valid and 0 < unit < 6 else {},
        int(page.photometric) if first.model else None,
        tuple(page.extrasamples),
        None if is_recoloured or _kind(page) > _RGB else _kind(page) == _RGB,
    )
    is_deep = _bits(page) > 8 and not is_recoloured
    white = _white(page) if is_stored or is_deep else None
    nodata = _nodata(page, first.pixels.dtype)
    # Several planes may share one page's tags, whose description is of the whole.
    later = replace(stored, tags=[tag for tag in tags if tag[0] != _tiff_tags.DESCRIPTION])
    return [
        replace(plane, private=later if number else stored, white=white, nodata=nodata)
        for number, plane in enumerate(planes)
    ], lost


def _nodata(page: Any, dtype: np.dtype[Any]) -> float | None:
    """As the pixels hold it: the tag is decimal text, often of too few digits."""
    try:
        value = float(page.tags.valueof("GDAL_NODATA").replace(",", "."))
    except (AttributeError, ValueError):
        return math.nan if page.compression == _LERC and dtype.kind == "f" else None
    if dtype.kind == "f":
        most = float(np.finfo(dtype).max)
        return float(dtype.type(min(max(value, -most), most))) if math.isfinite(value) else value
    is_held = value.is_integer() and np.iinfo(dtype).min <= value <= np.iinfo(dtype).max
    return int(value) if is_held else None


def _with_metadata(picture: Picture, tiff: Any, name: str, frames: int) -> Picture:
    pages, unkept = picture.pages, list(picture.unkept)
    first: Stored = pages[0].private
    xml = next((tag[3] for tag in first.tags if _tiff_tags.is_ome(tag)), None)
    ome = _ome.localised(xml, name, len(pages)) if xml else None
    if xml and not ome:
        unkept.append("OME metadata, which depends on other files")
    if tiff.is_micromanager:
        unkept.append("Micro-Manager header")
    shape = (*ome[1], *pages[0].pixels.shape) if ome else _shape(tiff, pages)
    is_block = frames > 1 or (tiff.is_imagej and not xml and first.compression == 1)
    return replace(
        picture,
        exif=_tiff_tags.as_exif(first),
        xmp=next((tag[3] for tag in first.tags if tag[0] == _tiff_tags.XMP), None),
        private=Layout(
            tiff.byteorder,
            tiff.is_bigtiff,
            is_block and picture.is_uniform and not first.tile and not first.directories,
            ome[0] if ome else None,
        ),
        private_names=tuple(name for page in pages for name in _tiff_tags.names(page.private.tags)),
        unkept=tuple(unkept),
        shapes=(shape,) if shape and picture.is_uniform else (),
        voxel_size=voxel_size(tiff),
        names_files=bool(xml and b"FileName" in xml),
    )


def _shape(tiff: Any, pages: list[Page]) -> tuple[int, ...] | None:
    """A hyperstack's axes, then those of a page."""
    lengths: tuple[int, ...] = ()
    if tiff.is_imagej:
        lengths = tuple(length for length in _imagej.axes(tiff).values() if length > 1)
    elif tiff.is_shaped and len(tiff.series) == 1:
        lengths = tuple(tiff.series[0].shape[: -pages[0].pixels.ndim])
    return (*lengths, *pages[0].pixels.shape) if math.prod(lengths) == len(pages) else None


def _full_size(listed: list[Any]) -> list[Any]:
    """Thumbnails and pyramid levels are not pages to a viewer; the image may hang under one."""

    def without_reduced(pages: Iterable[Any]) -> list[Any]:
        return [page for page in pages if not (page.is_reduced or page.is_mask)]

    return (
        without_reduced(listed)
        or without_reduced(p for page in listed for p in page.pages or ())
        or listed
    )


def _frames_per_page(tiff: Any, stored: list[Any]) -> int:
    """ImageJ, MetaMorph and tifffile may describe only the first page of a stack."""
    if len(stored) == 1 and tiff.is_imagej:
        return int(tiff.imagej_metadata.get("images", 1))
    if not (tiff.is_stk or tiff.is_shaped):
        return 1
    frames = sum(series.size // series.keyframe.size for series in tiff.series)
    if 1 < len(stored) < frames and any(series.is_truncated for series in tiff.series):
        raise RefusedError("it holds several stacks that each describe only their first page")
    return int(tiff.series[0].size // stored[0].size) if len(stored) == 1 else 1


def _grid(tiff: Any, pages: int) -> tuple[int, int, int] | None:
    if tiff.pages.first.is_ome:
        lengths = re.findall(r'\bSize[ZT]="(\d+)"', tiff.pages.first.description)
        is_plain = str(pages) in lengths
    else:
        is_plain = not tiff.is_shaped or len(tiff.series) > 1 or pages in tiff.series[0].shape
    return (1, pages, 1) if is_plain else None


def _check_whole(tiff: Any, pages: list[Any]) -> None:
    """tifffile would log a cut-off chain of pages and carry on with those it found."""
    if not pages:
        raise RefusedError("it is truncated before its first page")
    handle = tiff.filehandle
    handle.seek(tiff.pages.next_page_offset)
    link = handle.read(tiff.tiff.offsetsize)
    is_cut = len(link) < tiff.tiff.offsetsize or struct.unpack(tiff.tiff.offsetformat, link)[0] != 0
    for page in pages:
        ends = [sum(part) for part in zip(page.dataoffsets, page.databytecounts, strict=False)]
        # Old writers overstate the last strip of uncompressed data; a real lack fails to decode.
        is_cut |= not ends or (page.compression != 1 and max(ends) > handle.size)
    if is_cut:
        raise RefusedError("it is truncated: some of its pages or strips lie past its end")


def _check_enough_data(tiff: Any, pages: list[Any], frames: int) -> None:
    """Before any allocation. tifffile would fill missing strips and tiles with zeros."""
    for page in pages:
        is_short = len(page.dataoffsets) < math.prod(page.chunked) and not page.is_contiguous
        # GDAL leaves empty tiles out on purpose, and chroma may be subsampled.
        if all(page.databytecounts) and page.photometric != _YCBCR:
            ratio = _LARGEST_RATIO.get(page.compression, math.inf)
            bits = page.bitspersample if isinstance(page.bitspersample, int) else 1
            is_short |= frames * page.size * bits // 8 > ratio * tiff.filehandle.size
        if is_short:
            raise RefusedError("it is truncated: it holds less data than its header says")


def _kind(page: Any) -> int:
    """The colour model of the decoded samples."""
    if page.photometric == _YCBCR and page.compression in _JPEG_COMPRESSIONS:
        return _RGB
    return int(page.photometric) if "PhotometricInterpretation" in page.tags else _MIN_IS_BLACK


def _bits(page: Any) -> int:
    return page.bitspersample if isinstance(page.bitspersample, int) else 8


def _white(page: Any) -> int | None:
    is_odd = page.dtype.kind in "bu" and _bits(page) not in (8, 16, 32, 64)
    return 2 ** _bits(page) - 1 if is_odd else None


def _extra(page: Any) -> int:
    """What the last sample means."""
    if page.extrasamples:
        return int(page.extrasamples[-1])
    return _STRAIGHT * (_kind(page) == _RGB and page.samplesperpixel == 4)


def _as_stored(page: Any, samples: Array) -> Page:
    kind, extra = _kind(page), _extra(page)
    pixels = samples[..., 0] if samples.shape[2] == 1 else samples
    model = "premultiplied by alpha" if extra == _PREMULTIPLIED else None
    if kind > _PALETTE:
        model = _MODES.get(kind, f"of colour model {kind}")
    return Page(
        np.require(pixels, np.uint8 if pixels.dtype.kind == "b" else None, ("C", "W")),
        extra in (_PREMULTIPLIED, _STRAIGHT) or (kind == _PALETTE and samples.shape[2] == 2),
        _dpi(page),
        page.iccprofile,
        palette=np.asarray(page.colormap).T if kind == _PALETTE else None,
        is_inverted=kind == _MIN_IS_WHITE,
        model=model,
        orientation=page.tags.valueof("Orientation"),
    )


def _shown(page: Any, samples: Array) -> Page:
    kind, extra, bits, profile = _kind(page), _extra(page), _bits(page), page.iccprofile
    has_alpha = extra in (_PREMULTIPLIED, _STRAIGHT)
    if kind == _PALETTE:
        samples = _through_palette(samples, page.colormap, bits)
        has_alpha = samples.shape[2] == 4
    elif kind in (_RGB, _MIN_IS_WHITE, _MIN_IS_BLACK):
        if bits < 8:
            samples, bits = _levels.spread(samples, 2**bits - 1), 8
        if kind == _MIN_IS_WHITE:
            samples = _levels.inverted(Page(samples, has_alpha), 2**bits - 1)
    else:
        samples, profile, has_alpha, extra = _converted(page, samples), None, False, 0
    if extra == _PREMULTIPLIED:
        full = 1 if samples.dtype.kind == "f" else np.iinfo(samples.dtype).max
        opacity = samples[..., -1:] / full
        samples[..., :-1] = dtypes.cast(
            samples[..., :-1] / np.where(opacity > 0, opacity, 1), samples.dtype
        )
    pixels = samples[..., 0] if samples.shape[2] == 1 else samples
    return upright(Page(pixels, has_alpha, _dpi(page), profile), page.tags.valueof("Orientation"))


def _through_palette(samples: Array, colormap: Array, bits: int) -> Array:
    table = _levels.colour_table(np.asarray(colormap).T)
    alpha = np.rint(samples[..., 1:] * (np.iinfo(table.dtype).max / (2**bits - 1))).astype(
        table.dtype
    )
    return np.concatenate([table[samples[..., 0].astype(np.intp)], alpha], axis=2)


def _converted(page: Any, samples: Array) -> Array:
    """CMYK, Lab and plain YCbCr, as RGB. Pillow's own TIFF reader has a size limit of its own."""
    if page.bitspersample != 8 or page.photometric not in _MODES:
        raise RefusedError(
            f"colour model {page.photometric!r} at {page.bitspersample} bits cannot be shown"
            + either("; imread gives its stored values with raw=True", "")
        )
    mode = _MODES[page.photometric]
    samples = samples[..., : Image.getmodebands(mode)]
    if mode == "YCbCr" and (reference := page.tags.valueof("ReferenceBlackWhite")) is not None:
        ends = np.reshape(reference, (3, 2, 2))
        black, white = (ends[..., 0] / ends[..., 1]).T
        full = (samples - black) * ((255, 127, 127) / (white - black)) + (0, 128, 128)
        samples = dtypes.cast(full, np.dtype(np.uint8))
    return np.array(shown_pixels(Image.frombytes(mode, samples.shape[1::-1], samples.tobytes())))


def _dpi(page: Any) -> tuple[float, float] | None:
    try:
        across, down = (page.tags[name].value for name in ("XResolution", "YResolution"))
        factor = _UNITS_PER_INCH[page.resolutionunit]
        dpi = across[0] / across[1] * factor, down[0] / down[1] * factor
    except (KeyError, TypeError, ZeroDivisionError):
        return None
    return dpi if min(dpi) > 0 else None

"""The formats that Pillow decodes. Where it would cut 16 bits to 8, other code takes the pixels."""

import io
import struct
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL import (
    BmpImagePlugin,
    ExifTags,
    GifImagePlugin,
    Image,
    JpegImagePlugin,
    PngImagePlugin,
    PpmImagePlugin,
    WebPImagePlugin,
)

from .._common.types import Array
from . import _gif, _jpeg, _levels, _notes, _png, _pnm, _remainders
from ._formats import Format
from ._picture import Page, Picture, View, check_size, upright

# Not Image.open, whose own size limit is a global setting.
_DECODERS: dict[bytes, Any] = {
    b"\x89PNG": PngImagePlugin.PngImageFile,
    b"\xff\xd8": JpegImagePlugin.JpegImageFile,
    b"BM": BmpImagePlugin.BmpImageFile,
    b"RIFF": WebPImagePlugin.WebPImageFile,
    b"GIF8": GifImagePlugin.GifImageFile,
} | {b"P%d" % kind: PpmImagePlugin.PpmImageFile for kind in range(1, 7)}
_REMAINDERS = {
    "JPEG": _jpeg.remainders,
    "WEBP": _remainders.of_webp,
    "BMP": _remainders.of_bmp,
    "GIF": _gif.remainders,
    "PPM": _pnm.remainders,
}
_SETTINGS: dict[str, dict[str, Any]] = {
    "JPEG": {"quality": 95, "subsampling": 0},
    "WEBP": {"lossless": True, "exact": True},
    "BMP": {"dpi": (0, 0)},
}


def read(file: BinaryIO, max_pixels: int, view: View) -> Picture:
    start = file.read(4)
    file.seek(0)
    decoders = [decoder for magic, decoder in _DECODERS.items() if start.startswith(magic)]
    png = _png.Png(file.read()) if start == b"\x89PNG" else None
    if start == b"GIF8":
        check_size(_gif.pixel_count(file.read()), max_pixels)
    file.seek(0)
    image = decoders[0](io.BytesIO(png.without_bulk()) if png else file)
    count = getattr(image, "n_frames", 1)
    check_size(image.width * image.height * count, max_pixels)
    if png:
        png.check_whole()
        image.info |= {"icc_profile": png.profile} | ({"xmp": png.xmp} if png.xmp else {})
    pages = []
    for frame in range(count):
        image.seek(frame)
        page = _pnm_page(file, image, view) if image.format == "PPM" else _page(image, png, view)
        exif = _exif(image)
        orientation = exif.get(ExifTags.Base.Orientation)
        page = replace(page, dpi=_dpi(image, exif), orientation=orientation)
        pages.append(page if view == "raw" else upright(page, orientation))
    picture = Picture(pages, image.format)
    if view == "shown":
        return picture
    picture = _with_metadata(picture, image, png, view == "raw", orientation in (5, 6, 7, 8))
    file.seek(0)
    lost = png.unkept() if png else _REMAINDERS[image.format](file.read())
    return replace(picture, unkept=picture.unkept + lost)


def _page(image: Any, png: _png.Png | None, view: View) -> Page:
    frames, is_raw = getattr(image, "n_frames", 1), view == "raw"
    pixels = png.misread_pixels(frames, is_raw) if png else None
    profile = image.info.get("icc_profile")
    if image.mode == "P" and view != "shown" and frames == 1:
        palette = np.array(image.getpalette(), np.uint16).reshape(-1, 3) * 257
        if is_raw or (_levels.is_scale(palette) and not image.has_transparency_data):
            return Page(np.array(image), profile=profile, palette=palette)
    if is_raw and image.mode == "CMYK":
        return Page(np.array(image), profile=profile, model="CMYK inks")
    if is_raw and png and png.kind == 0 and png.depth < 8:
        white = 2**png.depth - 1
        return Page(np.array(image.convert("L")) // (255 // white), profile=profile, white=white)
    if pixels is None:
        pixels = np.array(image) if is_raw and image.mode in ("L", "RGB") else shown_pixels(image)
    has_alpha = pixels.ndim == 3 and pixels.shape[2] in (2, 4)
    return Page(pixels, has_alpha, profile=None if image.mode == "CMYK" else profile)


def _pnm_page(file: BinaryIO, image: Any, view: View) -> Page:
    file.seek(0)
    data = file.read()
    stored = _pnm.read_stored(data, 256 if view == "shown" else 1)
    if stored is None:
        return Page(shown_pixels(image))
    pixels, white = stored
    if view == "shown":
        return Page(_levels.spread(pixels, white))
    return Page(pixels, white=None if white in (255, 65535) else white, private=_pnm.comments(data))


def _dpi(image: Any, exif: Mapping[int, Any]) -> tuple[float, float] | None:
    # Pillow makes up 72 dpi for a JPEG whose EXIF names no resolution.
    is_stated = (
        image.format != "JPEG" or image.info.get("jfif_unit") or ExifTags.Base.XResolution in exif
    )
    across, down = map(float, image.info.get("dpi", (0, 0)) if is_stated else (0, 0))
    return (across, down) if min(across, down) > 0 else None


def _with_metadata(
    picture: Picture, image: Any, png: _png.Png | None, is_raw: bool, is_transposed: bool
) -> Picture:
    first = picture.pages[0]
    unkept = ["CMYK inks"] * (image.mode == "CMYK" and not is_raw)
    unkept += ["timing of frames"] * (len(picture.pages) > 1)
    unkept += ["comments"] * (image.format == "GIF" and "comment" in image.info)
    exif, xmp = image.info.get("exif"), image.info.get("xmp")
    try:
        if not exif and "Raw profile type exif" in image.info:
            exif = bytes.fromhex("".join(image.info["Raw profile type exif"].split("\n")[3:]))
        exif = _notes.fresh_exif(exif, not is_raw) if exif else None
    except (SyntaxError, ValueError, TypeError, struct.error):
        exif = None
        unkept.append("damaged EXIF")
    private: Any = None
    private_names: tuple[str, ...] = ("comments",) if first.private else ()
    if png:
        is_stored = is_raw or first.palette is not None
        private = png.true_chunks(is_stored, is_transposed and not is_raw)
        private_names = _png.names(private)
    elif image.format == "JPEG":
        private = _jpeg.segments(image)
        private_names = ("comments and IPTC or maker's segments",) if private else ()
        unkept += _jpeg.unkept(image)
    return replace(
        picture,
        format="PGM" if image.format == "PPM" and first.channels == 1 else image.format,
        exif=exif,
        xmp=_notes.fresh_xmp(xmp, not is_raw) if xmp else None,
        private=private,
        private_names=private_names,
        unkept=tuple(unkept),
    )


def _exif(image: Image.Image) -> Mapping[int, Any]:
    try:
        return image.getexif()
    except (SyntaxError, ValueError, struct.error):
        warnings.warn("an image's EXIF is damaged, so it is taken to be upright", stacklevel=1)
        return {}


def shown_pixels(image: Image.Image) -> Array:
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    return np.asarray(image.convert(mode + "A" * image.has_transparency_data))


def write(file: BinaryIO, picture: Picture, form: Format) -> None:
    page = picture.pages[0]
    known = {
        "dpi": page.dpi,
        "icc_profile": page.profile,
        "exif": picture.exif and _notes.EXIF_MARK + picture.exif,
        "xmp": picture.xmp,
        "extra": picture.private,
    }
    if page.model:
        image = Image.frombytes("CMYK", page.pixels.shape[1::-1], page.pixels.tobytes())
    else:
        image = Image.fromarray(page.pixels)
    if page.palette is not None:
        image.putpalette(_levels.colour_table(page.palette).tobytes())
    # Given a real file, Pillow does not notice that a full disk took only part of its last write.
    buffer = io.BytesIO()
    image.save(buffer, form.name, **_SETTINGS[form.name] | {k: v for k, v in known.items() if v})
    file.write(buffer.getbuffer())

"""EXIF, XMP and Photoshop's resources, less what describes the old pixels."""

import re
import struct

from PIL import ExifTags, Image

EXIF_MARK = b"Exif\0\0"
_ORIENTATION, _WIDTH, _HEIGHT = 0x0112, 0xA002, 0xA003
_THUMBNAIL_AT, _THUMBNAIL_LENGTH = 0x0201, 0x0202
# Two kinds of thumbnail, and second copies of the EXIF and the XMP.
_STALE_RESOURCES = (1033, 1036, 1058, 1059, 1060)


class Verbatim(str):
    """Text as Pillow reads it, a character for each byte. It would write ? for all but ASCII."""

    def encode(self, encoding: str = "", errors: str = "") -> bytes:
        return super().encode("latin-1", "replace")


def parsed_exif(data: bytes) -> Image.Exif:
    exif = Image.Exif()
    exif.load(data)
    return exif


def has_makers_note(data: bytes) -> bool:
    return ExifTags.Base.MakerNote in parsed_exif(data).get_ifd(ExifTags.IFD.Exif)


def exposure_time(data: bytes) -> float | None:
    """In seconds."""
    try:
        return float(parsed_exif(data).get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.ExposureTime])
    except (KeyError, SyntaxError, TypeError, ValueError, struct.error):
        return None


def fresh_exif(data: bytes, is_turned: bool) -> bytes:
    """Edited where it lies, because a maker's note is full of offsets that nobody else knows."""
    data = data.removeprefix(EXIF_MARK)
    exif, edited = parsed_exif(data), bytearray(data)
    order = "<" if data.startswith(b"II") else ">"

    def entries(start: int) -> tuple[dict[int, int], int]:
        end = start + 2 + 12 * struct.unpack_from(order + "H", data, start)[0]
        places = range(start + 2, end, 12)
        return {struct.unpack_from(order + "H", data, at)[0]: at for at in places}, end

    first, link = entries(struct.unpack_from(order + "I", data, 4)[0])
    if is_turned and _ORIENTATION in first:
        struct.pack_into(order + "HIHH", edited, first[_ORIENTATION] + 2, 3, 1, 1, 0)
        if exif.get(_ORIENTATION) in (5, 6, 7, 8) and ExifTags.IFD.Exif in exif:
            inner, _ = entries(exif[ExifTags.IFD.Exif])
            if _WIDTH in inner and _HEIGHT in inner:
                across, down = (slice(inner[tag] + 2, inner[tag] + 12) for tag in (_WIDTH, _HEIGHT))
                edited[across], edited[down] = data[down], data[across]
    if any(data[link : link + 4]):
        thumbnail = exif.get_ifd(ExifTags.IFD.IFD1)
        edited[link : link + 4] = bytes(4)
        start = thumbnail.get(_THUMBNAIL_AT, 0)
        end = start + thumbnail.get(_THUMBNAIL_LENGTH, 0)
        if start > link:
            edited[start:end] = bytes(end - start if end < len(data) else 0)
    return bytes(edited)


def fresh_xmp(data: bytes, is_turned: bool) -> bytes:
    names = rb"xmp:Thumbnails|xap:Thumbnails|Container:Directory|xmpNote:HasExtendedXMP"
    names += rb"|tiff:Orientation" * is_turned
    data = re.sub(rb"<(%s)\b[^>]*(?<!/)>.*?</\1>" % names, b"", data, flags=re.S)
    return re.sub(rb"""\s(%s)=("[^"]*"|'[^']*')""" % names, b"", data)


def fresh_resources(data: bytes) -> bytes:
    kept, position = [], 0
    while data.startswith(b"8BIM", position) and position + 12 <= len(data):
        size_at = position + 6 + (data[position + 6] + 2) // 2 * 2
        size = int.from_bytes(data[size_at : size_at + 4])
        end = size_at + 4 + size + size % 2
        if int.from_bytes(data[position + 4 : position + 6]) not in _STALE_RESOURCES:
            kept.append(data[position:end])
        position = end
    return b"".join(kept)

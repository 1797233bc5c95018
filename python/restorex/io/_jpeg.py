"""The segments of a JPEG that Pillow does not write back by itself."""

import re
import struct
from typing import Any

from . import _notes
from ._remainders import trailing

_PHOTOSHOP = b"Photoshop 3.0\0"
_XMP = b"http://ns.adobe.com/xap/1.0/\0"
_MORE_XMP = b"http://ns.adobe.com/xmp/extension/"
# JFIF and its thumbnail; the profile, and an index of further pictures; the pixels' encoding.
_REWRITTEN = (
    b"JFIF\0",
    b"JFXX\0",
    b"ICC_PROFILE\0",
    b"MPF\0",
    b"Adobe",
    _notes.EXIF_MARK,
    _XMP,
    _MORE_XMP,
)
# The next marker, past coded pixels, padding and restarts.
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")
_END, _SCAN, _COMMENT = 0xD9, 0xDA, 0xFE
_LONGEST_SEGMENT = 65533


def segments(image: Any) -> bytes:
    kept = []
    for name, body in image.applist:
        if name == "APP11" or (name != "COM" and body.startswith(_REWRITTEN)):
            continue
        if body.startswith(_PHOTOSHOP):
            body = _PHOTOSHOP + _notes.fresh_resources(body.removeprefix(_PHOTOSHOP))
        marker = 0xFFFE if name == "COM" else 0xFFE0 + int(name[3:])
        kept.append(struct.pack(">HH", marker, len(body) + 2) + body)
    return b"".join(kept)


def unkept(image: Any) -> tuple[str, ...]:
    has = {
        "extended XMP": any(body.startswith(_MORE_XMP) for _, body in image.applist),
        "gain map": b"hdrgm" in image.info.get("xmp", b""),
        "content credentials": any(name == "APP11" for name, _ in image.applist),
    }
    return tuple(name for name in has if has[name])


def remainders(data: bytes) -> tuple[str, ...]:
    """Pillow lists only the segments before the first scan, and stops at the picture's end."""
    position, is_late = 2, False
    lost: list[str] = []
    while found := _MARKER.search(data, position):
        if (marker := found[0][1]) == _END:
            return (*lost[:1], *trailing(data[found.end() :], " (a video or another picture)"))
        if is_late and (marker == _COMMENT or marker >> 4 == 0xE):
            lost.append("segments after the pixels")
        is_late |= marker == _SCAN
        position = found.end() + int.from_bytes(data[found.end() : found.end() + 2])
    return tuple(lost[:1])


def holds(note: bytes) -> bool:
    return len(note) + len(_XMP) <= _LONGEST_SEGMENT

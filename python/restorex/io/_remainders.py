"""Names the parts of a file, and the files beside it, that no reader accounts for."""

import struct
from pathlib import Path

_WEBP_CHUNKS = (b"VP8 ", b"VP8L", b"VP8X", b"ALPH", b"ANIM", b"ANMF", b"ICCP", b"EXIF", b"XMP ")
# What each holds. A tilde stands for the image's own extension, as in a.tif.ovr.
_SIDECARS = {
    **dict.fromkeys((".wld", ".prj", ".tab", ".rpb", ".imd", "~w"), "georeferencing"),
    **dict.fromkeys(("~.aux.xml", ".xmp", "~.xmp"), "metadata"),
    "~.msk": "mask",
    "~.ovr": "overviews",
}


def trailing(rest: bytes, hint: str = "") -> tuple[str, ...]:
    """Of the bytes after a format's end. Padding holds nothing."""
    return (f"{len(rest):,} trailing bytes{hint}",) if rest.strip(b"\0\xff \r\n") else ()


def of_webp(data: bytes) -> tuple[str, ...]:
    position, end, names = 12, 8 + int.from_bytes(data[4:8], "little"), []
    while position + 8 <= min(end, len(data)):
        name, length = struct.unpack_from("<4sI", data, position)
        if name not in _WEBP_CHUNKS:
            names.append(f"{name.decode('latin-1').strip()} chunk")
        position += 8 + length + length % 2
    return (*names, *trailing(data[end:]))


def of_bmp(data: bytes) -> tuple[str, ...]:
    start, header = struct.unpack_from("<II", data, 10)
    if header < 40:
        cols, rows, _, bits = struct.unpack_from("<4H", data, 18)
        method = length = 0
    else:
        cols, rows, _, bits, method, length = struct.unpack_from("<iiHHII", data, 18)
    is_plain = method in (0, 3)
    end = start + (-(-cols * bits // 32) * 4 * abs(rows) if is_plain else length or len(data))
    has_colour_space = header >= 108 and data[70:74] in (b"DEBM", b"KNIL")
    return ("colour profile",) if has_colour_space else trailing(data[end:])


def sidecars(path: Path) -> dict[Path, str]:
    """The files that other programs read along with this one, and what each holds."""
    suffix = path.suffix
    endings = _SIDECARS | {f"{suffix[:2]}{suffix[-1:]}w": "georeferencing"}
    found: dict[Path, str] = {}
    for ending, content in endings.items() if suffix else ():
        spellings = (case(ending).replace("~", suffix) for case in (str.lower, str.upper))
        names = (path.with_name(path.stem + spelling) for spelling in spellings)
        if beside := next((name for name in names if name.is_file()), None):
            found[beside] = content
    return found

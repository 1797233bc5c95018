"""The blocks of a GIF."""

import struct

from ._remainders import trailing

_FRAME, _EXTENSION, _END = b",!;"


def pixel_count(data: bytes) -> int:
    """Of all frames, which may enlarge the canvas. Pillow finds this out only by decoding them."""
    return _walk(data)[0]


def remainders(data: bytes) -> tuple[str, ...]:
    _, end, has_others = _walk(data)
    return ("extension blocks",) * has_others + trailing(data[end + 1 :])


def _walk(data: bytes) -> tuple[int, int, bool]:
    """The pixels, the end, and whether any extension is not for timing, looping or a comment."""
    cols, rows, flags = struct.unpack_from("<HHB", data, 6)
    position, total, has_others = 13 + _table_size(flags), 0, False
    while position < len(data) and data[position] != _END:
        if data[position] == _FRAME:
            left, top, width, height, flags = struct.unpack_from("<4HB", data, position + 1)
            cols, rows = max(cols, left + width), max(rows, top + height)
            total += cols * rows
            position += 11 + _table_size(flags)
        elif data[position] == _EXTENSION:
            has_others |= not data.startswith((b"\xf9", b"\xfe", b"\xff\x0bNETSCAPE"), position + 1)
            position += 2
        else:
            position += 1
            continue
        while position < len(data) and data[position]:
            position += data[position] + 1
        position += 1
    return total, position, has_others


def _table_size(flags: int) -> int:
    return 3 << ((flags & 7) + 1) if flags & 128 else 0

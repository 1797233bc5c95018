"""PGM and PPM at 16 bits a channel, which Pillow cuts to 8 for colour."""

import re
from typing import BinaryIO

import numpy as np

from .._common.types import Array
from ._picture import Picture, RefusedError
from ._remainders import trailing

_HEADER = re.compile(rb"P([2356])" + rb"(?:\s|#[^\r\n]*[\r\n])+(\d+)" * 3 + rb"\s")


def read_stored(data: bytes, least_white: int) -> tuple[Array, int] | None:
    """The values and the level of white; None for a bitmap, or if white is darker than asked."""
    header = _HEADER.match(data)
    if not header or int(header[4]) < least_white:
        return None
    kind, cols, rows, most = map(int, header.groups())
    shape = (rows, cols, 3) if kind in (3, 6) else (rows, cols)
    count, body = int(np.prod(shape)), data[header.end() :]
    dtype = np.dtype(">u2" if most > 255 else "u1")
    values = (
        np.frombuffer(body, dtype, min(count, len(body) // dtype.itemsize))
        if kind > 4
        else np.array(re.sub(rb"#.*", b"", body).split()[:count], np.uint16)
    )
    if len(values) < count:
        raise RefusedError("it is truncated")
    return values.astype(dtype.newbyteorder("=")).reshape(shape), most


def comments(data: bytes) -> bytes:
    header = _HEADER.match(data)
    return b"".join(
        line + b"\n" for line in re.findall(rb"#[^\r\n]*", header[0] if header else b"")
    )


def remainders(data: bytes) -> tuple[str, ...]:
    """Binary pictures may follow each other in one file."""
    if not (header := _HEADER.match(data)) or int(header[1]) < 5:
        return ()
    kind, cols, rows, most = map(int, header.groups())
    return trailing(
        data[header.end() + rows * cols * (3 if kind == 6 else 1) * (1 + (most > 255)) :]
    )


def write(file: BinaryIO, picture: Picture, _: object) -> None:
    page = picture.pages[0]
    most = page.white or np.iinfo(page.pixels.dtype).max
    kind, pixels = 5 if page.pixels.ndim == 2 else 6, np.minimum(page.pixels, most)
    file.write(b"P%d\n%s" % (kind, page.private or b""))
    file.write(b"%d %d\n%d\n" % (pixels.shape[1], pixels.shape[0], most))
    file.write(pixels.astype(pixels.dtype.newbyteorder(">")).tobytes())

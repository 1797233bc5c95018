"""PNG's chunks, and the depths that Pillow does not keep."""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import imagecodecs
import numpy as np

from .._common.types import Array
from . import _levels
from ._picture import Picture, RefusedError
from ._remainders import trailing

Chunks = list[tuple[bytes, bytes]]

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_TEXT = (b"tEXt", b"zTXt", b"iTXt")
_XMP, _EXIF_TEXT = b"XML:com.adobe.xmp\0", b"Raw profile type exif\0"
# Of the chunks that are marked as unsafe to copy, those that no filter makes untrue.
_STILL_TRUE = (b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"sCAL", b"pCAL", b"sTER")
_OF_STORED_VALUES = (b"tRNS", b"bKGD")
# The pixels and their encoding, what the writer states anew, and statistics of the old pixels.
_REWRITTEN = (
    *(b"IHDR", b"PLTE", b"IDAT", b"IEND", b"iDOT", b"acTL", b"fcTL", b"fdAT"),
    *(b"iCCP", b"eXIf", b"tIME", b"sBIT", b"hIST", b"sPLT", b"cLLI"),
)
_NAMES = dict.fromkeys(_TEXT, "text") | dict.fromkeys(_STILL_TRUE[:5], "PNG colour space")
_SAMPLES = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
# Each pass's first column and row, and its steps across and down.
_ADAM7 = (
    *((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4)),
    *((0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)),
)
_PIECE, _LARGEST_NOTE = 1 << 14, 1 << 26
_METRES_PER_INCH = 0.0254


class Png:
    def __init__(self, data: bytes) -> None:
        self.chunks = list(_chunks(data))
        self._rest = data[8 + sum(12 + len(body) for _, body in self.chunks) :]
        self.cols, self.rows, self.depth, self.kind, self._is_interlaced = struct.unpack(
            ">IIBBxxB", self.chunks[0][1]
        )

    def check_whole(self) -> None:
        """Pillow fills the rows that a well-formed but short stream leaves out with zeros."""
        missing = 0
        for left, top, across, down in _ADAM7 if self._is_interlaced else ((0, 0, 1, 1),):
            cols, rows = len(range(left, self.cols, across)), len(range(top, self.rows, down))
            missing += rows * (bool(cols) + -(-cols * _SAMPLES[self.kind] * self.depth // 8))
        stream = zlib.decompressobj()
        for body in (body for name, body in self.chunks if name == b"IDAT"):
            for start in range(0, len(body), _PIECE):
                missing -= len(stream.decompress(body[start : start + _PIECE], missing))
                if missing <= 0:
                    return
        raise RefusedError("it is truncated: it holds fewer rows than its header says")

    def without_bulk(self) -> bytes:
        """Pillow refuses a whole file for one long text or profile."""
        return _SIGNATURE + b"".join(
            _chunk(name, body)
            for name, body in self.chunks
            if name not in (*_TEXT, b"iCCP") or bytes(body[:22]) == _EXIF_TEXT
        )

    def misread_pixels(self, frames: int, is_raw: bool) -> Array | None:
        """The pixels, if Pillow would get them wrong."""
        if self.depth == 16 and frames > 1:
            raise RefusedError("animated PNG is supported only up to 8 bits")
        has_low_key = self.depth < 8 and self.kind == 0 and self._find(b"tRNS") and not is_raw
        if self.depth != 16 and not has_low_key:
            return None
        # libpng logs its remarks on interlacing and on ancillary chunks.
        wanted = (b"IHDR", b"IDAT", b"IEND", *[b"tRNS"] * (not is_raw))
        data = b"".join(_chunk(name, body) for name, body in self.chunks if name in wanted)
        return np.asarray(imagecodecs.png_decode(_SIGNATURE + data))

    def _find(self, *names: bytes, start: bytes = b"") -> bytes | None:
        found = (
            body for name, body in self.chunks if name in names and body[: len(start)] == start
        )
        return next(map(bytes, found), None)

    @property
    def profile(self) -> bytes | None:
        body = self._find(b"iCCP")
        return _inflated(body.partition(b"\0")[2][1:]) if body else None

    @property
    def xmp(self) -> bytes | None:
        if not (body := self._find(b"iTXt", start=_XMP)):
            return None
        text = body[len(_XMP) + 2 :].split(b"\0", 2)[-1]
        return _inflated(text) if body[len(_XMP)] else text

    def unkept(self) -> tuple[str, ...]:
        """A chunk that is unknown, and marked as depending on the pixels, may not be copied."""
        known = (*_STILL_TRUE, *_OF_STORED_VALUES, *_REWRITTEN)
        lost = [
            f"{name.decode('latin-1')} chunk"
            for name, _ in self.chunks
            if name not in known and not _is_safe(name)
        ]
        lost += ["damaged colour profile"] * bool(self._find(b"iCCP") and not self.profile)
        return (*lost, *trailing(self._rest))

    def true_chunks(self, is_stored: bool, is_transposed: bool) -> Chunks:
        kept = []
        for name, view in self.chunks:
            if _is_safe(name) or name in _STILL_TRUE or (is_stored and name in _OF_STORED_VALUES):
                body = bytes(view)
                if name == b"pHYs" and is_transposed:
                    body = body[4:8] + body[:4] + body[8:]
                if not body.startswith((_XMP, _EXIF_TEXT, b"Thumb::")):
                    kept.append((name, body))
        return kept


def _is_safe(name: bytes) -> bool:
    return name[:1].islower() and name[3:].islower() and name != b"eXIf"


def _inflated(data: bytes) -> bytes | None:
    stream = zlib.decompressobj()
    try:
        inflated = stream.decompress(data, _LARGEST_NOTE)
    except zlib.error:
        return None
    return inflated if stream.eof else None


def names(chunks: Chunks) -> tuple[str, ...]:
    """For a warning. A resolution in metres is carried to other formats."""
    return tuple(
        "pixel aspect" if name == b"pHYs" else _NAMES.get(name, f"{name.decode('latin-1')} chunk")
        for name, body in chunks
        if name != b"pHYs" or (body[8:] != b"\1" and body[:4] != body[4:8])
    )


def _chunks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    position, name = 8, b""
    while name != b"IEND":
        if position + 12 > len(data):
            raise RefusedError("it is truncated")
        length, name = struct.unpack_from(">I4s", data, position)
        body = memoryview(data)[position + 8 : position + 8 + length]
        position += 12 + length
        if position <= len(data) and _checksum(name, body) != data[position - 4 : position]:
            raise RefusedError(
                f"it is damaged: the checksum of a {name.decode('latin-1')} chunk is wrong"
            )
        yield name, body


def _checksum(name: bytes, body: bytes | memoryview) -> bytes:
    return struct.pack(">I", zlib.crc32(body, zlib.crc32(name)))


def _chunk(name: bytes, body: bytes | memoryview) -> bytes:
    return struct.pack(">I", len(body)) + name + body + _checksum(name, body)


def write(file: BinaryIO, picture: Picture, _: object) -> None:
    page = picture.pages[0]
    chunks: Chunks = list(picture.private or ())
    if page.dpi and b"pHYs" not in dict(chunks):
        per_metre = (min(round(dpi / _METRES_PER_INCH), 2**31 - 1) for dpi in page.dpi)
        chunks.append((b"pHYs", struct.pack(">IIB", *per_metre, 1)))
    if page.profile:
        chunks.append((b"iCCP", b"ICC profile\0\0" + zlib.compress(page.profile)))
    if picture.exif:
        chunks.append((b"eXIf", picture.exif))
    if picture.xmp:
        chunks.append((b"iTXt", _XMP + bytes(4) + picture.xmp))
    encoded = list(_chunks(bytes(imagecodecs.png_encode(np.ascontiguousarray(page.pixels)))))
    header, data = bytearray(encoded[0][1]), [chunk for chunk in encoded if chunk[0] == b"IDAT"]
    if page.palette is not None:
        table = _levels.colour_table(page.palette)
        table = np.pad(table, ((0, max(0, int(page.pixels.max()) + 1 - len(table))), (0, 0)))
        header[9] = 3
        chunks.append((b"PLTE", table.tobytes()))
    elif page.white:
        header[8] = page.white.bit_length()
        rows = np.pad(_levels.packed_rows(page.pixels, header[8]), ((0, 0), (1, 0)))
        data = [(b"IDAT", memoryview(zlib.compress(rows.tobytes())))]
    chunks.sort(key=lambda chunk: (chunk[0] in _OF_STORED_VALUES, chunk[0] == b"PLTE"))
    file.write(_SIGNATURE + _chunk(b"IHDR", bytes(header)))
    file.writelines(_chunk(name, body) for name, body in chunks)
    file.writelines(_chunk(name, body) for name, body in data)
    file.write(_chunk(b"IEND", b""))

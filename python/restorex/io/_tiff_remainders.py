"""Finds the bytes of a TIFF that belong to no directory, tag value, strip or tile."""

import struct
from typing import Any

import numpy as np
import tifffile

from ._remainders import trailing

_DIRECTORY_POINTERS = (330, 34665, 34853, 40965)
# Tags of offsets and of their lengths: strips, free space, tiles and an old JPEG's stream.
_BLOCKS = {273: 279, 288: 289, 324: 325, 513: 514}
# Editing a file in place leaves old directories behind, which are no larger than this.
_LARGEST_LEFTOVER = 4096
# Of the spare bytes that writers leave at the end.
_LONGEST_COPY = 16


class Remainders:
    """``gaps`` are the ranges of such bytes that are not all zero."""

    def __init__(self, tiff: Any, frames: int) -> None:
        self._tiff, self._handle = tiff, tiff.filehandle
        self._used = [(0, 16 if tiff.is_bigtiff else 8)]
        pending, seen = [page.offset for page in tiff.pages], set()
        while pending:
            if (offset := pending.pop()) not in seen and 0 < offset < self._handle.size:
                seen.add(offset)
                pending += self._directory(offset)
        if frames > 1:
            first = tiff.pages.first
            self._used.append((first.dataoffsets[0], first.dataoffsets[0] + frames * first.nbytes))
        self.gaps, position = [], 0
        for start, end in sorted([*self._used, (self._handle.size, self._handle.size)]):
            start = min(start, self._handle.size)
            if start > position and self._read(position, start - position).strip(b"\0"):
                self.gaps.append((position, start))
            position = max(position, end)

    def is_pointed_at(self, tag: Any) -> bool:
        """By a private tag of whole numbers, which would then not survive being copied."""
        if tag.code < 32768 or int(tag.dtype) not in (4, 16) or not self.gaps:
            return False
        values = self._numbers(int(tag.dtype), tag.count, tag.valueoffset)
        # What is pointed at may begin with zeros, or follow some padding.
        return any(start <= value < end for value in values for start, end in self.gaps)

    def names(self) -> tuple[str, ...]:
        if not self.gaps:
            return ()
        start, end = self.gaps[-1]
        if end == self._handle.size:
            # tifffile repeats the first page's resolution there, and GDAL a tile's last bytes.
            rest, first = self._read(start, end - start), self._tiff.pages.first.offset
            is_copy = len(rest) <= _LONGEST_COPY and (
                self._read(start - len(rest), len(rest)) == rest
                or rest.strip(b"\0") in self._read(first, min(start - first, 1 << 20))
            )
            if not is_copy:
                return trailing(rest)
        largest = max(end - start for start, end in self.gaps)
        return (f"{largest:,} bytes that no tag describes",) * (largest > _LARGEST_LEFTOVER)

    def _read(self, start: int, count: int) -> bytes:
        self._handle.seek(start)
        return bytes(self._handle.read(max(0, min(count, self._handle.size - start))))

    def _numbers(self, kind: int, count: int, offset: int) -> list[int]:
        size = {3: 2, 4: 4, 13: 4, 16: 8, 18: 8}.get(kind)
        if size is None or offset >= self._handle.size:
            return []
        data = self._read(offset, size * count)
        return list(
            np.frombuffer(data, f"{self._tiff.byteorder}u{size}", len(data) // size).tolist()
        )

    def _directory(self, offset: int) -> list[int]:
        """Marks it and all that it describes as used. Gives the directories that it points at."""
        form = self._tiff.tiff
        count = int.from_bytes(
            self._read(offset, form.tagnosize), "little" if form.byteorder == "<" else "big"
        )
        first, entries = offset + form.tagnosize, {}
        table = self._read(first, count * form.tagsize)
        self._used.append((offset, first + len(table) + form.offsetsize))
        layout = form.byteorder + ("HHQQ" if self._tiff.is_bigtiff else "HHII")
        whole = table[: len(table) // form.tagsize * form.tagsize]
        for number, (code, kind, items, place) in enumerate(struct.iter_unpack(layout, whole), 1):
            length = items * struct.calcsize(tifffile.TIFF.DATA_FORMATS.get(kind, ""))
            if length <= form.offsetsize:
                place = first + number * form.tagsize - form.offsetsize
            self._used.append((place, place + length))
            entries[code] = kind, items, place
        for offsets, lengths in _BLOCKS.items():
            if offsets in entries and lengths in entries:
                blocks = zip(
                    self._numbers(*entries[offsets]), self._numbers(*entries[lengths]), strict=False
                )
                self._used += [(start, start + length) for start, length in blocks]
        pointers = (entries[code] for code in _DIRECTORY_POINTERS if code in entries)
        return [place for entry in pointers for place in self._numbers(*entry)]

"""The axes along which an ImageJ hyperstack's pages run."""

import math
from typing import Any

_NAMES = {"c": "channels", "z": "slices", "t": "frames"}


def axes(tiff: Any) -> dict[str, int]:
    """The length for each letter, slowest first. The file names the fastest first."""
    named = tiff.imagej_metadata
    order = [letter for letter in str(named.get("order", "")).lower() if letter in _NAMES]
    letters = list(dict.fromkeys([*order, *_NAMES]))
    return {letter: named.get(_NAMES[letter], 1) for letter in reversed(letters)}


def grid(tiff: Any, pages: int) -> tuple[tuple[int, int, int], tuple[int, ...]] | None:
    """A picture's ``grid`` and ``grid_order``, if ImageJ's axes account for the pages."""
    if not tiff.is_imagej or math.prod((lengths := axes(tiff)).values()) != pages:
        return None
    letters = "tzc" if lengths["z"] > 1 else "ztc"
    series, frames, channels = (lengths[letter] for letter in letters)
    return (series, frames, channels), tuple(map(letters.index, lengths))

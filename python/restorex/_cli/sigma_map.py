"""``--sigma-map``: a file with the noise's sigma at each pixel."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._common.nodata import is_nodata
from .._common.types import Array
from ..io import _files, _formats
from ..io._picture import MAX_PIXELS, Page, Picture
from . import specs


def read(text: str) -> Picture:
    """Unlike a mask, it may be in colour and have gaps."""
    if _formats.suffix_of(Path(text)) in _formats.READABLE:
        return _files.read(text, MAX_PIXELS, "working")
    return Picture([Page(specs.array_file(text))])


def attached(picture: Picture, arguments: argparse.Namespace) -> Picture:
    """Each page gets its sigmas. The map has one page for all, for each channel, or for each."""
    sigmas: Picture | None = getattr(arguments, "sigma_map", None)
    if sigmas is None:
        return picture
    if sigmas.path and picture.path and sigmas.path.samefile(picture.path):
        raise ValueError("it is also the --sigma-map; save the sigmas in a file of their own")
    count, channels = len(sigmas.pages), picture.grid[2] if picture.grid else 1
    if count not in (1, channels, len(picture.pages)):
        raise ValueError(
            f"the --sigma-map has {count} pages, but the image has {len(picture.pages)}"
        )
    # As if the map were converted to the image's format.
    is_flipped = any(
        one.is_bottom_up and _files.is_for_display(other)
        for one, other in ((sigmas, picture), (picture, sigmas))
    )
    maps = [_values(page)[:: -1 if is_flipped else 1] for page in sigmas.pages]
    pages = [
        replace(page, sigmas=_spread(maps[number % count], page.colours))
        for number, page in enumerate(picture.pages)
    ]
    return replace(picture, pages=pages)


def _values(page: Page) -> Array:
    gaps = is_nodata(page.colours, page.nodata)
    return np.where(gaps, np.nan, page.colours) if gaps.any() else page.colours


def _spread(sigmas: Array, colours: Array) -> Array:
    planes = np.atleast_3d(sigmas)
    if (planes == planes[..., :1]).all():  # Grey that is stored as colour.
        planes = planes[..., :1]
    try:
        return np.broadcast_to(planes, np.atleast_3d(colours).shape).reshape(colours.shape)
    except ValueError:
        raise ValueError(
            f"the --sigma-map has the shape {sigmas.shape}, but the image has {colours.shape}"
        ) from None


def given_in(pages: list[Page], shape: tuple[int, ...]) -> dict[str, Any]:
    """As an argument, for the array of this shape that the pages' colours make up."""
    maps = [page.sigmas for page in pages if page.sigmas is not None]
    return {"sigma": np.stack(maps).reshape(shape)} if maps else {}

"""What a file holds."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .._common.dtypes import native
from .._common.types import Array
from .._common.wording import argument

MAX_PIXELS = 1_000_000_000
# "working" is the command line's: stored values where they are measurements, else shown ones.
View = Literal["shown", "raw", "working"]


class RefusedError(ValueError):
    """Its message is ours, and needs only the file's name."""


@dataclass(frozen=True)
class Page:
    """``pixels`` is (rows, cols) or (rows, cols, channels). ``dpi`` is across, then down.

    The fields from ``palette`` to ``orientation`` say what is still to be applied for display:
    16-bit RGB for each index, the level of white if it is not the type's largest, and so on.
    ``private`` is what only the source's format understands. ``alpha_place`` is where alpha is
    stored, if it has been moved to the end. ``sigmas`` are the noise of ``colours``, from another
    file.
    """

    pixels: Array
    has_alpha: bool = False
    dpi: tuple[float, float] | None = None
    profile: bytes | None = None
    palette: Array | None = None
    white: int | None = None
    is_inverted: bool = False
    model: str | None = None
    orientation: object = None
    nodata: float | None = None
    private: Any = None
    alpha_place: int | None = None
    sigmas: Array | None = None

    def with_alpha_last(self, place: int) -> "Page":
        order = [*(channel for channel in range(self.channels) if channel != place), place]
        return replace(self, pixels=self.pixels[..., order], has_alpha=True, alpha_place=place)

    def with_alpha_in_place(self) -> "Page":
        if self.alpha_place is None:
            return self
        pixels = np.insert(self.pixels[..., :-1], self.alpha_place, self.pixels[..., -1], axis=2)
        return replace(self, pixels=pixels, has_alpha=False, alpha_place=None)

    @property
    def channels(self) -> int:
        return 1 if self.pixels.ndim == 2 else int(self.pixels.shape[2])

    @property
    def colours(self) -> Array:
        if not self.has_alpha:
            return self.pixels
        return self.pixels[..., 0] if self.channels == 2 else self.pixels[..., :-1]


@dataclass(frozen=True)
class Picture:
    """``private`` is the metadata that only ``format`` holds, and ``private_names`` names it.

    ``shapes`` are those of the stored arrays that the pages make up. ``keeps_type`` is false once
    another type has been asked for. ``names_files`` marks a file that a copy would still point at.

    ``unkept`` names what the file held that no output will. ``grid`` is the shape in which the
    pages are ordered, with the axis of depth, or else of time, in the middle; None if not known.
    ``grid_order`` lists its axes as the file stores them, slowest first.
    ``is_mosaic`` marks raw pages in which four colour planes are interleaved. ``voxel_size`` is
    in micrometres, for planes, rows and columns. ``is_colour_cube`` marks three pages that may be
    colours. ``history`` is the command, for a format that records it.

    ``exposure`` is in seconds, if a header gives it. ``companions`` name the file's other images of
    that exposure, such as its uncertainties. They are not written once ``frames_combined`` is set.
    """

    pages: list[Page]
    format: str = ""
    exif: bytes | None = None
    xmp: bytes | None = None
    private: Any = None
    private_names: tuple[str, ...] = ()
    shapes: tuple[tuple[int, ...], ...] = ()
    keeps_type: bool = True
    names_files: bool = False
    unkept: tuple[str, ...] = ()
    is_stack: bool = False
    is_mosaic: bool = False
    is_colour_cube: bool = False
    is_bottom_up: bool = False
    path: Path | None = None
    history: str = ""
    exposure: float | None = None
    companions: tuple[str, ...] = ()
    frames_combined: int = 0
    voxel_size: tuple[float | None, ...] = (None, None, None)
    grid: tuple[int, int, int] | None = (1, -1, 1)
    grid_order: tuple[int, ...] = (0, 1, 2)

    @property
    def is_uniform(self) -> bool:
        return len({(page.pixels.shape, page.pixels.dtype) for page in self.pages}) == 1

    def page_numbers(self) -> Array | None:
        """In the shape of ``grid``."""
        if self.grid is None:
            return None
        stored = np.arange(len(self.pages)).reshape([self.grid[axis] for axis in self.grid_order])
        return stored.transpose(np.argsort(self.grid_order))

    def as_array(self) -> Array:
        arrays = [page.pixels for page in self.pages]
        return np.stack(arrays) if self.is_stack or len(arrays) > 1 else arrays[0]

    def parts(self) -> list[Array]:
        """The stored arrays, in their full shape."""
        if not self.shapes:
            return [self.as_array()] if self.is_uniform else [page.pixels for page in self.pages]
        parts, start = [], 0
        for shape in self.shapes:
            end = start + math.prod(shape) // self.pages[start].pixels.size
            parts.append(np.stack([page.pixels for page in self.pages[start:end]]).reshape(shape))
            start = end
        return parts

    def refilled(self, arrays: list[Array]) -> "Picture":
        """With other values in place of `parts`, which may come stacked."""
        shapes = [part.shape for part in self.parts()]
        if len(arrays) == 1 and arrays[0].shape[:1] == (len(shapes),) != (1,):
            arrays = list(arrays[0])
        if (given := [array.shape for array in arrays]) != shapes:
            raise ValueError(
                f"the image has the shape {', '.join(map(str, given[:3]))}, but the metadata of "
                f"like= describes {', '.join(map(str, shapes[:3]))}; read it with raw=True"
            )
        pages: list[Page] = []
        for array in arrays:
            for plane in array.reshape(-1, *self.pages[len(pages)].pixels.shape):
                pixels = plane.astype(native(plane.dtype), copy=False)
                pages.append(replace(self.pages[len(pages)], pixels=pixels))
        return replace(self, pages=pages)


def from_array(array: Array, pages: bool | None, may_have_alpha: bool = True) -> Picture:
    if pages is None:
        pages = array.ndim == 4 or (array.ndim == 3 and array.shape[2] > 4)
    if array.ndim - pages not in (2, 3) or array.size == 0:
        raise RefusedError(
            f"an image must be ([pages,] rows, cols[, channels]) and not empty, "
            f"got shape {array.shape}"
        )
    array = array.astype(native(array.dtype), copy=False)
    has_alpha = may_have_alpha and array.ndim - pages == 3 and array.shape[-1] in (2, 4)
    return Picture(
        [Page(plane, has_alpha) for plane in (array if pages else [array])], is_stack=pages
    )


def check_size(pixels: int, limit: int) -> None:
    if pixels > limit:
        raise RefusedError(
            f"it has at least {pixels:,} pixels, over the limit of {limit:,}; raise "
            f"{argument('max_pixels')} to read it"
        )


def upright(page: Page, orientation: object) -> Page:
    """Applies an EXIF or TIFF orientation."""
    pixels, dpi = page.pixels, page.dpi
    if orientation in (5, 6, 7, 8):
        pixels, dpi = pixels.swapaxes(0, 1), dpi and (dpi[1], dpi[0])
    pixels = pixels[
        :: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1
    ]
    pixels = np.require(pixels, native(pixels.dtype), ("C", "W"))
    return replace(page, pixels=pixels, dpi=dpi, orientation=None)

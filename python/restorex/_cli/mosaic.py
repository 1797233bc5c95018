"""A raw colour mosaic is worked on as four planes, which a filter would otherwise mix.

A FITS cube of three colours is the opposite: its planes are best worked on together.
"""

from dataclasses import replace

import numpy as np

from ..io._picture import Page, Picture

_PHASES = [np.s_[y::2, x::2] for y in (0, 1) for x in (0, 1)]


def split(picture: Picture, takes_colour: bool = False) -> Picture:
    if takes_colour and picture.is_colour_cube:
        maps = [page.sigmas for page in picture.pages if page.sigmas is not None]
        pixels = np.dstack([page.pixels for page in picture.pages])
        page = replace(picture.pages[0], pixels=pixels, sigmas=np.dstack(maps) if maps else None)
        return replace(picture, pages=[page], grid=(1, 1, 1), shapes=())
    if not picture.is_mosaic:
        return picture
    pages = [
        replace(
            page,
            pixels=page.pixels[phase],
            sigmas=None if page.sigmas is None else page.sigmas[phase],
        )
        for page in picture.pages
        for phase in _PHASES
    ]
    grid = picture.grid and (*picture.grid[:2], len(_PHASES) * picture.grid[2])
    return replace(picture, pages=pages, grid=grid, shapes=())


def joined(picture: Picture, pages: list[Page]) -> list[Page]:
    """The inverse of `split`, for pages that were made from ``picture``'s."""
    if picture.is_colour_cube and pages[0].channels == 3:
        return [replace(pages[0], pixels=plane) for plane in np.moveaxis(pages[0].pixels, 2, 0)]
    if not picture.is_mosaic:
        return pages
    planes = iter(pages)
    whole: list[Page] = []
    for page in picture.pages:
        pixels = np.empty(page.pixels.shape, pages[len(whole) * len(_PHASES)].pixels.dtype)
        for phase in _PHASES:
            pixels[phase] = next(planes).pixels
        whole.append(replace(page, pixels=pixels))
    return whole

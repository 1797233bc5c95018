"""A transparent pixel's colour means nothing, so it is no-data to the work."""

from dataclasses import replace

import numpy as np

from .._common import dtypes
from ..io._picture import Page, Picture


def _has_holes(page: Page) -> bool:
    return page.has_alpha and not page.pixels[..., -1].all()


def left_out(picture: Picture) -> Picture:
    """Those pixels get a no-data value, for which integers move to a wider type."""
    if not any(map(_has_holes, picture.pages)):
        return picture
    return replace(
        picture, pages=[_marked(page) if page.has_alpha else page for page in picture.pages]
    )


def _marked(page: Page) -> Page:
    dtype, nodata = page.pixels.dtype, page.nodata
    if nodata is None and dtype.kind in "iu" and dtype.itemsize < 8:
        nodata, dtype = dtypes.value_range(dtype)[0] - 1, np.dtype(f"i{2 * dtype.itemsize}")
    elif nodata is None:
        nodata, dtype = np.nan, np.promote_types(dtype, np.float16)
    pixels = page.pixels.astype(dtype)
    pixels[pixels[..., -1] == 0, :-1] = nodata
    return replace(page, pixels=pixels, nodata=nodata)


def put_back(picture: Picture, pages: list[Page], dtype: str | None) -> list[Page]:
    """The inverse of `left_out`, for pages that were made from ``picture``'s."""
    if not any(map(_has_holes, picture.pages)):
        return pages
    restored = []
    for before, after in zip(picture.pages, pages, strict=True):
        pixels = after.pixels
        if before.has_alpha:
            pixels = np.where(before.pixels[..., -1:] == 0, before.pixels, pixels)
        restored.append(
            replace(before, pixels=dtypes.cast(pixels, np.dtype(dtype or before.pixels.dtype)))
        )
    return restored

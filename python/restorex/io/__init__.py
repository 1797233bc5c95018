"""Image files, as a viewer shows them or as they are stored. Needs the ``cli`` extra."""

import os
import sys
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._common import checks
from .._common.arrays import real_array
from .._common.float_errors import usual_float_errors
from .._common.types import Array
from . import _files, _picture
from ._formats import format_of

__all__ = ["imread", "imwrite"]


@overload
def imread(
    path: str | os.PathLike[str], *, page: int, raw: bool = ..., max_pixels: int = ...
) -> Array: ...
@overload
def imread(
    path: str | os.PathLike[str], *, page: int | None = ..., raw: bool = ..., max_pixels: int = ...
) -> Array | list[Array]: ...
@usual_float_errors
def imread(
    path: str | os.PathLike[str],
    *,
    page: int | None = None,
    raw: bool = False,
    max_pixels: int = _picture.MAX_PIXELS,
) -> Array | list[Array]:
    """Reads PNG, TIFF, JPEG, BMP, PGM/PPM, WebP, GIF, FITS, HEIC or ``.npy``.

    Parameters
    ----------
    path
        The file, which is recognised by its content. FITS needs the ``fits`` extra, and HEIC
        needs pillow-heif or pi-heif.
    page
        The one page to return, counting from 0.
    raw
        Give the stored values in their full shape, so that a hyperstack keeps its axes. Otherwise
        palettes, min-is-white, orientation and FITS scaling are applied, depths below 8 bits are
        spread over 0 to 255, and a PGM or PPM is spread over the range of its type.
    max_pixels
        The most pixels to accept, in all pages together.

    Returns
    -------
    numpy.ndarray or list of numpy.ndarray
        ``(rows, cols)``, or ``(rows, cols, channels)`` in RGB order with alpha last. Several pages
        come first; pages that differ in shape or type come as a list.

    Raises
    ------
    ValueError
        If the file is damaged, of another format, or has over ``max_pixels`` pixels.

    See Also
    --------
    io.imwrite : Writes the result, and can keep this file's metadata.
    to_uint8 : Converts a deep image for display.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rx.io.imwrite(f"{folder}/stack.tif", np.zeros((5, 20, 30), np.uint16))
    ...     stack = rx.io.imread(f"{folder}/stack.tif")
    ...     first = rx.io.imread(f"{folder}/stack.tif", page=0)
    >>> stack.shape, first.shape
    ((5, 20, 30), (20, 30))
    """
    limit = checks.integer("max_pixels", max_pixels, 1)
    picture = _files.read(path, limit, "raw" if raw else "shown")
    pages = [page.pixels for page in picture.pages]
    if page is not None:
        return pages[checks.integer("page", page, -len(pages), len(pages) - 1)]
    if not raw:
        return picture.as_array() if picture.is_uniform else pages
    parts = picture.parts()
    if len({(part.shape, part.dtype) for part in parts}) > 1:
        return parts
    return np.stack(parts) if len(parts) > 1 else parts[0]


@usual_float_errors
def imwrite(
    path: str | os.PathLike[str],
    image: ArrayLike,
    *,
    pages: bool | None = None,
    like: str | os.PathLike[str] | None = None,
    overwrite: bool = True,
) -> None:
    """Writes an array laid out as `imread` gives it. The file appears whole or not at all.

    Parameters
    ----------
    path
        The file, whose extension chooses the format.
    image
        The pixels, or a list of pages that differ in shape.
    pages
        Whether the first of three axes counts pages. By default the last is taken for channels if
        it is at most 4 long, except in FITS.
    like
        A file whose metadata to carry over. ``image`` then holds stored values, in the shape that
        ``imread(like, raw=True)`` gives. What cannot be carried is named in a warning.
    overwrite
        Whether an existing file may be replaced.

    Returns
    -------
    None

    Raises
    ------
    ValueError
        If the format cannot hold the image's depth, channels or pages, if the shape is not that of
        ``like``, or if replacing ``like`` itself would lose some of its metadata.

    See Also
    --------
    io.imread : With ``raw=True``, gives the stored values that ``like`` expects.
    to_uint8 : Converts a float result for an 8-bit format.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rx.io.imwrite(f"{folder}/deep.png", np.uint16([[0, 40000]]))
    ...     rx.io.imread(f"{folder}/deep.png")
    array([[    0, 40000]], dtype=uint16)
    """
    is_ragged = isinstance(image, list) and len({np.shape(part) for part in image}) > 1
    if like is not None:
        if pages is not None:
            raise ValueError("give pages or like, not both: like says what the axes are")
        source = _files.read(like, sys.maxsize, "raw")
        is_list = isinstance(image, list) and len(source.parts()) > 1
        parts: Any = image if is_list else [image]
        picture = source.refilled([real_array(part) for part in parts])
        _files.check_replaceable(Path(like), Path(path), picture)
    elif is_ragged and isinstance(image, list):
        singles = (_picture.from_array(real_array(part), False) for part in image)
        picture = _picture.Picture([single.pages[0] for single in singles])
    else:
        array = real_array(image)
        if pages is None and array.ndim == 3 and format_of(Path(path)).name == "FITS":
            pages = True
        picture = _picture.from_array(array, pages)
    _files.write(path, picture, overwrite)

"""Chooses the reader by a file's content and the writer by its name, and checks what will fit."""

import gzip
import logging
import os
import shutil
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._common.wording import either
from . import _levels
from ._atomic import atomic_file
from ._formats import MARKED_BYTES, Format, format_of, recognised
from ._picture import Page, Picture, RefusedError, View
from ._remainders import sidecars

_FOR_NUMBERS = ("NPY", "FITS")


@contextmanager
def _quiet_libraries() -> Iterator[None]:
    """What matters is raised. Other threads' use of these libraries is still logged."""
    thread = threading.get_ident()

    def is_foreign(record: logging.LogRecord) -> bool:
        return record.thread != thread

    loggers = [logging.getLogger(name) for name in ("tifffile", "imagecodecs")]
    for logger in loggers:
        logger.addFilter(is_foreign)
    try:
        with np.errstate(divide="ignore", invalid="ignore"):  # tifffile divides by unset tags.
            yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_foreign)


def read(
    path: str | os.PathLike[str],
    max_pixels: int,
    view: View = "shown",
    extensions: Sequence[str] = (),
) -> Picture:
    """``extensions`` name or number the images of a FITS file that are wanted."""
    with open(path, "rb") as file, _quiet_libraries():
        try:
            start = file.read(MARKED_BYTES)
            file.seek(0)
            if is_gzipped := start.startswith(b"\x1f\x8b"):
                with gzip.open(path) as inner:
                    start = inner.read(MARKED_BYTES)
            form = recognised(start)
            if is_gzipped and form.name != "FITS":
                raise RefusedError(f"it is a gzipped {form.name} file; unpack it first")
            options = {"extensions": extensions} if form.name == "FITS" else {}
            return replace(form.read(file, max_pixels, view, **options), path=Path(path))
        except (ImportError, MemoryError):
            raise
        except RefusedError as error:
            raise ValueError(f"cannot read {path}: {error}") from None
        except Exception as error:  # Decoders raise a great many types on damaged input.
            raise ValueError(
                f"cannot read {path}: it is truncated, damaged or unsupported ({error})"
            ) from error


def write(path: str | os.PathLike[str], picture: Picture, overwrite: bool) -> None:
    target = Path(path)
    picture = fitted(target, picture)
    with atomic_file(target, overwrite) as file, _quiet_libraries():
        format_of(target).write(file, picture)
    _warn_of_losses(target, picture.unkept)


def _warn_of_losses(target: Path, lost: Sequence[str]) -> None:
    if lost:
        warnings.warn(f"{target} does not keep the input's {' or '.join(lost)}", stacklevel=5)
    if stale := [path for path, content in sidecars(target).items() if content == "overviews"]:
        warnings.warn(f"{stale[0]} still shows the old pixels; delete it", stacklevel=5)


def _left_beside(source: Path | None, target: Path) -> list[str]:
    """A file that is replaced keeps its sidecars, but its mask was not heeded."""
    if source is None:
        return []
    is_same = target.exists() and target.samefile(source)
    return [
        f"{content} in {path.name}"
        for path, content in sidecars(source).items()
        if (content in ("mask", "overviews") if is_same else content != "overviews")
    ]


def check_replaceable(source: Path, target: Path, picture: Picture) -> None:
    """Also that the format can hold the pixels."""
    lost = fitted(target, picture).unkept
    if lost and target.exists() and target.samefile(source):
        raise ValueError(
            f"replacing {source} would lose its {' and '.join(lost)}; write to another file"
        )


def copy(source: Path, target: Path, overwrite: bool) -> None:
    with atomic_file(target, overwrite) as file, source.open("rb") as original:
        shutil.copyfileobj(original, file)
    if not target.samefile(source):
        _warn_of_losses(target, _left_beside(source, target))


def fitted(path: Path, picture: Picture) -> Picture:
    """As the path's format takes it. ``unkept`` then names all that is lost."""
    form = format_of(path)
    is_same_format = form.name == picture.format
    try:
        if len(picture.pages) > 1 and not form.has_pages:
            raise RefusedError(f"{form.name} holds one page, not {len(picture.pages)}; use .tif")
        if form.name == "NPY" and not picture.is_uniform:
            raise RefusedError("the pages differ in shape or type; use .tif")
        pages = [
            _showable(form, page.with_alpha_in_place(), is_same_format) for page in picture.pages
        ]
        if (picture.is_bottom_up and form.bits) or (
            form.name == "FITS" and is_for_display(picture)
        ):
            pages = [replace(page, pixels=page.pixels[::-1]) for page in pages]
        if form.name != "NPY":
            pages = [_fitted_page(form, page) for page in pages]
    except RefusedError as error:
        raise ValueError(f"cannot write {path}: {error}") from None
    exif, xmp = (note if _holds(form, note) else None for note in (picture.exif, picture.xmp))
    if exif and not is_same_format and picture.pages[0].orientation:
        from . import _notes

        exif = _notes.fresh_exif(exif, True)
        xmp = xmp and _notes.fresh_xmp(xmp, True)
    result = replace(
        picture,
        pages=pages,
        exif=exif,
        xmp=xmp,
        private=picture.private if is_same_format else None,
    )
    if not is_same_format and any(
        new.pixels.shape != old.pixels.shape for new, old in zip(pages, picture.pages, strict=True)
    ):
        result = replace(result, shapes=())
    return replace(
        result, unkept=(*_lost_metadata(form, picture, result), *_left_beside(picture.path, path))
    )


def is_for_display(picture: Picture) -> bool:
    """Such formats start at the top, and FITS viewers at the bottom."""
    return picture.format not in ("", "TIFF", *_FOR_NUMBERS)


def _holds(form: Format, note: bytes | None) -> bool:
    if note and form.name == "JPEG":
        from . import _jpeg

        return _jpeg.holds(note)
    return form.has_notes


def _showable(form: Format, page: Page, is_same_format: bool) -> Page:
    """Keeps the stored values wherever the format can say how to show them."""
    dtype = page.pixels.dtype
    if form.name in _FOR_NUMBERS or dtype.kind != "u" or dtype.itemsize > 2:
        page = replace(page, palette=None, white=None)
    elif page.white and np.min_scalar_type(page.white) != dtype:
        page = replace(page, white=None)
    keeps_palette = form.has_palette and (
        form.name == "TIFF"
        or page.palette is None
        or (
            page.pixels.ndim == 2
            and dtype == _levels.colour_table(page.palette).dtype == np.uint8
            and len(page.palette) <= 256
        )
    )
    if form.name in _FOR_NUMBERS or (is_same_format and (keeps_palette or page.palette is None)):
        return page
    if page.palette is not None or page.white or page.is_inverted or page.model or page.orientation:
        page = _levels.displayed(page, keeps_palette)
    return replace(page, private=None)


def _fitted_page(form: Format, page: Page) -> Page:
    pixels = page.pixels.reshape(page.pixels.shape[:2]) if page.channels == 1 else page.pixels
    if (
        form.channels
        and not page.model
        and (page.channels not in form.channels or page.has_alpha != (page.channels in (2, 4)))
    ):
        what = "alpha" if page.has_alpha else f"{page.channels} channel(s)"
        raise RefusedError(f"{form.name} cannot hold an image with {what}; use .tif")
    if max(pixels.shape[:2]) > form.longest_side:
        raise RefusedError(f"{form.name} holds at most {form.longest_side} pixels a side; use .tif")
    if pixels.dtype.kind == "b":
        pixels = pixels * np.uint8(255)
    if form.bits and pixels.dtype != np.uint8:
        # Wide integers are usually 8-bit values after arithmetic; a 16-bit image stays one.
        is_whole = pixels.dtype.kind != "f" and pixels.min() >= 0
        is_deep = not is_whole or pixels.dtype.itemsize == 2 or pixels.max() > 255
        if not is_whole or pixels.max() > 65535 or (is_deep and form.bits == 8):
            raise RefusedError(
                f"{form.name} holds unsigned integers of up to {form.bits} bits, not these "
                f"{pixels.dtype} values; use {either('.tif, or rx.to_uint8', '.tif')}"
            )
        pixels = pixels.astype(np.uint16 if is_deep else np.uint8, copy=False)
    return replace(page, pixels=pixels)


def _lost_metadata(form: Format, source: Picture, result: Picture) -> tuple[str, ...]:
    is_same_format = form.name == source.format
    is_lost = {
        "resolution": not form.has_dpi and any(page.dpi for page in source.pages),
        "colour profile": not form.has_profile and any(page.profile for page in source.pages),
        "colour table": any(
            old.palette is not None and new.palette is None
            for old, new in zip(source.pages, result.pages, strict=True)
        ),
        "grouping of pages": (
            not is_same_format
            and form.name not in _FOR_NUMBERS
            and any(len(shape) > source.pages[0].pixels.ndim + 1 for shape in source.shapes)
        ),
        "EXIF": source.exif and not result.exif,
        "XMP": source.xmp and not result.xmp,
    }
    if form.name == "TIFF" and result.exif and not is_same_format:
        from . import _notes

        is_lost["maker's note"] = _notes.has_makers_note(result.exif)
    lost = [name for name in is_lost if is_lost[name]]
    if is_same_format and source.frames_combined:
        lost += [f"{name} image" for name in source.companions]
    return tuple(
        dict.fromkeys([*lost, *(() if is_same_format else source.private_names), *source.unkept])
    )

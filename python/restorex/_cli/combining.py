"""The command ``combine``."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

import restorex as rx

from .._common import dtypes
from .._common.nodata import is_nodata
from .._common.types import Array, Progress
from .._windows.combining import METHODS
from ..io import _files, _formats
from ..io._picture import Page, Picture
from . import batch, options
from .page_groups import stacked_pages


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, help="the combined image")
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="median",
        help="clipped_mean drops cosmic rays as the median does, with less noise (default: median)",
    )
    options.add(parser, {"sigma": 3.0, "dtype": None}, options.FOR_COMBINING)


def combine(arguments: argparse.Namespace) -> int:
    inputs, target = batch.input_paths(arguments.inputs), arguments.output
    try:
        form = _formats.format_of(target)
    except ValueError as error:
        raise batch.UsageError(str(error)) from None
    if batch.identity(target) in map(batch.identity, inputs):
        raise batch.UsageError(f"{target} is one of the frames; write to another file")

    def work(_: int, progress: Progress) -> None:
        batch.prepare(target, arguments.overwrite)
        picture, stacks = (
            _from_files(inputs, arguments) if len(inputs) > 1 else _from_stack(inputs[0], arguments)
        )
        given = options.given(arguments, ("method", "sigma", "dtype", "threads"))
        pages = []
        for stack in stacks:
            colours = rx.combine(np.stack(list(map(_with_gaps_as_nan, stack))), **given)
            pages.append(
                _as_page(stack[0], colours, keeps_type=bool(form.bits) and not arguments.dtype)
            )
            progress(len(pages) / len(stacks))
        _files.write(
            target,
            replace(picture, pages=pages, keeps_type=False, history=arguments.history),
            arguments.overwrite,
        )

    return batch.for_each([target], work, arguments.quiet)


def _from_files(
    paths: list[Path], arguments: argparse.Namespace
) -> tuple[Picture, list[list[Page]]]:
    """Each page is combined with the same page of the other files. The first gives the metadata."""
    pictures = [batch.read(path, arguments) for path in paths]
    shapes = [[page.colours.shape for page in picture.pages] for picture in pictures]
    for path, found in zip(paths, shapes, strict=True):
        if found != shapes[0]:
            raise ValueError(f"{path} has pages of {found[:3]}, but {paths[0]} of {shapes[0][:3]}")
    return pictures[0], [list(pages) for pages in zip(*(p.pages for p in pictures), strict=True)]


def _from_stack(path: Path, arguments: argparse.Namespace) -> tuple[Picture, list[list[Page]]]:
    """A stack's metadata describes its frames, and so does not fit the result."""
    picture = batch.read(path, arguments)
    numbers = stacked_pages(picture, "combining one file").swapaxes(1, 2)
    stacks = [
        [replace(picture.pages[n], private=None) for n in row]
        for row in numbers.reshape(-1, numbers.shape[2])
    ]
    return Picture(
        [],
        exif=picture.exif,
        xmp=picture.xmp,
        unkept=picture.private_names + picture.unkept,
        path=path,
        is_bottom_up=picture.is_bottom_up,
    ), stacks


def _with_gaps_as_nan(page: Page) -> Array:
    gaps = is_nodata(page.colours, page.nodata)
    return np.where(gaps, np.float32(np.nan), page.colours) if gaps.any() else page.colours


def _as_page(first: Page, colours: Array, keeps_type: bool) -> Page:
    """``keeps_type`` is for the formats that hold no floats."""
    if first.nodata is not None:
        colours[np.isnan(colours)] = first.nodata
    return batch.with_colours(
        first, dtypes.cast(colours, first.pixels.dtype) if keeps_type else colours
    )

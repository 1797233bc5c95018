"""The command ``combine``."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np

import restorex as rx

from .._common import dtypes
from .._common.nodata import checked_nodata
from .._common.types import Array, Progress
from ..io import _files, _formats
from ..io._picture import Page, Picture
from . import batch, mosaic, nodata, options, planes
from .like_frames import check_alike, warn_of_unlike_exposure
from .page_groups import stacked_pages


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, help="the combined image")
    options.add(parser, options.flags_of(rx.combine))
    parser.set_defaults(method="median")  # The released interface records this default.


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
        pictures = [batch.read(path, arguments) for path in inputs]
        frames = _frames_in(pictures[0]) if len(pictures) == 1 else pictures
        check_alike(pictures)
        stacks = list(zip(*(planes.for_work(frame).pages for frame in frames), strict=True))
        if len(pictures) > 1:
            warn_of_unlike_exposure(pictures, stacks, arguments.nodata)
        pages = []
        for first, stack in zip(mosaic.split(frames[0]).pages, stacks, strict=True):
            pages.append(_combined(first, stack, arguments, holds_floats=not form.bits))
            progress(len(pages) / len(stacks))
        result = replace(
            frames[0],
            pages=mosaic.joined(frames[0], pages),
            keeps_type=False,
            history=arguments.history,
            frames_combined=len(frames),
        )
        _files.write(target, result, arguments.overwrite)

    return batch.for_each([target], work, arguments.quiet)


def _frames_in(stack: Picture) -> list[Picture]:
    """Each has a page for every channel, and for every time if the frames lie along depth."""
    numbers = stacked_pages(stack, "combining one file").swapaxes(0, 1)
    shared = replace(stack, shapes=(), is_stack=False, is_colour_cube=False, grid=None)
    if stack.format == "FITS":
        shared = replace(shared, shapes=(stack.pages[0].pixels.shape,))
    elif stack.format == "TIFF":  # Its tags describe the whole stack, and would not fit one frame.
        shared = replace(
            shared,
            pages=[replace(page, private=None) for page in stack.pages],
            format="",
            private=None,
        )
    return [replace(shared, pages=[shared.pages[n] for n in frame.flat]) for frame in numbers]


def _combined(
    first: Page, stack: Sequence[Page], arguments: argparse.Namespace, holds_floats: bool
) -> Page:
    """``first`` is the first frame's plane as its file has it."""
    values = np.stack(
        [nodata.as_nan(page.colours, page.nodata, arguments.nodata) for page in stack]
    )
    colours = rx.combine(
        values, **options.given(arguments, ("method", "sigma", "dtype", "threads"))
    )
    dtype = colours.dtype if holds_floats or arguments.dtype else first.pixels.dtype
    # Where no frame has data, the first one's pixel comes back as it was.
    is_empty = np.isnan(colours) & np.isnan(values[0])
    filled = np.where(is_empty, first.colours, colours)
    if dtype.kind != "f" and np.isnan(filled).any():
        raise ValueError("clipping leaves pixels without a value; raise --sigma")
    page = batch.with_colours(first, dtypes.cast(filled, dtype))
    if first.has_alpha:
        page.pixels[..., -1] = _opacity(stack, first.pixels.dtype)
    # These equal a no-data value only where a pixel is empty, even if a result has landed on it.
    before = np.where(is_empty, first.colours, np.nextafter(colours, np.inf, dtype=float))
    for marker in (first.nodata, checked_nodata(arguments.nodata, first.pixels.dtype)):
        page = nodata.put_back(Page(before, nodata=marker), page)
    return page


def _opacity(stack: Sequence[Page], dtype: dtypes.DType) -> Array | int:
    """That of the most opaque frame."""
    if all(page.has_alpha for page in stack):
        return np.asarray(reduce(np.maximum, (page.pixels[..., -1] for page in stack)))
    return 1 if dtype.kind == "f" else dtypes.value_range(dtype)[1]

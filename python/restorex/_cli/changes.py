"""``--changed``: the mask of the pixels that were replaced."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

import restorex as rx

from .._common.declarations import declaration_of, public_function
from .._common.types import Array
from ..io import _files, _formats
from ..io._picture import Page, Picture
from . import batch, mosaic


def replaces_pixels(step: rx.Step) -> bool:
    return declaration_of(public_function(step.name)).replaces_pixels


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--changed",
        type=Path,
        metavar="FILE",
        help="save a mask, 255 at the replaced pixels",
    )


class Changes:
    """Collects a mask for each page, if one is wanted."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.path: Path | None = getattr(arguments, "changed", None)
        self._overwrite: bool = arguments.overwrite
        self._masks: list[Array] = []
        if self.path is None:
            return
        inputs = batch.input_paths(arguments.inputs, is_told=False)
        if len(inputs) > 1:
            raise batch.UsageError(f"--changed saves one mask, but there are {len(inputs)} inputs")
        outputs = batch.output_paths(inputs, arguments.output, arguments.format)
        others = [*inputs, *outputs, *filter(None, [getattr(arguments, "report", None)])]
        if batch.identity(self.path) in map(batch.identity, others):
            raise batch.UsageError(f"--changed {self.path} is also another of the command's files")
        _formats.format_of(self.path)
        batch.prepare(self.path, self._overwrite)

    def add(self, mask: Array, where: dict[str, Any]) -> None:
        """A pixel counts if any of its channels was replaced."""
        mask = np.asarray(mask.any(axis=-1)) if "channel_axis" in where else mask
        self._masks += list(mask.reshape(-1, *mask.shape[-2:]))

    def replay(self, image: Array, steps: Iterable[rx.Step], where: dict[str, Any]) -> None:
        """The steps that replace pixels come first, so the others need not be made again."""
        if self.path is None:
            return
        mask = np.zeros(image.shape, bool)
        for step in steps:
            if replaces_pixels(step):
                image, info = public_function(step.name)(image, **step.kwargs, return_info=True)
                mask |= info.mask
        self.add(mask, where)

    def sort(self, pages: list[int]) -> None:
        """``pages`` are those that the masks so far belong to."""
        self._masks = [self._masks[place] for place in np.argsort(pages)[: len(self._masks)]]

    def save(self, picture: Picture) -> None:
        if self.path is not None:
            pages = [Page(np.uint8(255) * mask) for mask in self._masks]
            pages = [Page(page.pixels) for page in mosaic.joined(picture, pages)]
            _files.write(self.path, Picture(pages), self._overwrite)

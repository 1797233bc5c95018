"""Pages that belong together get one decision, or a film would flicker."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._common.progress import part_of
from .._common.types import Array, Progress
from ..io._picture import Page, Picture
from . import batch, nodata, sigma_map

# Takes the pages' colours, the arguments that describe them, a callback, and a name for the pages.
GroupWork = Callable[[Array, dict[str, Any], Progress, str], Array]


def page_groups(picture: Picture) -> list[list[int]]:
    """Pages of one size and type. A hyperstack's channels differ in noise, so they stay apart.

    So do all pages, if it is not known which of them share a channel.
    """
    channels = np.arange(len(picture.pages))
    if (numbers := picture.page_numbers()) is not None:
        channels[numbers] = np.arange(numbers.shape[2])
    groups: dict[object, list[int]] = {}
    for index, page in enumerate(picture.pages):
        key = channels[index], page.colours.shape, page.colours.dtype
        groups.setdefault(key, []).append(index)
    return list(groups.values())


def named_pages(pages: list[int]) -> str:
    listed = ", ".join(map(str, pages[:3])) + ", ..." * (len(pages) > 3)
    return f", page{'s' * (len(pages) > 1)} {listed}"


def by_groups(picture: Picture, work: GroupWork, progress: Progress) -> list[Page]:
    """A group of several pages is given as a stack, and one page as it is."""
    pages, done, groups = list(picture.pages), 0, page_groups(picture)
    for group in groups:
        frames = [pages[index].colours for index in group]
        where = batch.axes_of(frames[0]) | nodata.declared_in([pages[index] for index in group])
        advance = part_of(progress, done / len(pages), (done + len(group)) / len(pages))
        name = named_pages(group) if len(groups) > 1 else ""
        image = np.stack(frames) if len(frames) > 1 else frames[0]
        where |= sigma_map.given_in([pages[index] for index in group], image.shape)
        if len(frames) > 1:
            results = list(work(image, where | {"axes": (1, 2)}, advance, name))
        else:
            results = [work(image, where, advance, name)]
        for index, colours in zip(group, results, strict=True):
            pages[index] = batch.with_colours(pages[index], colours)
        done += len(group)
    return pages


def stacked_pages(picture: Picture, flag: str) -> Array:
    """Their numbers as (series, frames, channels). Frames lie along depth, or else along time."""
    if (numbers := picture.page_numbers()) is None or not picture.is_uniform:
        raise ValueError(f"{flag} needs pages of one size and type, along known axes")
    series, depth, channels = numbers.shape
    if series * depth == 1:
        raise ValueError(f"{flag} needs a stack, but this file has one frame")
    return numbers if depth > 1 else numbers.reshape(1, series, channels)


def by_stacks(picture: Picture, work: GroupWork, progress: Progress) -> list[Page]:
    """Each channel's pages are given as (series, frames, ...), with three axes."""
    numbers = stacked_pages(picture, "--across-pages")
    series, frames, channels = numbers.shape
    pages = list(picture.pages)
    for channel in range(channels):
        indices = numbers[..., channel].ravel()
        group = [pages[index] for index in indices]
        stack = np.stack([page.colours for page in group])
        where = batch.axes_of(stack[0]) | nodata.declared_in(group) | {"axes": (1, 2, 3)}
        advance = part_of(progress, channel / channels, (channel + 1) / channels)
        image = stack.reshape(series, frames, *stack.shape[1:])
        result = work(image, where | sigma_map.given_in(group, image.shape), advance, "")
        for index, colours in zip(indices, result.reshape(stack.shape), strict=True):
            pages[index] = batch.with_colours(pages[index], colours)
    return pages

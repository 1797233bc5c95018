"""Whether files are frames of one kind, so that their values can be combined."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from .._common import dtypes
from ..io._picture import Page, Picture
from . import nodata

# Timers differ by less than this factor, and the sky of one night mostly by less than that one.
_SAME_TIME, _SAME_LIGHT = 1.02, 1.25
# In standard errors of the frames' mean levels.
_BEYOND_CHANCE = 10
_SAMPLE_SIDE = 128


def check_alike(frames: Sequence[Picture]) -> None:
    first = frames[0]
    for frame in frames[1:]:
        found, wanted = ([page.colours.shape for page in one.pages] for one in (frame, first))
        if found != wanted:
            raise ValueError(
                f"{frame.path} has pages of {found[:3]}, but {first.path} of {wanted[:3]}"
            )
        if frame.is_mosaic != first.is_mosaic:
            raise ValueError(f"only one of {frame.path} and {first.path} is a raw colour mosaic")
        if len({tuple(_places(one)) for one in (frame, first)} - {()}) > 1:
            raise ValueError(
                f"{frame.path} and {first.path} differ in which pages are which channel, depth "
                "and time; save them with the same axes in the same order"
            )
    for pages in zip(*(frame.pages for frame in frames), strict=True):
        scales = {_scale(page): frame.path for page, frame in zip(pages, frames, strict=True)}
        scales.pop(None, None)
        if len(scales) > 1:
            (scale, path), (other_scale, other_path), *_ = scales.items()
            raise ValueError(
                f"the values of {path} run {scale}, but those of {other_path} {other_scale}; "
                "convert the frames to one depth first"
            )


def _places(picture: Picture) -> list[tuple[int, ...]]:
    """Of each page in a hyperstack; none for a plain stack, which does not say what they are."""
    numbers = picture.page_numbers()
    if numbers is None or numbers.shape[1] == numbers.size:
        return []
    return [place for _, place in sorted(zip(numbers.flat, np.ndindex(numbers.shape), strict=True))]


def _scale(page: Page) -> str | None:
    """None for the types that hold measurements as they are, with no level of white."""
    dtype = page.pixels.dtype
    if dtype.kind not in "bu" or not dtypes.has_natural_range(dtype):
        return None
    top = page.white or dtypes.value_range(dtype)[1]
    return f"from white at 0 to {top}" if page.is_inverted else f"from 0 to {top}"


def warn_of_unlike_exposure(
    frames: Sequence[Picture], stacks: Sequence[Sequence[Page]], marker: float | None
) -> None:
    """``stacks`` hold each plane of every frame, and ``marker`` is one more no-data value."""
    if difference := _unlike_times(frames) or _unlike_levels(frames, stacks, marker):
        warnings.warn(
            f"the frames differ in exposure, and are combined without scaling: {difference}",
            stacklevel=1,
        )


def _unlike_times(frames: Sequence[Picture]) -> str | None:
    times = {time: frame.path for frame in frames if (time := _seconds(frame)) is not None}
    if not times or max(times) <= _SAME_TIME * min(times):
        return None
    return " and ".join(f"{times[time]} took {time:g} s" for time in (min(times), max(times)))


def _seconds(picture: Picture) -> float | None:
    seconds = picture.exposure
    if picture.exif:
        from ..io import _notes

        seconds = _notes.exposure_time(picture.exif)
    return seconds if seconds is not None and 0 <= seconds < math.inf else None


def _unlike_levels(
    frames: Sequence[Picture], stacks: Sequence[Sequence[Page]], marker: float | None
) -> str | None:
    """From the pixels that all frames have."""
    samples = []
    for stack in stacks:
        lattice = tuple(np.s_[:: 1 + side // _SAMPLE_SIDE] for side in stack[0].colours.shape[:2])
        parts = [nodata.as_nan(page.colours[lattice], page.nodata, marker) for page in stack]
        samples.append(np.reshape(parts, (len(frames), -1)))
    values = np.concatenate(samples, axis=1, dtype=float)
    values = values[:, np.isfinite(values).all(axis=0)]
    if not values.size:
        return None
    # Rays and satellites are what combining removes, so they must not count as exposure.
    values = np.clip(values, *np.quantile(values, (0.05, 0.95), axis=1, keepdims=True))
    levels = values.mean(axis=1)
    dark, bright = int(levels.argmin()), int(levels.argmax())
    # The mean alone is no measure for frames whose sky or offset has been subtracted.
    size = math.hypot(levels[dark], values[dark].std())
    chance = (values[bright] - values[dark]).std() / math.sqrt(values.shape[1])
    if levels[bright] - levels[dark] <= max((_SAME_LIGHT - 1) * size, _BEYOND_CHANCE * chance):
        return None
    return " and ".join(f"{frames[n].path} has a level of {levels[n]:.4g}" for n in (dark, bright))

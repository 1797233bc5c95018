"""Finds the responses, lines and streaks of a plane's columns, each in what the others leave."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from ..._common import dtypes
from ..._common.types import Array
from ..._windows.order import median_filter
from ..context import Context, bands
from .lines import Line, find_lines, line_errors
from .response import BANDS, RING_WINDOW, Responses, fit_responses, with_rings
from .statistics import band_means
from .streaks import BAND_ROWS, fit_streaks, streaks_at

Direction: TypeAlias = Literal["rows", "columns"]
DIRECTIONS: tuple[Direction, ...] = ("columns", "rows")

_FITTED_PIXELS = 1 << 19
# Distant bands agree on the signs of a pattern by 0 by chance, and by 1 at most. Sharp stripes are
# seen from the first figure on. Soft ones, which scenes have too, need the second.
_SEEN, _RINGS_SEEN = 0.08, 0.2


@dataclass(frozen=True)
class Stripes:
    """Whole ``"rows"`` or ``"columns"`` that are too bright or too dark.

    ``sigma`` is their rms over the image, in its units. Without ``is_certain`` they may belong to
    the scene, as the lines of a spectrum do.
    """

    direction: Direction
    sigma: float
    is_certain: bool


@dataclass(frozen=True, eq=False)
class Pattern:
    """In the context's units. It is true if it holds anything."""

    direction: Direction
    responses: Responses | None = None
    streaks: Array | None = None
    lines: tuple[Line, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.responses or self.lines or self.streaks is not None)

    def errors(self, columns: Array, rows: slice) -> Array:
        """All but the lines', for those rows."""
        values = columns[rows]
        errors = self.responses.errors(values) if self.responses else np.zeros_like(values)
        if self.streaks is not None:
            errors += streaks_at(self.streaks, np.arange(len(columns))[rows])
        return errors


def as_columns(plane: Array, direction: Direction) -> Array:
    """A view in which the stripes run down."""
    return plane if direction == "columns" else plane.T


def is_in_clipped_area(context: Context, values: Array) -> Array:
    """Such areas show no stripes, and must get none. A dead line is no area."""
    is_clipped = context.is_clipped(values)
    cores = is_clipped[:, 3:] & is_clipped[:, 2:-1] & is_clipped[:, 1:-2] & is_clipped[:, :-3]
    is_area = np.zeros_like(is_clipped)
    for shift in range(4):
        is_area[:, shift : shift + cores.shape[1]] |= cores
    return is_area


def visible_rows(context: Context, direction: Direction, rows: slice) -> Array:
    values = np.array(as_columns(context.values, direction)[rows], order="C")
    values[is_in_clipped_area(context, values)] = np.nan
    return values


def fitted_rows(columns: Array) -> slice:
    return slice(None, None, min(math.ceil(columns.size / _FITTED_PIXELS), 1 + len(columns) // 256))


def measure(context: Context, direction: Direction, is_assumed: bool = False) -> Pattern:
    columns, pattern = as_columns(context.values, direction), Pattern(direction)
    if len(columns) < BANDS or columns.shape[1] < 4:
        return pattern
    sample = visible_rows(context, direction, fitted_rows(columns))
    bumps = np.diff(band_means(np.diff(sample, axis=1), len(sample) // BANDS), axis=1)
    if _agreement(bumps, len(bumps) // 2) > _SEEN:
        pattern = Pattern(direction, _responses(sample, context.threads))
    steps = _band_steps(context, pattern)
    lines = find_lines(steps, context.step / BAND_ROWS, context.threads)
    pattern = replace(pattern, lines=tuple(lines))
    for line in lines:
        steps[:, line.start - 1 : line.stop] = np.nan
    if _are_streaks(np.diff(steps, axis=1)):
        pattern = replace(pattern, streaks=fit_streaks(steps, context.threads))
    if is_assumed and not pattern:
        return Pattern(direction, _responses(sample, context.threads))
    return pattern


def _responses(sample: Array, threads: int) -> Responses | None:
    if (found := fit_responses(sample, threads)) is None:
        return None
    rest = sample - found.errors(sample)
    excess = rest - median_filter(rest, (1, RING_WINDOW), nan_policy="omit", threads=threads)
    profiles = band_means(excess, len(rest) // BANDS)
    has_rings = _agreement(profiles, len(profiles) // 2) > _RINGS_SEEN
    return with_rings(found, rest, threads) if has_rings else found


def _band_steps(context: Context, pattern: Pattern) -> Array:
    """Each band's mean step between neighbouring columns, once the pattern is gone."""
    columns = as_columns(context.values, pattern.direction)
    parts = []
    for rows in bands(columns.shape, BAND_ROWS):
        values = visible_rows(context, pattern.direction, rows) - pattern.errors(columns, rows)
        if len(values) >= BAND_ROWS:
            parts.append(band_means(np.diff(values, axis=1), BAND_ROWS))
    return np.concatenate(parts)


def _agreement(bumps: Array, lag: int) -> float:
    """Beyond what chance could give. Gaps have no vote, unless they are most of the area."""
    votes = np.sign(bumps[lag:]) * np.sign(bumps[:-lag])
    count = max(int(np.count_nonzero(~np.isnan(votes))), votes.size / 2, 1)
    return float(np.nansum(votes) / count - 3.5 / math.sqrt(count))


def _are_streaks(bumps: Array) -> bool:
    """Grain and fur are streaks too, but they do not cover the picture."""
    if min(bumps.shape) < 12:
        return False
    parts = (
        _agreement(part, 2)
        for rows in np.array_split(bumps, 3)
        for part in np.array_split(rows, 3, axis=1)
    )
    return bool(np.quantile(list(parts), 0.25) > _SEEN)


def remove(context: Context, pattern: Pattern, out: Array, is_mended: Array | None = None) -> float:
    """Gives the rms of the change, in the image's units."""
    columns, plane, out = (
        as_columns(a, pattern.direction) for a in (context.values, context.plane, out)
    )
    mended = []
    for line in pattern.lines:
        mended.append(np.empty((len(columns), line.stop - line.start + 2), np.float32))
    for rows in bands(columns.shape) if pattern.lines else ():
        rest = columns[rows] - pattern.errors(columns, rows)
        for line, part in zip(pattern.lines, mended, strict=True):
            part[rows] = rest[:, line.start - 1 : line.stop + 1]
    mended = [
        line_errors(part, line, context.threads)
        for line, part in zip(pattern.lines, mended, strict=True)
    ]
    squares = 0.0
    for rows in bands(columns.shape):
        errors = pattern.errors(columns, rows) * ~is_in_clipped_area(context, columns[rows])
        for line, part in zip(pattern.lines, mended, strict=True):
            errors[:, line.start : line.stop] += part[rows]
            if is_mended is not None:
                as_columns(is_mended, pattern.direction)[rows, line.start : line.stop] |= (
                    part[rows] != 0
                )
        errors[np.isnan(columns[rows])] = 0
        with np.errstate(over="ignore", invalid="ignore"):
            result = plane[rows] - context.unit * errors.astype(float)
            np.copyto(out[rows], dtypes.cast(result, out.dtype), where=errors != 0)
        squares += float(np.square(errors).sum(dtype=float))
    return context.unit * math.sqrt(squares / columns.size)

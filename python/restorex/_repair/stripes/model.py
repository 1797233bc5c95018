"""Finds the responses, lines and streaks of a plane's columns, each in what the others leave."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from ..._common import dtypes
from ..._common.declarations import public_class
from ..._common.types import Array
from ..._noise_estimation.white import plane_sigma
from ..context import Context, bands, middle_window
from .jumps import fit_jumps
from .lines import Line, confirmed_jumps, find_lines, line_errors, without_lines
from .response import Responses, fit_responses
from .statistics import PARTS, band_means, is_periodic, known_quantile
from .streaks import BAND_ROWS, fit_streaks, streaks_at

Direction: TypeAlias = Literal["rows", "columns"]
DIRECTIONS: tuple[Direction, ...] = ("columns", "rows")

_FITTED_PIXELS = 1 << 19
# Bands of rows agree on the signs of a pattern by 0 by chance, and by 1 at most.
_STREAKS_SEEN = 0.08
# Of the image's standard deviation, and in sigmas of its noise.
MUCH, _OVER_NOISE = 0.1, 5


@public_class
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
    """In the context's units. It is true if it holds anything.

    ``doubt`` is the rms of what was left out as the scene's, and ``has_grain`` says that streaks
    run all over the picture.
    """

    direction: Direction
    responses: Responses | None = None
    streaks: Array | None = None
    lines: tuple[Line, ...] = ()
    doubt: float = 0.0
    has_grain: bool = False

    def __bool__(self) -> bool:
        return bool(self.responses or self.lines or self.streaks is not None)

    @property
    def sharp(self) -> "Pattern":
        """The part that no optics could have made: single columns' own offsets and gains."""
        return Pattern(self.direction, self.responses and self.responses.without_bands())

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
    """Without ``is_assumed``, bands that are too strong to take on trust are left out."""
    columns, found = as_columns(context.values, direction), None
    if len(columns) < BAND_ROWS or columns.shape[1] < 4:
        return Pattern(direction)
    sample = visible_rows(context, direction, fitted_rows(columns))
    bumps = np.diff(band_means(np.diff(sample, axis=1), len(sample) // PARTS), axis=1)
    is_seen = is_assumed or _agreement(bumps, PARTS // 2) > 0
    if is_seen and (fitted := fit_jumps(sample, context.step, context.threads)):
        found = fit_responses(fitted, columns[middle_window(columns.shape)])
    jumps = _band_jumps(context, Pattern(direction, found))
    lines = find_lines(columns, jumps, context.step / BAND_ROWS, context.threads)
    jumps = without_lines(jumps, lines)
    left, streaks = [confirmed_jumps(np.nan_to_num(jumps))[1].std()], None
    if has_grain := _are_streaks(jumps):
        streaks = fit_streaks(jumps, context.threads)
        # No distant part can confirm a streak. Fibres are much of a picture, and cloth is crossed.
        crosswise = _band_jumps(context, Pattern(DIRECTIONS[direction == "columns"]))
        if streaks.std() > 2 * MUCH * context.contrast or _are_streaks(crosswise):
            left, streaks = [*left, streaks.std() * is_assumed], None
    # Where the scene runs along the columns, the parts confirm it as they would confirm bands.
    trusts_bands = is_assumed and left[0] <= MUCH * context.contrast
    if found and not (context.is_large and (trusts_bands or _are_slight(context, found.soft))):
        left, found = [*left, found.soft.std()], found.without_bands()
    doubt = float(max(left)) if context.is_large and max(left) > MUCH * context.contrast else 0.0
    return Pattern(direction, found, streaks, lines, doubt, has_grain)


def _are_slight(context: Context, offsets: Array) -> bool:
    return not (is_much(context, float(offsets.std())) or is_periodic(np.diff([offsets])))


def is_much(context: Context, sigma: float) -> bool:
    """A sensor's pattern is slight beside the picture, or else not far above the noise."""
    return sigma > MUCH * context.contrast and sigma > _OVER_NOISE * plane_sigma(context.values)


def _band_jumps(context: Context, pattern: Pattern) -> Array:
    """Each band's mean jump between neighbouring columns, once the pattern is gone."""
    columns = as_columns(context.values, pattern.direction)
    parts = []
    for rows in bands(columns.shape, BAND_ROWS):
        values = visible_rows(context, pattern.direction, rows) - pattern.errors(columns, rows)
        if len(values) >= BAND_ROWS:
            parts.append(band_means(np.diff(values, axis=1), BAND_ROWS))
    return np.concatenate(parts) if parts else columns[:0, 1:]


def _agreement(bumps: Array, lag: int) -> float:
    """Beyond what chance could give. Gaps have no vote, unless they are most of the area."""
    votes = np.sign(bumps[lag:]) * np.sign(bumps[:-lag])
    count = max(int(np.count_nonzero(~np.isnan(votes))), votes.size / 2, 1)
    return float(np.nansum(votes) / count - 3.5 / math.sqrt(count))


def _are_streaks(jumps: Array) -> bool:
    """Grain and fur are streaks too, but they do not cover the picture."""
    if min(jumps.shape) <= 12:
        return False
    bumps = np.diff(jumps - known_quantile(jumps), axis=1)
    parts = (
        _agreement(part, 2)
        for rows in np.array_split(bumps, 3)
        for part in np.array_split(rows, 3, axis=1)
    )
    return bool(np.quantile(list(parts), 0.25) > _STREAKS_SEEN)


def remove(context: Context, pattern: Pattern, out: Array, is_mended: Array | None = None) -> float:
    """Gives the rms of the change, in the image's units."""
    turned = partial(as_columns, direction=pattern.direction)
    columns, plane, out = turned(context.values), turned(context.plane), turned(out)
    mended, squares = _line_errors(columns, pattern, context.threads), 0.0
    for rows in bands(columns.shape):
        errors = pattern.errors(columns, rows) * ~is_in_clipped_area(context, columns[rows])
        for line, part in zip(pattern.lines, mended, strict=True):
            errors[:, line.start : line.stop] += part[rows]
            if is_mended is not None:
                turned(is_mended)[rows, line.start : line.stop] |= part[rows] != 0
        errors[np.isnan(columns[rows])] = 0
        with np.errstate(over="ignore", invalid="ignore"):
            result = plane[rows] - context.unit * errors.astype(float)
            np.copyto(out[rows], dtypes.cast(result, out.dtype), where=errors != 0)
        squares += float(np.square(errors).sum(dtype=float))
    return context.unit * math.sqrt(squares / columns.size)


def _line_errors(columns: Array, pattern: Pattern, threads: int) -> list[Array]:
    """Each line is measured once the rest of the pattern is gone."""
    parts: dict[Line, list[Array]] = {line: [] for line in pattern.lines}
    for rows in bands(columns.shape) if parts else ():
        rest = columns[rows] - pattern.errors(columns, rows)
        for line, part in parts.items():
            part.append(rest[:, line.start - 1 : line.stop + 1].copy())
    return [line_errors(np.concatenate(part), line, threads) for line, part in parts.items()]

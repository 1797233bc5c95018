"""What a scene's own lines, rows and edges cannot do."""

import numpy as np

from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter
from ..context import Context, middle_window
from .lines import Line
from .model import Pattern, as_columns, fitted_rows, visible_rows
from .statistics import known_quantile, typical_size

# The pattern's fitted strength, in the calmest third of the image and in every quarter of its rows.
_LEAST_STRENGTH = 0.6
# Second differences over first: 1.7 for independent columns, and under 1 for what optics blurred.
_LEAST_SHARPNESS = 1.1
# The median step over its 85th percentile: 0.47 if all columns differ, and less for a few lines.
_LEAST_DENSITY = 0.15
# Of what stripes leave: its steps across them over those along them. A surface's fibres have more.
_LARGEST_GRAIN = 1.7
# In cycles per pixel.
_AMPLIFIER_FREQUENCIES = (1 / 2, 1 / 3, 1 / 4)
# Of the image's standard deviation. Most sensors leave a fainter pattern.
VISIBLE = 0.015


def rms(context: Context, pattern: Pattern) -> float:
    """In the context's units."""
    columns = as_columns(context.values, pattern.direction)
    errors = pattern.errors(columns, slice(None, None, 1 + len(columns) // 64))
    lines = sum(
        line.height**2 * line.is_seen.mean() * (line.stop - line.start) for line in pattern.lines
    )
    return float(np.sqrt(np.mean(np.square(np.nan_to_num(errors))) + lines / columns.shape[1]))


def prove(context: Context, pattern: Pattern) -> bool:
    if not pattern or not context.is_large or not context.is_recorded:
        return False
    columns = as_columns(context.values, pattern.direction)
    doubtful = tuple(
        line for line in pattern.lines if not _is_faulty(columns, line, context.contrast)
    )
    if doubtful and 2 * rms(context, Pattern(pattern.direction, lines=doubtful)) > rms(
        context, pattern
    ):
        return False
    rows = fitted_rows(columns)
    errors = np.nan_to_num(pattern.errors(columns, rows))
    # Streaks follow the scene more closely, so they take some of it even where there are none.
    if errors.std() <= (1 if pattern.responses else 3) * VISIBLE * context.contrast:
        return bool(pattern.lines)
    if _has_grain(columns, pattern):
        return False
    steps = np.diff(errors, axis=1)
    bumps, size = np.diff(steps, axis=1), typical_size(steps[::8], 0.85)
    seen = np.diff(visible_rows(context, pattern.direction, rows), 2, axis=1)
    changes = np.nan_to_num(np.abs(np.diff(seen, axis=0, append=seen[-2:-1])), nan=1)
    busy = arithmetic_mean_filter(changes, 9, threads=context.threads)
    parts = [busy <= np.quantile(busy[::3, ::3], 1 / 3), *np.array_split(np.arange(len(seen)), 4)]
    strengths = [_strength(seen[part], bumps[part]) for part in parts]
    return (
        min(strengths) > _LEAST_STRENGTH
        and typical_size(bumps[::8], 0.85) > _LEAST_SHARPNESS * size
        and not any(_is_woven(part[::8], pattern.streaks is None) for part in (errors, bumps))
        and typical_size(steps[::8]) > _LEAST_DENSITY * size
    )


def _has_grain(columns: Array, pattern: Pattern) -> bool:
    """A scene does not know the direction of a sensor's stripes, so it should not follow them."""
    rows = middle_window(columns.shape)[0]
    rest = columns[rows] - pattern.errors(columns, rows)
    along, across = (np.nansum(np.abs(np.diff(rest, axis=axis))) for axis in (0, 1))
    return bool(across > _LARGEST_GRAIN * along)


def _strength(seen: Array, pattern: Array) -> float:
    """The median of their ratio, where the pattern is at its stronger."""
    is_used = ~np.isnan(seen) & (np.abs(pattern) > np.median(np.abs(pattern)) / 2)
    return float(np.median(seen[is_used] / pattern[is_used])) if is_used.any() else 0.0


def _is_faulty(columns: Array, line: Line, contrast: float) -> bool:
    """It cuts through the scene, which a rule on paper does not."""
    left, right = columns[:, line.start - 1], columns[:, line.stop]
    excess = columns[:, line.start] - (left + right) / 2
    return bool(
        min(typical_size(side - known_quantile(side), 0.9) for side in (left, right)) > contrast / 3
        and typical_size(excess, 0.2) > 2 * typical_size(right - left)
    )


def _is_woven(pattern: Array, may_be_amplifiers: bool) -> bool:
    """Whether a twentieth of the frequencies hold most of its power, as in a weave or a lattice.

    A sensor's amplifiers repeat too, but after a whole few columns.
    """
    length = pattern.shape[1]
    power = np.square(np.abs(np.fft.rfft(pattern * np.hanning(length)))).sum(axis=0)
    gaps = np.subtract.outer(np.arange(len(power)), length * np.array(_AMPLIFIER_FREQUENCIES))
    counted = power[(np.abs(gaps).min(axis=1) > 2) | (not may_be_amplifiers)]
    return bool(2 * np.sort(counted)[-2 - len(power) // 20 :].sum() > power.sum())

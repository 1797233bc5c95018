"""What a scene's own lines, rows and edges cannot do."""

from dataclasses import replace

import numpy as np

from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter
from ..context import Context, middle_window
from .lines import is_proved
from .model import Pattern, as_columns, fitted_rows, is_much, visible_rows
from .statistics import PARTS, is_periodic, known_quantile, typical_size

# The pattern's fitted strength, in the calmest third of the image and in every quarter of its rows.
_LEAST_STRENGTH = 0.6
# Second differences over first: 1.7 for independent columns, and under 1 for what optics blurred.
_LEAST_SHARPNESS, _MIXED_SHARPNESS = 1.1, 1.4
# The median jump over its 85th percentile: 0.47 if all columns differ, and less for a few lines.
_LEAST_DENSITY = 0.15
# Of what stripes leave: its jumps across them over those along them. A surface's fibres have more.
_LARGEST_GRAIN = 2.5
# Of the image's standard deviation. Most sensors leave a fainter pattern.
VISIBLE = 0.015


def rms(context: Context, pattern: Pattern) -> float:
    """In the context's units."""
    columns = as_columns(context.values, pattern.direction)
    errors = pattern.errors(columns, slice(None, None, 1 + len(columns) // 64))
    lines = sum(line.energy for line in pattern.lines) / columns.shape[1]
    return float(np.sqrt(np.mean(np.square(np.nan_to_num(errors))) + lines))


def is_visible(context: Context, pattern: Pattern) -> bool:
    """With what was left out of it. A drawing's lines are its own."""
    size = np.hypot(rms(context, pattern), pattern.doubt)
    return bool(context.is_recorded and size > VISIBLE / 2 * context.contrast)


def is_likely(context: Context, pattern: Pattern) -> bool:
    """Without proof, it must be slight, and the scene must not run along it or repeat across it."""
    if not (size := rms(context, Pattern(pattern.direction, pattern.responses))):
        return True
    if not context.is_large or pattern.doubt or is_much(context, size):
        return False
    columns = as_columns(context.values, pattern.direction)
    rows = fitted_rows(columns)
    return not _repeats(columns[rows] - pattern.errors(columns, rows))


def prove(context: Context, pattern: Pattern) -> bool:
    """Streaks are never proved, since slats and fibres start and end within the frame too."""
    if pattern.has_grain or not context.is_large or not context.is_recorded:
        return False
    columns = as_columns(context.values, pattern.direction)
    lines = [line for line in pattern.lines if abs(line.height) > 3 * pattern.doubt]
    proved = tuple(line for line in lines if is_proved(columns, line))
    # Where the scene runs along the columns, as dense print does, the parts confirm it too.
    is_own = not pattern.doubt and is_a_sensors(context, pattern.sharp)
    sharp = pattern.sharp if is_own else Pattern(pattern.direction)
    return 2 * rms(context, replace(sharp, lines=proved)) > rms(context, pattern)


def is_a_sensors(context: Context, pattern: Pattern) -> bool:
    # Streaks follow the scene more closely, so they take some of it even where there are none.
    if rms(context, pattern) <= (1 if pattern.streaks is None else 3) * VISIBLE * context.contrast:
        return False
    columns = as_columns(context.values, pattern.direction)
    rows = fitted_rows(columns)
    errors = np.nan_to_num(pattern.errors(columns, rows))
    jumps = np.diff(errors, axis=1)
    bumps, size = np.diff(jumps, axis=1), typical_size(jumps[::8], 0.85)
    measured = np.diff(visible_rows(context, pattern.direction, rows))
    if _has_soft_lines(measured, jumps):
        return False
    seen = np.diff(measured)
    changes = np.nan_to_num(np.abs(np.diff(seen, axis=0, append=seen[-2:-1])), nan=1)
    busy = arithmetic_mean_filter(changes, 9, threads=context.threads)
    parts = [busy <= np.quantile(busy[::3, ::3], 1 / 3), *np.array_split(np.arange(len(seen)), 4)]
    strengths = [_strength(seen[part], bumps[part]) for part in parts]
    return (
        not (_has_grain(columns, pattern) or _repeats(columns[rows] - errors))
        and min(strengths) > _LEAST_STRENGTH
        and typical_size(bumps[::8], 0.85) > _LEAST_SHARPNESS * size
        and not any(is_periodic(part[::8]) for part in (errors, bumps))
        and typical_size(jumps[::8]) > _LEAST_DENSITY * size
    )


def _has_grain(columns: Array, pattern: Pattern) -> bool:
    """A scene does not know the direction of a sensor's stripes, so it should not follow them."""
    rows = middle_window(columns.shape)[0]
    rest = columns[rows] - pattern.errors(columns, rows)
    # Stripes in the other direction must not hide the grain.
    down = np.diff(rest, axis=0).T
    along, across = (np.nansum(np.abs(s)) for s in (down - known_quantile(down), np.diff(rest)))
    return bool(across > _LARGEST_GRAIN * along)


def _has_soft_lines(measured: Array, fitted: Array) -> bool:
    """Crowded lines, as of a spectrum, leak into the fit, and leave it many soft jumps."""
    usual, rest = known_quantile(measured), known_quantile(measured - fitted)
    jumps, bumps, left = (typical_size(v, 0.85) for v in (usual, np.diff(usual), rest))
    return bumps < _MIXED_SHARPNESS * jumps and 10 * left > jumps


def _repeats(scene: Array) -> bool:
    """Whether it has threads or atoms along the columns, which leak into a fit."""
    bumps = np.nan_to_num(np.diff(scene, 2))
    parts = np.array_split(bumps, min(PARTS, len(bumps)))
    return is_periodic(np.array([part.mean(axis=0) for part in parts]), is_scene=True)


def _strength(seen: Array, pattern: Array) -> float:
    """The median of their ratio, where the pattern is at its stronger."""
    is_used = ~np.isnan(seen) & (np.abs(pattern) > np.median(np.abs(pattern)) / 2)
    return float(np.median(seen[is_used] / pattern[is_used])) if is_used.any() else 0.0

"""Single columns that are dead, or off for all or part of their length."""

from dataclasses import dataclass

import numpy as np

from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import median_filter
from .streaks import BAND_ROWS

# In columns, and in bands.
_WIDEST, _LENGTH = 3, 7
# A line stands out by this many of the steps around it, and of the changes in its own height.
_LEAST_HEIGHT = 6.0
# A line holds no scene if it strays this many times further from its neighbours than they differ.
_LOST = 2


@dataclass(frozen=True, eq=False)
class Line:
    """The columns from ``start`` up to ``stop``, in the bands where ``is_seen``."""

    start: int
    stop: int
    height: float
    is_seen: Array


def find_lines(steps: Array, least: float, threads: int) -> list[Line]:
    """From the bands' mean steps. Optics would have spread a real line, and tilted it."""
    if len(steps) < 2 or steps.shape[1] <= _WIDEST:
        return []
    steps = np.nan_to_num(steps)
    usual = median_filter(steps, (_LENGTH, 1), mode="mirror", threads=threads)
    sizes = arithmetic_mean_filter(np.abs(steps), (_LENGTH, 1), threads=threads)
    around = np.maximum(median_filter(sizes, (1, 4 * _WIDEST + 1), threads=threads), least)
    beside = np.pad(np.abs(usual), ((0, 0), (1, 1)))
    lines: list[Line] = []
    for width in range(1, _WIDEST + 1):
        up, down = usual[:, :-width], -usual[:, width:]
        heights = np.minimum(np.abs(up), np.abs(down)) * (up * down > 0)
        others = (
            np.maximum(beside[:, : -width - 2], beside[:, width + 2 :]) + np.abs(up - down) / width
        )
        is_line = heights > _LEAST_HEIGHT * np.maximum(around[:, :-width], others / 2)
        for before in np.flatnonzero(is_line.sum(axis=0) >= min(_LENGTH, len(steps)) - 1).tolist():
            is_seen = is_line[:, before]
            line = Line(
                before + 1, before + 1 + width, float(np.median(up[is_seen, before])), is_seen
            )
            if not any(line.start <= other.stop and other.start <= line.stop for other in lines):
                lines.append(line)
    return lines


def line_errors(columns: Array, line: Line, threads: int) -> Array:
    """What to subtract from a line, given with a neighbour on each side.

    A line that follows the scene is only shifted, and so keeps its detail.
    """
    left, middle, right = columns[:, :1], columns[:, 1:-1], columns[:, -1:]
    left, right = np.where(np.isnan(left), right, left), np.where(np.isnan(right), left, right)
    shares = np.arange(1, middle.shape[1] + 1) / (middle.shape[1] + 1)
    excess = np.nan_to_num(middle - (left + shares * (right - left)))
    length = min(_LENGTH * BAND_ROWS | 1, len(middle))
    is_off = (
        median_filter(excess.mean(axis=1) / line.height, length, mode="mirror", threads=threads)
        > 0.5
    )
    is_seen = line.is_seen[np.minimum(np.arange(len(middle)) // BAND_ROWS, len(line.is_seen) - 1)]
    gaps = np.nan_to_num(right - left)
    errors = np.zeros_like(excess)
    ends = np.flatnonzero(np.diff(is_off, prepend=False, append=False)).reshape(-1, 2)
    for run in (slice(*pair) for pair in ends if is_seen[slice(*pair)].any()):
        is_lost = _spread(excess[run]) > _LOST * _spread(gaps[run])
        errors[run] = excess[run] if is_lost else np.median(excess[run], axis=0)
    # A stuck line comes and goes as the scene passes its level.
    return errors if _spread(excess - errors) <= _LOST * _spread(gaps) else np.asarray(excess)


def _spread(values: Array) -> float:
    return float(np.abs(values - np.median(values, axis=0)).mean())

"""Lone stripes: a few columns that are dead, or off for all or part of their length."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import median_filter
from .statistics import PARTS, band_means, known_quantile, typical_size
from .streaks import BAND_ROWS

# In columns: the widest stripe that is followed along its length, and the widest of all.
_NARROW, _WIDEST = 3, 48
# In bands.
_LENGTH = 7
# A line stands out by this many of the jumps around it, and of the changes in its own height.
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
    is_sharp: bool = True

    @property
    def energy(self) -> float:
        """Its sum of squares in an average row."""
        return float(self.height**2 * self.is_seen.mean() * (self.stop - self.start))


def find_lines(columns: Array, jumps: Array, least: float, threads: int) -> tuple[Line, ...]:
    """From the bands' mean jumps. Optics would have spread a real line, and tilted it."""
    if len(jumps) < 2 or jumps.shape[1] <= _NARROW:
        return ()
    known, jumps = jumps, np.nan_to_num(jumps)
    usual = median_filter(jumps, (_LENGTH, 1), mode="mirror", threads=threads)
    sizes = arithmetic_mean_filter(np.abs(jumps), (_LENGTH, 1), threads=threads)
    around = np.maximum(median_filter(sizes, (1, 4 * _NARROW + 1), threads=threads), least)
    beside = np.pad(np.abs(usual), ((0, 0), (1, 1)))
    found = []
    for width in range(1, _NARROW + 1):
        up, down = usual[:, :-width], -usual[:, width:]
        heights = np.minimum(np.abs(up), np.abs(down)) * (up * down > 0)
        others = np.maximum(beside[:, : -width - 2], beside[:, width + 2 :])
        others += np.abs(up - down) / width
        is_line = heights > _LEAST_HEIGHT * np.maximum(around[:, :-width], others / 2)
        for before in np.flatnonzero(is_line.sum(axis=0) >= min(_LENGTH, len(jumps)) - 1).tolist():
            is_seen = is_line[:, before]
            height = float(np.median(up[is_seen, before]))
            found.append(Line(before + 1, before + 1 + width, height, is_seen))
    # Faults are rare. Where a tenth of the columns have such jumps, they are the scene's.
    common, lines = typical_size(np.diff(np.median(jumps, axis=0)), 0.9) / 2, list[Line]()
    for line in (*found, *(_wide_lines(jumps, least, threads) if len(jumps) >= 2 * PARTS else ())):
        is_new = not any(line.start <= other.stop and other.start <= line.stop for other in lines)
        if is_new and abs(line.height) > _LEAST_HEIGHT * common:
            lines.append(line)
    return _faulty(columns, without_lines(known, lines), lines) if lines else ()


def without_lines(jumps: Array, lines: Iterable[Line]) -> Array:
    others = jumps.copy()
    for line in lines:
        others[:, line.start - 1 : line.stop] = np.nan
    return others


def confirmed_jumps(jumps: Array) -> tuple[Array, Array]:
    """Each part's median jumps, and the size that all parts reach with one sign."""
    parts = np.array([np.median(p, axis=0) for p in np.array_split(jumps, min(PARTS, len(jumps)))])
    return parts, np.maximum(parts.min(axis=0), -parts.max(axis=0)).clip(0)


def _wide_lines(jumps: Array, least: float, threads: int) -> Iterator[Line]:
    """Jumps that every part of the rows confirms, and that lead back to where they began."""
    parts, confirmed = confirmed_jumps(jumps)
    around = median_filter(np.abs(parts).mean(axis=0), 2 * _WIDEST + 1, threads=threads)
    edges = np.flatnonzero(confirmed > _LEAST_HEIGHT / 2 * np.maximum(around, least))
    for group in np.split(edges, np.flatnonzero(np.diff(edges) > _WIDEST // 2) + 1):
        if len(group) > 1 and group[-1] - group[0] <= _WIDEST:
            profiles = np.cumsum(parts[:, group[0] : group[-1] + 1], axis=1)
            heights = np.median(profiles, axis=0)
            height, rises = heights[top := np.abs(heights).argmax()], np.diff(heights, prepend=0)
            if 3 * abs(heights[-1]) < abs(height) and 4 * (profiles[:, top] / height).min() > 1:
                is_sharp = bool(min(rises.max(), -rises.min()) > 0.7 * abs(height))
                yield Line(group[0] + 1, group[-1] + 1, height, np.full(len(jumps), True), is_sharp)


def is_proved(columns: Array, line: Line) -> bool:
    """A wide line may be a pole. One that drifts sideways, or is on flat ground, may be a rule."""
    sides = band_means(columns[:, [line.start, line.stop - 1]], BAND_ROWS)[line.is_seen]
    is_straight = 8 * _spread(np.nan_to_num(np.diff(sides))) < abs(line.height)
    is_narrow = is_straight and line.is_sharp and line.stop - line.start <= _NARROW
    return is_narrow and _cuts_through(columns, line, line.is_seen)


def _cuts_through(columns: Array, line: Line, bands: Array | slice = np.s_[:]) -> bool:
    """Whether one scene passes on both sides. Beside a seam or a rule it is another, or none."""
    left, right = band_means(columns[:, [line.start - 1, line.stop]], BAND_ROWS)[bands].T
    shared, apart = (typical_size(v - known_quantile(v), 0.7) for v in (left + right, left - right))
    return shared > max(3 * apart, abs(line.height) / 8)


def _faulty(columns: Array, others: Array, lines: list[Line]) -> tuple[Line, ...]:
    """Those that cut through the scene, or that are sharp and unlike anything else in it."""
    lengthwise = np.diff(columns[:, :: 1 + columns.size // 100_000], axis=0)
    # Noise alone would put these two quantiles a factor of four apart.
    edges = max(typical_size(s, 0.995) - 4 * typical_size(s) for s in (lengthwise, others))
    own = [
        line.height
        for line in lines
        if (not line.is_sharp or abs(line.height) <= 2 * edges) and not _cuts_through(columns, line)
    ]
    # Where the scene has such a line of its own, a like one needs proof. With two, it is a third.
    return tuple(
        line
        for line in lines
        if sum(0.5 < line.height / height < 2 for height in own) <= is_proved(columns, line)
    )


def line_errors(columns: Array, line: Line, threads: int) -> Array:
    """What to subtract from a line, given with a neighbour on each side.

    A line that follows the scene is only shifted, and so keeps its detail.
    """
    left, middle, right = columns[:, :1], columns[:, 1:-1], columns[:, -1:]
    left, right = np.where(np.isnan(left), right, left), np.where(np.isnan(right), left, right)
    shares = np.arange(1, middle.shape[1] + 1) / (middle.shape[1] + 1)
    excess = np.nan_to_num(middle - (left + shares * (right - left)))
    length = min(_LENGTH * BAND_ROWS | 1, len(middle))
    heights = median_filter(excess.mean(axis=1), length, mode="mirror", threads=threads)
    is_seen = line.is_seen[np.minimum(np.arange(len(middle)) // BAND_ROWS, len(line.is_seen) - 1)]
    gaps = np.nan_to_num(right - left)
    errors = np.zeros_like(excess)
    # What a wide, empty stripe hides cannot be told from sides that differ so much.
    if middle.shape[1] > _NARROW and gaps.std() > max(abs(line.height), _LOST * middle.std()):
        return np.asarray(errors)
    ends = np.flatnonzero(np.diff(heights / line.height > 0.5, prepend=False, append=False))
    for run in (slice(*pair) for pair in ends.reshape(-1, 2) if is_seen[slice(*pair)].any()):
        is_dead = _LEAST_HEIGHT * _spread(np.nan_to_num(middle[run])) < _spread(excess[run])
        is_lost = is_dead or _spread(excess[run]) > _LOST * _spread(gaps[run])
        errors[run] = excess[run] if is_lost else np.median(excess[run], axis=0)
    # A stuck line comes and goes as the scene passes its level.
    return errors if _spread(excess - errors) <= _LOST * _spread(gaps) else np.asarray(excess)


def _spread(values: Array) -> float:
    return float(np.abs(values - np.median(values, axis=0)).mean())

"""What every repair needs to know of a plane, measured once."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._common.nodata import is_nodata
from .._common.types import Array, NanPolicy, Progress
from .._common.wild_values import usual_range
from .._windows.means import arithmetic_mean_filter
from .._windows.order import median_filter

# In pixels: the side of the squares that share a noise level, and of the background's window.
CELL_SIDE, BACKGROUND_SIDE = 4, 7
# In cells: the window of the local noise.
_NOISE_SIDE = 5
# Of Gaussian noise, over its mean distance from the background.
_SIGMA_PER_DISTANCE = 1.29
# The share of neighbours that are equal in a chart or a page of text.
_DRAWN_TIES = 0.6
# About the error of a cell's noise.
_CALM_MARGIN = 1.1
_SAMPLED_PIXELS, _BAND_PIXELS = 1 << 15, 1 << 18
# In units of the range. The square of this still fits a float32.
_LARGEST_VALUE = 1e12
# Of the range: what float32 can still tell apart after some arithmetic.
_FINEST_STEP = 1e-6


class Context:
    """A plane in the form that the models work on.

    Attributes
    ----------
    values
        ``(plane - offset) / unit`` in float32, of about unit range, and NaN where ``is_missing``.
        The other attributes are in these units.
    is_absent, is_missing
        The pixels that equal ``nodata``, and those with the ones that are not finite.
    levels
        The distinct values of a sample.
    low, high
        The extremes, at which the sensor may have clipped.
    sigma
        Each pixel's noise if the user gave it, and else None.
    """

    def __init__(
        self,
        plane: Array,
        nodata: float | None,
        threads: int,
        report: Progress = lambda _: None,
        sigma: Array | None = None,
    ) -> None:
        self.plane, self.nodata, self.threads, self.report = plane, nodata, threads, report
        self.is_absent = self.is_missing = is_nodata(plane, nodata)
        if plane.dtype.kind == "f" and not np.isfinite([plane.min(), plane.max()]).all():
            self.is_missing = self.is_absent | ~np.isfinite(plane)
        self.has_gaps = bool(self.is_missing.any())
        self.is_empty = self.has_gaps and bool(self.is_missing.all())
        known = plane[~self.is_missing] if self.has_gaps and not self.is_empty else plane
        sample = np.nan_to_num(sparse_pixels(known).astype(float))
        low, high = usual_range(sample)
        self.offset = float(np.quantile(sample, 0.5, method="lower"))
        half_range = high / 2 - low / 2 or abs(self.offset) / 2 or 0.5
        # A power of two, so that whole numbers stay exact.
        self.unit = math.ldexp(1, math.frexp(half_range)[1])
        # A smaller plane cannot show that a fault is independent of the scene.
        self.is_large = min(plane.shape) >= 32
        self.levels = np.unique(self.scaled(sample[(sample >= low) & (sample <= high)]))
        self.sigma = None
        if sigma is not None:
            scaled = np.divide(sigma, self.unit, dtype=float).clip(_FINEST_STEP, _LARGEST_VALUE)
            self.sigma = scaled.astype(np.float32, order="C")

    def scaled(self, pixels: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            fits = pixels.itemsize <= 2 or (pixels.dtype.char == "f" and 1e-20 < self.unit < 1e20)
            values = pixels.astype(np.float32 if fits else float)
            values -= self.offset
            values /= self.unit
        return np.asarray(np.clip(values, -_LARGEST_VALUE, _LARGEST_VALUE, out=values), np.float32)

    @cached_property
    def values(self) -> Array:
        values = np.empty(self.plane.shape, np.float32)
        for rows in bands(values.shape):
            values[rows] = self.scaled(self.plane[rows])
        if self.has_gaps:
            values[self.is_missing] = np.nan
        return values

    @cached_property
    def low(self) -> float:
        return float(np.fmin.reduce(self.values, axis=None))

    @cached_property
    def high(self) -> float:
        return float(np.fmax.reduce(self.values, axis=None))

    @cached_property
    def step(self) -> float:
        """The usual difference between neighbouring levels, which whole counts make large."""
        gaps = np.diff(self.levels)
        least = 1 / self.unit if self.plane.dtype.kind in "iu" else _FINEST_STEP
        # Three levels may as well be a flat scene and two impulses, unless they are evenly spaced.
        is_told = len(gaps) > 2 or (len(gaps) == 2 and np.isclose(*gaps))
        return max(float(np.median(gaps)) if is_told else 0, least)

    @cached_property
    def contrast(self) -> float:
        """The standard deviation, with the most extreme hundredth at each end drawn in."""
        sample = sparse_pixels(self.values)
        known = sample[~np.isnan(sample)]
        return float(np.clip(known, *np.quantile(known, (0.01, 0.99))).std()) if known.size else 0.0

    @cached_property
    def background(self) -> Array:
        """A median, which keeps edges and slopes and drops whatever is small."""
        # A signal's window holds as many samples as a good share of a plane's.
        side = BACKGROUND_SIDE**2 // 4 | 1 if 1 in self.plane.shape else BACKGROUND_SIDE
        size = [min(side, length) for length in self.plane.shape]
        nan: NanPolicy = "omit" if self.has_gaps else "propagate"
        return median_filter(self.values, size, mode="mirror", nan_policy=nan, threads=self.threads)

    @cached_property
    def is_recorded(self) -> bool:
        """Whether a sensor made it. A drawing has two levels, or is mostly flat to the last bit."""
        values = self.values[middle_window(self.plane.shape)]
        known = np.count_nonzero(~np.isnan(values))
        ties = min(np.count_nonzero(lines[1:] == lines[:-1]) for lines in (values, values.T))
        return len(self.levels) > 2 and bool(ties < _DRAWN_TIES * known)

    def is_clipped(self, values: Array) -> Array:
        return np.asarray((values == self.low) | (values == self.high))

    @cached_property
    def noise(self) -> Array:
        """The sigma of noise and texture in each cell, which outliers and edges do not move."""
        shape = tuple(-(-length // CELL_SIDE) for length in self.plane.shape)
        sizes, counts = np.empty((2, *shape), np.float32)
        for rows in bands(self.plane.shape):
            cells = slice(rows.start // CELL_SIDE, -(-rows.stop // CELL_SIDE))
            values = self.values[rows]
            # Clipped pixels hide the noise, so the others must speak for them.
            is_known = (values > self.low) & (values < self.high)
            sizes[cells] = cell_sums(np.where(is_known, np.abs(values - self.background[rows]), 0))
            counts[cells] = cell_sums(is_known.astype(np.float32))
        sizes /= np.where(counts > 0, counts, np.nan)
        window = [1 if n == 1 else _NOISE_SIDE ** (1 + (1 in shape)) for n in shape]
        sizes = median_filter(sizes, window, nan_policy="omit", threads=self.threads)
        known_share = arithmetic_mean_filter(counts > 0, window, dtype="f4", threads=self.threads)
        sizes[known_share < 0.15] = 0
        return np.asarray(np.fmax(sizes * _SIGMA_PER_DISTANCE, 0.8 * self.step), np.float32)

    def noise_at(self, rows: Array, cols: Array) -> Array:
        if self.sigma is None:
            return np.asarray(self.noise[rows // CELL_SIDE, cols // CELL_SIDE])
        return np.asarray(self.sigma[rows, cols])

    @cached_property
    def is_calm(self) -> Array:
        """For each cell: whether it is about as calm as the calmest third of those with data."""
        has_data = ~self.is_missing[::CELL_SIDE, ::CELL_SIDE]
        limit = np.quantile(self.noise[has_data], 1 / 3) if has_data.any() else 0
        return np.asarray(has_data & (self.noise <= _CALM_MARGIN * limit))

    def per_pixel(self, cells: Array) -> Array:
        rows, cols = self.plane.shape
        return cells.repeat(CELL_SIDE, axis=0)[:rows].repeat(CELL_SIDE, axis=1)[:, :cols]


def sparse_pixels(array: Array) -> Array:
    """A flat sample on a lattice with odd steps, which no pattern of two or four pixels fits."""
    step = round((array.size / _SAMPLED_PIXELS) ** (1 / array.ndim)) | 1
    return array[(slice(None, None, step),) * array.ndim].ravel()


def bands(shape: tuple[int, ...], multiple: int = CELL_SIDE) -> Iterator[slice]:
    """Runs of rows, small enough for their temporary arrays to stay in the cache."""
    height = multiple * math.ceil(_BAND_PIXELS / multiple / shape[1])
    return (slice(top, min(top + height, shape[0])) for top in range(0, shape[0], height))


def cell_sums(values: Array) -> Array:
    for _ in range(2):
        sums = values[::CELL_SIDE].copy(order="K")
        for start in range(1, CELL_SIDE):
            part = values[start::CELL_SIDE]
            sums[: len(part)] += part
        values = sums.T
    return values


def middle_window(shape: tuple[int, ...], side: int = 512) -> tuple[slice, ...]:
    return window_around([length // 2 for length in shape], shape, side)


def window_around(centre: list[int], shape: tuple[int, ...], side: int) -> tuple[slice, ...]:
    """It is moved to lie within the shape."""
    starts = np.minimum(np.subtract(centre, side // 2), np.subtract(shape, side)).clip(0).tolist()
    return tuple(slice(start, start + side) for start in starts)

"""Tells salt and pepper from the areas and lines that really are white or black."""

import numpy as np

from ..._common.types import Array, Mode, Shape
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import maximum_filter

# Of the windows that are tried, in pixels.
_SIDES = (3, 5, 7, 11, 17, 27, 43, 63, 101, 161)
# The chance that noise alone looks like a real area, per pixel and window.
_FALSE_ALARM = 1e-6
_SHADES = 17


def locate(
    plane: Array, levels: tuple[float, float], densities: tuple[float, float], threads: int
) -> Array:
    is_bad = np.zeros(plane.shape, bool)
    is_low, is_high = plane == levels[0], plane == levels[1]
    spared = 1 - sum(densities)
    for is_hit, density in zip((is_low, is_high), densities, strict=True):
        if density > 0:
            level = _Level(is_hit, ~(is_low | is_high), density, spared, threads)
            is_real = level.areas() | level.lines()
            if spared > 0.85 and is_hit.mean() > 1.2 * density:
                is_real |= level.likely(_shades(plane, *levels, threads))
            is_bad |= is_hit & ~is_real
    return is_bad


def _shades(plane: Array, low: float, high: float, threads: int) -> Array:
    """The mean of each pixel's eight neighbours, in steps from the low level to the high one."""
    shade = np.clip(np.nan_to_num((plane - low) / (high - low)), 0, 1)
    around = (9 * arithmetic_mean_filter(shade, 3, mode="mirror", threads=threads) - shade) / 8
    return np.asarray(np.rint(around * (_SHADES - 1)), np.intp)


class _Level:
    """Noise puts ``density`` of the pixels at the level; in a real area, ``spared`` more are."""

    def __init__(
        self, is_hit: Array, is_good: Array, density: float, spared: float, threads: int
    ) -> None:
        self.is_hit, self.is_good = is_hit, is_good
        self.density, self.spared, self.threads = density, spared, threads

    def areas(self) -> Array:
        """Where more pixels are at the level than noise explains, in windows just large enough."""
        is_real = np.zeros_like(self.is_hit)
        at_edge = self.density + self.spared / 2
        for side in _SIDES[:-2]:
            unlikely = self._unlikely_share(side * side)
            if unlikely < self.density + self.spared:
                shares = self._shares(self.is_hit, (side, side))
                # A window that sticks out counts pixels twice, so chance goes further there.
                lines = (np.ones((1, length), bool) for length in shares.shape)
                inside = np.outer(*(self._shares(line, (1, side), "constant") for line in lines))
                least = self.density + (unlikely - self.density) / np.sqrt(inside)
                # A large window must be half full, or it would spare the noise beside an area.
                is_real |= shares > (least if side <= 5 else np.maximum(least, at_edge))
            if unlikely <= at_edge and side >= 5:
                break
        return is_real

    def lines(self) -> Array:
        """Along rows or columns, as a frame or the rule of a table."""
        is_real = np.zeros_like(self.is_hit)
        least = self.density + 0.8 * self.spared
        length = next((n for n in _SIDES[3:] if self._unlikely_share(n) < least), 0)
        for size, room in (((1, length), is_real.shape[1]), ((length, 1), is_real.shape[0])):
            if 0 < length <= room:
                # At the frame, mirroring would count a chance run twice.
                is_dense = self._shares(self.is_hit, size, "constant") > least
                # A dense window without any ordinary pixel is real up to its ends.
                is_real |= self._near(is_dense & ~self._near(self.is_good, size), size)
        return is_real

    def likely(self, shades: Array) -> Array:
        """In surroundings where most hits are not due to noise, as in the thin strokes of print."""
        neighbours = np.rint(9 * self._shares(self.is_hit, (3, 3)) - self.is_hit).astype(np.intp)
        kinds = neighbours * _SHADES + shades
        expected = self.density * np.bincount(kinds.ravel())
        hits = np.bincount(kinds[self.is_hit], minlength=len(expected))
        return np.asarray((hits > 2 * expected + 4 * np.sqrt(expected) + 2)[kinds])

    def _near(self, mask: Array, size: Shape) -> Array:
        return maximum_filter(mask.view(np.uint8), size, threads=self.threads).view(bool)

    def _shares(self, mask: Array, size: Shape, mode: Mode = "mirror") -> Array:
        ones = mask.view(np.uint8)
        return arithmetic_mean_filter(ones, size, mode=mode, dtype=np.float32, threads=self.threads)

    def _unlikely_share(self, pixels: int) -> float:
        """Of a window around a hit; noise exceeds it at less than the false-alarm rate."""
        counts, odds = np.arange(1, pixels), self.density / (1 - self.density)
        none = (pixels - 1) * np.log1p(-self.density)
        chances = np.exp(none + np.cumsum(np.log(odds * (pixels - counts) / counts)))
        return float(np.count_nonzero(np.cumsum(chances[::-1]) > _FALSE_ALARM) + 1.5) / pixels

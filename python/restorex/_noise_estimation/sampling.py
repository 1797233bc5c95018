"""Samples an image in 8 x 8 blocks at up to three scales, and transforms them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._common.lazy import map_parts
from .._common.types import Array
from .._common.wild_values import is_wild

SIDE = 8
# Of each coefficient, in sixteenths of a cycle per pixel.
RADIUS = np.hypot(*np.indices((SIDE, SIDE))).ravel()

# Enough for an error of about 1% on pure noise, at a cost that does not grow with the image.
_TILE_SIDE, _MOST_TILES, _MOST_BLOCKS = 64, 96, 4096
# With fewer whole blocks, the image is too thin or too full of gaps for them.
FEWEST_BLOCKS = 40
# In typical steps between pixels. No noise is this large, and its square still fits a float32.
_LARGEST_STEP = 1e12
# Sums of larger values would overflow.
_LARGEST_VALUE = 1e304


def dct_matrix(length: int) -> Array:
    """Orthonormal, with a frequency in each row."""
    index = np.arange(length)
    matrix: Array = np.cos(np.pi / length * np.outer(index, index + 0.5)) * math.sqrt(2 / length)
    matrix[0] /= math.sqrt(2)
    return matrix


_TRANSFORM = np.kron(dct_matrix(SIDE), dct_matrix(SIDE)).T.astype(np.float32)


@dataclass(frozen=True)
class Blocks:
    """Blocks whose pixels are all finite.

    ``coefficients`` is (channels, blocks, 64), in ``unit`` and scaled so that white noise
    has its own variance at every scale. ``levels`` is (channels, blocks), in the image's units.
    """

    coefficients: Array
    levels: Array
    unit: float

    def __len__(self) -> int:
        return int(self.levels.shape[1])

    def where(self, is_kept: Array) -> "Blocks":
        return Blocks(self.coefficients[:, is_kept], self.levels[:, is_kept], self.unit)

    def mixed(self, channels: list[int]) -> "Blocks":
        """Those channels, turned into brightness and differences, with their mean level."""
        mixing = dct_matrix(len(channels)).astype(np.float32)
        mixed = np.einsum("ij,jbk->ibk", mixing, self.coefficients[channels])
        return Blocks(mixed, self.levels[channels].mean(axis=0, keepdims=True), self.unit)


@dataclass(frozen=True)
class Sample:
    """``scales`` runs from fine to coarse. ``pixels`` is (channels, blocks, 8, 8), of the finest.

    Where whole blocks are lacking, runs of 64 valid pixels are folded into the only scale. That
    keeps white noise as it is, and tells nothing of any other.
    """

    scales: list[Blocks]
    pixels: Array


def sample(images: Array, nodata: float | None, scale_count: int = 3) -> Sample:
    """``images`` ends in (channels, rows, cols), and may be a Dask array."""
    tiles = _tiles(images)
    if nodata is not None:
        tiles[tiles == nodata] = np.nan
    tiles[np.abs(tiles) > _LARGEST_VALUE] = np.nan
    for channel in tiles.swapaxes(0, 1):
        channel[is_wild(channel, ~np.isnan(channel))] = np.nan
    finest = _blocks(tiles, _MOST_BLOCKS)
    if finest.shape[1] < FEWEST_BLOCKS:
        finest, scale_count = _folded_runs(tiles), 1
    unit = _typical_step(finest)
    scales = [_transformed(finest, unit, 0)]
    for scale in range(1, scale_count):
        tiles = _halved(tiles)
        scales.append(_transformed(_blocks(tiles, _MOST_BLOCKS // 3), unit, scale))
    return Sample(scales, finest.reshape(*finest.shape[:2], SIDE, SIDE))


def _tiles(images: Array) -> Array:
    """Parts spread over all frames, as (tiles, channels, rows, cols) in float64."""
    *batch, _, rows, cols = images.shape
    down, across = (max(1, round(length / _TILE_SIDE)) for length in (rows, cols))
    height, width = rows // down, cols // across
    total = math.prod(batch) * down * across
    count = min(total, max(_MOST_TILES, _MOST_TILES * _TILE_SIDE**2 // (height * width)))
    # The golden ratio keeps them from lining up in one column.
    numbers = ((np.arange(count) + np.arange(count) * 0.618 % 1) * total / count).astype(int)
    places = np.transpose(np.unravel_index(np.unique(numbers), (*batch, down, across))).tolist()
    windows = (
        (*frame, *np.s_[:, y * height : (y + 1) * height, x * width : (x + 1) * width])
        for *frame, y, x in places
    )
    return np.array(map_parts(np.asarray, [(images[window],) for window in windows]), float)


def _typical_step(blocks: Array) -> float:
    steps = np.abs(np.diff(blocks[:, :: 1 + blocks.shape[1] // 256]))
    return float(np.median(steps[steps > 0])) if steps.any() else 1.0


def _blocks(tiles: Array, most: int) -> Array:
    """As (channels, blocks, 64)."""
    count, channels, rows, cols = tiles.shape
    if min(rows, cols) < SIDE:
        return np.zeros((channels, 0, SIDE * SIDE))
    step = max(1, math.ceil(math.sqrt(count * (rows - 7) * (cols - 7) / most)))
    # A step of 8 would always meet a JPEG's grid in the same way.
    step += step % 4 == 0
    windows = sliding_window_view(tiles.swapaxes(0, 1), (SIDE, SIDE), axis=(2, 3))
    blocks = windows[:, :, ::step, ::step].reshape(channels, -1, SIDE * SIDE)
    is_whole = ~np.isnan(blocks).any(axis=(0, 2))
    return blocks if is_whole.all() else blocks[:, is_whole]


def _folded_runs(tiles: Array) -> Array:
    """Along the longer axis. Fewer than 64 pixels are repeated."""
    lines = tiles if tiles.shape[3] >= tiles.shape[2] else tiles.swapaxes(2, 3)
    pixels = lines.swapaxes(0, 1).reshape(tiles.shape[1], -1)
    pixels = pixels[:, ~np.isnan(pixels).any(axis=0)]
    count = pixels.shape[1]
    starts = np.arange(0, max(count - SIDE**2, 0) + (count > 1), SIDE + count // _MOST_BLOCKS)
    return np.asarray(pixels[:, (starts[:, np.newaxis] + np.arange(SIDE**2)) % max(count, 1)])


def _transformed(pixels: Array, unit: float, scale: int) -> Blocks:
    step = unit / 2**scale
    with np.errstate(over="ignore", invalid="ignore"):
        steps = pixels - pixels[..., :1]
        steps /= step
    single = np.clip(steps, -_LARGEST_STEP, _LARGEST_STEP, out=steps).astype(np.float32)
    # In small products, for which BLAS starts no threads that would keep spinning beside ours.
    flat = single.reshape(-1, SIDE * SIDE)
    padded = np.concatenate([flat, np.zeros((-len(flat) % 32, SIDE * SIDE), np.float32)])
    transformed = (padded.reshape(-1, 32, SIDE * SIDE) @ _TRANSFORM).reshape(padded.shape)
    coefficients = transformed[: len(flat)].reshape(single.shape)
    levels = pixels[..., 0] + coefficients[..., 0].astype(float) * (step / SIDE)
    coefficients[..., 0] = 0
    return Blocks(coefficients, levels, unit)


def _halved(tiles: Array) -> Array:
    rows, cols = (length // 2 * 2 for length in tiles.shape[-2:])
    parts = [tiles[..., y:rows:2, x:cols:2] / 4 for y in (0, 1) for x in (0, 1)]
    total: Array = parts[0] + parts[1] + parts[2] + parts[3]
    if np.isnan(total).any():  # Scattered holes would soon spoil every block.
        counts = np.count_nonzero(~np.isnan(parts), axis=0)
        total = np.nansum(parts, axis=0) * (4 / np.where(counts >= 3, counts, np.nan))
    return total

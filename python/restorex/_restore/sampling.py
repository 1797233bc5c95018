"""The parts of an image or a stack that are examined."""

import math

import numpy as np

from .._common.types import Array
from .._repair.context import middle_window, window_around

# Images of up to this many pixels are examined whole, and larger ones by two squares of this side.
_WHOLE_PIXELS, _SIDE = 1_100_000, 512
_MOST_FRAMES = 7


def some_frames(images: Array) -> list[Array]:
    """From an array that ends in (channels, rows, cols), views of those. Dask's stay lazy."""
    *batch, channels, rows, cols = images.shape
    frames, pixels = math.prod(batch), channels * min(rows * cols, _WHOLE_PIXELS)
    count = min(frames, _MOST_FRAMES, max(2, 2 * _WHOLE_PIXELS // pixels))
    numbers = ((2 * place + 1) * frames // (2 * count) for place in range(count))
    return [images[tuple(map(int, np.unravel_index(number, batch)))] for number in numbers]


def examined(images: Array) -> Array:
    """As (frames, channels, rows, cols).

    Of a large frame, the middle is taken, and the surroundings of the brightest pixel, which is the
    likeliest to be an outlier.
    """
    frames, shape = some_frames(images), images.shape[-2:]
    if math.prod(shape) <= _WHOLE_PIXELS:
        return np.stack(frames)
    side = max(_SIDE, _SIDE**2 // min(shape))
    row = int(np.nan_to_num(np.fmax.reduce(frames[0][len(frames[0]) // 2], axis=1)).argmax())
    col = int(np.nan_to_num(frames[0][len(frames[0]) // 2, row]).argmax())
    parts = [frame[:, *middle_window(shape, side)] for frame in frames]
    return np.stack([*parts, frames[0][:, *window_around([row, col], shape, side)]])

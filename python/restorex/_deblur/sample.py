"""Finds the part of a Dask array that stands for it when parameters are chosen."""

import math
from functools import partial
from typing import Any

import numpy as np

from .._common.float_errors import usual_float_errors
from .._common.types import Array
from .._fourier.taper import taper

# Along each side of the part. Detail is summed over such cells, and parts start on them.
_CELLS = 8
_TAPERED_SHARE = 0.3
# Of the richest part's detail. In a nearly empty array, an average part shows nothing of the blur.
_LEAST_DETAIL = 0.25
# Of a part's detail. With less, that lies at the part's edge, which may cut an object in two.
_LEAST_SEEN = 0.9


def typical_part(image: Any, sides: dict[int, int]) -> tuple[slice, ...]:
    """A part of one image with the array's average detail, or more if that is little.

    ``sides`` are its lengths along the image's axes, and NaN marks the gaps. The array is read
    once, unless the part is all of it.
    """
    lengths = [min(sides.get(axis, 1), length) for axis, length in enumerate(image.shape)]
    if tuple(lengths) == image.shape:
        return tuple(slice(0, length) for length in lengths)
    cells = [max(sides.get(axis, 1) // _CELLS, 1) for axis in range(image.ndim)]
    counts = tuple(
        tuple(math.ceil(length / cell) for length in chunks)
        for chunks, cell in zip(image.chunks, cells, strict=True)
    )
    measure = partial(_detail_in_cells, cells, tuple(sides))
    meta = np.empty((0,) * image.ndim)
    detail = np.asarray(image.map_blocks(measure, chunks=counts, meta=meta, dtype=float).compute())
    average = detail.sum() * math.prod(lengths) / image.size
    starts = [np.arange(length) for length in image.shape]
    held = seen = detail
    for axis in sides:
        starts[axis], weights = _windows(image.chunks[axis], cells[axis], lengths[axis])
        held, seen = _along(axis, weights > 0, held), _along(axis, weights, seen)
    is_fit = seen >= np.maximum(max(average, _LEAST_DETAIL * seen.max()), _LEAST_SEEN * held)
    number = np.where(is_fit, seen, np.inf).argmin() if is_fit.any() else seen.argmax()
    best = np.unravel_index(number, seen.shape)
    return tuple(
        slice(int(along[index]), int(along[index]) + length)
        for along, index, length in zip(starts, best, lengths, strict=True)
    )


@usual_float_errors
def _detail_in_cells(cells: list[int], axes: tuple[int, ...], chunk: Array) -> Array:
    """The lesser of two overlapping steps, which noise and hot pixels do not move alike."""
    detail = np.zeros(chunk.shape)
    for axis in axes:
        values = np.moveaxis(chunk, axis, 0)
        with np.errstate(over="ignore", invalid="ignore"):
            steps = np.subtract(values[2:], values[:-2], dtype=float)
            agreement = np.sign(steps[1:] * steps[:-1])
            np.square(steps, out=steps)
            powers = agreement * np.minimum(steps[1:], steps[:-1])
        np.moveaxis(detail, axis, 0)[1:-2] += np.nan_to_num(powers, posinf=0, neginf=0)
    for axis, cell in enumerate(cells):
        detail = np.add.reduceat(detail, np.arange(0, chunk.shape[axis], cell), axis)
    return detail


def _windows(chunks: tuple[int, ...], cell: int, length: int) -> tuple[Array, Array]:
    """The starts of the parts along one axis, and the weight that each gives to each cell."""
    ends = np.cumsum(chunks)
    edges = np.concatenate(
        [np.arange(end - n, end, cell) for n, end in zip(chunks, ends, strict=True)]
    )
    middles = (edges + np.append(edges[1:], ends[-1])) // 2
    starts = np.unique(np.minimum(np.arange(0, ends[-1], cell), ends[-1] - length))
    places = middles - starts[:, np.newaxis]
    # A spectrum sees little of what lies at a part's edge.
    weights = np.square(taper(length, _TAPERED_SHARE)).take(places, mode="clip")
    return starts, np.where((places >= 0) & (places < length), weights, 0)


def _along(axis: int, weights: Array, values: Array) -> Array:
    return np.moveaxis(np.tensordot(weights, values, (1, axis)), 0, axis)

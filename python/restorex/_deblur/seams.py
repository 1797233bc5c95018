"""Tells a circular blur from a photograph of a scene that goes on beyond the frame."""

import math
from functools import partial

import numpy as np

from .._common import checks
from .._common.arrays import Layout
from .._common.lazy import map_parts
from .._common.types import Array
from .._fourier.convolution import Blur, SampledBlur

_RUN = 16
# Of a stack. The choice must not depend on whether all of it can be read.
_MOST_PLANES = 8


def chosen_boundary(boundary: str, image: Array, layout: Layout, blur: Blur) -> str:
    if checks.choice("boundary", boundary, ("auto", "wrap", "open")) != "auto":
        return boundary
    with np.errstate(all="ignore"):  # Pixels that are not finite are reported later.
        return (
            "wrap"
            if isinstance(blur, SampledBlur) or _wraps_around(image, layout, blur)
            else "open"
        )


def _wraps_around(image: Array, layout: Layout, blur: Blur) -> bool:
    """Whether the step between opposite edges is one that the blur and its neighbours explain.

    A blur along one axis alone says nothing about the seam of the other.
    """
    axes = [axis for axis, reach in enumerate(blur.reach) if reach > 0] or [*range(len(blur.shape))]
    axes = [axis for axis in axes if blur.shape[axis] >= 4]
    count, stack = math.prod(layout.batch_shape), layout.stack(image)
    numbers = range(0, count, -(-count // _MOST_PLANES) or 1)
    planes = [
        stack[tuple(map(int, np.unravel_index(n, layout.batch_shape)))]
        if layout.batch_shape
        else stack
        for n in numbers
    ]
    for axis in axes:
        ahead = (slice(None),) * axis
        edges = [(plane[*ahead, -2:], plane[*ahead, :2]) for plane in planes]
        products = sum(map_parts(partial(_edge_products, axis), edges), np.zeros((2, 3, 3)))
        if not all(_is_smooth(part, blur.line_spread(axis)) for part in products):
            return False
    return True


def _edge_products(axis: int, last: Array, first: Array) -> Array:
    lines = np.concatenate([last, first], axis).swapaxes(0, axis).reshape(4, -1)
    return _step_products(lines.astype(float))


def _step_products(lines: Array) -> Array:
    """Among the steps before, across and after the seam: per pixel, and over runs against noise."""
    steps = np.diff(lines, axis=0)
    steps /= np.abs(steps).max() or 1
    runs = np.add.reduceat(steps, np.arange(0, steps.shape[1], _RUN), axis=1)
    return np.array([np.einsum("ik,jk", changes, changes) for changes in (steps, runs)])


def _is_smooth(products: Array, spread: Array) -> bool:
    across, beside = products[1, 1], (products[0, 0] + products[2, 2]) / 2
    if across <= 2 * beside:
        return True
    # A mild circular blur leaves the scene's jump steep, but echoes it in the steps beside it.
    echo = (spread[-1] + spread[1]) / spread[0] if spread[0] > 0 else 0
    return bool(echo > 0.1 and products[1, 0] + products[1, 2] > 0.6 * echo * across)

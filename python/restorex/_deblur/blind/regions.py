"""Chooses the parts of a photograph from which its blur is estimated."""

from typing import TypeAlias

import numpy as np

from ..._common.types import Array
from ..._common.wild_values import is_wild
from ..._windows.inpainting import bridged
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import maximum_filter

Regions: TypeAlias = list[tuple[Array, Array]]

# An image of up to this many pixels is used whole.
_WHOLE_PIXELS = 900_000
_REGIONS, _REGION_SIDE = 3, 640
_SURVEY_SIDE = 500
# Highlights are clipped if this many pixels lie within this share of the range from its top.
_FEWEST_CLIPPED, _CLIPPED = 20, 0.01


def regions_of(channels: Array, is_absent: Array, threads: int) -> Regions:
    """Planes of brightness of about unit range, each with the pixels that can be believed."""
    rows, cols = channels.shape[1:]
    windows = [(slice(None), slice(None))]
    if rows * cols > _WHOLE_PIXELS:
        stride = 1 + max(rows, cols) // _SURVEY_SIDE
        sparse = np.s_[:, ::stride, ::stride]
        survey = _region(channels[sparse], is_absent[sparse], threads)
        corners = _richest(*survey, _REGION_SIDE // stride, threads) if survey else []
        windows = [
            (
                slice(y * stride, y * stride + _REGION_SIDE),
                slice(x * stride, x * stride + _REGION_SIDE),
            )
            for y, x in corners
        ]
    found = (_region(channels[:, y, x], is_absent[:, y, x], threads) for y, x in windows)
    return [region for region in found if region]


def _region(channels: Array, is_absent: Array, threads: int) -> tuple[Array, Array] | None:
    is_hole = np.asarray(is_absent.any(axis=0))
    plane = np.where(is_hole, 0, channels / len(channels)).sum(axis=0, dtype=float)
    is_hole |= is_wild(plane, ~is_hole)
    if is_hole.all():
        return None
    low, high = np.quantile(plane[~is_hole][::3], (0.001, 0.999))
    if not high > low:
        return None
    top = float(plane[~is_hole].max())
    is_clipped = (plane > top - _CLIPPED * (high - low)) & ~is_hole
    if np.count_nonzero(is_clipped) < _FEWEST_CLIPPED:
        is_clipped[...] = False
    plane = (bridged(plane, is_hole, threads) - low) / (high - low)
    is_usable = ~maximum_filter(is_hole | is_clipped, 3, threads=threads)
    # Paper is as white as a highlight, but its edges are all there is.
    if is_usable.mean() < 0.7:
        is_usable = ~is_hole
    return plane.astype(np.float32), is_usable


def _richest(plane: Array, is_usable: Array, side: int, threads: int) -> list[tuple[int, int]]:
    """The corners of squares with strong edges in their weakest direction, and few highlights."""
    if min(plane.shape) < 2:
        return []
    down, right = np.gradient(arithmetic_mean_filter(plane, 3, threads=threads))
    size = [max(1, min(side, length)) for length in plane.shape]
    inside = tuple(
        slice(extent // 2, extent // 2 + n - extent + 1)
        for extent, n in zip(size, plane.shape, strict=True)
    )
    a, b, c, usable = (
        arithmetic_mean_filter(product * is_usable, tuple(size), dtype=float, threads=threads)[
            inside
        ]
        for product in (down * down, down * right, right * right, np.float32(1))
    )
    scores = ((a + c) / 2 - np.hypot((a - c) / 2, b)) * usable**8
    corners: list[tuple[int, int]] = []
    while len(corners) < _REGIONS and scores.max() > -np.inf:
        y, x = map(int, np.unravel_index(scores.argmax(), scores.shape))
        corners.append((y, x))
        scores[max(y - side, 0) : y + side, max(x - side, 0) : x + side] = -np.inf
    return corners

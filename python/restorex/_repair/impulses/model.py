"""Impulses are pixels that were set to one low or one high level, whatever the scene held."""

from dataclasses import dataclass

import numpy as np

from ..._common import dtypes
from ..._common.types import Array
from ..._common.wild_values import is_wild
from ..._windows.inpainting import inpaint
from ..._windows.means import arithmetic_mean_filter
from ..context import Context
from .density import Sprinkling, sprinkling
from .levels import inner_pile
from .location import locate

_SAMPLED_PIXELS, _BAND_ROWS = 1 << 16, 16


@dataclass(frozen=True, eq=False)
class Impulses:
    """The pixels to rebuild, the chances of pepper and of salt, and the evidence for each level."""

    mask: Array
    pepper: float = 0.0
    salt: float = 0.0
    sprinklings: tuple[Sprinkling, ...] = ()


def measure(context: Context) -> Impulses:
    """Wild values are impulses or areas of their own, and must not hide the usual extremes."""
    found = _measure(context.values, context)
    wild = is_wild(context.plane, ~context.is_missing)
    if not wild.any():
        return found
    usual = _measure(np.where(wild, np.nan, context.values), context)
    is_hit = found.mask & wild
    pepper, salt = (float(np.mean(is_hit & (sign * context.values > 0))) for sign in (-1, 1))
    sprinklings = usual.sprinklings + found.sprinklings * bool(is_hit.any())
    return Impulses(is_hit | usual.mask, usual.pepper + pepper, usual.salt + salt, sprinklings)


def _measure(values: Array, context: Context) -> Impulses:
    low, high = float(np.fmin.reduce(values, None)), float(np.fmax.reduce(values, None))
    nothing = Impulses(np.zeros(values.shape, bool))
    if not low < high or values.size < 9:
        return nothing
    sample = _sample(values, low, high)
    lowest, highest = inner_pile(sample), inner_pile(-sample)
    low, high = low if lowest is None else lowest, high if highest is None else -highest
    is_between = (sample != low) & (sample != high) & ~np.isnan(sample)
    found, threads = [], context.threads
    for sign, level, opposite in ((1, low, high), (-1, high, low)):
        # Where the opposite level fills its surroundings, it is the paper and no impulse.
        is_opposite, is_good = sample == opposite, is_between
        if is_opposite.mean() > is_between.mean():
            share = arithmetic_mean_filter(is_opposite, 3, dtype=np.float32, threads=threads)
            is_good = is_between | (is_opposite & (share > 0.7))
        found.append(sprinkling(sign * sample, sign * level, is_good, context.step, threads))
    pepper, salt = (0.0 if side is None else side.density for side in found)
    # With two levels only, a quarter of the pixels is too many to tell scene from noise.
    if not 0 < pepper + salt < 0.99 or (max(pepper, salt) > 0.25 and not is_between.any()):
        return nothing
    mask = locate(values, (low, high), (pepper, salt), context.threads)
    return Impulses(mask, pepper, salt, tuple(filter(None, found)))


def _sample(plane: Array, low: float, high: float) -> Array:
    """Bands of rows, spread over a large image. A lone hot or dead pixel is not missed."""
    count = max(8, _SAMPLED_PIXELS // (_BAND_ROWS * plane.shape[1]))
    if len(plane) <= (count + 2) * _BAND_ROWS:
        return plane
    starts = np.linspace(0, len(plane) - _BAND_ROWS, count + 2, dtype=int)[1:-1].tolist()
    sample = np.concatenate([plane[start : start + _BAND_ROWS] for start in starts])
    for level in (low, high):
        if not (sample == level).any():
            row = int((plane == level).any(axis=1).argmax())
            sample = np.concatenate([sample, plane[max(row - 8, 0) : row + 9]])
    return sample


def remove(context: Context, found: Impulses, out: Array) -> None:
    """Pixels that are not finite are rebuilt too, unless they are ``nodata``."""
    is_unknown = found.mask | context.is_missing
    is_bad = is_unknown & ~context.is_absent
    if not is_bad.any() or is_unknown.all():
        return
    values = inpaint(context.plane, is_unknown, context.threads, context.report)[is_bad[is_unknown]]
    if found.sprinklings and (is_unknown | context.is_clipped(context.values)).all():
        low, high = context.plane[~is_unknown].min(), context.plane[~is_unknown].max()
        values = np.where(values < low / 2 + high / 2, low, high)
    np.put(out, np.flatnonzero(is_bad), dtypes.cast(values, out.dtype))

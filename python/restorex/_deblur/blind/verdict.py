"""Whether an image is sharp, and whether an estimated kernel makes it so.

Some kernel is always found. The limits part those that improve simulated photographs from the rest.
"""

import numpy as np

from ..._common.types import Array
from ..iterative.total_variation import tv_deconvolution
from . import kernel_shape
from .alternation import LAST_WEIGHT, Level, slopes_of
from .apparent_blur import apparent_blur
from .regions import Regions

# Of `cost_ratio`. Between the two, a kernel must also be long, and leave sharp edges.
SURE, _LIKELY = 0.83, 0.95
# Of the slopes' mean over their rms, with a kernel undone and without. Streaks shrink to points.
_MOST_SCATTER = 0.92
# Below this a cartoon's slope counts as none.
_FLAT = 0.004
_SMOOTHING = 0.02
# In pixels: the apparent blur of a sharp photograph's edges, and of a well deblurred one's.
_SHARP, _SHARPENED = 1.2, 0.95
# Of the range: the noise, and the weight of the total variation that undoes the kernel.
_NOISE, _WEIGHT = 0.004, 0.002
# A scene consists of lights if three quarters of it are darker than this share of the range.
_DARK = 0.15


def is_sharp(regions: Regions, threads: int) -> bool:
    """A shaken light leaves a trail with sharp edges, so a scene of lights shows nothing."""
    return any(
        np.quantile(plane, 0.75) > _DARK and (apparent_blur(plane, _NOISE, threads) or 0) < _SHARP
        for plane, _ in regions
    )


def cost_ratio(kernel: Array, regions: Regions, threads: int) -> float:
    """The right kernel lets a cartoon do with fewer slopes, and at a lower cost in all."""
    ratios = []
    for region in regions:
        level, gains = _level_under(kernel, region, threads)
        ratios.append(_cost(gains, level) / _cost(np.ones_like(gains), level))
    return float(np.median(ratios))


def improves(kernel: Array, ratio: float, regions: Regions, threads: int) -> bool:
    """A kernel that is only part of the blur leaves soft or double edges."""
    if not SURE <= ratio < _LIKELY or not kernel_shape.is_long(kernel):
        return ratio < SURE
    undone = tv_deconvolution(
        regions[0][0], kernel / kernel.sum(), _WEIGHT, boundary="open", threads=threads
    )
    return (apparent_blur(undone, _NOISE, threads) or 0) < _SHARPENED


def gathers_light(kernel: Array, regions: Regions, threads: int) -> bool:
    """For a kernel from streaks. Undoing the shape of a lit window would scatter echoes instead."""
    ratios = []
    for region in regions:
        level, gains = _level_under(kernel, region, threads)
        ratios.append(_scatter(gains, level) / _scatter(np.ones_like(gains), level))
    return bool(np.median(ratios) < _MOST_SCATTER)


def _level_under(kernel: Array, region: tuple[Array, Array], threads: int) -> tuple[Level, Array]:
    """With the margin and the highlights as the kernel predicts them, and the kernel's gains."""
    level = Level(*region, len(kernel), threads)
    gains = level.gains(kernel)
    for _ in range(2):
        level.predict_unseen(level.cartoon(gains, LAST_WEIGHT), gains)
    return level, gains


def _steepness(spectrum: Array, level: Level) -> Array:
    return np.asarray(np.hypot(*slopes_of(level.pixels(spectrum)))[level.is_seen])


def _cost(gains: Array, level: Level) -> float:
    observed, scene = level.grid.spectrum_of(level.observed), level.cartoon(gains, LAST_WEIGHT)
    misfit = np.square(level.pixels(scene * gains - observed)[level.is_seen]).sum(dtype=float)
    count = np.count_nonzero(_steepness(scene, level) > _FLAT) + 1
    return float(count * (misfit + LAST_WEIGHT * count))


def _scatter(gains: Array, level: Level) -> float:
    inverse = gains.conj() / (np.abs(gains) ** 2 + _SMOOTHING * level.laplacian)
    undone = _steepness(level.grid.spectrum_of(level.observed) * inverse, level)
    return float((undone.mean() + 1e-12) / (np.sqrt(np.square(undone).mean()) + 1e-12))

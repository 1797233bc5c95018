"""Whether an image is sharp, and whether an estimated kernel makes it so.

The rounds always find some kernel. The limits were set on shaken and on sharp photographs.
"""

import numpy as np

from ..._common.types import Array
from ..iterative.total_variation import tv_deconvolution
from .alternation import LAST_WEIGHT, Level, slopes_of
from .apparent_blur import apparent_blur

# Each is a measure with the kernel over the same without. The right kernel lets a cartoon do with
# fewer slopes, at hardly more cost in all, and undoing it scatters no echoes of the edges.
_MOST_SLOPES, _MOST_COST, _MOST_SCATTER = 0.94, 1.08, 1.04
# A kernel that only just passes all three is a pattern of the scene.
_MOST_PRODUCT = 0.98
# Below this a cartoon's slope counts as none.
_FLAT = 0.004
_SMOOTHING = 0.02
# In pixels: the apparent blur of a sharp photograph's edges, and of a well deblurred one's.
_SHARP, _SHARPENED = 1.2, 0.95
# Of the range: the noise, and the weight of the total variation that undoes the kernel.
_NOISE, _WEIGHT = 0.004, 0.002
# A scene consists of lights if three quarters of it are darker than this share of the range.
_DARK = 0.15


def is_sharp(regions: list[tuple[Array, Array]], threads: int) -> bool:
    """A shaken light leaves a trail with sharp edges, so a scene of lights shows nothing."""
    return any(
        np.quantile(plane, 0.75) > _DARK and (apparent_blur(plane, _NOISE, threads) or 0) < _SHARP
        for plane, _ in regions
    )


def sharpens(kernel: Array, regions: list[tuple[Array, Array]], threads: int) -> bool:
    """A kernel that is only part of the blur leaves soft or double edges."""
    undone = tv_deconvolution(
        regions[0][0], kernel / kernel.sum(), _WEIGHT, boundary="open", threads=threads
    )
    return (apparent_blur(undone, _NOISE, threads) or 0) < _SHARPENED


def explains(kernel: Array, levels: list[Level]) -> bool:
    ratios = np.median([_ratios(kernel, level) for level in levels], axis=0)
    passes_each = (ratios < (_MOST_SLOPES, _MOST_COST, _MOST_SCATTER)).all()
    return bool(passes_each and ratios.prod() < _MOST_PRODUCT)


def _ratios(kernel: Array, level: Level) -> Array:
    gains = level.gains(kernel)
    for _ in range(2):
        level.predict_unseen(level.cartoon(gains, LAST_WEIGHT), gains)
    return np.asarray(_measures(gains, level) / _measures(np.ones_like(gains), level))


def _measures(gains: Array, level: Level) -> Array:
    def steepness(spectrum: Array) -> Array:
        return np.asarray(np.hypot(*slopes_of(level.pixels(spectrum)))[level.is_seen])

    observed, scene = level.grid.spectrum_of(level.observed), level.cartoon(gains, LAST_WEIGHT)
    misfit = np.square(level.pixels(scene * gains - observed)[level.is_seen]).sum(dtype=float)
    count = np.count_nonzero(steepness(scene) > _FLAT) + 1
    undone = steepness(
        observed * gains.conj() / (np.abs(gains) ** 2 + _SMOOTHING * level.laplacian)
    )
    scatter = (undone.mean() + 1e-12) / (np.sqrt(np.square(undone).mean()) + 1e-12)
    return np.array([count, misfit + LAST_WEIGHT * count, scatter])

"""Finds the pixels that no blurred scene can explain: hot and dead ones, rays and bad columns."""

import numpy as np

from ..._common.precision import sparse_sample
from ..._common.types import Array
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import maximum_filter, median_filter

# Of a kernel's peak. The ratios between fainter values are those of its noise.
_BRIGHT_PART = 0.05
# Kernels are never exact, so stars may be sharper by this factor.
_LEEWAY = 1.15
# In median squared departures from the neighbours, which makes about five sigmas.
_BEYOND_NOISE = 60
# Defects are rare. Where more are found, the scene is sharper than the kernel says.
_MOST_DEFECTS = 0.05


def sharpness(kernel: Array, threads: int) -> float:
    """How many times the mean of its neighbourhood a pixel of blurred light can be.

    The kernel wraps around. A sum of shifted kernels cannot exceed what one of them shows.
    """
    means = arithmetic_mean_filter(kernel, (3,) * kernel.ndim, mode="wrap", threads=threads)
    is_bright = (kernel >= _BRIGHT_PART * kernel.max()) & (means > 0)
    return float(np.max(kernel[is_bright] / means[is_bright], initial=1))


def find_defects(
    light: Array, background: Array | float, ignored: Array | None, sharpest: float, threads: int
) -> Array | None:
    """True at and beside the defects; None if there are none. ``light`` includes the background."""
    size, limit = (3,) * light.ndim, _LEEWAY * sharpest
    values = np.maximum(light, 0, dtype=np.float32)
    if ignored is not None:
        values[ignored] = np.nan
    means = arithmetic_mean_filter(values, size, nan_policy="omit", threads=threads)
    sample, usual = sparse_sample(values), sparse_sample(means)
    # The variance for each unit of light. Pixels of 0 would make it 0 for sparse photons.
    gains = (np.square(sample - usual) / np.maximum(sample, usual).clip(1e-30))[sample > 0]
    if not gains.size:
        return None
    variances = np.maximum(values, means) * (_BEYOND_NOISE * float(np.median(gains)))
    # Not by the mean, which on a star's flank is far above the pixel.
    lack = median_filter(values, size, nan_policy="omit", threads=threads) - values
    is_dead = (lack > limit * values) & (np.square(lack) > variances)
    # A sky is not blurred away, so only the light above it says how high a pixel can be.
    values -= background
    means -= background
    sky = max(float(np.nanquantile(sparse_sample(means), 0.05)), 0)
    excess = values - sky - limit * np.maximum(means - sky, 0)
    is_hot = (excess > 0) & (np.square(excess) > variances)
    if not 0 < np.count_nonzero(is_hot | is_dead) <= _MOST_DEFECTS * light.size:
        return None
    # The middle of a cluster, and the faint side of a track, do not stand out by themselves.
    return np.asarray(is_dead | maximum_filter(is_hot, size, threads=threads))

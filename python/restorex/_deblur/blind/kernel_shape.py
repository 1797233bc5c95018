"""Operations on an estimated kernel: resampling, clearing, centring and measuring."""

import numpy as np

from ..._common.types import Array, Shape
from ..._windows.order import maximum_filter

# A separate speck with less than this share of the light is noise.
_LEAST_PART = 0.04
# In pixels of spread. A shorter kernel may be a glint of the scene, or a piece of a longer shake.
_LONG = 3.5


def resampled(plane: Array, shape: Shape, scale: float | None = None) -> Array:
    """By a triangle as wide as the coarser pixels. ``scale`` magnifies about the centre."""
    down, across = (_weights(old, new, scale) for old, new in zip(plane.shape, shape, strict=True))
    return np.asarray(_apply(across, _apply(down, plane).T).T, np.float32, order="C")


def _weights(old: int, new: int, scale: float | None) -> tuple[Array, Array]:
    step = 1 / scale if scale else old / new
    width = max(step, 1.0)
    centres = (np.arange(new) - (new - 1) / 2) * step + (old - 1) / 2
    places = np.ceil(centres - width).astype(int) + np.arange(int(2 * width) + 1)[:, np.newaxis]
    weights = np.maximum(1 - np.abs(places - centres) / width, 0)
    weights /= weights.sum(axis=0)
    if scale:  # Nothing lies beyond a kernel.
        weights *= (places >= 0) & (places < old)
    return places.clip(0, old - 1), weights.astype(np.float32)


def _apply(taps: tuple[Array, Array], plane: Array) -> Array:
    return np.asarray(
        sum(
            plane[places] * tap_weights[:, np.newaxis]
            for places, tap_weights in zip(*taps, strict=True)
        )
    )


def impulse(side: int) -> Array:
    kernel = np.zeros((side, side), np.float32)
    kernel[side // 2, side // 2] = 1
    return kernel


def cleared(kernel: Array, cut: float) -> Array:
    """Without what lies under ``cut`` of the peak, and without specks. It sums to 1."""
    if not kernel.max() > 0:
        return impulse(len(kernel))
    kernel = np.where(kernel > cut * kernel.max(), kernel, 0)
    labels = components(kernel > 0)
    sums = np.bincount(labels.ravel(), kernel.ravel())
    kernel = kernel * (sums >= min(_LEAST_PART * sums.sum(), sums.max()))[labels]
    return np.asarray(kernel / kernel.sum(), np.float32)


def components(mask: Array) -> Array:
    labels = np.arange(1, mask.size + 1, dtype=np.float32).reshape(mask.shape) * mask
    while not np.array_equal(spread := maximum_filter(labels, 3, threads=1) * mask, labels):
        labels = spread
    return labels.astype(np.intp)


def centre_offset(kernel: Array) -> tuple[int, int]:
    """Of the centre of the light from the middle, as far as the kernel has room to move back."""
    offsets = []
    for profile in (kernel.sum(axis=1), kernel.sum(axis=0)):
        lit, side = np.flatnonzero(profile), len(profile)
        offset = round(float(profile @ np.arange(side) / profile.sum()) - side // 2)
        offsets.append(
            int(np.clip(offset, lit[-1] - side + 2, max(lit[0] - 1, lit[-1] - side + 2)))
        )
    return offsets[0], offsets[1]


def centred(kernel: Array) -> Array:
    down, right = centre_offset(kernel)
    side = len(kernel)
    moved = np.pad(kernel, side)[side + down : 2 * side + down, side + right : 2 * side + right]
    return np.asarray(moved / moved.sum())


def trimmed(kernel: Array) -> Array:
    """The smallest square about the same middle that holds all the light."""
    middle = len(kernel) // 2
    reach = int(np.abs(np.argwhere(kernel) - middle).max())
    return kernel[middle - reach : middle + reach + 1, middle - reach : middle + reach + 1]


def spread(kernel: Array) -> float:
    """The standard deviation along the kernel's long axis, in pixels."""
    places = np.indices(kernel.shape).reshape(2, -1)
    covariance = np.cov(places, aweights=kernel.ravel(), bias=True)
    return float(np.sqrt(np.linalg.eigvalsh(covariance)[-1]))


def is_long(kernel: Array) -> bool:
    return spread(kernel) > _LONG

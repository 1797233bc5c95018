"""Finds one bead's light in a picture as recorded. Arrays are (planes, rows, cols).

A bead is nearly symmetric, so light that its mirror image does not confirm is not its own.
"""

import numpy as np

from ..._common.types import Array
from ..._common.warn import warn
from ..._windows.gaussian import gaussian_filter
from ..._windows.means import arithmetic_mean_filter
from ..._windows.order import maximum_filter, median_filter
from .bead_ground import above_ground, rim_of, surroundings, without_bad_lines

Place = tuple[int, ...]

# Along each axis.
_KEPT_LIGHT = 0.998
# Aberrations make one side of a bead up to this many times as bright as the other.
_LOPSIDED = 3
# Of the bead's peak: a fainter spot is passed over.
_FAINTEST_SPOT = 0.03
# Of another spot's peak. With more light between the two, it may be a lobe of the bead.
_TOUCHING = 0.1
# The shares of the kernel that may be a neighbour's light, and the ground's, without a warning.
_MOST_SPILT, _MOST_GROUND = 0.03, 0.1
_NEIGHBOURS = (np.arange(9) != 4).reshape(1, 3, 3)


def lit_part(light: Array, noise: Array | float) -> Array:
    """0 where there is only noise, which summed over a large picture would outweigh the spot."""
    if not np.any(noise):
        return light
    size = [5 if side > 1 else 1 for side in light.shape]
    is_lit = arithmetic_mean_filter(light, size) > 4 * noise / np.sqrt(np.prod(size))
    return np.asarray(light * maximum_filter(is_lit | (light > 5 * noise), (3,) * light.ndim))


def bead_alone(picture: Array, background: float | None) -> Array:
    """Centred and cropped, or all 0 if it has no light. Without a level, the ground is measured."""
    volume = without_bad_lines(picture.reshape(-1, *picture.shape[-2:]))
    volume, centre = _without_hot_pixels(*above_ground(volume, background))
    box = surroundings(volume, centre)
    volume, noise = above_ground(volume[box], None if background is None else 0)
    light = np.maximum(lit_part(volume, noise), 0)
    if not light.any():
        return light
    smooth = _smoothed(light)
    centre = _climbed(smooth, tuple(at - part.start for at, part in zip(centre, box, strict=True)))
    centre = centre if smooth[centre] else _peak(smooth)
    light = _without_neighbours(light, smooth, centre)
    _check_edges(light)
    light = _around(light, centre)
    return light if picture.ndim == 3 else light[0]


def _check_edges(light: Array) -> None:
    faces = (light.take([0, -1], axis) for axis, side in enumerate(light.shape) if side > 2)
    if any(face.max() > light.max() / 2 for face in faces):
        warn("the edge of the picture cuts through the bead, so part of the kernel is missing")
    elif light[:, rim_of(light.shape[1:])].mean() > _MOST_GROUND * light.mean():
        warn(
            "light reaches the edge of the bead's picture, so the kernel either holds some of an "
            "uneven ground or lacks the bead's outskirts; give the bead a dark, even surround"
        )


def _smoothed(light: Array) -> Array:
    return gaussian_filter(light, (1, 1, 1), mode="constant")


def _peak(values: Array) -> Place:
    return tuple(map(int, np.unravel_index(values.argmax(), values.shape)))


def _climbed(smooth: Array, place: Place) -> Place:
    """The top of the hill that ``place`` is on."""
    while True:
        around = tuple(slice(max(at - 1, 0), at + 2) for at in place)
        top = tuple(part.start + at for part, at in zip(around, _peak(smooth[around]), strict=True))
        if smooth[top] <= smooth[place]:
            return place
        place = top


def _mirrored(values: Array, centre: Place, axes: tuple[int, ...]) -> Array:
    """0 where the mirror image lies outside."""
    for axis in axes:
        sources = 2 * centre[axis] - np.arange(values.shape[axis])
        values = values.take(sources, axis, mode="clip")
        np.moveaxis(values, axis, 0)[(sources < 0) | (sources >= values.shape[axis])] = 0
    return values


def _opposite(light: Array, centre: Place) -> Array:
    """The most light across the optical axis, or across the centre, as for a slanted bead."""
    across = np.maximum(_mirrored(light, centre, (1, 2)), _mirrored(light, centre, (0, 1, 2)))
    # The true centre lies between pixels.
    return maximum_filter(across, (3, 3, 3))


def _without_hot_pixels(volume: Array, noise: Array) -> tuple[Array, Place]:
    """Also the place of the bead, which no hot pixel or line may pass for."""
    medians = median_filter(volume, (1, 3, 3))
    smooth = _smoothed(medians)
    is_resolved = medians[_peak(smooth)] > 3 * noise.min()
    centre = _peak(smooth if is_resolved else _smoothed(volume))
    beside = maximum_filter(volume, footprint=_NEIGHBOURS, mode="mirror")
    allowed = _LOPSIDED * np.maximum(beside, _opposite(volume, centre)).clip(0) + 5 * noise
    return np.where(volume > allowed, medians, volume), centre


def _reached(smooth: Array, centre: Place) -> Array:
    """For each pixel, the lowest level on the highest path from the centre."""
    levels = np.zeros_like(smooth)
    levels[centre] = smooth[centre]
    while ((grown := np.minimum(maximum_filter(levels, (3, 3, 3)), smooth)) > levels).any():
        levels = grown
    return levels


def _without_neighbours(light: Array, smooth: Array, centre: Place) -> Array:
    reached = _reached(smooth, centre)
    is_confirmed = smooth <= _LOPSIDED * _opposite(smooth, centre)
    # How far each unconfirmed spot rises above the light that joins it to the bead.
    rises = np.where(is_confirmed, 0, smooth - reached)
    light = np.where(is_confirmed | (reached > 0), light, 0)
    offsets = np.ogrid[tuple(slice(-at, n - at) for at, n in zip(centre, light.shape, strict=True))]
    opposite, is_mixed = _opposite(light, centre), False
    while rises[spot := _peak(rises)] > _FAINTEST_SPOT * smooth[centre]:
        way = np.subtract(spot, centre)
        # A beam is long along the optical axis, so spots are parted across it where they can be.
        if np.abs(way[1:]).max() > 2:
            way[0] = 0
        along = sum(offset * step for offset, step in zip(offsets, way, strict=True)) / (way @ way)
        rises[along > 0.5] = 0
        if reached[spot] > _TOUCHING * smooth[spot]:
            is_mixed = True
            continue
        light = np.where((along > 0.5) & ~is_confirmed, np.minimum(light, opposite), light)
        # The neighbour spills as far into this half as the bead does out of it on the other side.
        spilt = smooth[spot] / smooth[centre] * light.sum(where=along < -0.5)
        is_mixed |= spilt > _MOST_SPILT * light.sum()
    if is_mixed:
        warn(
            "another spot is too close to the bead to be told from it, so its light is in the "
            "kernel; unless it is a lobe of the bead, pick a bead that stands alone"
        )
    return light


def _around(light: Array, centre: Place) -> Array:
    """With ``centre`` in the middle, and without margins that hold hardly any light."""
    for axis, middle in enumerate(centre):
        sums = np.moveaxis(light, axis, 0).reshape(light.shape[axis], -1).sum(axis=1)
        within = np.cumsum(np.bincount(np.abs(np.arange(len(sums)) - middle), sums))
        reach = int(np.searchsorted(within, _KEPT_LIGHT * within[-1]))
        margins = [(reach, reach) if other == axis else (0, 0) for other in range(light.ndim)]
        light = np.take(np.pad(light, margins), range(middle, middle + 2 * reach + 1), axis)
    return light

"""Point-spread functions. Each kernel sums to 1 and has its origin at ``shape // 2``."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from ..._common import checks
from ..._common.declarations import public
from ..._common.types import Array, Shape, Sides, Size

LONGEST_SIDE = 8191


@public()
def gaussian_psf(size: Size, sigma: float | Sequence[float]) -> Array:
    """``exp(-(x² + y²) / (2 sigma²))`` sampled around the origin, in two or three dimensions.

    Parameters
    ----------
    size : int or sequence of int
        One side, ``(rows, cols)`` or ``(planes, rows, cols)``. About ``6 * sigma + 1`` holds
        nearly all of the weight.
    sigma : float or sequence of float
        In pixels; one for all axes, or one for each.

    Returns
    -------
    ndarray
        A kernel that sums to 1, with three axes if ``size`` or ``sigma`` has three entries.

    See Also
    --------
    disk_psf : For a lens that is out of focus.
    optical_psf : For a microscope.

    Examples
    --------
    >>> rx.gaussian_psf((1, 3), 1).round(3)
    array([[0.274, 0.452, 0.274]])
    """
    shape = gaussian_shape(size, sigma)
    sigmas = _entries(sigma) or (sigma,) * len(shape)
    # Narrower ones are a single pixel too.
    widths = (max(checks.positive("sigma", value), 0.01) for value in sigmas)
    lines = (
        np.exp(-0.5 * ((np.arange(n) - n // 2) / width) ** 2)
        for n, width in zip(shape, widths, strict=True)
    )
    kernel: Array = reduce(np.multiply.outer, (line / line.sum() for line in lines))
    return kernel


def gaussian_shape(size: Size, sigma: float | Sequence[float]) -> Sides:
    sigmas = _entries(sigma)
    sides = _entries(size) or (size,) * (len(sigmas) or 2)
    if len(sides) not in (2, 3) or len(sigmas) not in (0, len(sides)):
        raise ValueError(
            "size must be an integer, (rows, cols) or (planes, rows, cols), and sigma one number "
            f"or one for each axis, got {size!r} and {sigma!r}"
        )
    shape = tuple(checks.integer("size", side, 1) for side in sides)
    for value in sigmas or (sigma,):
        checks.positive("sigma", value)
    _check_side("size", size, max(shape))
    if math.prod(shape) > LONGEST_SIDE**2:
        raise ValueError(f"size {size!r} gives a kernel over the limit of {LONGEST_SIDE}² voxels")
    return shape


def _entries(value: Any) -> tuple[Any, ...]:
    return tuple(value) if np.ndim(value) else ()


@public()
def disk_psf(radius: float) -> Array:
    """Defocus: each pixel is weighted by how much of it the disk covers.

    Parameters
    ----------
    radius : float
        In pixels.

    Returns
    -------
    ndarray
        A square kernel of odd side that sums to 1.

    See Also
    --------
    gaussian_psf : For a soft blur without a rim.

    Examples
    --------
    >>> rx.disk_psf(1).round(2)
    array([[0.03, 0.15, 0.03],
           [0.15, 0.32, 0.15],
           [0.03, 0.15, 0.03]])
    """
    reach = disk_shape(radius)[0] // 2
    radius = max(float(radius), 0.5)
    edges = np.arange(-reach - 0.5, reach + 1)
    x = np.minimum(np.abs(edges) / radius, 1)
    y = x[:, np.newaxis]

    def under_arc(end: Array) -> Array:
        area: Array = (end * np.sqrt(1 - end**2) + np.arcsin(end)) / 2
        return area

    # The unit disk's area between the origin and each pixel corner.
    level_until = np.minimum(x, np.sqrt(1 - y**2))
    area = y * level_until + under_arc(x) - under_arc(level_until)
    covered = np.diff(np.diff(area * np.outer(np.sign(edges), np.sign(edges)), axis=0), axis=1)
    nearest = np.maximum(np.abs(np.arange(-reach, reach + 1)) - 0.5, 0)
    covered[(np.hypot.outer(nearest, nearest) >= radius) | (covered < 0)] = 0
    kernel: Array = covered / covered.sum()
    return kernel


def disk_shape(radius: float) -> Shape:
    side = 2 * math.ceil(checks.positive("radius", radius) - 0.5) + 1
    _check_side("radius", radius, side)
    return side, side


@public()
def motion_psf(length: float, angle: float) -> Array:
    """Straight motion over ``length`` pixels, centred on the origin.

    Parameters
    ----------
    length : float
        In pixels.
    angle : float
        In degrees, anticlockwise from the x axis as the image is displayed.

    Returns
    -------
    ndarray
        The smallest kernel of odd sides that holds the path. It sums to 1.

    See Also
    --------
    estimate_psf : Finds a camera's shake from the photograph.

    Examples
    --------
    >>> rx.motion_psf(4, 0)
    array([[0.125, 0.25 , 0.25 , 0.25 , 0.125]])
    """
    path, weights, is_level = _path(length, angle)
    across = np.arange(-math.ceil(abs(path[0])), math.ceil(abs(path[0])) + 1)[:, np.newaxis]
    kernel: Array = np.maximum(1 - np.abs(across - path), 0) * (weights / weights.sum())
    return kernel if is_level else kernel.T.copy()


def motion_shape(length: float, angle: float) -> Shape:
    path, _, is_level = _path(length, angle)
    across = 2 * math.ceil(abs(path[0])) + 1
    return (across, len(path)) if is_level else (len(path), across)


def _path(length: float, angle: float) -> tuple[Array, Array, bool]:
    """Where it crosses each line of pixels, how long it stays there, and if those are columns."""
    length = checks.positive("length", length)
    _check_side("length", length, length + 2)
    radians = math.radians(checks.number("angle", angle) % 180)
    down, right = round(-math.sin(radians), 15), round(math.cos(radians), 15)
    # The path crosses each line of pixels along its main direction once, and is shared between
    # the two nearest pixels of that line.
    major, minor = (right, down) if abs(right) >= abs(down) else (down, right)
    half = max(length * abs(major) / 2, 0.5)
    reach = math.ceil(half - 0.5 - 1e-9)
    along = np.arange(-reach, reach + 1)
    weights = np.minimum(half + 0.5 - np.abs(along), 1)
    return np.round(along * minor / major, 9), weights, abs(right) >= abs(down)


def _check_side(name: str, value: object, side: float) -> None:
    if side > LONGEST_SIDE:
        raise ValueError(f"{name} {value!r} gives a kernel over the limit of {LONGEST_SIDE} a side")

"""Round windows."""

import numpy as np
from numpy.typing import DTypeLike

from .._common import checks
from .._common.declarations import public
from .._common.types import Array
from .._common.window_shape import check_limit


@public()
def disk(radius: int, dtype: DTypeLike = np.uint8) -> Array:
    """A 2-D footprint: the pixels no further than ``radius`` from the centre.

    Parameters
    ----------
    radius : int
        In pixels.
    dtype : dtype
        Of the result.

    Returns
    -------
    ndarray
        Ones and zeros, with sides of ``2 * radius + 1``. It equals ``skimage.morphology.disk``.

    See Also
    --------
    ball : The footprint for volumes.
    disk_psf : A normalised disk, for modelling defocus.

    Examples
    --------
    >>> rx.disk(1)
    array([[0, 1, 0],
           [1, 1, 1],
           [0, 1, 0]], dtype=uint8)
    """
    return _within(radius, 2).astype(dtype)


@public()
def ball(radius: int, dtype: DTypeLike = np.uint8) -> Array:
    """A 3-D footprint: the pixels no further than ``radius`` from the centre.

    Parameters
    ----------
    radius : int
        In pixels.
    dtype : dtype
        Of the result.

    Returns
    -------
    ndarray
        Ones and zeros, with sides of ``2 * radius + 1``. It equals ``skimage.morphology.ball``.

    See Also
    --------
    disk : The footprint for images.
    median_filter : Describes how a ``footprint`` is used.

    Examples
    --------
    >>> rx.ball(1)[1]
    array([[0, 1, 0],
           [1, 1, 1],
           [0, 1, 0]], dtype=uint8)
    """
    return _within(radius, 3).astype(dtype)


def _within(radius: int, axes: int) -> Array:
    radius = checks.integer("radius", radius, 0)
    check_limit(f"a footprint of radius {radius}", (2 * radius + 1,) * axes)
    offsets = np.ix_(*[np.arange(-radius, radius + 1, dtype=np.int32)] * axes)
    return np.asarray(sum(offset * offset for offset in offsets) <= radius * radius)

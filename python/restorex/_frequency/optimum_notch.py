"""The optimum notch filter."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .._common import checks
from .._common.dtypes import FLOAT64
from .._common.options import FLAT_SIZE
from .._common.plane_call import PlaneCall, largest_magnitude
from .._common.types import Array, Axes, Size
from .._common.window_shape import window_size
from .._fourier.padding import Padding
from .._fourier.profiles import Kind, Profile
from .declaration import frequency_method
from .masks import MaskCall
from .notches import as_centres


@frequency_method(size=FLAT_SIZE)
def optimum_notch_filter(
    image: ArrayLike,
    centers: Any,
    radius: float,
    *,
    size: Size = 15,
    kind: Kind = "butterworth",
    order: float = 2,
    boundary: Padding = "wrap",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Subtracts as much of the interference as each neighbourhood holds.

    With ``η`` the result of `notch_pass_filter`, the result is ``g - w η``. The weight is
    ``cov(g, η) / var(η)`` over a window, and 0 where ``η`` does not vary.

    Parameters
    ----------
    image, centers, radius
        As in `notch_reject_filter`.
    size : int or tuple of int
        The window, which is cut off at the image's edge.
    kind, order, boundary, channel_axis, axes, dtype, threads
        As in `notch_reject_filter`.

    Returns
    -------
    ndarray
        Of the image's shape, in floats unless ``dtype`` is the image's own.

    See Also
    --------
    notch_reject_filter : For interference of constant strength.
    remove_periodic_noise : Finds the frequencies automatically.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.4.

    Examples
    --------
    >>> waves = np.array([[5.0, 3, 1, 3]])
    >>> rx.optimum_notch_filter(waves, [(0, 1)], 0.5, size=3, kind="ideal").round(6) + 0
    array([[3., 3., 3., 3.]])
    """
    planes = PlaneCall(image, channel_axis, axes, dtype, threads)
    # The weight does not shrink with the pattern, so even a faint one must be precise.
    planes.real = FLOAT64
    call = MaskCall(planes, boundary)
    radius, window = checks.positive("radius", radius), window_size(size)
    passing = call.notches(as_centres(centers), radius, Profile(kind, order), passes=True)

    def method(plane: Array, out: Array, _: float) -> None:
        pairs, weighted = np.empty((2, *plane.shape, 2))
        np.subtract(plane, plane.mean(dtype=float), out=pairs[..., 0], dtype=float)
        call.apply(plane, passing, pairs[..., 1])
        rounding = (1e-14 * largest_magnitude(plane)) ** 2
        _core.pattern_weights(pairs, weighted, window, rounding, planes.threads)
        np.subtract(plane, weighted[..., 0] * weighted[..., 1], out=out)

    return planes.run(method)[0]

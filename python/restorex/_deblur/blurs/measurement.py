"""Measuring a point-spread function."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ... import _core
from ..._common import checks
from ..._common.arrays import real_array, require_finite, require_pixels
from ..._common.declarations import public
from ..._common.dtypes import FLOAT64
from ..._common.types import Array, Shape, Size
from ..._fourier.grid import Grid, multiplying
from ..._fourier.plans import fast_length
from ..conjugate_gradients import conjugate_gradients, dot
from .bead import bead_alone, lit_part

_MOST_STEPS = 2000
# The damping follows from the noise and the kernel, each of which needs a fit first.
_ROUNDS = 3


@public()
def estimate_psf_from_impulse(
    response: ArrayLike,
    *,
    amplitude: float | None = None,
    background: float | Literal["auto"] | None = None,
) -> Array:
    """The kernel from the picture of a point of light: ``H = G / amplitude``.

    Parameters
    ----------
    response : array_like
        A picture or a volume. Without ``background``, a point that is not at ``shape // 2`` shifts
        the restored image. Leave a dark surround, or its tails count as background.
    amplitude : float, optional
        The point's strength. Without it, the median of the picture's edge is taken off as
        background, areas that show nothing but its noise are set to 0, and the sum is made 1.
    background : float or "auto", optional
        The camera's offset in the picture of a bead as recorded; ``"auto"`` fits a tilted ground to
        the rim of each plane. The brightest bead is then freed from bad lines, hot pixels and other
        beads, centred, and cropped to where it has light. A warning says if that fails.

    Returns
    -------
    ndarray
        A kernel, of the picture's shape unless ``background`` is given.

    See Also
    --------
    optical_psf : Computes a microscope's PSF instead.
    estimate_psf_from_pair : For a patch whose sharp version is known.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.6.

    Examples
    --------
    >>> rx.estimate_psf_from_impulse([[5, 5, 5, 5, 5], [5, 6, 7, 6, 5], [5, 5, 5, 5, 5]])[1]
    array([0.  , 0.25, 0.5 , 0.25, 0.  ])
    """
    picture = _patch(response, "response", np.ndim(response) == 3)
    total = None if amplitude is None else checks.positive("amplitude", amplitude)
    if total and background is None:
        return picture / total
    if background is None:
        light = _above_the_edge(picture)
    elif isinstance(background, str):
        checks.choice("background", background, ("auto",))
        light = bead_alone(picture, None)
    else:
        light = bead_alone(picture, checks.number("background", background))
    if not light.sum() > 0:
        raise ValueError(
            "response shows no light above its background; it must be a bright spot on a dark "
            "ground, so invert a dark spot first"
        )
    kernel: Array = light / (total or light.sum())
    return kernel


def _above_the_edge(picture: Array) -> Array:
    faces = [np.take(picture, [0, -1], axis) for axis, n in enumerate(picture.shape) if n > 1]
    edge = np.concatenate([face.ravel() for face in faces] or [np.zeros(1)])
    level = np.median(edge)
    return lit_part(picture - level, 1.4826 * float(np.median(np.abs(edge - level))))


@public()
def estimate_psf_from_pair(blurred: ArrayLike, sharp: ArrayLike, size: Size) -> Array:
    """The kernel of ``size`` that best turns the patch ``sharp`` into its aligned ``blurred``.

    This is ``H = G / F``, solved by least squares on the kernel's own pixels, with a damping chosen
    from the noise. Only blurred pixels whose whole window lies in the patch are used, so the
    patches need not wrap around.

    Parameters
    ----------
    blurred, sharp : array_like
        2-D patches of one shape. A difference in black level is ignored.
    size : int or (int, int)
        At most half of the patches' shape.

    Returns
    -------
    ndarray
        The kernel. A difference in exposure shows as its sum.

    See Also
    --------
    estimate_psf : Needs no sharp version.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.6.

    Examples
    --------
    >>> sharp = np.random.default_rng(0).random((32, 32))
    >>> rx.estimate_psf_from_pair(rx.blur(sharp, [[0.1, 0.6, 0.3]]), sharp, (1, 3)).round(3)
    array([[0.1, 0.6, 0.3]])
    """
    observed, scene = _patch(blurred, "blurred"), _patch(sharp, "sharp")
    shape = checks.sides("size", size)
    if observed.shape != scene.shape:
        raise ValueError(
            f"blurred and sharp must have one shape, got {observed.shape} and {scene.shape}"
        )
    if any(2 * side - 1 > length for side, length in zip(shape, scene.shape, strict=True)):
        raise ValueError(
            f"size must be at most half of the patches' shape {scene.shape}, got {size!r}"
        )
    contrast = float(np.ptp(scene))
    if contrast == 0:
        raise ValueError(
            "sharp is constant, so it shows nothing of the blur; choose a patch with detail"
        )
    problem = _Correlation((scene - scene.mean()) / contrast, shape)
    top, left = (side - 1 - side // 2 for side in shape)
    target = observed[top : top + problem.valid[0], left : left + problem.valid[1]] / contrast
    target = target - target.mean()
    kernel, damping = np.zeros(shape), 1e-4 * float(np.square(problem.scene).sum())
    for _ in range(_ROUNDS):
        _improve(kernel, problem, target, damping)
        noise = np.square(target - problem.blur(kernel)).sum() / max(target.size - kernel.size, 1)
        damping = float(noise / (np.square(kernel).mean() + 1e-300))
    return kernel


def _patch(value: ArrayLike, name: str, is_volume: bool = False) -> Array:
    array = real_array(value, name)
    # Three or four values along the last axis are colours.
    if array.ndim != 2 and not (is_volume and array.shape[2] > 4):
        raise ValueError(f"{name} must be one 2-D grey image, got shape {array.shape}")
    require_pixels(array, name)
    require_finite(array, name)
    return array.astype(float)


class _Correlation:
    """The valid part of scene * kernel, less its mean, as a linear function of the kernel."""

    def __init__(self, scene: Array, shape: Shape) -> None:
        self.scene, self.shape = scene, shape
        self.valid = scene.shape[0] - shape[0] + 1, scene.shape[1] - shape[1] + 1
        padded = fast_length(scene.shape[0]), fast_length(scene.shape[1])
        self.grid = Grid(padded, FLOAT64, _core.get_num_threads())
        rolled = np.roll(
            np.pad(scene, [(0, p - n) for p, n in zip(padded, scene.shape, strict=True)]),
            (1 - shape[0], 1 - shape[1]),
            (0, 1),
        )
        self.spectrum = self.grid.spectrum_of(rolled)

    def blur(self, kernel: Array) -> Array:
        blurred = self.grid.filter(kernel, multiplying(self.spectrum), np.empty(self.valid))
        centred: Array = blurred - blurred.mean()
        return centred

    def adjoint(self, values: Array) -> Array:
        return self.grid.filter(values, multiplying(self.spectrum, True), np.empty(self.shape))


def _improve(kernel: Array, problem: _Correlation, target: Array, damping: float) -> None:
    def normal(values: Array) -> Array:
        return problem.adjoint(problem.blur(values)) + damping * values

    wanted = problem.adjoint(target)
    negligible = 1e-16 * dot(wanted, wanted)
    conjugate_gradients(normal, kernel, wanted - normal(kernel), _MOST_STEPS, lambda _: negligible)

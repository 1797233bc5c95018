"""What all deconvolutions share: their arguments, their boundary and their report."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._common import dtypes
from .._common.arrays import check_pixel_shape, layout_for, real_array
from .._common.declarations import public_class
from .._common.keywords import FloatKeywords
from .._common.plane_call import PlaneCall
from .._common.types import Array, Axes, Progress
from .._common.warn import warn
from .._common.wording import setting
from . import statistics
from .blurs.conversion import as_blur, refuse_volume
from .blurs.models import Psf
from .operator import BlurOperator
from .seams import chosen_boundary

Boundary: TypeAlias = Literal["auto", "wrap", "open"]
Chosen: TypeAlias = dict[str, Any]
# Of an integer type's largest value, and of the light above the usual level.
_CLIPPED_FAR, _MUCH_LIGHT = 1.5, 0.02


class DeblurKeywords(FloatKeywords, total=False):
    boundary: Boundary


class IterativeKeywords(DeblurKeywords, total=False):
    progress: Progress | None


@public_class
@dataclass(frozen=True)
class DeconvolutionInfo:
    """What a deconvolution used. Fields that do not apply to it are None.

    ``boundary`` is ``"wrap"`` or ``"open"``. ``k``, ``gamma`` and ``weight`` can be passed back
    as arguments; an automatic ``k`` is a centred array. ``noise_sigma`` is the noise level found
    while choosing them. For a batch, each has one entry per plane.
    """

    boundary: str
    k: float | Array | None = None
    gamma: float | Array | None = None
    weight: float | Array | None = None
    noise_sigma: float | Array | None = None
    iterations: int | Array | None = None


WithInfo: TypeAlias = tuple[Array, DeconvolutionInfo]


def is_auto(name: str, value: object) -> bool:
    if isinstance(value, str) and value != "auto":
        raise ValueError(f"{name} must be a number or 'auto', got {value!r}")
    return isinstance(value, str)


def _clipped_peak(values: Array, factor: float, dtype: dtypes.DType) -> float:
    """0 unless much light lies far beyond the type. An edge's overshoot is not worth a warning."""
    peak, top = float(values.max()), dtypes.value_range(dtype)[1] / factor
    if peak <= _CLIPPED_FAR * top:
        return 0.0
    light = np.maximum(values - np.median(values), 0).sum(dtype=float)
    return (
        peak * factor if np.maximum(values - top, 0).sum(dtype=float) > _MUCH_LIGHT * light else 0.0
    )


class Deconvolution(PlaneCall):
    """Methods see the blur divided by its scale, and images divided by their unit."""

    def __init__(
        self,
        image: ArrayLike,
        psf: Psf,
        boundary: str,
        channel_axis: int | None,
        axes: Axes,
        dtype: DTypeLike | None,
        threads: int | None,
        progress: Progress | None = None,
        *,
        takes_volumes: bool = False,
        mask: ArrayLike | None = None,
    ) -> None:
        if not takes_volumes:
            refuse_volume(np.shape(psf))  # type: ignore[arg-type]
        super().__init__(image, channel_axis, axes, dtype, threads, progress, layout_for(psf))
        self.blur = as_blur(psf, self.layout.sides)
        self.mask = None
        if mask is not None:
            self.mask = self.per_pixel("mask", real_array(mask, "mask") != 0)
            self.image = np.where(self.mask, self.image.dtype.type(0), self.image)
        self.wraps = chosen_boundary(boundary, self.image, self.layout, self.blur) == "wrap"
        self.operator = BlurOperator(self.blur, self.wraps, self.real, self.threads)
        self.frame, self.grid = self.operator.frame, self.operator.grid

    def operator_for(self, plane: Array) -> BlurOperator:
        """In the precision that the plane in hand needs."""
        return self.operator.in_double() if self.needs_double(plane) else self.operator

    def fit_scene(self, plane: Array) -> statistics.SceneModel:
        return self.operator.fit_scene(plane)

    def per_pixel(self, name: str, values: Array) -> Array:
        """In the image's shape, from that or from one plane's."""
        check_pixel_shape(name, values.shape, self.image.shape, self.layout)
        if values.shape == self.image.shape:
            return values
        stack = np.broadcast_to(values, self.layout.batch_shape + self.layout.sides)
        return stack.transpose(np.argsort(self.layout.order))

    def solve(
        self,
        method: Callable[[Array, Array, float], Chosen],
        return_info: bool,
        is_saturated: bool = False,
    ) -> Array | WithInfo:
        """``is_saturated`` says that the image is known to have been clipped already."""
        clipped: list[float] = []

        def checked(plane: Array, out: Array, unit: float) -> Chosen:
            found = method(plane, out, unit)
            if self.result_type.kind in "iu" and not is_saturated:
                clipped.append(_clipped_peak(out, unit / self.blur.scale, self.result_type))
            return found

        result, chosen = self.run(checked, 1 / self.blur.scale)
        if any(clipped):
            warn(
                f"peaks of up to {max(clipped):.0f} were clipped to fit {self.result_type}, which "
                f"loses light; {setting('dtype', 'float32')} keeps it"
            )
        if not return_info:
            return result
        fields = {name: self._gather([found[name] for found in chosen]) for name in chosen[0]}
        return result, DeconvolutionInfo("wrap" if self.wraps else "open", **fields)

    def _gather(self, values: list[Any]) -> Any:
        if np.ndim(values[0]) == 0:
            return self.per_plane(values)
        return np.reshape(values, self.layout.batch_shape + self.layout.sides)

"""Blurs given by their transfer function."""

from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from numpy.typing import ArrayLike

from ..._common import checks
from ..._common.arrays import frequency_array
from ..._common.checks import set_fields
from ..._common.declarations import public_class
from ..._common.float_errors import usual_float_errors
from ..._common.types import Array


@public_class
@dataclass(frozen=True)
class Turbulence:
    """Atmospheric turbulence: ``H = exp(-k (u² + v²)^(5/6))``.

    ``u`` and ``v`` are in cycles per image, so one ``k`` blurs a larger image over more pixels.
    0.00025 is mild and 0.0025 severe.
    """

    k: float

    def __post_init__(self) -> None:
        set_fields(self, k=checks.number("k", self.k, 0))


@public_class
@dataclass(frozen=True)
class LinearMotion:
    """Uniform motion: ``H = T sinc(s) exp(-jπs)`` with ``s = u a + v b``.

    During the exposure ``T`` the scene moves down by ``a`` and right by ``b``, as fractions of
    the image's height and width. The streak starts at the origin; `motion_psf` centres it.
    """

    a: float
    b: float
    T: float = 1

    def __post_init__(self) -> None:
        set_fields(
            self,
            a=checks.number("a", self.a, -1, 1),
            b=checks.number("b", self.b, -1, 1),
            T=checks.positive("T", self.T),
        )


@public_class
@dataclass(frozen=True, eq=False)
class TransferFunction:
    """Your own ``H``, real or complex, of the image's shape.

    ``centered`` means that zero frequency lies at ``shape // 2``, as after ``np.fft.fftshift``.
    """

    H: Array
    _: KW_ONLY
    centered: bool = True

    @usual_float_errors
    def __post_init__(self) -> None:
        values = frequency_array(self.H, "H").copy()
        if not values.any():
            raise ValueError("H is all zero, so it would leave nothing of the image")
        values.flags.writeable = False
        set_fields(self, H=values)


Psf: TypeAlias = ArrayLike | Turbulence | LinearMotion | TransferFunction

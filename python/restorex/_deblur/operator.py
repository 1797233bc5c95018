"""A blur with its boundary and its grids: all that a solver needs beside the pixels."""

from .._common.dtypes import FLOAT64, DType
from .._common.types import Array
from .._fourier.convolution import Blur
from . import statistics
from .linear.margin import GAP


class BlurOperator:
    """``frame`` has the image's shape. ``grid`` adds a margin to it, unless the blur ``wraps``."""

    def __init__(self, blur: Blur, wraps: bool, real: DType, threads: int, gap: int = GAP) -> None:
        self.blur, self.wraps, self.gap = blur, wraps, gap
        self.frame = blur.grid(real, threads)
        self.grid = self.frame if wraps else blur.grid(real, threads, gap)

    def in_double(self) -> "BlurOperator":
        return BlurOperator(self.blur, self.wraps, FLOAT64, self.grid.threads, self.gap)

    def measure(self, plane: Array) -> statistics.Spectrum:
        return statistics.measure(plane, self.blur, self.frame, self.wraps)

    def fit_scene(self, plane: Array) -> statistics.SceneModel:
        return statistics.fit_scene(self.measure(plane), self._rounding_variance(plane))

    def _rounding_variance(self, plane: Array) -> float:
        precision = 2e-7 if self.grid.real != FLOAT64 else 1e-12
        low, high = float(plane.min()), float(plane.max())
        variance = (precision * (max(-low, high) or 1)) ** 2
        if not self.wraps:  # The margin is predicted only so well, which acts like noise.
            variance += (1e-5 * (high - low)) ** 2
        return variance + (plane.dtype.kind != "f") / 12

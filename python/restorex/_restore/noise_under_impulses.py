"""The level of white noise in an image of which some pixels were rebuilt."""

import numpy as np

from .._noise_level import plane_sigma
from .._types import Array

_EXPONENT = 1.0


def noise_sigma(plane: Array, was_rebuilt: Array) -> float:
    """Rebuilt pixels are smooth, so the image shows less fine noise than its other pixels carry."""
    return float(plane_sigma(plane) / max(1 - np.mean(was_rebuilt), 0.05) ** _EXPONENT)

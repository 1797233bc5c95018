"""Finds the gamma at which a least-squares result misses the image by just the noise."""

import math

import numpy as np

from ..._common.optimise import find_root
from ..._common.wording import argument
from ..statistics import Spectrum

_LOG_LIMIT = 80.0


def gamma_for_residual(spectrum: Spectrum, wanted: float, unit: float) -> float:
    """``wanted`` is a mean square, and grows with gamma. ``unit`` scales it in messages."""
    grid = spectrum.grid
    along, across = grid.laplacian

    def residual(logarithm: float) -> float:
        parts = np.empty(grid.spectrum_shape[0])

        def add(lines: slice) -> None:
            lost = np.square(along + across[lines]) * math.exp(logarithm)
            lost /= lost + spectrum.gain[lines] + 1e-300
            parts[lines] = np.einsum("ij,ij,ij->i", lost, lost, spectrum.power[lines])

        grid.for_lines(add)
        return float(np.sum(parts * grid.multiplicity[:, 0])) / grid.size

    least, most = residual(-_LOG_LIMIT), residual(_LOG_LIMIT)
    if wanted == 0 and least <= 1e-12 * most:
        return 0.0
    if not least < wanted < most:
        raise ValueError(
            f"no gamma meets {argument('noise_variance')} + {argument('noise_mean')}² = "
            f"{wanted * unit * unit:g}: this image and psf allow from {least * unit * unit:g} to "
            f"{most * unit * unit:g}. The variance is in the image's units squared; leave it out "
            "to choose gamma without it"
        )
    logarithm = find_root(
        lambda x: math.log(residual(x) / wanted + 1e-300), -5, -_LOG_LIMIT, _LOG_LIMIT, 1e-7
    )
    return math.exp(logarithm)

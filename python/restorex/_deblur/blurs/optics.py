"""The point-spread function of a wide-field microscope."""

import math
from collections.abc import Sequence

import numpy as np

from ..._common import checks
from ..._common.declarations import public
from ..._common.types import Array

# Of the quadrature across the pupil. A kernel that needs more spans thousands of wavelengths.
_MOST_NODES = 4000
_RADII_AT_ONCE = 2048


@public()
def optical_psf(
    shape: Sequence[int],
    spacing: Sequence[float],
    wavelength: float,
    numerical_aperture: float,
    *,
    refractive_index: float = 1.0,
) -> Array:
    """The blur of a wide-field microscope without aberrations, by scalar diffraction.

    In focus it is the Airy pattern. It is sampled at the pixels' centres, so the pixels should be
    no wider than about ``wavelength / (2 * numerical_aperture)``.

    Parameters
    ----------
    shape : (int, int) or (int, int, int)
        Rows and columns, or planes, rows and columns. The focus lies at ``shape // 2``.
    spacing : tuple of float
        The distance between pixels in the specimen along each axis, in the wavelength's unit.
    wavelength : float
        Of the emitted light, in vacuum.
    numerical_aperture : float
        The objective's.
    refractive_index : float
        Of the immersion medium: 1.33 for water and 1.515 for oil.

    Returns
    -------
    ndarray
        A kernel that sums to 1.

    See Also
    --------
    estimate_psf_from_impulse : Measures the PSF from a bead, with its aberrations.
    richardson_lucy : Undoes it.

    References
    ----------
    Born and Wolf, Principles of Optics, 7th edition, section 8.8.

    Examples
    --------
    >>> psf = rx.optical_psf((21, 33, 33), (0.2, 0.08, 0.08), 0.52, 1.4, refractive_index=1.515)
    >>> psf.shape, float(psf.sum().round(6))
    ((21, 33, 33), 1.0)
    """
    if np.shape(shape) not in ((2,), (3,)) or np.shape(spacing) != np.shape(shape):
        raise ValueError(
            f"shape must have 2 or 3 sides, and spacing an entry for each, got {shape!r} "
            f"and {spacing!r}"
        )
    sides = [checks.integer("shape", side, 1) for side in shape]
    wavenumber = 2 * math.pi / checks.positive("wavelength", wavelength)
    aperture = checks.positive("numerical_aperture", numerical_aperture)
    index = checks.positive("refractive_index", refractive_index)
    if aperture > index:
        raise ValueError(
            f"numerical_aperture {aperture:g} exceeds the refractive_index {index:g}; give that of "
            "the immersion medium, which is 1.33 for water and 1.515 for oil"
        )
    *depths, down, across = (
        wavenumber * checks.positive("spacing", step) * (np.arange(side) - side // 2)
        for side, step in zip(sides, spacing, strict=True)
    )
    radii, places = np.unique(aperture * np.hypot.outer(down, across), return_inverse=True)
    light = _intensity(radii, depths[0] if depths else np.zeros(1), aperture, index)
    kernel = light[:, places.ravel()].reshape(sides)
    return np.asarray(kernel / kernel.sum())


def _intensity(radii: Array, depths: Array, aperture: float, index: float) -> Array:
    """By depth and radius, both in radians.

    The amplitude is the Fourier transform of the defocused pupil. Along a radius, that is the
    cosine transform of the pupil's integrals along parallel chords.
    """
    defocus = np.abs(depths).max() * (index - math.sqrt(index**2 - aperture**2))
    count = math.ceil(radii.max() / 2 + defocus) + 16
    if count > _MOST_NODES:
        raise ValueError(
            "the kernel spans thousands of wavelengths; give spacing in the wavelength's unit"
        )
    angles = (np.arange(count) + 0.5) * (math.pi / 2 / count)
    nodes, weights = np.polynomial.legendre.leggauss(2 * math.ceil(defocus / 2) + 16)
    offsets, half_chords = np.sin(angles), np.cos(angles)
    squares = offsets[:, np.newaxis] ** 2 + np.outer(half_chords, nodes) ** 2
    axial = np.sqrt(index**2 - aperture**2 * squares)
    chords = np.array([np.exp(1j * depth * axial) @ weights for depth in depths]) * half_chords**2
    parts = np.array_split(radii, 1 + len(radii) // _RADII_AT_ONCE)
    return np.hstack([np.abs(chords @ np.cos(np.outer(offsets, part))) ** 2 for part in parts])

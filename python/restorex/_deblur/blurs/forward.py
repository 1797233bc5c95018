"""Applying a blur."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ... import _core
from ..._common import checks
from ..._common.arrays import layout_for
from ..._common.declarations import Declaration, Kind, declare, public
from ..._common.dtypes import FLOAT64
from ..._common.lazy.planes import Result, over_planes
from ..._common.options import PADDING
from ..._common.plane_call import PlaneCall
from ..._common.types import Array, Axes
from ..._fourier.convolution import SampledBlur, convolve
from ..._fourier.grid import Grid, signed_frequencies
from ..._fourier.padding import Padding
from ..channels import for_each_channel
from ..declaration import PSF
from .conversion import FormulaBlur, as_blur
from .models import Psf


@public()
def psf_to_otf(psf: Psf, shape: Sequence[int], *, centered: bool = True) -> Array:
    """The complex transfer function H of a kernel or a model, for images of ``shape``.

    Parameters
    ----------
    psf : array_like or blur model
        As in `wiener_filter`, in two dimensions.
    shape : (int, int)
        Rows and columns.
    centered : bool
        Put zero frequency at ``shape // 2``, as ``np.fft.fftshift`` does.

    Returns
    -------
    ndarray
        H, as complex128.

    See Also
    --------
    blur : Applies it to an image.

    Examples
    --------
    >>> abs(rx.psf_to_otf([[0.5, 0.5]], (1, 4))).round(2)
    array([[0.  , 0.71, 1.  , 0.71]])
    """
    rows, cols = checks.sides("shape", shape)
    model = as_blur(psf, (rows, cols))
    if isinstance(model, SampledBlur):
        full = np.fft.ifftshift(model.centred)
    elif isinstance(model, FormulaBlur):
        u, v = signed_frequencies(rows)[np.newaxis], signed_frequencies(cols)[:, np.newaxis]
        full = model.scale * model.at(u, v).T
    else:
        grid = Grid((rows, cols), FLOAT64, _core.get_num_threads())
        full = model.scale * grid.to_full(model.gains(grid).whole())
    return np.ascontiguousarray(np.fft.fftshift(full) if centered else full, complex)


@declare(
    Declaration(Kind.FREQUENCY_METHOD, {"psf": PSF, "boundary": PADDING}),
    over_planes(Result.FLOAT),
    for_each_channel,
)
def blur(
    image: ArrayLike,
    psf: Psf,
    *,
    boundary: Padding = "wrap",
    channel_axis: int | None = None,
    axes: Axes = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Array:
    """Convolves an image with a kernel, as given and not normalised, or applies a blur model.

    Parameters
    ----------
    image, psf
        As in `wiener_filter`. A 3-D kernel blurs a volume.
    boundary : {"wrap", "reflect", "zero"}
        What lies beyond the edges: the opposite side, the mirror image or zeros.
    channel_axis, axes, dtype, threads
        As in `wiener_filter`.

    Returns
    -------
    ndarray
        Of the image's shape.

    See Also
    --------
    psf_to_otf : Gives the blur's gain at each frequency.
    wiener_filter : Undoes it.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, 3rd edition, section 5.5.

    Examples
    --------
    >>> abs(rx.blur([[0.0, 0, 10, 0, 0]], [[0.1, 0.2, 0.7]])).round()
    array([[0., 1., 2., 7., 0.]])
    """
    call = PlaneCall(image, channel_axis, axes, dtype, threads, layout=layout_for(psf))
    return convolve(call, as_blur(psf, call.layout.sides), boundary)

"""What the deconvolutions' declarations have in common."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from .._common.declarations import Declaration, Decorator, Kind, declare
from .._common.lazy.arguments import Split
from .._common.lazy.planes import Result, over_planes
from .._common.options import DTYPE, Option, Source, amount, one_of, or_auto
from .channels import for_each_channel
from .chunks import Preparation, in_chunks

PSF = Option(
    Source.PSF,
    "the blur: an image, stack, .npy or text file; bead:FILE for a bead as recorded; or {models}. "
    "For the optics, the wavelength is in nm, and the pixel and the step in micrometres, if the "
    "file lacks them",
    axes=np.ndim,
    on_trial=lambda _: [[1]],
)
_SHARED = {
    "psf": PSF,
    "boundary": Option(
        one_of("auto", "wrap", "open"), "whether the scene goes on beyond the frame"
    ),
    "k": Option(or_auto(amount), "the noise-to-signal power ratio"),
    "dtype": DTYPE,
}


def deconvolution(
    method: str,
    *,
    is_filter: bool = False,
    takes_volumes: bool = False,
    splits: Mapping[str, Split] | None = None,
    prepare: Preparation | None = None,
    **options: Option,
) -> Decorator:
    """It takes a blur for each channel, and a Dask array in planes or in overlapping chunks.

    ``splits`` are as in `over_planes`, and ``prepare`` as in `in_chunks`. ``options`` are the
    function's own.
    """
    return declare(
        Declaration(Kind.DECONVOLUTION, _SHARED | options, is_filter, method, takes_volumes),
        over_planes(Result.FLOAT, **splits or {}),
        partial(in_chunks, prepare=prepare),
        for_each_channel,
    )

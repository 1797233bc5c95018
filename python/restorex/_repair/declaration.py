"""What the repairs' declarations have in common."""

from .._common.declarations import Declaration, Decorator, Kind, declare
from .._common.options import DTYPE, NODATA, Option, amount

SIGMA = Option(amount, "the noise level in grey levels; estimated if not given")


def repair(
    *for_dask: Decorator, is_filter: bool = True, replaces_pixels: bool = False, **options: Option
) -> Decorator:
    """Without ``for_dask``, the function itself keeps a Dask array lazy."""
    options = {"nodata": NODATA, "dtype": DTYPE} | options
    declaration = Declaration(Kind.REPAIR, options, is_filter, replaces_pixels=replaces_pixels)
    return declare(declaration, *for_dask)

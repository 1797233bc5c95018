"""What the frequency filters' declarations have in common."""

from .._common.declarations import Declaration, Decorator, Kind, declare
from .._common.lazy.planes import Result, over_planes
from .._common.options import DTYPE, PADDING, Option, numbers, one_of, positive, real

_SHARED = {
    "radius": Option(positive, "in cycles per image"),
    "width": Option(positive, "of the band, in cycles per image"),
    "kind": Option(one_of("ideal", "butterworth", "gaussian"), "the filter's shape"),
    "order": Option(positive, "of the Butterworth shape"),
    "centers": Option(
        numbers(real, 2),
        "U,V of a notch; repeat for more; write --centers=-8,5 if U is negative",
        repeats=True,
    ),
    "boundary": PADDING,
    "dtype": DTYPE,
}


def frequency_method(
    *, is_filter: bool = True, has_zero_mean: bool = False, **options: Option
) -> Decorator:
    """It maps over the planes of a Dask array. ``options`` are the function's own."""
    declaration = Declaration(
        Kind.FREQUENCY_METHOD, _SHARED | options, is_filter, has_zero_mean=has_zero_mean
    )
    return declare(declaration, over_planes(Result.FLOAT))

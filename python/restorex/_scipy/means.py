"""SciPy's box mean, which for integers cuts the fraction off after each axis."""

from typing import Any

import numpy as np

from .._common.types import Array
from . import arguments, casts
from .calls import Filter, filter_lines, filter_window
from .windows import Span, Window

# Below this sum, a mean that is not whole stays short of the next integer when it is nudged.
_EXACT_SUMS = 2**48
# A whole mean that came out a rounding error short must not lose a level.
_NUDGE = 1 + 2**-50
_DIGIT_BITS = 22
# One pass over a box repays its setting up on rows of this length.
_LONG_ROW = 256


def box_mean(image: Array, window: Window, cval: Any, output: Array) -> Array:
    if not window.spans:
        output[...] = image
    elif image.dtype.kind == "c":
        box_mean(image.real, window, np.real(cval), output.real)
        box_mean(image.imag, window, np.imag(cval), output.imag)
    else:
        arguments.check_types(image, output)
        cval = arguments.border_value(cval)
        if len(window.spans) > 1 and _suits_one_pass(image, window, cval, output):
            filter_window(Filter("arithmetic_mean_filter"), image, window, cval, output)
            return output
        longest = max([span.side for span in window.spans])
        peak = None
        for span in window.spans if image.size else ():
            if peak is None and "f" not in (image.dtype.kind, output.dtype.kind):
                peak = casts.peak(image, cval if window.reads_cval else 0, _EXACT_SUMS // longest)
            _line_mean(image, span, cval if span.mode == "constant" else 0, peak, output)
            # Means stay within the bound, unless they wrapped around.
            image, peak = output, peak if image.dtype == output.dtype and not cval else None
    return output


def _suits_one_pass(image: Array, window: Window, cval: float, output: Array) -> bool:
    """Only in float32 do SciPy's tests allow other bits than a call for each axis gives."""
    return (
        image.dtype == output.dtype == np.float32
        and image.flags.c_contiguous
        and image.shape[max(span.axis for span in window.spans)] >= _LONG_ROW
        and max(span.axis for span in window.spans) == image.ndim - 1
        and window.is_within_limits
        and casts.holds(image.dtype, cval)
    )


def _line_mean(image: Array, span: Span, cval: float, peak: float | None, output: Array) -> None:
    """``peak`` bounds the pixels, if they and the results are integers."""
    if output.dtype.kind == "f":
        filter_lines(image, span, cval, output, factor=(output.itemsize == 4) / span.side)
    elif peak is None or not float(cval).is_integer():
        filter_lines(image, span, cval, output)
    elif peak * span.side < _EXACT_SUMS:
        filter_lines(image, span, cval, output, factor=_NUDGE / span.side)
    elif casts.holds(image.dtype, cval):
        casts.store(_long_division(image, span, int(cval)), output)
    else:
        filter_lines(image, span, cval, output)


def _long_division(image: Array, span: Span, cval: int) -> Array:
    """Sums each digit of the pixels apart, since float64 holds those sums exactly."""
    wide = image.astype(np.int64 if image.dtype.kind == "i" else np.uint64, copy=False)
    quotient, remainder, sums = np.zeros((3, *image.shape), np.int64)
    for shift in (2 * _DIGIT_BITS, _DIGIT_BITS, 0):
        digits, border = wide >> shift, cval >> shift
        if shift < 2 * _DIGIT_BITS:  # The first digit keeps the sign.
            digits, border = digits % 2**_DIGIT_BITS, border % 2**_DIGIT_BITS
        filter_lines(digits, span, border, sums, factor=1)
        part, remainder = np.divmod((remainder << _DIGIT_BITS) + sums, span.side)
        quotient = (quotient << _DIGIT_BITS) + part
    if image.dtype.kind == "i":
        quotient += (quotient < 0) & (remainder > 0)
    return np.asarray(quotient.view(wide.dtype))

"""Recognises a camera's raw colour mosaic, whose pattern is neither stripes nor interference."""

import numpy as np

from .._repair.context import Context

# The largest difference between colours: over that between the greens, and over the image's sigma.
_OVER_GREENS, _LEAST_GAP = 8, 0.25
REMARK = (
    "everything, since this is a raw colour mosaic; its four planes must be restored apart, or "
    "demosaiced first"
)


def is_mosaic(context: Context) -> bool:
    """In each square of four pixels, two opposite ones are alike and another differs from them.

    A pattern of rows or of columns has no such pair.
    """
    rows, cols = (length // 2 * 2 for length in context.plane.shape)
    if min(rows, cols) < 16 or not context.is_recorded:
        return False
    corners = [context.values[y:rows:2, x:cols:2] for y in (0, 1) for x in (0, 1)]
    gaps = np.array([[abs(np.median(np.nan_to_num(a - b))) for a in corners] for b in corners])
    greens = min(gaps[0, 3], gaps[1, 2])
    return bool(gaps.max() > max(_OVER_GREENS * greens, _LEAST_GAP * context.contrast))

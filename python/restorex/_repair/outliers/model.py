"""Outliers are what stands out of the local noise and is sharper than the optics allow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ... import _core
from ..._common import dtypes
from ..._common.types import Array, Shape
from ..._windows.inpainting import inpaint
from ..context import CELL_SIDE, Context
from .dense import dense_share, locate_dense
from .filling import replacements
from .population import POINT_RATIO, revise
from .width import find_crests, measure_fwhm, ratio_of

Which: TypeAlias = Literal["both", "bright", "dark"]

# In sigmas of the local noise.
SIGNIFICANCE = 4.5
# In pixels, where no detail tells.
_USUAL_FWHM = 1.7
# Detail may be this much narrower than was measured or given, as stars vary over a field.
_WIDTH_MARGIN = 0.82
# Beside an outlier, this share of the significance is enough.
_FRINGE = 0.55
# The share of the range below the highest value in which a sensor is already saturating.
_KNEE = 0.1


class Search(NamedTuple):
    fwhm: float | None = None
    significance: float = SIGNIFICANCE
    which: Which = "both"


@dataclass(frozen=True, eq=False)
class Outliers:
    """Without ``has_width``, ``fwhm`` is a default. ``left`` is the share that was spared.

    ``strong`` counts those that cannot be the tail of the noise.
    """

    mask: Array
    strong: int
    fwhm: float
    is_dense: bool = False
    has_width: bool = False
    left: float = 0.0


def measure_channels(contexts: Sequence[Context], search: Search) -> list[Outliers]:
    """A glint may look too sharp in one channel only. To mend that would leave a coloured speck."""
    found = [measure(context, search) for context in contexts]
    spared = []
    for context, outliers in zip(contexts, found, strict=True):
        if len(contexts) > 1 and not outliers.is_dense:
            at = np.nonzero(outliers.mask)
            shown = [_heights(c, at) * ~f.mask[at] for c, f in zip(contexts, found, strict=True)]
            limits = [2 * c.unit * c.noise_at(*at).astype(float) for c in contexts]
            height = _heights(context, at)
            is_glint = (np.sign(height) * shown > np.maximum(limits, abs(height) / 4)).any(axis=0)
            spared.append((outliers.mask, (at[0][is_glint], at[1][is_glint])))
    for mask, places in spared:
        mask[places] = False
    return found


def _heights(context: Context, at: tuple[Array, ...]) -> Array:
    return np.asarray((context.values[at] - context.background[at]).astype(float) * context.unit)


def measure(context: Context, search: Search) -> Outliers:
    fwhm, significance, which = search
    crests, ratios = find_crests(context)
    known = fwhm or measure_fwhm(ratios)
    width = known or _USUAL_FWHM
    # Dark ones come first, or the star around a dead pixel would seem too sharp.
    signs = [sign for sign, other in ((-1, "bright"), (1, "dark")) if which != other]
    if share := dense_share(context):
        mask = np.isin(locate_dense(context, share), signs)
        if context.sigma is not None:
            mask &= np.abs(context.values - context.background) > significance * context.sigma
        return Outliers(mask, int(mask.sum()), width, is_dense=True)
    mask, ratio = np.zeros(context.plane.shape, bool), max(ratio_of(_WIDTH_MARGIN * width), 1e-6)
    noise, side = (context.noise, CELL_SIDE) if context.sigma is None else (context.sigma, 1)
    planes = context.values, context.background, noise, mask.view(np.uint8)
    limits = ratio, min(ratio, POINT_RATIO), significance, _FRINGE * significance
    for sign in signs:
        saturation = (1 - _KNEE) * (context.high if sign > 0 else context.low)
        _core.find_sharp_outliers(*planes, side, sign, *limits, saturation, context.threads)
    left = 0.0 if fwhm else revise(context, mask, known, significance)
    return Outliers(mask, int(mask[crests].sum()), width, has_width=bool(known), left=left)


def remove(context: Context, found: Outliers, out: Array, size: Shape = (3, 3)) -> None:
    is_unknown = found.mask | context.is_missing
    if not found.mask.any() or is_unknown.all():
        return
    places = np.flatnonzero(found.mask)
    if found.is_dense:
        values = inpaint(context.plane, is_unknown, context.threads, context.report)
        values = values[found.mask[is_unknown]]
    else:
        values = replacements(context.plane, is_unknown, places, size)
    np.put(out, places, dtypes.cast(values, out.dtype))

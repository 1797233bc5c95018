"""A sensor's fault strikes all parts of an image alike, which dots, stars and print do not."""

import numpy as np

from .._common.types import Array

_PARTS = 4


def is_even(is_hit: Array, is_site: Array) -> bool:
    """Whether the hits on these sites are spread as chance would spread them.

    At most a quarter of the sites may lie in parts with under half their due, by two sigmas.
    """
    hits, sites = _by_part(is_hit & is_site), _by_part(is_site)
    half_due = sites * (hits.sum() / max(sites.sum(), 1) / 2)
    is_short = hits < half_due - 2 * np.sqrt(half_due)
    return bool(4 * sites[is_short].sum() < sites.sum())


def _by_part(mask: Array) -> Array:
    for axis, length in enumerate(mask.shape):
        starts = np.unique(np.arange(_PARTS) * length // _PARTS)
        mask = np.add.reduceat(mask, starts, axis, dtype=np.int32)
    return mask.ravel()

"""Recognises arrays that carry a mask, without importing the libraries that make them."""

from typing import Any

import numpy as np

from .lazy import is_lazy

_NUMBERS = frozenset({bool, int, float})


def is_masked(value: Any) -> bool:
    """Whether ``np.ma``, astropy's ``Masked``, or ``CCDData`` and its kin mask any pixel."""
    if isinstance(value, list | tuple):
        return not _NUMBERS.issuperset(map(type, value)) and any(map(is_masked, value))
    if is_lazy(value):
        return _has_mask(value._meta)
    return _has_mask(value) and bool(np.any(value.mask))


def _has_mask(value: Any) -> bool:
    # Asking the class passes over an xarray coordinate called "mask". In pandas it is a method.
    return hasattr(type(value), "mask") and value.mask is not None and not callable(value.mask)


def refuse_masked(value: Any, name: str) -> None:
    if is_masked(value):
        raise TypeError(
            f"{name} is a masked array, whose mask would be ignored. Fill it with NaN, as in "
            f"np.where({name}.mask, np.nan, np.asarray({name})), and pass nan_policy='omit' to a "
            "filter that takes it"
        )

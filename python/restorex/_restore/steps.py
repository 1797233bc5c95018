"""A call, as a record."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._common.declarations import public_class, public_function
from .._common.types import Array


@public_class
class Step(NamedTuple):
    """One call that `restore` made or suggests: ``getattr(rx, name)(image, **kwargs)``.

    ``step(image)`` makes it, and ``str(step)`` spells it out.
    """

    name: str
    kwargs: Mapping[str, Any]

    def __call__(self, image: ArrayLike) -> Array:
        return np.asarray(public_function(self.name)(image, **self.kwargs))

    def __str__(self) -> str:
        shown = (f"{key}={_spelt(key, value)}" for key, value in self.kwargs.items())
        return f"rx.{self.name}({', '.join(['image', *shown])})"


def _spelt(key: str, value: Any) -> str:
    if key == "psf" and not isinstance(value, str):
        return key
    is_plain = not isinstance(value, float) or np.isfinite(value)
    return repr(value) if is_plain else f"float('{value}')"

"""A call, as a record."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._common.types import Array
from .._deblur.iterative.richardson_lucy import richardson_lucy
from .._deblur.iterative.total_variation import tv_deconvolution
from .._repair.noise.gaussian import remove_gaussian_noise
from .._repair.registry import FAULTS

# `restore` adds itself, as the remedy for blur.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{fault.function.__name__: fault.function for fault in FAULTS.values()},
    "remove_gaussian_noise": remove_gaussian_noise,
    "richardson_lucy": richardson_lucy,
    "tv_deconvolution": tv_deconvolution,
}


class Step(NamedTuple):
    """One call that `restore` made or suggests: ``getattr(rx, name)(image, **kwargs)``.

    ``step(image)`` makes it, and ``str(step)`` spells it out.
    """

    name: str
    kwargs: Mapping[str, Any]

    def __call__(self, image: ArrayLike) -> Array:
        return np.asarray(FUNCTIONS[self.name](image, **self.kwargs))

    def __str__(self) -> str:
        shown = (f"{key}={_spelt(key, value)}" for key, value in self.kwargs.items())
        return f"rx.{self.name}({', '.join(['image', *shown])})"


def _spelt(key: str, value: Any) -> str:
    if key == "psf" and not isinstance(value, str):
        return key
    is_plain = not isinstance(value, float) or np.isfinite(value)
    return repr(value) if is_plain else f"float('{value}')"

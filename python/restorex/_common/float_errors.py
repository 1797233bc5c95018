"""Shields the library's arithmetic from the caller's ``np.errstate``."""

from collections.abc import Callable
from contextvars import copy_context
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

_NUMPY_DEFAULTS = {"divide": "warn", "over": "warn", "under": "ignore", "invalid": "warn"}


def usual_float_errors(function: Callable[P, R]) -> Callable[P, R]:
    """Runs under NumPy's defaults, except that what the caller has silenced stays silent.

    Tails of kernels and spectra underflow as a matter of course. Every public function that
    computes needs this, and so does every Dask task, which runs after the call has returned.
    """

    @wraps(function)
    def shielded(*args: P.args, **kwargs: P.kwargs) -> R:
        # NumPy keeps any other state in a context variable, and is slow to report it.
        if not copy_context() or (callers := np.geterr()) == _NUMPY_DEFAULTS:
            return function(*args, **kwargs)
        usual: dict[str, Any] = {
            error: _NUMPY_DEFAULTS[error] for error, action in callers.items() if action != "ignore"
        }
        with np.errstate(**usual):
            return function(*args, **kwargs)

    # A second shield would hide the first, which Dask's tasks name when they are pickled.
    own, given = (getattr(each, "__code__", None) for each in (shielded, function))
    return function if given is own else shielded

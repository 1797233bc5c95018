"""SciPy's own functions, for the names and the arguments that restorex does not serve."""

import importlib
from functools import cache
from typing import Any


@cache
def from_scipy(module: str, name: str) -> Any:
    missing = f"module 'restorex.{module}' has no attribute {name!r}"
    if name.startswith("_"):
        raise AttributeError(missing)
    try:
        theirs = importlib.import_module(f"scipy.{module}")
    except ImportError as error:
        raise AttributeError(
            f"{missing}; it passes such names on to SciPy, so run pip install scipy"
        ) from error
    if not hasattr(theirs, name):
        raise AttributeError(f"{missing}, and neither has scipy.{module}")
    return getattr(theirs, name)


def scipys_filter(name: str, reason: str) -> Any:
    """``reason`` names the argument that our function of that name cannot serve."""
    try:
        return from_scipy("ndimage", name)
    except AttributeError as error:
        raise ImportError(f"{name} needs SciPy for {reason}; run pip install scipy") from error

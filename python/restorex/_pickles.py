"""Keeps the pickles of version 0.1 loading, which name the private modules of that time."""

import sys
from types import ModuleType
from typing import Any

_PACKAGE = __name__.partition(".")[0]
# The modules of that time that are gone. The others still hold their names.
_GONE = (
    "_adaptive_filters",
    "_deblur.estimation",
    "_deblur.forward",
    "_deblur.kernels",
    "_deblur.models",
    "_deblur.richardson_lucy",
    "_deblur.total_variation",
    "_flat_region",
    "_mean_filters",
    "_noise_level",
    "_order_filters",
    "_periodic",
    "_periodic.automatic",
    "_periodic.filters",
    "_periodic.optimum_notch",
    "_restore.gaussian",
    "_restore.impulses",
)


def moved(name: str) -> Any:
    """The ``__getattr__`` of a module whose public names now lie elsewhere."""
    package = sys.modules[_PACKAGE]
    if name not in package.__all__:
        raise AttributeError(f"{name!r} is not a public name of {_PACKAGE}")
    return getattr(package, name)


def add_stand_ins() -> None:
    for home in _GONE:
        module = ModuleType(f"{_PACKAGE}.{home}", "Stands in for old pickles.")
        vars(module)["__getattr__"] = moved
        sys.modules.setdefault(module.__name__, module)

"""Each public name is declared where it is defined.

The command line and the tests of shared rules read the declarations. A subject's own decorator,
such as ``window_filter``, fills in what its functions share, including how they take Dask arrays.
"""

import dataclasses
import sys
from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Any, NamedTuple, ParamSpec, Protocol, TypeVar

from .float_errors import usual_float_errors
from .options import Option

P = ParamSpec("P")
R = TypeVar("R")
T = TypeVar("T")

_PACKAGE = __name__.partition(".")[0]


class Decorator(Protocol):
    def __call__(self, function: Callable[P, R], /) -> Callable[P, R]: ...


class Kind(Enum):
    """All but the last make an image from an image, and keep a Dask array lazy."""

    WINDOW_FILTER = auto()
    FREQUENCY_METHOD = auto()
    DECONVOLUTION = auto()
    REPAIR = auto()
    OTHER = auto()


class Declaration(NamedTuple):
    """What the rest of the project needs to know of a public function.

    Attributes
    ----------
    options
        By parameter. Those that the function lacks are ignored.
    is_filter
        Whether ``restorex filter`` offers it, under its name less ``_filter``.
    method
        Its name for ``restorex deblur --method``.
    takes_volumes
        Whether its ``psf`` may have three axes.
    has_zero_mean
        Whether half of its result is negative.
    replaces_pixels
        Whether its info has a ``mask`` of them, for ``--changed``.
    """

    kind: Kind
    options: Mapping[str, Option]
    is_filter: bool = False
    method: str | None = None
    takes_volumes: bool = False
    has_zero_mean: bool = False
    replaces_pixels: bool = False


def declare(declaration: Declaration, *wrappers: Decorator) -> Decorator:
    """``wrappers`` are applied in turn. The function also gets `usual_float_errors`."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        for wrap in (*wrappers, usual_float_errors):
            function = wrap(function)
        vars(function)["_declaration"] = declaration
        # Pickles then name only the package, wherever the code moves.
        function.__module__ = _PACKAGE
        return function

    return decorate


def public(**options: Option) -> Decorator:
    """For a function of no kind that has a decorator of its own."""
    return declare(Declaration(Kind.OTHER, options))


def public_class(cls: type[T]) -> type[T]:
    """Keeps its pickles loading when it moves or gains fields."""
    cls.__module__ = _PACKAGE
    if dataclasses.is_dataclass(cls):
        cls.__setstate__ = _set_fields_or_defaults  # type: ignore[attr-defined]
    return cls


def declaration_of(function: Callable[..., Any]) -> Declaration:
    declaration: Declaration = vars(function)["_declaration"]
    return declaration


def public_function(name: str) -> Callable[..., Any]:
    function: Callable[..., Any] = getattr(sys.modules[_PACKAGE], name)
    return function


def public_functions() -> dict[str, Callable[..., Any]]:
    """This loads every subject."""
    values = {name: public_function(name) for name in sys.modules[_PACKAGE].__all__}
    return {name: value for name, value in values.items() if not isinstance(value, type)}


def _set_fields_or_defaults(self: Any, state: dict[str, Any]) -> None:
    """Unpickling skips ``__init__``, which would have set the fields added since."""
    for field in dataclasses.fields(self):
        if field.name in state:
            continue
        if field.default is not dataclasses.MISSING:
            vars(self)[field.name] = field.default
        elif field.default_factory is not dataclasses.MISSING:
            vars(self)[field.name] = field.default_factory()
    vars(self).update(state)

"""Checks of scalar arguments. Each names the argument, shows the value and says what would work."""

import math
import numbers
import operator
from collections.abc import Collection
from typing import Any

import numpy as np

from .types import Bounds, Progress, Shape


def integer(name: str, value: Any, low: int | None = None, high: int | None = None) -> int:
    if type(value) is not int:
        if isinstance(value, bool | np.bool_):
            raise TypeError(f"{name} must be an integer, got {value!r}")
        try:
            value = operator.index(value)
        except TypeError:
            raise TypeError(f"{name} must be an integer, got {value!r}") from None
    if (low is not None and value < low) or (high is not None and value > high):
        allowed = f"at least {low}" if high is None else f"from {low} to {high}"
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return int(value)


def any_number(name: str, value: Any) -> float:
    # Asking numbers.Real is slow.
    if type(value) is not float and type(value) is not int:
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value[()]
        if not isinstance(value, numbers.Real | np.bool_):
            raise TypeError(f"{name} must be a real number, got {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} must fit a float, got {value}") from None


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from ``low`` to ``high``."""
    result = any_number(name, value)
    if not math.isfinite(result):
        raise ValueError(f"{name} must be finite, got {value}")
    if not low <= result <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return result


def positive(name: str, value: Any) -> float:
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be greater than 0, got {value}")
    return result


def choice(name: str, value: Any, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, got {value!r}")
    return value


def sides(name: str, value: Any) -> Shape:
    """``(rows, cols)`` from one positive integer or a pair."""
    if type(value) is int and value > 0:
        return value, value
    is_sequence = isinstance(value, tuple | list) or np.ndim(value) > 0
    pair = tuple(value) if is_sequence else (value, value)
    if len(pair) != 2:
        raise ValueError(f"{name} must be an integer or (rows, cols), got {value!r}")
    return integer(name, pair[0], 1), integer(name, pair[1], 1)


def callback(name: str, value: Progress | None) -> Progress:
    if value is not None and not callable(value):
        raise TypeError(f"{name} must be a function of the fraction done, got {value!r}")
    return (lambda _: None) if value is None else value


def set_fields(model: object, **values: object) -> None:
    """Stores checked values in a frozen dataclass."""
    for name, value in values.items():
        object.__setattr__(model, name, value)


def thread_count(threads: Any) -> int:
    """The core's spelling, in which 0 stands for the process default."""
    return 0 if threads is None else min(integer("threads", threads, 1), 1 << 16)


def region_bounds(name: str, region: Any, shape: Shape) -> Bounds:
    parts = tuple(region) if isinstance(region, tuple | list | np.ndarray) else ()
    if len(parts) == 2 and all(isinstance(p, slice) and p.step in (None, 1) for p in parts):
        parts = tuple(
            default if end is None else end + length * (integer(name, end) < 0)
            for part, length in zip(parts, shape, strict=True)
            for end, default in ((part.start, 0), (part.stop, length))
        )
    if len(parts) != 4:
        raise ValueError(
            f"{name} must be (row_start, row_stop, col_start, col_stop) or a pair of slices "
            f"without steps, got {region!r}"
        )
    top, bottom, left, right = (integer(name, part) for part in parts)
    if not (0 <= top < bottom <= shape[0] and 0 <= left < right <= shape[1]):
        raise ValueError(
            f"{name} must be a non-empty part of the {shape[0]} x {shape[1]} image, with "
            f"exclusive stops, got {region!r}"
        )
    return top, bottom, left, right

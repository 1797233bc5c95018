"""Lets a message name arguments as its reader writes them: in Python, or on the command line."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_for_shell = ContextVar("is_for_shell", default=False)


@contextmanager
def for_shell() -> Iterator[None]:
    token = _is_for_shell.set(True)
    try:
        yield
    finally:
        _is_for_shell.reset(token)


def either(in_python: str, in_shell: str) -> str:
    return in_shell if _is_for_shell.get() else in_python


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def argument(name: str) -> str:
    """``max_size``, or ``--max-size``."""
    return either(name, flag(name))


def setting(name: str, value: object = "") -> str:
    """``dtype=float32``, or ``--dtype float32``."""
    return either(f"{name}={value}", f"{flag(name)} {value}".rstrip())

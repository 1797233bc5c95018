"""Loads the module of a public name when that name is first used."""

import ast
import inspect
import sys
from importlib import import_module
from typing import Any


def homes(source: str) -> dict[str, str]:
    """The module of each name that the source imports under an ``if``; "" for a submodule."""
    return {
        alias.name: statement.module or ""
        for block in ast.parse(source).body
        if isinstance(block, ast.If)
        for statement in block.body
        if isinstance(statement, ast.ImportFrom)
        for alias in statement.names
    }


def load_on_demand(name: str) -> bool:
    """Stands in for the package's conditional imports, unless its source cannot be read."""
    package = sys.modules[name]
    try:
        found = homes(inspect.getsource(package))
    except (OSError, TypeError):  # As in a frozen application.
        return False

    def load(attribute: str) -> Any:
        if attribute not in found:
            raise AttributeError(
                f"module {name!r} has no attribute {attribute!r}", name=attribute, obj=package
            )
        module = import_module(f"{name}.{found[attribute] or attribute}")
        value = getattr(module, attribute) if found[attribute] else module
        setattr(package, attribute, value)
        return value

    vars(package).update(__getattr__=load, __dir__=lambda: sorted({*vars(package), *found}))
    return bool(found)

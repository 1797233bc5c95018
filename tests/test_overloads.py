"""Overloads keep up with their functions. typed_usage.py holds what they resolve to."""

import inspect
from typing import Any, get_args, get_overloads, get_type_hints

from released.record import public_objects
from support import each

FUNCTIONS = {
    name: function for name, function in public_objects().items() if inspect.isfunction(function)
}
FLAGS = {"return_info", "per_plane"}


def overloads(function):
    return get_overloads(inspect.unwrap(function))


def argument_types(function):
    hints = get_type_hints(function)
    del hints["return"]
    if "others" in hints:
        hints |= get_type_hints(*get_args(hints.pop("others")))
    return hints


@each("function", FUNCTIONS)
def test_results_are_typed(function):
    assert get_type_hints(function)["return"] is not Any
    assert overloads(function) or not FLAGS & inspect.signature(function).parameters.keys()


@each("function", {name: function for name, function in FUNCTIONS.items() if overloads(function)})
def test_overloads_take_what_the_function_takes(function):
    expected = argument_types(function)
    for overload in overloads(function):
        actual = argument_types(overload)
        assert actual.keys() == expected.keys()
        assert {name for name in actual if actual[name] != expected[name]} <= FLAGS | {"page"}

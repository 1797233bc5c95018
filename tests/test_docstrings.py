import doctest
import inspect
import re

import numpy as np

import restorex as rx
from support import each


@each("name", rx.__all__)
def test_documented_and_examples_hold(name):
    value = getattr(rx, name)
    assert value.__doc__
    # Given a module, the finder skips methods, whose __module__ is not their class's public one.
    tests = doctest.DocTestFinder().find(value, name, module=False, globs={"np": np, "rx": rx})
    results = [doctest.DocTestRunner().run(test) for test in tests]
    assert not any(result.failed for result in results)
    assert sum(result.attempted for result in results) >= inspect.getdoc(value).count(">>> ")


FUNCTIONS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (rx, rx.io, rx.ndimage, rx.signal)
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
}


def sections(function):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@each("function", FUNCTIONS)
def test_each_parameter_and_the_result_are_described(function):
    signature, found = inspect.signature(function), sections(function)
    entries = re.findall(r"^(\w[\w, ]*?)(?: : .*)?\n    \S", found.get("Parameters", ""), re.M)
    described = [name for entry in entries for name in entry.split(", ")]
    assert sorted(described) == sorted(signature.parameters)
    assert "Returns" in found or signature.return_annotation is None


@each("function", FUNCTIONS)
def test_a_paper_that_is_named_has_a_reference(function):
    names_a_paper = re.search(r"et al\.|\b(19|20)\d\d\)", function.__doc__.split("Examples")[0])
    assert "References" in sections(function) or not names_a_paper


@each("function", FUNCTIONS)
def test_each_name_under_see_also_exists(function):
    """An entry is ``name : why``, with the name as it is written after ``rx.``."""
    for entry in re.findall(r"^\S.*", sections(function).get("See Also", ""), re.M):
        names, _, reason = entry.partition(" : ")
        assert reason, entry
        for name in names.split(", "):
            module, _, member = name.rpartition(".")
            owner = getattr(rx, module) if module else rx
            assert member in owner.__all__, entry
            assert getattr(owner, member) is not function, entry


@each("function", FUNCTIONS)
def test_each_function_has_an_example(function):
    assert ">>> " in sections(function).get("Examples", "")

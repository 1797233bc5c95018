"""What was released keeps working. Optional things may be added; nothing may go or change."""

import argparse
import dataclasses
import inspect
import json
import pickle
import pickletools
import shutil
from pathlib import Path

import restorex as rx
from released import record
from support import ROOT, assert_same, each, run_python

RELEASED = ROOT / "tests" / "released"
RECORDS = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(RELEASED.glob("*/interface.json"))
}
PICKLES = {f"{path.parent.name}-{path.stem}": path for path in sorted(RELEASED.glob("*/*.pickle"))}
# In these lists, new items may come anywhere.
UNORDERED = ("keywords", "attributes", "choices")


def breaks(old, new, place=""):
    """The ways in which code that was written for ``old`` could fail with ``new``."""
    if isinstance(old, dict):
        return [
            found
            for key, entry in old.items()
            for found in (
                breaks(entry, new[key], f"{place}/{key}")
                if key in new
                else [f"{place}/{key} is gone"]
            )
        ]
    key = place.rpartition("/")[2]
    if not isinstance(old, list):
        holds = old == new
    elif key == "required":
        holds = set(new) <= set(old)
    elif key in UNORDERED:
        holds = new is None or set(old) <= set(new)
    else:
        holds = new[: len(old)] == old
    return [] if holds else [f"{place} was {old}, but is {new}"]


@each("released", RECORDS)
def test_signatures_and_commands_still_hold(released):
    assert breaks(released, record.interface()) == []


@each(
    "change",
    {
        "same": (lambda image, size=3, *, mode="wrap": 0, False),
        "new keyword": (lambda image, size=3, *, out=None, mode="wrap": 0, False),
        "new last argument": (lambda image, size=3, out=None, *, mode="wrap": 0, False),
        "new default": (lambda image=None, size=3, *, mode="wrap": 0, False),
        "removed": (lambda image, size=3: 0, True),
        "renamed": (lambda picture, size=3, *, mode="wrap": 0, True),
        "moved": (lambda image, out=None, size=3, *, mode="wrap": 0, True),
        "keyword only": (lambda image, *, size=3, mode="wrap": 0, True),
        "positional only": (lambda image, /, size=3, *, mode="wrap": 0, True),
        "other default": (lambda image, size=5, *, mode="wrap": 0, True),
        "no default": (lambda image, size, *, mode="wrap": 0, True),
        "new required": (lambda image, size=3, *, out, mode="wrap": 0, True),
    },
)
def test_which_changes_of_a_signature_are_breaks(change):
    function, is_break = change
    old = record.signature(lambda image, size=3, *, mode="wrap": 0)
    assert bool(breaks(old, record.signature(function))) == is_break


@each(
    "change",
    {
        "new choice": ({"--mode": {"choices": "cab"}}, False),
        "new flag": ({"--mode": {"choices": "ab"}, "--size": {}}, False),
        "renamed": ({"--border": {"choices": "ab"}}, True),
        "lost choice": ({"--mode": {"choices": "a"}}, True),
        "other default": ({"--mode": {"choices": "ab", "default": "a"}}, True),
        "new required": ({"--mode": {"choices": "ab"}, "--size": {"required": True}}, True),
    },
)
def test_which_changes_of_a_command_are_breaks(change):
    def command(flags):
        parser = argparse.ArgumentParser("command")
        for flag, how in flags.items():
            parser.add_argument(flag, **how)
        return record.commands(parser)

    flags, is_break = change
    assert bool(breaks(command({"--mode": {"choices": "ab"}}), command(flags))) == is_break


def assert_alike(actual, expected):
    assert type(actual) is type(expected)
    if dataclasses.is_dataclass(expected):
        assert_alike(vars(actual), vars(expected))
    elif isinstance(expected, dict):
        assert actual.keys() == expected.keys()
        for key in expected:
            assert_alike(actual[key], expected[key])
    elif isinstance(expected, list | tuple):
        for pair in zip(actual, expected, strict=True):
            assert_alike(*pair)
    else:
        assert_same(actual, expected)


def loaded_afresh(path, then, **environment):
    """In an interpreter where nothing but the pickle imports restorex."""
    code = f"import pickle\nloaded = pickle.load(open({str(path)!r}, 'rb'))\n{then}"
    return run_python(code, imports="", **environment)


@each("path", PICKLES)
def test_released_pickles_load_whole(path, tmp_path):
    again = tmp_path / "again.pickle"
    loaded_afresh(path, f"with open({str(again)!r}, 'wb') as file: pickle.dump(loaded, file)")
    loaded = pickle.loads(again.read_bytes())
    public, examples = record.public_objects(), record.examples(path.parent.name)
    assert loaded["objects"] == {name: public[name] for name in RECORDS[path.parent.name]["python"]}
    classes = {name for name, value in loaded["objects"].items() if inspect.isclass(value)}
    assert_alike(loaded["instances"], {name: examples[name] for name in classes})


def test_released_pickles_survive_a_move_and_new_fields(tmp_path):
    package = shutil.copytree(Path(rx.__file__).parent, tmp_path / "restorex")
    (package / "_restore" / "steps.py").rename(package / "_restore" / "moved.py")
    # A repaired wheel keeps its runtimes beside the package.
    for runtimes in Path(rx.__file__).parents[1].glob("restorex.libs"):
        shutil.copytree(runtimes, tmp_path / runtimes.name)
    users = [
        path.stem for path in package.glob("_restore/*.py") if "from .steps " in path.read_text()
    ]
    factory = "field(default_factory=list)"
    for name, old, new in [
        ("__init__.py", "._restore.steps", "._restore.moved"),
        *((f"_restore/{name}.py", "from .steps ", "from .moved ") for name in users),
        ("_restore/diagnosis.py", "import dataclass", "import dataclass, field"),
        ("_restore/diagnosis.py", "[Step, ...]\n", f"[Step, ...]\n    added: list = {factory}\n"),
        ("_restore/moved.py", "Mapping[str, Any]\n", "Mapping[str, Any]\n    added: int = 7\n"),
    ]:
        source = (package / name).read_text(encoding="utf-8")
        assert old in source
        (package / name).write_text(source.replace(old, new), encoding="utf-8")
    then = "info = loaded['instances']['RestoreInfo']; print(info.added, info.steps[0].added)"
    assert loaded_afresh(PICKLES["0.1.0-protocol_5"], then, PYTHONPATH=str(tmp_path)) == "[] 7"


def test_new_pickles_hold_only_public_names():
    examples = record.examples()
    assert examples.keys() == {name for name in rx.__all__ if inspect.isclass(getattr(rx, name))}
    pickled = pickle.dumps([record.public_objects(), examples], 2)
    steps = pickletools.genops(pickled)
    modules = {argument.split()[0] for code, argument, _ in steps if code.name == "GLOBAL"}
    public = {module.__name__ for module in (rx, rx.io, rx.ndimage, rx.signal)}
    assert {name for name in modules if "restorex" in name} == public

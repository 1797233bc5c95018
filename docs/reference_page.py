"""Fills the sections of reference.md with the public names, read from the source.

A section names modules in a line such as ``<!-- from: _noise io -->``. Each public name goes to the
section with the longest match for its module, unless the page already lists it.
"""

import ast
import re
import runpy
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "python" / "restorex"
PAGE = Path(__file__).with_name("reference.md")
ENTRY = re.compile(r"^::: restorex\.(\S+)", re.M)
_MODULES = re.compile(r"^<!-- from: (.*) -->$", re.M)


def _exports(module: str) -> list[str]:
    path = PACKAGE / module / "__init__.py"
    source = (path if path.exists() else PACKAGE / f"{module}.py").read_text("utf-8")
    listed = re.search(r"^__all__ = (\[.*?\])", source, re.M | re.S)
    assert listed, f"{module} has no __all__"
    return [f"{module}.{name}" for name in ast.literal_eval(listed[1])]


def _homes() -> dict[str, str]:
    # The manual is built without the compiled core, so the package cannot be imported.
    read = runpy.run_path(str(PACKAGE / "_exports.py"))["homes"]
    found = read((PACKAGE / "__init__.py").read_text("utf-8"))
    return {
        name: home or own
        for own, home in found.items()
        for name in ([own] if home else _exports(own))
    }


def filled() -> str:
    page = PAGE.read_text("utf-8")
    members: dict[str, list[str]] = {
        module: [] for line in _MODULES.findall(page) for module in line.split()
    }
    for name, home in _homes().items():
        matches = [module for module in members if f"{home}.".startswith(f"{module}.")]
        if not matches:
            raise ValueError(f"no section of {PAGE.name} takes {home}, where {name} lies")
        if name not in ENTRY.findall(page):
            members[max(matches, key=len)].append(name)

    def entries(line: re.Match[str]) -> str:
        names = [name for module in line[1].split() for name in members[module]]
        functions_first = sorted(names, key=lambda name: (name[0].isupper(), name))
        return "\n\n".join(f"::: restorex.{name}" for name in functions_first)

    return _MODULES.sub(entries, page)

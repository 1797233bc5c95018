"""Imports and includes run one way: a subject uses only those listed before it."""

import ast
import re
from importlib.util import resolve_name

from support import ROOT, each

PACKAGE, CPP = ROOT / "python" / "restorex", ROOT / "cpp" / "src"
PYTHON_ORDER = [
    "_core",
    "_exports",
    "_pickles",
    "_common",
    "_noise_estimation",
    "_windows",
    "_fourier",
    "_frequency",
    "_noise",
    "_deblur",
    "_repair",
    "_restore",
    "_metrics",
    "_runtime",
    "_scipy",
    "ndimage",
    "signal",
    "io",
    "__init__",
    "_cli",
    "__main__",
]
CPP_ORDER = [
    "simd",
    "runtime",
    "window",
    "reduce",
    "convolve",
    "rank",
    "denoise",
    "combine",
    "repair",
    "fourier",
]


def imported_subjects(source, package):
    """At any depth of the code. A name taken from ``restorex`` itself counts as ``__init__``."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    paths = (f"{name}.__init__".split(".") for name in names)
    return {
        subject if subject in PYTHON_ORDER else "__init__"
        for top, subject, *_ in paths
        if top == "restorex"
    }


def included_subjects(source):
    """Public headers are open to all. Any other path must start with its subject."""
    paths = re.findall(r'^\s*#\s*include\s*"([^"]+)"', source, re.M)
    return {".." if ".." in path else path.split("/")[0] for path in paths} - {"restorex"}


def beyond(subject, used, order):
    return used - set(order[: order.index(subject) + 1])


def test_python_imports_run_one_way():
    wrong = {}
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        package = ".".join(("restorex", *parts[:-1]))
        used = imported_subjects(path.read_text(encoding="utf-8"), package)
        wrong["/".join(parts)] = beyond(parts[0], used, PYTHON_ORDER)
    assert "_common/arrays" in wrong
    assert {name: imports for name, imports in wrong.items() if imports} == {}


def test_cpp_includes_run_one_way():
    wrong = {}
    for path in CPP.rglob("*.[ch]pp"):
        parts = path.relative_to(CPP).parts
        used = included_subjects(path.read_text(encoding="utf-8"))
        wrong["/".join(parts)] = beyond(parts[0], used, CPP_ORDER)
    assert "simd/vec.hpp" in wrong
    assert {name: imports for name, imports in wrong.items() if imports} == {}


@each(
    "source",
    [
        "from .._deblur.forward import blur",
        "from .. import _deblur",
        "from .. import blur",
        "import restorex as rx",
        "import restorex._deblur.forward",
        "def late():\n    from restorex._deblur import forward",
    ],
)
def test_a_wrong_import_is_seen_in_any_spelling(source):
    assert beyond("_frequency", imported_subjects(source, "restorex._frequency"), PYTHON_ORDER)


@each("path", ["rank/selection.hpp", "../rank/selection.hpp", "simd/../rank/selection.hpp"])
def test_a_wrong_include_is_seen_in_any_spelling(path):
    assert beyond("window", included_subjects(f'#include "{path}"'), CPP_ORDER)

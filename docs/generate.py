"""Rewrites reference.md from the docstrings, and the pictures from the examples and the demo."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import restorex as rx

DOCS = Path(__file__).parent
# A name goes to the section that lists its module, or else the module's package.
SECTIONS = {
    "Window filters": ("_windows",),
    "One-call restoration": ("_restore", "_repair"),
    "Deblurring": ("_deblur",),
    "Periodic noise": ("_frequency", "_repair.tones.api", "_repair.tones.model"),
    "Noise": ("_noise", "_noise_estimation", "_repair.noise.denoise", "_windows.flat_region"),
    "Metrics, files and the build": ("_metrics", "io", "_runtime"),
    "In place of SciPy's filters": ("ndimage", "signal"),
}
SUBMODULES = {"io": rx.io, "ndimage": rx.ndimage, "signal": rx.signal}
PICTURED = (
    "background_removal",
    "camera_shake",
    "motion_blur",
    "noise_models",
    "optimum_notch",
    "salt_and_pepper",
    "recipe_astronomy",
    "recipe_microscopy",
    "recipe_photograph",
)


def entry(name: str, value: Any) -> str:
    signature = inspect.signature(value)
    bare = [own.replace(annotation=own.empty) for own in signature.parameters.values()]
    shown = signature.replace(parameters=bare, return_annotation=signature.empty)
    text = (inspect.getdoc(value) or "").split("\n\nExamples\n")[0].replace("``", "`")
    text = re.sub(r"^(Parameters|Raises|References|Returns)\n-+\n", r"**\1**\n\n", text, flags=re.M)
    text = re.sub(r"^(\w[\w, ()]*?)(?: : .*)?\n    ", r"- `\1`: ", text, flags=re.M).replace(
        "\n    ", "\n  "
    )
    return f"### {name}\n\n`{name}{shown}`\n\n{text}\n"


def home_modules() -> dict[str, str]:
    """Where the package imports each name from; ``__module__`` is only ever the public one."""
    statements = ast.parse(inspect.getsource(rx)).body
    return {
        alias.name: statement.module
        for statement in statements
        if isinstance(statement, ast.ImportFrom) and statement.module
        for alias in statement.names
    } | {f"{home}.{name}": home for home, module in SUBMODULES.items() for name in module.__all__}


def reference() -> str:
    public = {name: getattr(rx, name) for name in rx.__all__}
    for home, submodule in SUBMODULES.items():
        public |= {f"{home}.{name}": getattr(submodule, name) for name in submodule.__all__}
    homes = home_modules()
    titles = {module: title for title, modules in SECTIONS.items() for module in modules}
    sections: dict[str, list[str]] = {title: [] for title in SECTIONS}
    for name in sorted(public, key=lambda name: (name[0].isupper(), name != "median_filter", name)):
        module = homes[name]
        title = titles.get(module) or titles[module.split(".")[0]]
        sections[title].append(entry(name, public[name]))
    opening = (
        "# Reference\n\nGenerated from the docstrings by `docs/generate.py`; `help()` also shows "
        "examples.\nSee also the [shared rules](window-filters.md#rules-for-every-function).\n"
    )
    return "\n".join(
        [opening, *(f"## {title}\n\n" + "\n".join(own) for title, own in sections.items())]
    )


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(reference(), encoding="utf-8")
    commands = [
        [DOCS.parent / "examples" / f"{name}.py", DOCS / "pictures" / f"{name}.jpg"]
        for name in PICTURED
    ]
    for command in (
        *commands,
        ["-m", "restorex", "demo", "--overwrite", "-o", DOCS / "pictures" / "demo.jpg"],
    ):
        subprocess.run([sys.executable, *command], check=True)

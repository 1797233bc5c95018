"""Adds to each repaired wheel in a folder the licences of the runtimes that it bundles.

The texts come from the machine that supplied the runtimes. A runtime without one is an error.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# For each runtime, the files that make up its licence on each kind of build machine.
TEXTS = {
    r"lib(gomp|gcc_s|stdc\+\+)": [
        ["/usr/share/licenses/libgcc/COPYING3", "/usr/share/licenses/libgcc/COPYING.RUNTIME"],
        ["/usr/share/common-licenses/GPL-3", "/usr/share/doc/libgomp1/copyright"],
        [f"/usr/share/spdx/text/{name}.txt" for name in ("GPL-3.0-or-later", "GCC-exception-3.1")],
    ],
    r"libwinpthread": [["/usr/share/doc/mingw-w64-common/copyright"]],
    r"libomp\b": [["llvm-project/openmp/LICENSE.TXT"]],
    # Microsoft's terms for these ask for no notice.
    r"(msvcp|vcruntime)140": [[]],
}


def licence_files(library: str) -> list[Path]:
    for pattern, choices in TEXTS.items():
        for names in choices if re.match(pattern, library) else []:
            if all(Path(name).is_file() for name in names):
                return [Path(name) for name in names]
    sys.exit(f"no licence was found for the bundled {library}; add it to TEXTS in {__file__}")


def add_licences(wheel: Path, scratch: Path) -> None:
    subprocess.run([sys.executable, "-m", "wheel", "unpack", "-d", scratch, wheel], check=True)
    (tree,) = scratch.iterdir()
    (licences,) = tree.glob("*.dist-info/licenses")
    for library in tree.glob("restorex.libs/[!.]*"):
        for text in licence_files(library.name):
            (licences / library.name).mkdir(exist_ok=True)
            shutil.copy(text, licences / library.name)
    wheel.unlink()
    subprocess.run([sys.executable, "-m", "wheel", "pack", "-d", wheel.parent, tree], check=True)


if __name__ == "__main__":
    for path in sorted(Path(sys.argv[1]).glob("*.whl")):
        with tempfile.TemporaryDirectory() as folder:
            add_licences(path, Path(folder))

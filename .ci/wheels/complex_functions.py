"""Gives the packages of a CPython for Windows the C functions of complex numbers that Wine 8 lacks.

Their imports of the C runtime's mathematics are pointed at a library that takes those functions
from MinGW and forwards the rest.
"""

import re
import subprocess
import sys
from pathlib import Path

import pefile

ORIGINAL = b"api-ms-win-crt-math-l1-1-0.dll"
REPLACEMENT = b"mathematics-with-complex-0.dll"  # Of the same length, to be patched in place.
COMPLEX = re.compile(
    r"(c(?:abs|arg|a?(?:cos|sin|tan)h?|exp|imag|log|log10|onj|pow|real|sqrt))([fl]?)"
)


def imported_functions(path: Path) -> set[str]:
    library = pefile.PE(data=path.read_bytes(), fast_load=True)
    library.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
    entries = getattr(library, "DIRECTORY_ENTRY_IMPORT", [])
    return {
        item.name.decode() for entry in entries if entry.dll == ORIGINAL for item in entry.imports
    }


def export(name: str) -> str:
    if not (match := COMPLEX.fullmatch(name)):
        return f"{name} = ucrtbase.{name}"
    # Microsoft's long double is a double, and MinGW's is not.
    return f"{name} = {match[1]}" if match[2] == "l" else name


def main(root: Path) -> None:
    names: set[str] = set()
    for path in filter(Path.is_file, (root / "Lib/site-packages").rglob("*.[pd][yl][dl]")):
        functions = imported_functions(path)
        if any(map(COMPLEX.fullmatch, functions)):
            names |= functions
            path.write_bytes(path.read_bytes().replace(ORIGINAL, REPLACEMENT))
    definition = root / "exports.def"
    definition.write_text("\n".join(["EXPORTS", *map(export, sorted(names)), ""]))
    target = root / REPLACEMENT.decode()
    subprocess.run(
        ["x86_64-w64-mingw32-gcc-posix", "-shared", "-static-libgcc", "-o", target, definition],
        check=True,
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))

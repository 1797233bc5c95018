"""Finds pyFFTW, if it is installed and wanted."""

import importlib
import importlib.util
import os
import re
import sys
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

# The parts of pyfftw.pxd that cpp/bindings/fftw_plan.cpp mirrors: the class's fourth method, and
# the record that it returns.
_METHOD = "fftw_exe get_fftw_exe(self)"
_RECORD = (
    "fftw_generic_execute _fftw_execute void* _plan void* _input_pointer void* _output_pointer"
)


@cache
def pyfftw_core() -> Any:
    """A module with the class ``FFTW``, or None."""
    choice = os.environ.get("RESTOREX_FFT", "")
    if choice not in ("", "pyfftw", "numpy"):
        raise ValueError(f"RESTOREX_FFT must be 'pyfftw' or 'numpy', got {choice!r}")
    if choice == "numpy":
        return None
    try:
        return _extension_alone() or importlib.import_module("pyfftw")
    except ImportError:
        if choice == "pyfftw":
            raise
        return None


@cache
def hands_over_plans() -> bool:
    """Whether the core may take plans from this pyFFTW, to run them without the GIL.

    Calling a method of another layout would crash, so the declarations that pyFFTW ships for Cython
    are read first. The core then checks the pointers that each plan comes with.
    """
    try:
        text = Path(pyfftw_core().__file__).with_name("pyfftw.pxd").read_text(encoding="utf-8")
    except (AttributeError, OSError):
        return False
    return _has_expected_layout(text)


def _has_expected_layout(declarations: str) -> bool:
    text = re.sub(r"#.*", "", declarations)
    record, members = (
        re.search(rf"^{start}:(.*?)(?=^\S|\Z)", text, re.M | re.S)
        for start in ("ctypedef struct fftw_exe", "cdef class FFTW")
    )
    if record is None or members is None:
        return False
    methods = re.findall(r"^\s+cp?def (.*\(.*?)\s*$", members[1], re.M)
    return methods[3:4] == [_METHOD] and record[1].split() == _RECORD.split()


def _extension_alone() -> Any:
    """The package also imports SciPy and Dask where it finds them, which takes about a second."""
    name = "pyfftw.pyfftw"
    package = None if "pyfftw" in sys.modules else importlib.util.find_spec("pyfftw")
    spec = package and PathFinder.find_spec(name, package.submodule_search_locations)
    if spec is None or spec.loader is None:
        return None
    try:
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError:  # It needs something that the package sets up, such as a DLL path.
        return None
    # A later import of the package then finds, and binds, the same module as usual.
    sys.modules.pop(name, None)
    return module if hasattr(module, "FFTW") else None

"""Lists the run-time dependencies for the interpreter that builds the wheel.

pyFFTW is required wherever it has wheels; elsewhere numpy.fft does its work. Environment markers
cannot say this, as they tell neither musl nor free threading apart.
"""

import platform
import sys
import sysconfig
from collections.abc import Mapping
from typing import Any

_NEWEST_PYTHON_WITH_PYFFTW = (3, 14)


def _has_pyfftw_wheel() -> bool:
    target = sysconfig.get_platform()
    is_glibc = platform.libc_ver()[0] == "glibc" and target.endswith(("x86_64", "aarch64"))
    return (
        sys.implementation.name == "cpython"
        and sys.version_info[:2] <= _NEWEST_PYTHON_WITH_PYFFTW
        and not sysconfig.get_config_var("Py_GIL_DISABLED")
        and (is_glibc or target == "win-amd64" or target.startswith("macosx"))
    )


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    return {"dependencies": ["numpy>=2.0", *(["pyfftw>=0.15"] if _has_pyfftw_wheel() else [])]}


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    return {"dependencies": True}

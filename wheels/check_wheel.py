"""Fails unless the installed wheel is vectorised, threaded, complete and right."""

import platform
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

import numpy as np

import restorex as rx

info = rx.build_info()
print(info)
is_mingw = sys.platform == "win32" and info.compiler.startswith("GCC")
uses_the_pool = sys.platform == "darwin" or sysconfig.get_platform() == "win-arm64" or is_mingw
assert info.openmp != uses_the_pool, "built on the wrong kind of threads"
files = [file.name for file in metadata.files("restorex")]
assert not any(name.startswith("libomp140") for name in files), "not to be redistributed"
folders = {file.parent.name for file in metadata.files("restorex") if "licenses" in file.parts}
for file in metadata.files("restorex"):
    if file.parent.name == "restorex.libs" and file.name.startswith("lib"):
        assert file.name in folders, f"{file.name} is bundled without its licence"
if uses_the_pool:
    assert not any(name.startswith("libomp") for name in files)
if sys.platform == "darwin":
    assert "macosx_11_0_" in metadata.distribution("restorex").read_text("WHEEL")
assert info.vector_extensions, "built by a compiler without vector extensions"
if platform.machine().lower() in ("x86_64", "amd64"):
    assert info.simd_built == ("baseline", "avx2", "avx512")
if list(metadata.distributions(name="pyfftw")):
    assert info.fft == "pyfftw"
if sysconfig.get_config_var("Py_GIL_DISABLED"):
    assert not sys._is_gil_enabled()
assert (Path(rx.get_include()) / "restorex" / "restorex.hpp").is_file()
assert (Path(rx.get_cmake_dir()) / "restorex-config.cmake").is_file()

image = np.random.default_rng(0).uniform(0, 255, (300, 400))
for dtype in ("uint8", "uint16", "int16", "float32", "float64"):
    for size in (3, 7, 11, 21):
        pixels = image.astype(dtype)
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(pixels, size // 2), (size, size))
        result = rx.median_filter(pixels, size, mode="constant", threads=2)
        np.testing.assert_array_equal(result[::9], np.median(windows[::9], axis=(2, 3)))
psf = [[0.2, 0.7, 0.1]]
np.testing.assert_allclose(
    rx.inverse_filter(rx.blur(image, psf), psf, boundary="wrap"), image, atol=1e-9
)

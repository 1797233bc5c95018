"""Process-wide settings and facts about the build."""

from dataclasses import dataclass
from pathlib import Path

from . import _core
from ._common import checks
from ._common.declarations import public, public_class
from ._fourier.back_end import hands_over_plans, pyfftw_core


@public_class
@dataclass(frozen=True)
class BuildInfo:
    """What `build_info` returns.

    ``simd`` is the instruction set in use: the best of ``simd_built`` that the CPU runs and the
    environment variable ``RESTOREX_SIMD`` allows. ``vector_extensions`` is False where the
    compiler has none, so that only its auto-vectoriser was used. Without ``openmp``,
    standard threads do the work. ``fft`` is ``"pyfftw"``, or
    ``"numpy"`` where pyFFTW is missing or ``RESTOREX_FFT=numpy`` is set. ``fft_loop`` is
    ``"native"`` if the core runs pyFFTW's plans itself, and ``"python"`` for the slower loop.
    """

    version: str
    compiler: str
    openmp: bool
    vector_extensions: bool
    simd: str
    simd_built: tuple[str, ...]
    fft: str
    fft_loop: str = "python"


@public()
def build_info() -> BuildInfo:
    """How the library was built, and what it runs on here.

    Returns
    -------
    BuildInfo
        The version, compiler, threading, instruction set and FFT in use.

    See Also
    --------
    get_num_threads : Gives the number of threads in use.
    get_cmake_dir : For linking to this build from C++.

    Examples
    --------
    >>> rx.build_info().version == rx.__version__
    True
    """
    version, compiler, openmp, vector_extensions, simd, built = _core.build_info()
    return BuildInfo(
        version,
        compiler,
        openmp,
        vector_extensions,
        simd,
        tuple(built),
        "pyfftw" if pyfftw_core() else "numpy",
        "native" if hands_over_plans() else "python",
    )


@public()
def set_num_threads(n: int | None) -> None:
    """Sets the default thread count.

    Parameters
    ----------
    n : int or None
        None goes back to ``OMP_NUM_THREADS``, or all CPUs.

    See Also
    --------
    get_num_threads : Gives the count that is in effect.
    build_info : Says whether the threads are OpenMP's.

    Examples
    --------
    >>> rx.set_num_threads(1)
    >>> rx.get_num_threads()
    1
    >>> rx.set_num_threads(None)
    """
    _core.set_num_threads(checks.thread_count(n))


@public()
def get_num_threads() -> int:
    """The default thread count.

    Returns
    -------
    int
        Capped by the CPU affinity and the container's quota.

    See Also
    --------
    set_num_threads : Changes the default.
    build_info : Says whether the threads are OpenMP's.

    Examples
    --------
    >>> rx.get_num_threads() >= 1
    True
    """
    return _core.get_num_threads()


@public()
def get_include() -> str:
    """Where the C++ headers are.

    Returns
    -------
    str
        The folder in which ``#include <restorex/restorex.hpp>`` finds them.

    See Also
    --------
    get_cmake_dir : For CMake projects, which then get the headers and the library together.
    build_info : Names the compiler that built the library.

    Examples
    --------
    >>> flag = f"-I{rx.get_include()}"
    """
    return str(Path(_core.__file__).parent / "include")


@public()
def get_cmake_dir() -> str:
    """Where the CMake package is.

    Returns
    -------
    str
        The value of ``restorex_DIR`` with which ``find_package(restorex)`` succeeds.

    See Also
    --------
    get_include : Gives the headers alone, for other build systems.
    build_info : Names the compiler that built the library, and says whether it needs OpenMP.

    Examples
    --------
    >>> command = ["cmake", "-B", "build", f"-Drestorex_DIR={rx.get_cmake_dir()}"]
    """
    return str(Path(_core.__file__).parent / "lib" / "cmake" / "restorex")

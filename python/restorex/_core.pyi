from typing import Any, Protocol

from ._types import Array

MAX_WINDOW_SIDE: int
MAX_WINDOW_PIXELS: int

def set_num_threads(threads: int, /) -> None: ...
def get_num_threads() -> int: ...
def build_info() -> tuple[str, str, bool, bool, str, list[str]]: ...

class _WindowFilter(Protocol):
    def __call__(
        self,
        image: Array,
        out: Array,
        size: tuple[int, int],
        border: int,
        cval: float,
        threads: int,
        /,
        *own: Any,
    ) -> None: ...

adaptive_dispersion: _WindowFilter
adaptive_local: _WindowFilter
adaptive_median: _WindowFilter
alpha_trimmed_mean: _WindowFilter
arithmetic_mean: _WindowFilter
contraharmonic_mean: _WindowFilter
geometric_mean: _WindowFilter
harmonic_mean: _WindowFilter
maximum: _WindowFilter
median: _WindowFilter
midpoint: _WindowFilter
minimum: _WindowFilter
rank: _WindowFilter

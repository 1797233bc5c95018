from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

from ._common.types import Array, Progress

FRAMES_EACH_WAY: int
MAX_WINDOW_SIDE: int
MAX_WINDOW_PIXELS: int
BORDERS: dict[str, int]

def use_allowed_cpus() -> None: ...
def set_num_threads(threads: int, /) -> None: ...
def get_num_threads() -> int: ...
def build_info() -> tuple[str, str, bool, bool, str, list[str]]: ...

# Sides, mask, origins, borders, cval, and whether NaNs are omitted.
_Window: TypeAlias = tuple[Sequence[int], bytes | None, Sequence[int], list[int], float, bool]

class _WindowFilter(Protocol):
    def __call__(
        self, image: Array, out: Array, window: _Window, threads: int, /, *parameters: Any
    ) -> None: ...

# By the names of the C++ functions.
WINDOW_FILTERS: dict[str, _WindowFilter]

def filter_lines(
    image: Array,
    out: Array,
    axis: int,
    side: int,
    origin: int,
    border: int,
    cval: float,
    weights: Sequence[float],
    symmetry: float,
    factor: float,
    /,
) -> None: ...
def transpose_complex(source: Array, target: Array, /) -> None: ...
def blend_with_mirror(source: Array, target: Array, factors: Array, scale: float, /) -> None: ...

class BlockOperation:
    def __call__(self, block: Array, part: slice, /) -> None: ...

class Transform:
    def __init__(self, forward: Any, backward: Any, input: Array, output: Array, /) -> None: ...
    def run_rows(
        self,
        source: Array | None,
        operation: BlockOperation,
        target: Array | None,
        count: int,
        threads: int,
        /,
    ) -> None: ...
    def run_lines(
        self,
        source: Array | None,
        operation: BlockOperation,
        target: Array | None,
        scale: float,
        threads: int,
        /,
    ) -> None: ...

class Spectrum:
    def __init__(self, lines: Array, transform: Transform | None, origin: int, /) -> None: ...
    def copy_to(self, out: Array, threads: int, /) -> None: ...

def warp(image: Array, down: Array, across: Array, /) -> Array: ...
def smooth(image: Array, radius: int, /) -> Array: ...
def solve_weights(matrices: Array, size: int, /) -> Array: ...
def gather(patches: Sequence[tuple[Array, int, int]], /) -> BlockOperation: ...
def scatter(patches: Sequence[tuple[Array, int, int]], /) -> BlockOperation: ...
def largest_magnitude(plane: Array, /) -> float: ...
def multiply(gains: Spectrum, conjugates: bool, /) -> BlockOperation: ...
def regularised_inverse(
    gains: Spectrum, along: Array, across: Array, is_squared: bool, zero_gain: float, /
) -> BlockOperation: ...
def misfit_weights(
    gains: Spectrum, along: Array, across: Array, is_squared: bool, out: Array, /
) -> BlockOperation: ...
def misfit_energies(
    gains: Spectrum, along: Array, across: Array, is_squared: bool, out: Array, /
) -> BlockOperation: ...
def weigh(weights: Array, energies: Array | None, /) -> BlockOperation: ...
def solve_toeplitz(first_columns: Array, right_sides: Array, threads: int, /) -> None: ...
def lucy_ratio(observed: Array, floor: float, least_share: float, /) -> BlockOperation: ...
def lucy_update(estimate: Array, coverage: Array, floor: float, /) -> BlockOperation: ...
def tv_shrink(
    estimate: Array,
    down: Array,
    right: Array,
    kept: Array,
    first_row: int,
    end_row: int,
    threshold: float,
    relaxation: float,
    threads: int,
    /,
) -> None: ...
def tv_divergence(down: Array, right: Array, kept: Array, /) -> BlockOperation: ...
def tv_fit(
    state: Array, observed: Array, stiffness: float, relaxation: float, /
) -> BlockOperation: ...
def tv_solve(
    divergence: Array,
    transform: Transform | None,
    scale: float,
    transfer: Array,
    along: Array,
    across: Array,
    ratio: float,
    /,
) -> BlockOperation: ...
def combine(stack: Array, out: Array, method: int, sigma: float, threads: int, /) -> None: ...
def denoise(
    frames: list[Array],
    sigmas: list[Array],
    out: list[Array],
    first: int,
    noise: list[tuple[list[float], list[float], list[float]]],
    is_best: bool,
    strength: float,
    threads: int,
    progress: Progress | None,
    /,
) -> None: ...
def shrink_dct(
    image: Array,
    out: Array,
    sigma: float,
    threshold: float,
    refines: bool,
    row_step: int,
    phase: int,
    threads: int,
    /,
) -> None: ...
def fill_smoothly(
    image: Array, spare: Array, is_free: Array, iterations: int, tension: float, threads: int, /
) -> None: ...
def pattern_weights(
    pairs: Array, out: Array, size: tuple[int, int], zero_variance: float, threads: int, /
) -> None: ...
def find_sharp_outliers(
    values: Array,
    background: Array,
    noise: Array,
    is_outlier: Array,
    cell_side: int,
    sign: float,
    least_ratio: float,
    point_ratio: float,
    significance: float,
    fringe: float,
    saturation: float,
    threads: int,
    /,
) -> None: ...
def solve_banded(bands: Array, values: Array, /) -> None: ...

"""Runs a function on each chunk of a Dask array, with a halo of its neighbours."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..arrays import real_array
from ..borders import border_indices
from ..float_errors import usual_float_errors
from ..types import Array
from ..window_shape import Window

# Takes a chunk with its halo, and the chunk's place in the array.
ChunkFilter = Callable[[Array, tuple[slice, ...]], Array]


@dataclass(frozen=True)
class _Run:
    """Consecutive lines of a padded chunk that come from one chunk of the source."""

    chunk: int
    source: slice | Array
    target: slice


@dataclass(frozen=True)
class _Span:
    """One chunk and its halo along one axis."""

    length: int
    inside: slice
    place: slice
    runs: list[_Run]


class Margin(NamedTuple):
    """A halo that starts on a multiple of ``grid``, and ends at the edge unless it ``wraps``."""

    width: int
    grid: int = 1
    wraps: bool = False


def map_windows(stack: Any, apply: ChunkFilter, window: Window, dtype: np.dtype[Any]) -> Any:
    """The halo holds the window's borders, and gives the same bits as the whole array."""
    spans = [
        _spans(chunks, partial(_window_halo, window, axis))
        for axis, chunks in enumerate(stack.chunks)
    ]
    return _map_spans(stack, apply, spans, window, window.cval, dtype)


def map_with_margins(
    stack: Any,
    apply: Callable[..., Array],
    margins: dict[int, Margin],
    dtype: np.dtype[Any],
    *others: Any,
) -> Any:
    """``others`` have the stack's chunks. ``apply`` gets theirs, with halos, after the place."""
    halos = [partial(_margin_halo, margins.get(axis, Margin(0))) for axis in range(stack.ndim)]
    return _map_spans(
        stack, apply, list(map(_spans, stack.chunks, halos)), margins, 0, dtype, *others
    )


def _map_spans(
    stack: Any,
    apply: ChunkFilter,
    spans: list[list[_Span]],
    halo: object,
    cval: float,
    dtype: np.dtype[Any],
    *others: Any,
) -> Any:
    from dask.base import tokenize
    from dask.highlevelgraph import HighLevelGraph

    if stack.size == 0:
        return stack.astype(dtype)
    # Dask's two kinds of array share no constructor, but each can be rebuilt on another graph.
    # The template is never computed. Its name must be unique, whether taken from ``name`` or
    # derived from the arguments.
    meta = np.empty((0,) * stack.ndim, dtype)
    unique = f"restorex-{tokenize(stack, apply, halo, dtype, *others)}"
    template = stack.map_blocks(_filter_chunk, unique, name=unique, meta=meta, dtype=dtype)
    name, *sources = map(_name_in_graph, (template, stack, *others))
    tasks: dict[Any, Any] = {}
    for index in np.ndindex(stack.numblocks):
        chunk_spans = [along[i] for along, i in zip(spans, index, strict=True)]
        parts = []
        pieces = itertools.product(*(span.runs for span in chunk_spans))
        for number, (source, runs) in enumerate(itertools.product(sources, pieces)):
            parts.append((f"halo-{name}", *index, number))
            tasks[parts[-1]] = partial(_cut, runs), (source, *(run.chunk for run in runs))
        tasks[(name, *index)] = partial(_filter_chunk, apply, chunk_spans, cval, dtype), *parts
    graph = HighLevelGraph.from_collections(name, tasks, dependencies=[stack, *others])
    rebuild, arguments = template.__dask_postpersist__()
    return rebuild(graph, *arguments)


def _name_in_graph(array: Any) -> str:
    """Under query planning this is not ``array.name``."""
    from dask.core import flatten

    name: str = next(flatten(array.__dask_keys__()))[0]
    return name


def _window_halo(
    window: Window, axis: int, start: int, stop: int, length: int
) -> tuple[int, Array]:
    side = window.sides[axis]
    before = side // 2 + window.origins[axis]
    # Along all axes but the last, long sums are grouped from index 0 in blocks of the window's
    # side, so a halo starts on one.
    alignment = side if axis < len(window.sides) - 1 else 1
    first = (start - before) // alignment * alignment
    positions = np.arange(first, max(stop, start + 1) + side - 1 - before)
    return first, border_indices(positions, length, window.modes[axis])


def _margin_halo(margin: Margin, start: int, stop: int, length: int) -> tuple[int, Array]:
    if margin.wraps:
        return start - margin.width, np.arange(start - margin.width, stop + margin.width) % length
    first = max(start - margin.width, 0) // margin.grid * margin.grid
    return first, np.arange(first, min(stop + margin.width, length))


def _spans(
    chunks: tuple[int, ...], halo: Callable[[int, int, int], tuple[int, Array]]
) -> list[_Span]:
    """``halo`` gives where a padded chunk starts, and the source of each of its positions."""
    edges = np.cumsum((0, *chunks)).tolist()
    spans = []
    for start, stop in itertools.pairwise(edges):
        first, sources = halo(start, stop, edges[-1]) if edges[-1] else (0, np.arange(0))
        owners = np.searchsorted(edges, sources, side="right") - 1
        cuts = [0, *(np.flatnonzero(np.diff(owners)) + 1).tolist(), len(sources)]
        runs = [
            _Run(int(owners[a]), _as_slice(sources[a:b] - edges[owners[a]]), slice(a, b))
            for a, b in itertools.pairwise(cuts)
            if a < b and owners[a] >= 0
        ]
        if not runs:
            runs = [_Run(0, slice(0, 0), slice(0, 0))]
        spans.append(
            _Span(len(sources), slice(start - first, stop - first), slice(start, stop), runs)
        )
    return spans


def _as_slice(indices: Array) -> slice | Array:
    return (
        slice(int(indices[0]), int(indices[-1]) + 1) if (np.diff(indices) == 1).all() else indices
    )


def _cut(runs: tuple[_Run, ...], chunk: Any) -> Array:
    """A thin part is copied, so that it does not keep its whole chunk in memory."""
    whole = part = real_array(chunk)
    for axis, run in enumerate(runs):
        part = part[(*[slice(None)] * axis, run.source)]
    return part if 2 * part.size > whole.size else part.copy()


@usual_float_errors
def _filter_chunk(
    apply: ChunkFilter, spans: list[_Span], cval: float, dtype: np.dtype[Any], *parts: Array
) -> Array:
    if any(span.place.start == span.place.stop for span in spans):
        return np.empty([span.place.stop - span.place.start for span in spans], dtype)
    count = math.prod(len(span.runs) for span in spans)
    padded, *others = (
        _joined(spans, cval, parts[first : first + count]) for first in range(0, len(parts), count)
    )
    place = tuple(span.place for span in spans)
    return apply(padded, place, *others)[tuple(span.inside for span in spans)]


def _joined(spans: list[_Span], cval: float, parts: tuple[Array, ...]) -> Array:
    padded = np.full([span.length for span in spans], cval, parts[0].dtype)
    for part, runs in zip(parts, itertools.product(*(span.runs for span in spans)), strict=True):
        padded[tuple(run.target for run in runs)] = part
    return padded

"""A 7 x 7 median of a 1.2 GB image, on disk from start to end. Needs 5 GB of temporary space.

Figures are megapixels per second.
"""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import zarr
from distributed import Client, LocalCluster

import harness
import restorex as rx
from harness import Case, Figure, seconds
from inputs import photograph

CHUNK, CHUNKS_A_SIDE = 2048, 12
SHAPE = (CHUNK * CHUNKS_A_SIDE,) * 2
MEGAPIXELS = SHAPE[0] * SHAPE[1] / 1e6
WORKER_LIMIT_MB = 500


def fill(array: Any) -> None:
    for top in range(0, SHAPE[0], CHUNK):
        array[top : top + CHUNK] = np.tile(photograph("uint16"), CHUNKS_A_SIDE)


def check(source: Any, result: Any) -> None:
    across_a_corner = np.s_[CHUNK - 50 : CHUNK + 50, CHUNK - 50 : CHUNK + 50]
    expected = rx.median_filter(source[across_a_corner], 7)
    np.testing.assert_array_equal(result[across_a_corner][3:-3, 3:-3], expected[3:-3, 3:-3])


def peak_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def on_cluster(folder: Path) -> Figure:
    source, result = (
        zarr.create_array(
            folder / name, shape=SHAPE, chunks=(CHUNK, CHUNK), dtype="u2", compressors=None
        )
        for name in ("in.zarr", "out.zarr")
    )
    fill(source)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    limits = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": f"{WORKER_LIMIT_MB}MB"}
    with LocalCluster(**local, **limits) as cluster, Client(cluster) as client:
        elapsed = seconds(
            lambda: rx.median_filter(da.from_zarr(source), 7).store(result, lock=False)
        )
        peak = max(client.run(peak_megabytes).values())
    check(source, result)
    return Figure(MEGAPIXELS / elapsed, f"{elapsed:.1f} s; a worker's peak is {peak:.0f} MB")


def on_memmaps(folder: Path) -> Figure:
    source, result = (np.memmap(folder / name, "u2", "w+", shape=SHAPE) for name in ("in", "out"))
    fill(source)
    source.flush()
    elapsed = seconds(lambda: rx.median_filter(source, 7, out=result).flush())
    check(source, result)
    return Figure(MEGAPIXELS / elapsed, f"{elapsed:.1f} s")


def cases() -> Iterator[Case]:
    with tempfile.TemporaryDirectory() as folder:
        yield Case(
            f"Zarr to Zarr, 2 workers of {WORKER_LIMIT_MB} MB", partial(on_cluster, Path(folder))
        )
        yield Case("memmap to memmap", partial(on_memmaps, Path(folder)))


if __name__ == "__main__":
    harness.main("large_images", __doc__, cases())

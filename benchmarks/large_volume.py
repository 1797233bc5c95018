"""Deconvolves a volume that is larger than the workers' memory, from Zarr to Zarr."""

import resource
import tempfile
from collections.abc import Iterator
from pathlib import Path

import dask.array as da
import numpy as np
import zarr
from distributed import Client, LocalCluster

import harness
import restorex as rx
from harness import Case, Figure

SHAPE, CHUNKS = (64, 2048, 2048), (64, 128, 256)
WORKERS, MEGABYTES = 2, 500
PSF = rx.gaussian_psf((9, 7, 7), (1.5, 1, 1))


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def zarr_to_zarr() -> Figure:
    rng = np.random.default_rng(0)
    beads = rx.blur(3e4 * (rng.random(CHUNKS, np.float32) < 1e-3), PSF).clip(0)
    chunk = rng.poisson(beads + 100).astype(np.float32)
    cluster = LocalCluster(
        n_workers=WORKERS,
        threads_per_worker=1,
        memory_limit=f"{MEGABYTES}MB",
        dashboard_address=None,
    )
    with tempfile.TemporaryDirectory() as folder, cluster, Client(cluster) as client:
        source, target = Path(folder, "in.zarr"), Path(folder, "out.zarr")
        stored = zarr.create_array(source, shape=SHAPE, chunks=CHUNKS, dtype="f4", compressors=None)
        for y, x in np.ndindex(stored.cdata_shape[1:]):
            stored.blocks[0, y, x] = chunk
        lazy = rx.richardson_lucy(da.from_zarr(source), PSF, 3, background=100, boundary="open")
        seconds = harness.seconds(lambda: lazy.to_zarr(target))
        peak = max(client.run(peak_megabytes).values())
    gigabytes = 4e-9 * np.prod(SHAPE)
    detail = f"{gigabytes:.1f} GB in and out in {seconds:.0f} s; workers peak at {peak:.0f} MB"
    return Figure(float(np.prod(SHAPE)) / seconds / 1e6, detail)


def cases() -> Iterator[Case]:
    yield Case(f"richardson_lucy, 3 steps, {WORKERS} workers of {MEGABYTES} MB", zarr_to_zarr)


if __name__ == "__main__":
    harness.main("large_volume", __doc__, cases())

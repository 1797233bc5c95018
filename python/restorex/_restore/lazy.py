"""Restores a Dask array: one task decides from a sample, and the others follow it."""

from functools import partial
from typing import Any, Literal

import numpy as np

from .._common.arrays import Layout
from .._common.declarations import public_function
from .._common.float_errors import usual_float_errors
from .._common.lazy.arguments import snapshot
from .._common.lazy.planes import require_whole_planes
from .._common.types import Array, Shape
from .._deblur.blurs.models import Psf
from . import loop
from .deblurring import plan_deblurring
from .loop import Settings
from .sampling import some_frames
from .steps import Step


def restore_lazily(
    image: Any, layout: Layout, psf: Psf | Literal["auto"] | None, settings: Settings
) -> Array:
    from dask.array import stack

    require_whole_planes("restore", image, layout)
    if layout.channel_axis is not None:
        image = image.rechunk({layout.channel_axis: -1})
    decide = partial(_decide, layout.shape, snapshot("psf", psf), settings)
    # An array of one object, because a delayed value cannot join arrays under query planning.
    frames = stack(some_frames(layout.images(image))).rechunk(-1)
    steps = frames.map_blocks(decide, chunks=(1, 1, 1, 1), meta=np.empty((0,) * 4, object))[0, 0, 0]
    meta = np.empty((0,) * image.ndim, settings.dtype)
    result: Array = image.map_blocks(partial(_follow, settings), steps, meta=meta, dtype=meta.dtype)
    return result


@usual_float_errors
def _decide(
    shape: Shape, psf: Psf | Literal["auto"] | None, settings: Settings, frames: Array
) -> Array:
    outcome = loop.run(frames, shape, settings)
    # Else each chunk would measure its own noise.
    measured = {"noise": outcome.details.get("noise")}
    boxed = np.empty((1, 1, 1, 1), object)
    boxed[0, 0, 0, 0] = [
        Step(step.name, measured | dict(step.kwargs)) if step.name == "denoise" else step
        for step in outcome.steps_ending_in(plan_deblurring(outcome, psf))
    ]
    return boxed


def _follow(settings: Settings, chunk: Array, boxed: Array) -> Array:
    for step in boxed.flat[0]:
        chunk = public_function(step.name)(chunk, **step.kwargs, threads=settings.threads)
    return chunk.astype(settings.dtype, copy=False)

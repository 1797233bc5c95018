"""How the arguments of a lazy call reach its tasks: as they were then, and each to its image."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import checks
from ..arrays import Layout, check_pixel_shape, given_levels, plain_array, real_or_lazy, shape_of
from ..types import Array
from . import is_lazy

_ARRAY_PROTOCOLS = ("__array__", "__array_interface__")


def snapshot(name: str, value: Any) -> Any:
    """A copy, which the caller cannot change before the result is computed."""
    if isinstance(value, str | bytes | type | np.generic) or is_lazy(value):
        return copy.copy(value)
    if isinstance(value, memoryview) or any(
        hasattr(value, protocol) for protocol in _ARRAY_PROTOCOLS
    ):
        # In the same memory order, on which the rounding of a sum depends.
        return plain_array(value, name).copy(order="K")
    if isinstance(value, Iterable) and not hasattr(value, "_fields"):
        items = [snapshot(name, item) for item in value]
        return tuple(items) if isinstance(value, tuple) else items
    return copy.copy(value)


class Split(ABC):
    """A way in which an argument's values belong to the images of a stack."""

    def align(self, name: str, value: Any, image: Any, layout: Layout) -> Any:
        """A Dask array whose chunks pair with the image's."""
        import dask.array

        values = self._on_axes(name, value, image.shape, layout)
        chunks = tuple(
            lengths if length == sum(lengths) else (1,)
            for lengths, length in zip(image.chunks, values.shape, strict=True)
        )
        lazy: Any = values if is_lazy(values) else dask.array.from_array(values.copy(), chunks)
        return lazy.rechunk(chunks)

    @abstractmethod
    def _on_axes(self, name: str, value: Any, shape: tuple[int, ...], layout: Layout) -> Array:
        """The checked values, in a shape that broadcasts to ``shape``."""

    @abstractmethod
    def argument(self, values: Array) -> Any:
        """What the function takes, from values in the shape of one image."""


class LevelPerImage(Split):
    """A number for each image, shared by its channels, or one for all."""

    def _on_axes(self, name: str, value: Any, shape: tuple[int, ...], layout: Layout) -> Array:
        image_axes = [axis for axis in (*layout.axes, layout.channel_axis) if axis is not None]
        batch = tuple(length for axis, length in enumerate(shape) if axis not in image_axes)
        return np.expand_dims(given_levels(name, value, batch), image_axes)

    def argument(self, values: Array) -> Any:
        return values.flat[0]


class ValuePerPixel(Split):
    """An array of the stack's shape, or of one plane's for all. A Dask array stays lazy."""

    def _on_axes(self, name: str, value: Any, shape: tuple[int, ...], layout: Layout) -> Array:
        values = real_or_lazy(value, name)
        check_pixel_shape(name, values.shape, shape, layout)
        if values.shape == shape:
            return values
        stack = values[(np.newaxis,) * len(layout.batch_shape)]
        return stack.transpose(np.argsort(layout.order).tolist())

    def argument(self, values: Array) -> Any:
        return values


class SigmaMap(ValuePerPixel):
    """One that `sigma_map` has already put on the stack's axes."""

    def _on_axes(self, name: str, value: Any, shape: tuple[int, ...], layout: Layout) -> Array:
        sigmas: Array = value
        return sigmas

    def spread(self, sigmas: Array, image: Any, layout: Layout) -> Any:
        """In the image's shape and chunks."""
        aligned = self.align("", sigmas, image, layout)
        meta = np.empty((0,) * image.ndim, sigmas.dtype)
        return image.map_blocks(_spread, aligned, meta=meta, dtype=sigmas.dtype)


def _spread(chunk: Array, values: Array) -> Array:
    return np.broadcast_to(values, chunk.shape, subok=True)


class NumberOrValuePerPixel(ValuePerPixel):
    def _on_axes(self, name: str, value: Any, shape: tuple[int, ...], layout: Layout) -> Array:
        if not shape_of(value):
            return np.full((1,) * len(shape), checks.number(name, value))
        return super()._on_axes(name, value, shape, layout)

    def argument(self, values: Array) -> Any:
        return values if any(values.strides) else values.flat[0]

"""What counts as an image, and which of its axes are rows and columns."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import checks
from .lazy import is_lazy
from .masked import refuse_masked
from .types import Array, Axes, Shape, Sides
from .wording import either


def real_array(value: Any, name: str = "image") -> Array:
    array = value if type(value) is np.ndarray else plain_array(value, name)
    check_real(array.dtype, name)
    return array


def plain_array(value: Any, name: str) -> Array:
    """``np.asarray``, for values whose meaning survives it."""
    if is_lazy(value):  # Under query planning, NumPy does not know how to convert one.
        value = value.compute()
    refuse_masked(value, name)
    if getattr(value, "mode", None) in ("P", "PA"):
        raise TypeError(f"{name} holds palette indices; call .convert('RGB') on it first")
    return as_array(value)


def as_array(value: Any) -> Array:
    """``np.asarray``, which would wrap a tensor that offers only DLPack as a single object."""
    if type(value) is np.ndarray:
        return value
    if hasattr(value, "__dlpack__") and not hasattr(value, "__array__"):
        return np.from_dlpack(value)
    return np.asarray(value)


def real_or_lazy(value: Any, name: str = "image") -> Array:
    """For functions that read a Dask array only in parts."""
    if type(value) is np.ndarray or not is_lazy(value):
        return real_array(value, name)
    check_lazy(value, name)
    lazy: Array = value
    return lazy


def shape_of(value: Any) -> tuple[int, ...]:
    """``np.shape``, which a Dask array refuses under query planning."""
    return tuple(value.shape) if is_lazy(value) else np.shape(value)


def check_lazy(image: Any, name: str = "image") -> None:
    refuse_masked(image, name)
    check_real(image.dtype, name)
    if np.isnan(image.shape).any():
        raise ValueError(
            f"{name} has chunks of unknown size; call {name}.compute_chunk_sizes() first"
        )


def frequency_array(value: Any, name: str) -> Array:
    """Finite real or complex values, one for each frequency of an image."""
    array = plain_array(value, name)
    is_complex = array.dtype.kind == "c"
    if not is_complex:
        check_real(array.dtype, name)
    if array.ndim != 2:
        raise ValueError(f"{name} must be a 2-D array of the image's shape, got {array.shape}")
    require_finite(array, name)
    return array if array.dtype.char in "fdFD" else array.astype(complex if is_complex else float)


def check_real(dtype: np.dtype[Any], name: str = "image") -> None:
    if dtype.kind not in "buif":
        hint = "; take its real part or its magnitude first" if dtype.kind == "c" else ""
        raise TypeError(f"{name} must hold booleans, integers or floats, got dtype {dtype}{hint}")


def require_finite(array: Array, name: str = "image") -> None:
    if array.dtype.kind not in "fc" or array.size == 0:
        return
    with np.errstate(all="ignore"):
        if np.isfinite(array.sum()):
            return
    nans, infinities = np.count_nonzero(np.isnan(array)), np.count_nonzero(np.isinf(array))
    if nans or infinities:
        remedy = either("remove_impulse_noise", "`restorex filter remove-impulse-noise`")
        hint = f"; {remedy} fills such pixels in" if name == "image" else ""
        raise ValueError(
            f"{name} must be finite, but holds {nans} NaN and {infinities} infinite values{hint}"
        )


def require_pixels(array: Array, name: str = "image") -> None:
    if array.size == 0:
        raise ValueError(f"{name} must hold at least one pixel, got shape {array.shape}")


def given_levels(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    """A noise level for each plane of a batch."""
    levels = real_array(value, name).astype(float)
    if levels.shape not in ((), shape):
        raise ValueError(
            f"{name} must be one number, or one per plane in the shape {shape}, "
            f"got shape {levels.shape}"
        )
    for level in levels.flat:
        checks.number(name, level, 0)
    return np.full(shape, levels)


class AxisSplit:
    """Splits an array's axes into batch axes and those that are worked on."""

    __slots__ = ("axes", "batch_shape", "channel_axis", "order")

    def __init__(
        self, shape: tuple[int, ...], channel_axis: int | None, axes: tuple[int, ...]
    ) -> None:
        self.channel_axis, self.axes = channel_axis, axes
        self.order = axes
        self.batch_shape: tuple[int, ...] = ()
        if len(axes) < len(shape):
            batch = tuple(axis for axis in range(len(shape)) if axis not in axes)
            self.order = batch + axes
            self.batch_shape = tuple(shape[axis] for axis in batch)

    def stack(self, array: Array) -> Array:
        """A view with the batch axes first."""
        return array.transpose(self.order)

    def planes(self, array: Array) -> Iterator[Array]:
        stack = self.stack(array)
        return (stack[index] for index in np.ndindex(self.batch_shape))

    def per_plane(self, values: Any) -> Any:
        """One number for a single image, and an array of the batch's shape otherwise."""
        array = np.array(values).reshape(self.batch_shape)
        return array if self.batch_shape else array.item()


class Layout(AxisSplit):
    """For work on two image axes."""

    __slots__ = ("shape",)

    def __init__(self, shape: tuple[int, ...], channel_axis: int | None, axes: Axes) -> None:
        found = (0, 1)
        if len(shape) != 2 or channel_axis is not None or axes is not None:
            channel_axis, found = _find_axes(shape, channel_axis, axes)
        super().__init__(shape, channel_axis, found)
        self.shape: Shape = (shape[found[0]], shape[found[1]])

    @property
    def sides(self) -> Sides:
        return self.shape

    def images(self, array: Array) -> Array:
        """A view that ends in (channels, rows, cols)."""
        if self.channel_axis is None:
            return self.stack(array)[..., np.newaxis, :, :]
        # Not np.moveaxis, which Dask lacks under query planning.
        image_axes = (self.channel_axis, *self.axes)
        return array.transpose(
            (*(axis for axis in range(array.ndim) if axis not in image_axes), *image_axes)
        )


class VolumeLayout(Layout):
    """For work on three axes. Its `planes` are volumes."""

    __slots__ = ("_sides",)

    def __init__(self, shape: tuple[int, ...], channel_axis: int | None, axes: Axes) -> None:
        AxisSplit.__init__(self, shape, *_find_volume_axes(shape, channel_axis, axes))
        self._sides = tuple(shape[axis] for axis in self.axes)
        self.shape = self._sides[1], self._sides[2]

    @property
    def sides(self) -> Sides:
        return self._sides


class StackLayout(Layout):
    """For work across the frames of a stack. The first of its three axes is depth or time."""

    __slots__ = ()

    def __init__(self, shape: tuple[int, ...], channel_axis: int | None, axes: Axes) -> None:
        if len(shape) - (channel_axis is not None) < 3:
            raise ValueError(f"three axes need a stack of frames, but image has shape {shape}")
        AxisSplit.__init__(self, shape, *_find_volume_axes(shape, channel_axis, axes))
        self.shape = shape[self.axes[1]], shape[self.axes[2]]

    def images(self, array: Array) -> Array:
        """A view that ends in (frames, channels, rows, cols)."""
        if self.channel_axis is None:
            return self.stack(array)[..., np.newaxis, :, :]
        last = (self.axes[0], self.channel_axis, *self.axes[1:])
        return array.transpose((*(axis for axis in range(array.ndim) if axis not in last), *last))


def layout_for(psf: Any) -> type[Layout]:
    """A kernel with three axes makes a function work on volumes."""
    return VolumeLayout if np.ndim(psf) == 3 else Layout


def check_pixel_shape(
    name: str, given: tuple[int, ...], shape: tuple[int, ...], layout: Layout
) -> None:
    if given not in (shape, layout.sides):
        raise ValueError(
            f"{name} must have the shape {shape} of the image, or of one plane, got {given}"
        )


def _find_volume_axes(
    shape: tuple[int, ...], channel_axis: int | None, axes: Axes
) -> tuple[int | None, tuple[int, ...]]:
    ndim = len(shape)
    if ndim - (channel_axis is not None) < 3:
        beside = "" if channel_axis is None else " beside channel_axis"
        raise ValueError(
            f"a 3-D psf needs a volume, with three axes{beside}, but image has shape {shape}; "
            "for planes, pass a 2-D kernel"
        )
    if channel_axis is not None:
        channel_axis = checks.integer("channel_axis", channel_axis, -ndim, ndim - 1) % ndim
    if axes is None:
        found = tuple(axis for axis in range(ndim) if axis != channel_axis)
        if len(found) > 3:
            raise ValueError(
                f"image has shape {shape}, so say which axes are the volume: axes=(-3, -2, -1) "
                "for a series, or channel_axis= for channels"
            )
        return channel_axis, found
    if np.shape(axes) != (3,):
        raise ValueError(f"with a 3-D psf, axes must be three, such as (-3, -2, -1), got {axes!r}")
    found = tuple(checks.integer("axes", axis, -ndim, ndim - 1) % ndim for axis in axes)
    if len(set(found) - {channel_axis}) < 3:
        raise ValueError(f"axes must be three different axes other than channel_axis, got {axes!r}")
    return channel_axis, found


def _find_axes(
    shape: tuple[int, ...], channel_axis: int | None, axes: Axes
) -> tuple[int | None, tuple[int, int]]:
    ndim = len(shape)
    if ndim < 2:
        hint = "; for a signal, pass signal[np.newaxis]" if ndim else ""
        raise ValueError(f"image must have at least 2 axes, got shape {shape}{hint}")
    if channel_axis is not None:
        channel_axis = checks.integer("channel_axis", channel_axis, -ndim, ndim - 1) % ndim
        if ndim == 2:
            raise ValueError(
                f"channel_axis was given, but an image of shape {shape} has no axis to spare for "
                "channels; leave it out"
            )
    if axes is None:
        if channel_axis is None or ndim > 3:
            raise ValueError(
                f"image has shape {shape}, so say which axes are the image: channel_axis=-1 for "
                "(rows, cols, channels), or axes=(-2, -1) for a stack; with over 3 axes, use axes"
            )
        first, second = (axis for axis in range(3) if axis != channel_axis)
        return channel_axis, (first, second)
    if np.shape(axes) != (2,):
        raise ValueError(f"axes must be the two image axes, such as (-2, -1), got {axes!r}")
    first, second = (checks.integer("axes", axis, -ndim, ndim - 1) % ndim for axis in axes)
    if first == second or channel_axis in (first, second):
        raise ValueError(f"axes must be two different axes other than channel_axis, got {axes!r}")
    return channel_axis, (first, second)

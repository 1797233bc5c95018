"""Checks which axes a window spans, its shape, its origin and its borders."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from . import checks, dtypes
from .arrays import AxisSplit, real_array
from .types import Modes, Shape, Size, WindowAxes

BORDERS = _core.BORDERS | {"symmetric": _core.BORDERS["reflect"], "edge": _core.BORDERS["nearest"]}


class Window(NamedTuple):
    """Each tuple has an entry for each axis. ``mask`` is in C order, and None for a box."""

    sides: tuple[int, ...]
    mask: bytes | None
    origins: tuple[int, ...]
    modes: tuple[str, ...]
    cval: float
    omits_nans: bool

    @property
    def pixels(self) -> int:
        return math.prod(self.sides) if self.mask is None else self.mask.count(1)

    def among(self, before: int, after: int = 0) -> "Window":
        """With that many batch axes before and after its own."""

        def padded(entries: tuple[Any, ...], blank: Any) -> tuple[Any, ...]:
            return (blank,) * before + entries + (blank,) * after

        sides, origins, modes = (
            padded(self.sides, 1),
            padded(self.origins, 0),
            padded(self.modes, "nearest"),
        )
        return Window(sides, self.mask, origins, modes, self.cval, self.omits_nans)

    def transposed(self, order: list[int]) -> "Window":
        def turned(entries: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple([entries[axis] for axis in order])

        mask = (
            self.mask
            and np.frombuffer(self.mask, bool).reshape(self.sides).transpose(order).tobytes()
        )
        return self._replace(
            sides=turned(self.sides),
            mask=mask,
            origins=turned(self.origins),
            modes=turned(self.modes),
        )

    def for_core(self) -> "_core._Window":
        borders = [BORDERS[mode] for mode in self.modes]
        return self.sides, self.mask, self.origins, borders, self.cval, self.omits_nans


def place_window(
    shape: tuple[int, ...],
    dtype: dtypes.DType,
    size: Size,
    footprint: ArrayLike | None,
    origin: Size,
    mode: Modes,
    cval: float,
    nan_policy: str,
    channel_axis: int | None,
    axes: WindowAxes,
    size_name: str,
) -> tuple[AxisSplit, Window]:
    """The window has an entry for each of the split's ``axes``."""
    mask = None
    if footprint is not None:
        size, mask = _footprint_mask(footprint)
    elif type(size) is not int and np.ndim(np.asarray(size, object)) > 1:
        raise ValueError(
            "size must be an integer, or one for each axis; pass an array as footprint="
        )
    name = size_name if footprint is None else "footprint"
    layout = _window_axes(shape, name, size, channel_axis, axes)
    count = len(layout.axes)
    sides = tuple([checks.integer(name, side, 1) for side in _for_each_axis(name, size, count)])
    check_limit(name, sides)
    origins = (0,) * count
    if type(origin) is not int or origin:
        origins = tuple(
            checks.integer(f"origin, for a side of {side},", shift, -(side // 2), (side - 1) // 2)
            for shift, side in zip(_for_each_axis("origin", origin, count), sides, strict=True)
        )
    modes = tuple(
        [checks.choice("mode", name, BORDERS) for name in _for_each_axis("mode", mode, count)]
    )
    value = dtypes.pixel_value("cval", cval, dtype) if "constant" in modes else 0.0
    omits_nans = checks.choice("nan_policy", nan_policy, ("propagate", "omit")) == "omit"
    return layout, Window(sides, mask, origins, modes, value, omits_nans)


def window_size(size: Size, name: str = "size") -> Shape:
    """For a window that is always a 2-D box."""
    sides = checks.sides(name, size)
    check_limit(name, sides)
    return sides


def check_limit(name: str, sides: tuple[int, ...]) -> None:
    if max(sides) > _core.MAX_WINDOW_SIDE or math.prod(sides) > _core.MAX_WINDOW_PIXELS:
        subject = "the window of sigma" if name == "sigma" else name
        raise ValueError(
            f"{subject} is over the limit of {_core.MAX_WINDOW_SIDE} pixels a side and "
            f"{_core.MAX_WINDOW_PIXELS} in all, got {' x '.join(map(str, sides))}"
        )


def _is_sequence(value: Any) -> bool:
    return not isinstance(value, int | str) and (
        isinstance(value, tuple | list) or np.ndim(value) > 0
    )


def _for_each_axis(name: str, value: Any, count: int) -> tuple[Any, ...]:
    if not _is_sequence(value):
        return (value,) * count
    if len(value) != count:
        got = {"footprint": f"shape {value}", "sigma": len(value)}.get(name, repr(value))
        wanted = "an axis" if name == "footprint" else "one value for all or an entry"
        raise ValueError(
            f"{name} must have {wanted} for each of the {count} filtered axes, got {got}"
        )
    return tuple(value)


def _footprint_mask(footprint: ArrayLike) -> tuple[tuple[int, ...], bytes | None]:
    values = real_array(footprint, "footprint")
    if values.ndim == 0:
        raise ValueError(f"footprint must be an array, such as rx.disk(3), got {footprint!r}")
    check_limit("footprint", values.shape)
    mask = values != 0
    if not mask.any():
        raise ValueError(f"footprint is empty: none of its {values.size} values is true")
    if values.dtype.kind != "b" and not (values[mask] == values.flat[mask.argmax()]).all():
        raise ValueError(
            "footprint must be true or false at each pixel, but holds weights or NaN; "
            "pass a comparison such as footprint > 0"
        )
    return values.shape, None if mask.all() else mask.tobytes()


def _window_axes(
    shape: tuple[int, ...], name: str, size: Any, channel_axis: int | None, axes: WindowAxes
) -> AxisSplit:
    ndim = len(shape)
    if ndim == 0:
        raise ValueError("image must have at least 1 axis, got a single value")
    if channel_axis is not None:
        channel_axis = checks.integer("channel_axis", channel_axis, -ndim, ndim - 1) % ndim
    if axes is not None:
        return AxisSplit(shape, channel_axis, _given_axes(axes, ndim, channel_axis))
    others = tuple([axis for axis in range(ndim) if axis != channel_axis])
    entries = len(size) if _is_sequence(size) else None
    if channel_axis is not None and ndim <= 2 and (entries, ndim) != (1, 2):
        raise ValueError(
            f"channel_axis was given, but an image of shape {shape} has no axis to spare for "
            "channels; leave it out, or for signals with channels name their axis in axes"
        )
    if len(others) > 2 and entries is None:
        raise ValueError(
            f"image has shape {shape}, so say which axes are the image: channel_axis=-1 for "
            f"(rows, cols, channels), axes=(-2, -1) for a stack, or {name}={(3,) * len(others)} "
            "for a window along every axis"
        )
    if len(others) > 2 and entries != len(others):
        raise ValueError(
            f"image has shape {shape} but {name} has {entries} axes, so say which axes are the "
            "image: channel_axis=-1 for (rows, cols, channels), or axes=(-2, -1) for a stack"
        )
    return AxisSplit(shape, channel_axis, others)


def _given_axes(axes: Any, ndim: int, channel_axis: int | None) -> tuple[int, ...]:
    listed = axes if _is_sequence(axes) else (axes,)
    found = tuple([checks.integer("axes", axis, -ndim, ndim - 1) % ndim for axis in listed])
    if not found or len(set(found)) < len(found) or channel_axis in found:
        raise ValueError(
            f"axes must be one or more different axes other than channel_axis, got {axes!r}"
        )
    return found

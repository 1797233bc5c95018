"""Additive noise that is defined by its spectrum. The image's axes are the shape's last two."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common import checks
from .._common.checks import set_fields
from .._common.declarations import public_class
from .._common.types import Array
from .._frequency.notches import as_centres
from .laws import AdditiveNoise


@public_class
@dataclass(frozen=True, kw_only=True)
class WhiteNoise(AdditiveNoise):
    """Random phases, and an unnormalised DFT of exactly ``amplitude`` at every frequency.

    A pixel's root mean square is therefore ``amplitude / sqrt(rows * cols)``.
    """

    amplitude: float

    def __post_init__(self) -> None:
        set_fields(self, amplitude=checks.number("amplitude", self.amplitude, 0))

    def _draw(self, shape: tuple[int, ...], rng: "np.random.Generator") -> Array:
        noise = rng.standard_normal(shape)
        if noise.size == 0:
            return noise
        axes = tuple(range(len(shape)))[-2:]
        phases = np.exp(1j * np.angle(np.fft.rfftn(noise, axes=axes)))
        return np.fft.irfftn(self.amplitude * phases, shape[-2:], axes)


@public_class
@dataclass(frozen=True, kw_only=True)
class PeriodicNoise(AdditiveNoise):
    """The sum of ``amplitude cos(2π (u row / M + v col / N) + phase)`` over ``(u, v)`` pairs.

    ``amplitude`` and ``phase``, in radians, are one number or one for each pair.
    """

    frequencies: Sequence[Any]
    amplitude: float | Sequence[float]
    phase: float | Sequence[float] = 0

    def __post_init__(self) -> None:
        pairs = tuple(map(tuple, as_centres(self.frequencies, "frequencies").tolist()))
        set_fields(
            self,
            frequencies=pairs,
            amplitude=_for_each("amplitude", self.amplitude, len(pairs)),
            phase=_for_each("phase", self.phase, len(pairs)),
        )

    def _draw(self, shape: tuple[int, ...], rng: "np.random.Generator") -> Array:
        if len(shape) < 2:
            raise ValueError(f"periodic noise needs a shape with rows and columns, got {shape}")
        u, v = np.reshape(self.frequencies, (-1, 2)).T
        down, across = (
            np.exp(2j * np.pi * np.outer(np.arange(n) / max(n, 1), f))
            for n, f in zip(shape[-2:], (u, v), strict=True)
        )
        phasors = np.multiply(self.amplitude, np.exp(1j * np.array(self.phase)))
        return np.broadcast_to(((down * phasors) @ across.T).real, shape).copy()


def _for_each(name: str, value: Any, count: int) -> float | tuple[float, ...]:
    if np.ndim(value) == 0:
        return checks.number(name, value)
    if len(value) != count:
        raise ValueError(f"{name} must be one number or {count}, one per frequency, got {value!r}")
    return tuple(checks.number(name, item) for item in value)

"""Additive noise that follows a probability law."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._common import checks
from .._common.arrays import real_array
from .._common.checks import set_fields
from .._common.declarations import public_class
from .._common.float_errors import usual_float_errors
from .._common.types import Array, Size

Rng: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"


def generator(rng: Rng) -> "np.random.Generator":
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        message = f"rng must be a seed of 0 or more or a np.random.Generator, got {rng!r}"
        raise type(error)(message) from None


class AdditiveNoise(ABC):
    @usual_float_errors
    def sample(self, shape: Size, rng: Rng = None) -> Array:
        """Noise in float64. ``rng`` is a seed or a ``np.random.Generator``."""
        sides = tuple(checks.integer("shape", n, 0) for n in np.atleast_1d(shape).tolist())
        return self._draw(sides, generator(rng))

    @abstractmethod
    def _draw(self, shape: tuple[int, ...], rng: "np.random.Generator") -> Array: ...


class Law(AdditiveNoise):
    """Noise that is independent from pixel to pixel."""

    if TYPE_CHECKING:

        @property
        def mean(self) -> float: ...

    @property
    @abstractmethod
    def variance(self) -> float:
        """The square of the standard deviation."""

    @usual_float_errors
    def pdf(self, z: ArrayLike) -> Array:
        """The probability density at ``z``."""
        values = real_array(z, "z").astype(float)
        with np.errstate(all="ignore"):
            density = np.where(np.isinf(values), 0, self._density(values))
        return np.where(np.isnan(values), np.nan, density)[()]

    @abstractmethod
    def _density(self, z: Array) -> Array: ...


@public_class
@dataclass(frozen=True, kw_only=True)
class GaussianNoise(Law):
    """Normal noise with standard deviation ``sigma``, in the image's units."""

    sigma: float
    mean: float = 0

    def __post_init__(self) -> None:
        set_fields(
            self,
            sigma=checks.number("sigma", self.sigma, 0),
            mean=checks.number("mean", self.mean),
        )

    @property
    def variance(self) -> float:
        return self.sigma**2

    def _density(self, z: Array) -> Array:
        if self.sigma == 0:
            return np.where(z == self.mean, np.inf, 0.0)
        bell: Array = np.exp(-0.5 * ((z - self.mean) / self.sigma) ** 2)
        return bell / (self.sigma * math.sqrt(2 * math.pi))

    def _draw(self, shape: tuple[int, ...], rng: "np.random.Generator") -> Array:
        return rng.normal(self.mean, self.sigma, shape)


@public_class
@dataclass(frozen=True, kw_only=True)
class RayleighNoise(Law):
    """Density ``(2 / b) (z - a) exp(-(z - a)² / b)`` from ``a`` upwards."""

    a: float = 0
    b: float

    def __post_init__(self) -> None:
        set_fields(self, a=checks.number("a", self.a), b=checks.positive("b", self.b))

    @property
    def mean(self) -> float:
        return self.a + math.sqrt(math.pi * self.b / 4)

    @property
    def variance(self) -> float:
        return self.b * (4 - math.pi) / 4

    def _density(self, z: Array) -> Array:
        above = np.maximum(z - self.a, 0)
        return np.asarray(2 / self.b * above * np.exp(-(above**2) / self.b))

    def _draw(self, shape: tuple[int, ...], rng: "np.random.Generator") -> Array:
        return self.a + rng.rayleigh(math.sqrt(self.b / 2), shape)


@public_class
@dataclass(frozen=True, kw_only=True)
class ErlangNoise(Law):
    """Gamma noise of rate ``a`` and integer shape ``b``: ``a^b z^(b-1) exp(-a z) / (b - 1)!``."""

    a: float
    b: int

    def __post_init__(self) -> None:
        shape = checks.number("b", self.b, 1)
        if not shape.is_integer():
            raise ValueError(f"b must be a whole number, got {self.b}")
        set_fields(self, a=checks.positive("a", self.a), b=int(shape))

    @property
    def mean(self) -> float:
        return self.b / self.a

    @property
    def variance(self) -> float:
        return self.b / self.a**2

    def _density(self, z: Array) -> Array:
        power = (self.b - 1) * np.log(self.a * z) if self.b > 1 else 0
        return np.where(z >= 0, self.a * np.exp(power - self.a * z - math.lgamma(self.b)), 0.0)

    def _draw(self, shape: tuple[int, ...], rng: "np.random.Generator") -> Array:
        return rng.gamma(self.b, 1 / self.a, shape)


@public_class
@dataclass(frozen=True, kw_only=True)
class ExponentialNoise(Law):
    """Density ``a exp(-a z)`` from 0 upwards."""

    a: float

    def __post_init__(self) -> None:
        set_fields(self, a=checks.positive("a", self.a))

    @property
    def mean(self) -> float:
        return 1 / self.a

    @property
    def variance(self) -> float:
        return 1 / self.a**2

    def _density(self, z: Array) -> Array:
        return np.where(z >= 0, self.a * np.exp(-self.a * z), 0.0)

    def _draw(self, shape: tuple[int, ...], rng: "np.random.Generator") -> Array:
        return rng.exponential(1 / self.a, shape)


@public_class
@dataclass(frozen=True, kw_only=True)
class UniformNoise(Law):
    """Equally likely anywhere from ``a`` to ``b``."""

    a: float
    b: float

    def __post_init__(self) -> None:
        set_fields(self, a=checks.number("a", self.a), b=checks.number("b", self.b))
        if self.a >= self.b:
            raise ValueError(f"a must be less than b, got a={self.a:g} and b={self.b:g}")

    @property
    def mean(self) -> float:
        return (self.a + self.b) / 2

    @property
    def variance(self) -> float:
        return (self.b - self.a) ** 2 / 12

    def _density(self, z: Array) -> Array:
        return np.where((self.a <= z) & (z <= self.b), 1 / (self.b - self.a), 0.0)

    def _draw(self, shape: tuple[int, ...], rng: "np.random.Generator") -> Array:
        return rng.uniform(self.a, self.b, shape)

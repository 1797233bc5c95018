"""Adding noise to an image, and the two models that depend on the image."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._common import checks, dtypes
from .._common.arrays import Layout, real_array, require_finite
from .._common.checks import set_fields
from .._common.declarations import public, public_class
from .._common.types import Array, Axes
from .laws import AdditiveNoise, Law, Rng, generator


@public_class
@dataclass(frozen=True, kw_only=True)
class ImpulseNoise:
    """Sets each pixel to ``low`` with probability ``pepper`` and to ``high`` with ``salt``.

    The levels default to the range of 8- and 16-bit types, and else to the image's own extremes.
    A constant image of such a type has none, so the level must be given.
    """

    pepper: float = 0
    salt: float = 0
    low: float | None = None
    high: float | None = None

    def __post_init__(self) -> None:
        set_fields(
            self,
            **{name: checks.number(name, getattr(self, name), 0, 1) for name in ("pepper", "salt")},
        )
        if self.pepper + self.salt > 1 + 1e-12:
            raise ValueError(
                f"pepper + salt must be at most 1, got {self.pepper:g} + {self.salt:g}"
            )
        for name in ("low", "high"):
            if getattr(self, name) is not None:
                checks.number(name, getattr(self, name))


@public_class
@dataclass(frozen=True, kw_only=True)
class PoissonNoise:
    """Photon noise: ``Poisson(scale x) / scale``, where ``scale`` is the photons per grey level."""

    scale: float = 1

    def __post_init__(self) -> None:
        set_fields(self, scale=checks.positive("scale", self.scale))


Noise: TypeAlias = AdditiveNoise | ImpulseNoise | PoissonNoise


@public()
def add_noise(
    image: ArrayLike,
    noise: Noise,
    *,
    rng: Rng = None,
    channel_axis: int | None = None,
    axes: Axes = None,
) -> Array:
    """Adds simulated noise to a copy of an image.

    Parameters
    ----------
    image : array_like
        Of any real type.
    noise : noise model
        Such as `GaussianNoise`, `ImpulseNoise` or `PoissonNoise`.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, which makes the noise repeatable.
    channel_axis, axes
        As in `median_filter`. Only `WhiteNoise` and `PeriodicNoise` need them; the other models
        take any shape.

    Returns
    -------
    ndarray
        Of the image's shape and dtype. Integers are rounded and saturated; floats are not clipped.

    See Also
    --------
    blur : Simulates a blur; apply it before the noise.
    fit_noise : Finds the model that matches a real image's noise.

    Examples
    --------
    >>> rx.add_noise(np.uint8([[0, 250]]), rx.GaussianNoise(sigma=0, mean=10))
    array([[ 10, 255]], dtype=uint8)
    """
    array, source = real_array(image), generator(rng)
    dtype = dtypes.native(array.dtype)
    if not isinstance(noise, Noise):
        raise TypeError(
            f"noise must be a noise model, such as GaussianNoise(sigma=10), got {noise!r}"
        )
    is_pattern = isinstance(noise, AdditiveNoise) and not isinstance(noise, Law)
    if is_pattern or channel_axis is not None or axes is not None:
        layout = Layout(array.shape, channel_axis, axes)
    if isinstance(noise, ImpulseNoise):
        return _with_impulses(array.astype(dtype), noise, source)
    values = dtypes.to_float64(array)
    if isinstance(noise, PoissonNoise):
        return dtypes.cast(_photon_counts(values, noise.scale, source) / noise.scale, dtype)
    if is_pattern:
        drawn = noise.sample(layout.stack(array).shape, source).transpose(np.argsort(layout.order))
    else:
        drawn = noise.sample(array.shape, source)
    return dtypes.cast(values + drawn, dtype)


def _with_impulses(image: Array, noise: ImpulseNoise, rng: "np.random.Generator") -> Array:
    defaults: tuple[float, float] = (0, 0)
    if dtypes.has_natural_range(image.dtype):
        defaults = dtypes.value_range(image.dtype)
    elif (finite := image[np.isfinite(image)]).size:
        defaults = finite.min(), finite.max()
    low, high = (
        default if given is None else dtypes.pixel_value(name, given, image.dtype)
        for name, given, default in zip(
            ("low", "high"), (noise.low, noise.high), defaults, strict=True
        )
    )
    if defaults[0] == defaults[1] and image.size:
        for kind, name in (("salt", "high"), ("pepper", "low")):
            if getattr(noise, kind) and getattr(noise, name) is None:
                raise ValueError(
                    f"this {image.dtype.name} image has no range of values to take the level of "
                    f"{kind} from; give {name}, as in ImpulseNoise({kind}=..., {name}=...)"
                )
    draw = rng.random(image.shape)
    image[draw < noise.pepper + noise.salt] = high
    image[draw < noise.pepper] = low
    return image


def _photon_counts(values: Array, scale: float, rng: "np.random.Generator") -> Array:
    require_finite(values)
    least, most = values.min(initial=0), values.max(initial=0)
    # A blur by FFT leaves black a rounding error below 0.
    if least < -1e-6 * most:
        raise ValueError(f"Poisson noise needs pixels of 0 or more, got {least:g}; clip them first")
    if most * scale > 1e18:
        raise ValueError(
            f"scale={scale:g} asks for {most * scale:g} photons, over the limit of 1e18"
        )
    return np.asarray(rng.poisson(np.maximum(values, 0) * scale))

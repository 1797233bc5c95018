"""Names the noise of a flat strip, by the likelihood of its histogram.

Bins make rounding harmless, and as the outer two are open, clipping too.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._common.arrays import real_array, require_finite
from .._common.declarations import public, public_class
from .._common.nodata import is_nodata
from .._common.optimise import minimise
from .._common.types import Array
from .adding import ImpulseNoise
from .laws import ErlangNoise, ExponentialNoise, GaussianNoise, Law, RayleighNoise, UniformNoise

_FEWEST_SAMPLES = 16
_BINS = 48
_ERLANG_SHAPES = (*range(2, 13), 14, 16, 20, 25, 32, 48, 64)
# The chance of a stray pixel, so that one does not rule a bounded law out.
_STRAY = 1e-6

Cdf = Callable[[Array], Array]


@public_class
@dataclass(frozen=True)
class NoiseFit:
    """The samples are ``offset`` plus noise that follows ``model``.

    ``offset`` is 0 for models with a position of their own. For `ImpulseNoise` it is the level of
    the pixels that were not hit. ``score`` is the histogram's log-likelihood per sample, relative
    to a perfect fit and less a charge for each parameter: higher is better, and 0 the limit.
    """

    model: Law | ImpulseNoise
    offset: float
    score: float


@public()
def fit_noise(samples: ArrayLike, *, nodata: float | None = None) -> list[NoiseFit]:
    """Fits each model to the pixels of a flat strip, and lists the fits best first.

    The models are Gaussian, Rayleigh, Erlang, exponential, uniform and impulse noise. Rounding and
    clipping are allowed for. The simpler model wins a tie.

    Parameters
    ----------
    samples
        At least 16 finite values, in any shape.
    nodata
        Pixels of this value, which may be NaN, take no part.

    Returns
    -------
    list of NoiseFit
        One for each model, or a single one for constant samples.

    See Also
    --------
    find_flat_region : Finds a region to take the samples from.
    estimate_noise : Measures a camera's noise from the whole image, for `denoise`.

    Examples
    --------
    >>> best = rx.fit_noise(50 + rx.ExponentialNoise(a=0.1).sample(4000, rng=0))[0]
    >>> type(best.model).__name__, round(best.model.a, 2), round(best.offset)
    ('ExponentialNoise', 0.1, 50)
    """
    given = real_array(samples, "samples")
    values = given[~is_nodata(given, nodata)].astype(float)
    require_finite(values, "samples")
    if values.size < _FEWEST_SAMPLES:
        raise ValueError(f"samples must hold at least {_FEWEST_SAMPLES} values, got {values.size}")
    if values.min() == values.max():
        return [NoiseFit(GaussianNoise(sigma=0, mean=values[0]), 0.0, 0.0)]
    histogram = _Histogram(np.sort(values))
    return sorted([*_fit_laws(histogram), _fit_impulses(histogram)], key=lambda fit: -fit.score)


class _Histogram:
    def __init__(self, values: Array) -> None:
        self.values = values
        levels = np.unique(values)
        span = levels[-1] - levels[0]
        self.centre, self.spread = float(values.mean()), float((values / span).std() * span)
        between = levels[:-1] + np.diff(levels) / 2
        if len(levels) <= 3:
            # The empty levels between so few values are evidence too.
            step = 1.0 if (levels == np.rint(levels)).all() and span > 1 else span / 255
            self.edges = np.unique([levels[:-1] + step / 2, levels[1:] - step / 2])
        else:
            tails = np.geomspace(1 / len(values), 1 / _BINS, 5)
            shares = np.concatenate([tails, np.linspace(0, 1, _BINS + 1), 1 - tails])
            quantiles = values[(shares * (len(values) - 1)).astype(int)]
            chosen = np.searchsorted(between, quantiles)
            ends = [levels[0] + np.diff(levels).min() / 2, levels[-1] - np.diff(levels).min() / 2]
            self.edges = np.unique(between[np.minimum(chosen, len(between) - 1)])
            # A pile at either end shows whether it is a clipped tail only by what lies next to it.
            piled = [
                end
                for end, pair in zip(ends, (values[:3], values[-3:]), strict=True)
                if np.ptp(pair) == 0
            ]
            self.edges = np.union1d(self.edges, piled)
        self.counts = np.diff(np.searchsorted(values, self.edges), prepend=0, append=len(values))

    def shares(self, cdf: Cdf, position: float, width: float) -> Array:
        return np.diff(cdf((self.edges - position) / width), prepend=0, append=1)

    def misfit(self, shares: Array) -> float:
        """Minus the log-likelihood, relative to a perfect fit."""
        is_seen = self.counts > 0
        expected = (np.maximum(shares[is_seen], 0) + _STRAY / len(shares)) * len(self.values)
        return float(self.counts[is_seen] @ np.log(self.counts[is_seen] / expected))

    def score(self, misfit: float, parameters: int) -> float:
        count = len(self.values)
        return -(max(misfit, 0) + parameters * math.log(count) / 2) / count

    def fit(self, cdf: Cdf, mean: float, deviation: float) -> tuple[float, float, float]:
        """Position, width and misfit of a law whose standard form has these moments."""

        def placed(parameters: Array) -> tuple[float, float]:
            width = self.spread / deviation * math.exp(np.clip(parameters[1], -20, 3))
            return self.centre + self.spread * parameters[0] - mean * width, width

        def cost(parameters: Array) -> float:
            return self.misfit(self.shares(cdf, *placed(parameters)))

        best, misfit = minimise(cost, (0, 0), (-0.1, 0.1), 0.01)
        return *placed(best), misfit


def _normal(z: Array) -> Array:
    return np.array([math.erfc(-x / math.sqrt(2)) / 2 for x in z.tolist()])


def _erlang(shape: int) -> Cdf:
    def cdf(z: Array) -> Array:
        z = np.clip(z, 0, 700)
        terms = np.cumprod(z / np.arange(1, shape)[:, np.newaxis], axis=0)
        return np.asarray(1 - np.exp(-z) * (1 + terms.sum(axis=0)))

    return cdf


def _fit_laws(histogram: _Histogram) -> Iterator[NoiseFit]:
    mean, sigma, misfit = histogram.fit(_normal, 0, 1)
    yield NoiseFit(GaussianNoise(sigma=sigma, mean=mean), 0.0, histogram.score(misfit, 2))

    start, width, misfit = histogram.fit(lambda z: np.clip(z, 0, 1), 0.5, math.sqrt(1 / 12))
    yield NoiseFit(UniformNoise(a=start, b=start + width), 0.0, histogram.score(misfit, 2))

    start, width, misfit = histogram.fit(
        lambda z: -np.expm1(-(np.maximum(z, 0) ** 2)),
        math.sqrt(math.pi / 4),
        math.sqrt(1 - math.pi / 4),
    )
    yield NoiseFit(RayleighNoise(a=start, b=width**2), 0.0, histogram.score(misfit, 2))

    start, width, misfit = histogram.fit(_erlang(1), 1, 1)
    yield NoiseFit(ExponentialNoise(a=1 / width), start, histogram.score(misfit, 2))

    fits = {
        shape: histogram.fit(_erlang(shape), shape, math.sqrt(shape)) for shape in _ERLANG_SHAPES
    }
    shape = min(fits, key=lambda shape: fits[shape][2])
    start, width, misfit = fits[shape]
    yield NoiseFit(ErlangNoise(a=1 / width, b=shape), start, histogram.score(misfit, 3))


def _fit_impulses(histogram: _Histogram) -> NoiseFit:
    """Piles at the extremes, on a level that may carry a little Gaussian noise."""
    values = histogram.values
    low, high, median = float(values[0]), float(values[-1]), float(values[len(values) // 2])
    rest = values[(values > low) & (values < high)]
    level = float(np.median(rest)) if rest.size else median
    is_plain = rest.size == 0 or rest[0] == rest[-1]
    # Salt alone on an exactly flat strip leaves the strip's level as the lower extreme.
    pepper, salt = (float(np.mean(values == end)) * (end != level) for end in (low, high))
    sigma = 1e-9 * histogram.spread if is_plain else float(rest.std())
    shares = (1 - pepper - salt) * histogram.shares(_normal, level, sigma)
    shares[[0, -1]] += pepper, salt
    is_far = min(abs(end - level) for end in (low, high) if end != level) > 1.5 or high - low <= 1
    parameters = 1 if is_plain and is_far else 4
    model = ImpulseNoise(
        pepper=pepper, salt=salt, low=low if pepper else None, high=high if salt else None
    )
    return NoiseFit(model, level, histogram.score(histogram.misfit(shares), parameters))

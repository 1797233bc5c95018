"""The spectrum of the quietest blocks at each level of brightness.

Blocks are chosen by one half of their coefficients and measured by the other, and the other way
round, so that choosing does not bias the measure (after Ponomarenko et al., 2007).
"""

import math
from dataclasses import dataclass

import numpy as np

from .._common.types import Array
from .sampling import RADIUS, SIDE, Blocks

# Ring i holds the coefficients near 2 ** (-(i + 1) / 2) cycles per pixel of its scale.
RINGS = 6
_RING_OF = np.rint(-2 * np.log2(np.maximum(RADIUS, 0.5) / 16) - 1).astype(int).clip(0, None)
# Of a block's coefficients, the last ring taking all lower ones.
RING_SHARES = np.bincount(np.minimum(_RING_OF, RINGS - 1)) / SIDE**2
_IS_ODD = np.indices((SIDE, SIDE)).sum(axis=0).ravel() % 2 == 1
# The scene shows most at low frequencies, so those choose.
_CHOOSING = (RADIUS > 0) & (RADIUS < 5)
_FEWEST_IN_BIN = 120
_QUIET_SHARE = 0.25
# A block with this many times the usual energy holds an outlier.
OUTLYING_ENERGY = 6


@dataclass(frozen=True)
class QuietSpectra:
    """By bin of brightness, darkest first.

    ``powers`` is (bins, channels, rings). ``spreads`` is how much more energy the blocks of
    middling quietness have than the quietest: about 1 for noise, which is alike everywhere.
    """

    levels: Array
    powers: Array
    spreads: Array

    @property
    def finest(self) -> Array:
        """The power in the two finest rings, as (bins, channels)."""
        return np.asarray(np.average(self.powers[..., :2], axis=-1, weights=RING_SHARES[:2]))

    @property
    def tilts(self) -> Array:
        """The power at a quarter cycle per pixel over the finest."""
        return np.asarray(self.powers[..., 3].sum(axis=1) / (self.finest.sum(axis=1) + 1e-30))

    def where(self, is_kept: Array) -> "QuietSpectra":
        return QuietSpectra(self.levels[is_kept], self.powers[is_kept], self.spreads[is_kept])


def quiet_spectra(blocks: Blocks, most_bins: int, share: float = _QUIET_SHARE) -> QuietSpectra:
    """The first channel chooses for all."""
    power, level = np.square(blocks.coefficients), blocks.levels[0]
    count = max(1, min(most_bins, len(blocks) // _FEWEST_IN_BIN))
    size = len(blocks) // count
    places = np.linspace(0, len(blocks) - 1, size * count).astype(int).reshape(count, size)
    members = np.argsort(level, kind="stable")[places]
    halves = [_measure_half(power, level, members, half, share) for half in (_IS_ODD, ~_IS_ODD)]
    levels, sums, quietest, middling = map(np.add, *halves)
    spreads = np.sqrt((middling + 1e-6) / (quietest + 1e-6))
    return QuietSpectra(levels / 2, sums / np.bincount(_RING_OF)[:RINGS], spreads)


def _measure_half(
    power: Array, level: Array, members: Array, measured: Array, share: float
) -> tuple[Array, ...]:
    """By bin: the level, the sums by ring, and two energies for the spread."""

    def energy(among: Array) -> Array:
        return np.asarray(np.einsum("bk,k->b", power[0], among.astype(np.float32)))

    size = members.shape[1]
    order = np.argsort(energy(~measured & _CHOOSING)[members], kind="stable")
    ranked = np.take_along_axis(members, order, axis=1)
    chosen = ranked[:, : math.ceil(share * size)]
    in_ring = (np.arange(RINGS)[:, np.newaxis] == _RING_OF) & measured
    rings = np.einsum("cnbk,rk->ncbr", power[:, chosen], in_ring.astype(np.float32))
    totals = rings.sum(axis=-1)
    is_usual = totals <= OUTLYING_ENERGY * np.median(totals, axis=-1, keepdims=True)
    weights = is_usual / is_usual.sum(axis=-1, keepdims=True)
    middle = energy(in_ring[2:5].any(axis=0))[ranked]
    return (
        (level[chosen] * weights[:, 0]).sum(axis=1),
        np.einsum("ncbr,ncb->ncr", rings, weights),
        np.median(middle[:, : max(1, size // 10)], axis=1),
        np.median(middle[:, size // 4 : size // 2 + 1], axis=1),
    )

"""Which blocks of a sample can show noise, and which channels are measured together."""

import numpy as np

from .._common.types import Array
from .sampling import RADIUS, Blocks, Sample

IS_LOW = (RADIUS > 0) & (RADIUS < 5.5)
IS_HIGH = RADIUS >= 5.5
# Power at low frequencies over that at high ones. 7 in 8 blocks of white noise stay under it.
WHITE_RATIO = 1.5
# JPEG flattens noise of under this share of the range into runs of equal pixels. Ink is stronger.
_FAINT = 0.01
# Channels whose detail is correlated less than this, as two dyes may be, do not show one scene.
_LEAST_CORRELATION = 0.3
# Mixing would carry noise into a channel that is this many times cleaner, such as alpha.
_LARGEST_NOISE_RATIO = 4


def band_powers(coefficients: Array) -> tuple[Array, Array]:
    """Each block's mean power at low and at high frequencies."""
    power = np.square(coefficients)
    return power[..., IS_LOW].mean(axis=-1), power[..., IS_HIGH].mean(axis=-1)


def sensor_blocks(found: Sample, channels: list[int]) -> Array:
    """Which of the finest blocks a sensor recorded; none in a drawing.

    Noise leaves no run of equal pixels, so a block with one was painted or clipped. Only noise of
    a few counts leaves such runs by chance, and it is told from ink by its white spectrum.
    """
    pixels = found.pixels[channels]
    across = (pixels[..., 1:] == pixels[..., :-1]).all(axis=0)
    down = (pixels[:, :, 1:] == pixels[:, :, :-1]).all(axis=0)
    ties = (across.mean(axis=(1, 2)) + down.mean(axis=(1, 2))) / 2
    has_run = (ties > 0.5) | across.all(axis=2).any(axis=1) | down.all(axis=1).any(axis=1)
    varies: Array = ties < 1
    low, high = band_powers(found.scales[0].coefficients[channels[0]])
    is_white = low < WHITE_RATIO * high
    if _most(varies) and _most(is_white[varies]) and _most(has_run):
        return np.ones_like(varies)
    blocks = found.scales[0]
    faint = _FAINT * np.ptp(blocks.levels[channels]) / blocks.unit if len(blocks) else 0
    has_run &= ~varies | (low > faint**2)
    return np.asarray(~has_run & (_most(is_white[~has_run]) or _most(~has_run[varies])))


def _most(votes: Array) -> bool:
    return bool(2 * np.count_nonzero(votes) > votes.size)


def channel_groups(blocks: Blocks) -> list[list[int]]:
    """Channels whose detail or noise goes together form the last group; the others are alone."""
    count = len(blocks.coefficients)
    mixed: list[int] = []
    if count > 1 and len(blocks):
        detail = blocks.coefficients[:, ::4].astype(float)
        noise = np.sqrt(np.median(band_powers(detail)[1], axis=-1))
        # Strong detail speaks for the scene, but no one block may decide.
        energies = np.square(detail).sum(axis=(0, 2))
        detail /= np.sqrt(np.maximum(energies, np.quantile(energies, 0.9)) + 1e-12)[:, np.newaxis]
        products = np.einsum("ibk,jbk->ij", detail, detail)
        sizes = np.sqrt(products.diagonal())
        is_linked = np.abs(products) > _LEAST_CORRELATION * np.outer(sizes, sizes)
        is_not_cleaner = np.less_equal.outer(noise, _LARGEST_NOISE_RATIO * noise)
        is_linked &= is_not_cleaner & is_not_cleaner.T
        mixed = np.flatnonzero(is_linked[is_linked.sum(axis=1).argmax()]).tolist()
    return [[channel] for channel in range(count) if channel not in mixed] + [mixed] * bool(mixed)

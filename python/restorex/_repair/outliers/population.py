"""Revises what the search found, by what those pixels are like as a whole."""

import numpy as np

from ..._common.types import Array
from ..._windows.order import maximum_filter, median_filter
from ..context import Context, bands, sparse_pixels
from .width import PLAIN_HEIGHT, around, ratio_of

# Of the pixels. Outliers are rare, so more separate points may be photons, or the noise's tail.
MANY = 0.005
# The most that a single hot pixel's four neighbours have of its height.
POINT_RATIO = 0.25


def revise(context: Context, mask: Array, fwhm: float | None, significance: float) -> float:
    """In place. Gives the share of the energy that was spared, but may have been outliers."""
    if 1 in mask.shape:
        # A line with a flat top has sides as steep as a spike's, but three samples near its peak.
        heights = np.nan_to_num(np.abs(context.values - context.background))
        side, threads = [min(5, length) for length in mask.shape], context.threads
        tops = maximum_filter(median_filter(heights, side, threads=threads), side, threads=threads)
        mask &= heights > 2 * tops
        return 0.0
    if not context.is_recorded:  # A drawing's specks have its own colours.
        colours = sparse_pixels(context.values)[~sparse_pixels(mask)]
        mask[mask] = ~np.isin(context.values[mask], colours)
    at, (heights, wings, is_first) = np.nonzero(mask), shapes(context, mask)
    plain = PLAIN_HEIGHT * context.noise_at(*at)
    is_point, is_plain = wings < POINT_RATIO / 2, heights > plain
    is_hot = is_point & is_plain & (context.values[at] > context.background[at])
    if is_first.sum() - 1 > MANY * mask.size and context.sigma is None and _is_blank(context):
        mask[at] = False
    elif 4 * np.sum(is_first & is_hot) > is_first.sum() + 4:
        # The fault is hot pixels. They have no fringe, and only a measured width condemns groups.
        mask[at] = is_hot
        is_fringe = ~is_plain & (around(mask, at) > 0).any(axis=0)
        mask[at] = bool(fwhm) | (is_point & ~is_fringe)
        _add_hidden(context, mask, heights[is_hot], fwhm, significance)
    elif not fwhm:  # The corner of an object that stays belongs to it.
        stays = (around(context.values, at) - context.background[at]) * (around(mask, at) == 0)
        mask[at] = np.sum(stays > np.maximum(plain, heights / 3), axis=0) < 2
    return float(heights**2 @ ~mask[at] / (heights @ heights or 1))


def _add_hidden(
    context: Context, mask: Array, heights: Array, fwhm: float | None, significance: float
) -> None:
    """Hot pixels of such heights on slopes and edges, where opposite neighbours' means agree."""
    least, most = np.quantile(heights, (0.1, 0.9)) * (0.5, 2)
    for band in bands(mask.shape):
        excess = context.values[band] - context.background[band]
        rows, cols = np.nonzero((excess > least) & (excess < most))
        at = rows + band.start, cols
        values = around(context.values, at)
        means = (values[:4] + values[:4:-1]) / 2
        # A star rises above those means by their range over its ratio.
        steepest = max(3, 1.2 / ratio_of(fwhm) if fwhm else 0) * np.ptp(means, axis=0)
        is_high = excess[rows, cols] > significance / 1.5 * context.noise_at(*at)
        is_high &= values[4] - np.delete(values, 4, axis=0).max(axis=0) > least / 2
        mask[at] |= is_high & (values[4] - means.max(axis=0) > np.maximum(steepest, least))


def shapes(context: Context, mask: Array) -> tuple[Array, Array, Array]:
    """For each marked pixel: its height, its wings, and whether it starts an object.

    The wings are the share of its height in the second highest neighbour that stands out with it.
    The highest may be another hot pixel, by chance. A plain neighbour counts as 1.
    """
    at = np.nonzero(mask)
    is_marked, excess = around(mask, at) > 0, around(context.values, at) - context.background[at]
    heights, excess = np.abs(excess[4]), excess * np.sign(excess[4])
    plain = PLAIN_HEIGHT * context.noise_at(*at)
    shares = np.where(is_marked & (excess > plain / 3), excess / (heights + 1e-30), 0)
    second = np.sort(np.delete(np.where(excess > plain, 1, shares), 4, axis=0), axis=0)[-2]
    return heights, second, np.asarray(~is_marked[:4].any(axis=0))


def _is_blank(context: Context) -> bool:
    """Whether the image shows nothing else but noise."""
    return bool(np.nanstd(sparse_pixels(context.background)) < np.median(context.noise))

"""The denoiser written out plainly in float64, for one channel and white noise."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

_TAPER = np.outer(*[[0.45, 0.66, 0.86, 0.98, 0.98, 0.86, 0.66, 0.45]] * 2)
_BLOCK_TAPER = np.outer(*[[0.4, 0.7, 0.9, 1, 1, 0.9, 0.7, 0.4]] * 2)


def _blocks(image):
    """Every 8 x 8 block that covers a pixel."""
    return sliding_window_view(np.pad(image, 7, "symmetric"), (8, 8))


def _dct(image):
    return fft.dctn(_blocks(image), axes=(2, 3), norm="ortho")


def _take_away(image, shares):
    shares[..., 0, 0] = 0
    weights = np.square(1 - shares).sum(axis=(2, 3)) ** -2
    removed = fft.idctn(shares * _dct(image), axes=(2, 3), norm="ortho")
    sums, totals = np.zeros((2, *image.shape))
    for y, x in np.ndindex(8, 8):
        covering = np.s_[7 - y : 7 - y + image.shape[0], 7 - x : 7 - x + image.shape[1]]
        sums += _BLOCK_TAPER[y, x] * weights[covering] * removed[covering][..., y, x]
        totals += _BLOCK_TAPER[y, x] * weights[covering]
    return image - sums / totals


def _shrunk(image, variances):
    variance = _blocks(variances).mean(axis=(2, 3), keepdims=True)
    pilot = _take_away(image, 1.0 * (_dct(image) ** 2 < 2.5**2 * variance))
    return _take_away(image, variance / (variance + _dct(pilot) ** 2))


def _halved(image):
    even = np.pad(image, [(0, side % 2) for side in image.shape], "edge")
    return even.reshape(len(even) // 2, 2, -1, 2).mean(axis=(1, 3))


def _doubled(image, shape):
    return ndimage.map_coordinates(image, np.indices(shape) / 2 - 0.25, order=1, mode="nearest")


def _with_low_frequencies(coarse, fine):
    halved = _halved(fine)
    if halved.shape != coarse.shape:
        coarse = _with_low_frequencies(coarse, halved)
    smoothing = np.outer([1, 2, 1], [1, 2, 1]) / 16
    return fine + _doubled(ndimage.convolve(coarse - halved, smoothing), fine.shape)


def fast(image, variance_at, scale=0):
    """``variance_at`` gives a pixel's variance from its brightness."""
    if scale == 3 or min(image.shape) < 48:
        return _shrunk(image, variance_at(image) / 4**scale)
    coarse = fast(_halved(image), variance_at, scale=scale + 1)
    variances = variance_at(_doubled(coarse, image.shape)) / 4**scale
    return _with_low_frequencies(coarse, _shrunk(image, variances))


def _spared(before, after, variances):
    window = (8 - np.abs(np.arange(-7, 8))) / 64
    assumed = ndimage.convolve(variances, np.outer(window, window))
    return before + (after - before) * np.minimum(1.2 * variances / (variances + 0.2 * assumed), 1)


def _tempered(image, variances):
    """The image and its variances, once lone noisy pixels are drawn towards their neighbours."""
    rings = [
        np.delete(
            sliding_window_view(np.pad(plane, 1, "edge"), (3, 3)).reshape(*image.shape, 9), 4, -1
        )
        for plane in (image, variances)
    ]
    usual = np.sort(rings[1])[..., 4]
    weights = [1, 2, 1, 2, 2, 1, 2, 1] / np.maximum(rings[1], usual[..., np.newaxis])
    guess = np.average(rings[0], -1, weights)
    allowed = np.maximum(np.average(np.square(rings[0]), -1, weights) - guess**2, usual)
    is_lone = (variances > np.maximum(3 * usual, allowed)) & (
        (image - guess) ** 2 <= 16 * variances
    )
    tempered = guess + allowed / variances * (image - guess)
    return np.where(is_lone, tempered, image), np.where(is_lone, allowed, variances)


def fast_with_map(image, variances, scale=0):
    if scale == 0:
        image, variances = _tempered(image, variances)
    fine = _spared(image, _shrunk(image, variances / 4**scale), variances)
    if scale == 3 or min(image.shape) < 48:
        return fine
    coarse = fast_with_map(_halved(image), _halved(variances), scale + 1)
    return _spared(fine, _with_low_frequencies(coarse, fine), variances)


def _regressed(image, pilot, sigma, starts):
    margin, (rows, cols) = 12, image.shape
    noisy, guide = (
        sliding_window_view(np.pad(plane, margin, "symmetric"), (8, 8)) for plane in (image, pilot)
    )
    sums, totals = np.zeros((2, rows + 2 * margin, cols + 2 * margin))
    corners = [(y, x) for s in starts for y in range(s, rows, 8) for x in range(s, cols, 8)]
    for y, x in corners:
        near = np.mgrid[max(y - 16, -4) : min(y + 16, rows), max(x - 16, -4) : min(x + 16, cols)]
        ys, xs = near.reshape(2, -1) + margin
        distances = np.square(guide[ys, xs] - guide[y + margin, x + margin]).sum(axis=(1, 2))
        ys, xs = (places[np.argsort(distances)[:64]] for places in (ys, xs))
        group, truth = (blocks[ys, xs].reshape(64, 64) for blocks in (noisy, guide))
        truth = 1.1 * (truth - truth.mean(axis=0))
        products, ridge = truth @ truth.T, 64 * sigma**2
        raised = ridge + 1e-5 * np.trace(products)
        shares = ridge * np.linalg.inv(products + raised * np.eye(64)) @ (np.eye(64) - 1 / 64)
        weights = 1 / np.maximum(np.square(np.eye(64) - shares).sum(axis=1), 1 / 64)
        for top, left, noise, weight in zip(ys, xs, shares @ group, weights, strict=True):
            sums[top : top + 8, left : left + 8] += weight * _TAPER * noise.reshape(8, 8)
            totals[top : top + 8, left : left + 8] += weight * _TAPER
    inside = np.s_[margin:-margin, margin:-margin]
    return image - sums[inside] / totals[inside]


def best(image, sigma):
    """For a scene that varies by more than its noise."""
    pilot = fast(image, lambda levels: np.full(levels.shape, sigma**2))
    result = _regressed(image, _regressed(image, pilot, sigma, [0]), sigma, [0, 4])
    result = _with_low_frequencies(_halved(_halved(_halved(pilot))), result)
    detail = ndimage.uniform_filter(np.square(pilot - _doubled(_halved(pilot), pilot.shape)), 8)
    return pilot + (result - pilot) * detail / (detail + 0.008 * sigma**2)

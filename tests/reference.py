"""Slow, obvious definitions of the window filters."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

PAD_MODES = {
    "reflect": "symmetric",
    "mirror": "reflect",
    "nearest": "edge",
    "wrap": "wrap",
    "constant": "constant",
}
# What the shared tests give each window filter, and its definition here, for a window of `size`.
ARGUMENTS = {
    "adaptive_dispersion": lambda size: {
        "size": size,
        "gamma": 1.0,
        "statistic": "average",
        "noise_dispersion": 3,
    },
    "adaptive_local": lambda size: {"size": size, "noise_variance": 50},
    "adaptive_median": lambda size: {"max_size": size},
    "alpha_trimmed_mean": lambda size: {"size": size, "d": 3},
    "contraharmonic_mean": lambda size: {"size": size, "q": 1.5},
    "gaussian": lambda size: {"sigma": (np.asarray(size) // 2 / 2).tolist(), "truncate": 2},
    "percentile": lambda size: {"size": size, "percentile": 70},
    "rank": lambda size: {"size": size, "rank": 1},
}


def arguments(name, size):
    return ARGUMENTS[name](size) if name in ARGUMENTS else {"size": size}


def windows(image, size=None, mode="reflect", cval=0, footprint=None, origin=0):
    """Each pixel's window, flattened along one more axis."""
    if footprint is None:
        footprint = np.ones(np.broadcast_to(size, image.ndim), bool)
    modes, origins = (np.broadcast_to(given, image.ndim) for given in (mode, origin))
    padded = image
    for axis, side in enumerate(footprint.shape):
        before = side // 2 + origins[axis]
        margins = [(before, side - 1 - before) if i == axis else (0, 0) for i in range(image.ndim)]
        extra = {"constant_values": cval} if modes[axis] == "constant" else {}
        padded = np.pad(padded, margins, PAD_MODES[modes[axis]], **extra)
    views = sliding_window_view(padded, footprint.shape)
    return views.reshape(*image.shape, -1) if footprint.all() else views[..., footprint != 0]


def omitting_nans(define, image, **window):
    """``define(values, pixel)`` of each window's sorted pixels that are not NaN."""
    ordered = np.sort(windows(image, **window)).astype(np.longdouble)
    counts = np.count_nonzero(~np.isnan(ordered), axis=-1)
    result = np.full(image.shape, np.nan, np.longdouble)
    with np.errstate(all="ignore"):
        for count in np.unique(counts[counts > 0]):
            chosen = counts == count
            result[chosen] = define(ordered[chosen][:, :count], image[chosen])
    return result


def sorted_windows(image, size, **border):
    ordered = np.sort(windows(image, size, **border))
    if ordered.dtype.kind == "f":
        ordered[np.isnan(ordered[..., -1])] = np.nan
    return ordered


def exact_windows(image, size, **border):
    return sorted_windows(image, size, **border).astype(np.longdouble)


def rank(image, rank, size, **border):
    return sorted_windows(image, size, **border)[..., rank]


def percentile(image, percentile, size, **border):
    ordered = sorted_windows(image, size, **border)
    return ordered[..., int(ordered.shape[-1] * percentile / 100)]


def median(image, size, **border):
    ordered = sorted_windows(image, size, **border)
    return ordered[..., ordered.shape[-1] // 2]


def minimum(image, size, **border):
    return windows(image, size, **border).min(axis=-1)


def maximum(image, size, **border):
    return windows(image, size, **border).max(axis=-1)


def midpoint(image, size, **border):
    values = exact_windows(image, size, **border)
    return (values[..., 0] + values[..., -1]) / 2


def arithmetic_mean(image, size, **border):
    return exact_windows(image, size, **border).mean(axis=-1)


def geometric_mean(image, size, **border):
    with np.errstate(divide="ignore"):
        return np.exp(np.log(exact_windows(image, size, **border)).mean(axis=-1))


def harmonic_mean(image, size, **border):
    with np.errstate(divide="ignore"):
        return 1 / (1 / exact_windows(image, size, **border)).mean(axis=-1)


def contraharmonic_mean(image, size, q, **border):
    values = exact_windows(image, size, **border)
    is_zero = values[..., 0 if q < 0 else -1] == 0
    with np.errstate(all="ignore"):
        return np.where(is_zero, 0, (values ** (q + 1)).sum(axis=-1) / (values**q).sum(axis=-1))


def alpha_trimmed_mean(image, size, d, **border):
    values = exact_windows(image, size, **border)
    kept = values[..., d // 2 : values.shape[-1] - d // 2]
    weights = np.ones(kept.shape[-1])
    weights[[0, -1]] -= d % 2 / 2
    return (kept * weights).sum(axis=-1) / (values.shape[-1] - d)


def gaussian(image, sigma, truncate=4.0, omits_nans=False, **border):
    weights = np.ones(())
    for width in np.broadcast_to(sigma, image.ndim):
        radius = int(truncate * width + 0.5)
        bell = np.exp(-0.5 * (np.arange(-radius, radius + 1) / (width or 1)) ** 2)
        weights = np.multiply.outer(weights, bell)
    values = windows(image.astype(float), weights.shape, **border)
    is_counted = ~(np.isnan(values) & omits_nans)
    with np.errstate(invalid="ignore"):
        return np.where(is_counted, values, 0) @ weights.ravel() / (is_counted @ weights.ravel())


def adaptive_median(image, max_size, min_size=3, **border):
    result = image.copy()
    undecided = np.ones(image.shape, bool)
    for side in range(min_size, max_size + 1, 2):
        values = sorted_windows(image, side, **border)
        low, middle, high = values[..., 0], values[..., side * side // 2], values[..., -1]
        passes = (low < middle) & (middle < high)
        keeps = passes & (low < image) & (image < high)
        result[undecided] = np.where(keeps, image, middle)[undecided]
        undecided &= ~passes
    return result


def adaptive_local(image, size, noise_variance, **border):
    values = exact_windows(image, size, **border)
    if noise_variance == 0:
        return image.astype(np.longdouble)
    ratio = noise_variance / np.maximum(values.var(axis=-1), noise_variance)
    return image - ratio * (image - values.mean(axis=-1))


def adaptive_dispersion(image, size, gamma, statistic, noise_dispersion, **border):
    values = exact_windows(image, size, **border)
    if statistic == "average":
        centre, dispersion = values.mean(axis=-1), (values - values[..., :1]).std(axis=-1)
    else:
        low, centre, high = np.percentile(values, (25, 50, 75), axis=-1)
        dispersion = high - low
    dispersion = np.where(dispersion == 0, noise_dispersion, dispersion)
    return image - gamma * noise_dispersion / dispersion * (image - centre)


def sliding_dct(image, sigma, threshold):
    """A hard threshold on every 8 x 8 block, and then a Wiener filter guided by its result."""

    def shrink(noisy, guide, gain):
        sums, totals = np.zeros((2, *noisy.shape))
        for row, col in np.ndindex(noisy.shape[0] - 7, noisy.shape[1] - 7):
            block = np.s_[row : row + 8, col : col + 8]
            gains = gain(fft.dctn(guide[block], norm="ortho") / sigma)
            gains[0, 0] = 1
            weight = 1 / np.sum(gains**2) ** 2
            sums[block] += weight * fft.idctn(gains * fft.dctn(noisy[block]))
            totals[block] += weight
        return (sums / totals)[7:-7, 7:-7]

    padded = np.pad(image.astype(float), 14, "symmetric")
    pilot = shrink(padded, padded, lambda z: 1.0 * (abs(z) >= threshold))
    return shrink(padded[7:-7, 7:-7], pilot, lambda z: z**2 / (z**2 + 1))

"""The search for sharp outliers, written out over whole arrays."""

import numpy as np
from scipy import ndimage

_SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))
_AROUND = np.ones((3, 3), bool)


def _moved(array, down, across, fill=np.nan):
    padded = np.pad(array, 3, constant_values=fill)
    return padded[3 + down :, 3 + across :][: array.shape[0], : array.shape[1]]


def find(values, background, sigma, sign, ratio, point_ratio, significance, fringe, saturation):
    values, background = sign * values, sign * background
    height, bounds, is_outlier = values - background, values, np.zeros(values.shape, bool)
    floors = [
        np.fmin.reduce([_moved(values, i * down, i * across) for i in range(-3, 4)])
        for down, across in _SIDES[:2]
    ]

    def sigma_at(level):
        return np.sqrt(sigma * (sigma + np.maximum(level - np.fmin(*floors) - 2 * sigma, 0) / 3))

    def wings():
        sides = np.array(
            [np.maximum(_moved(values, *side) - background, -sigma) for side in _SIDES]
        )
        sides[np.array([_moved(is_outlier, *side, False) for side in _SIDES])] = 0
        count = np.count_nonzero(~np.isnan(sides), axis=0)
        with np.errstate(all="ignore"):
            return np.where(
                count < min(2, *values.shape), np.inf, np.nansum(sides, axis=0) / count / height
            )

    def bound():
        allowed = []
        for floor, (down, across) in zip(floors, _SIDES, strict=False):
            pair = _moved(bounds, down, across), _moved(bounds, -down, -across)
            before, after = (np.maximum(side - floor, 0) + sigma_at(side) for side in pair)
            between = (pair[0] + pair[1]) / 2
            by_noise = between + significance * 1.22 * sigma_at(between)
            allowed.append(np.maximum(floor + np.sqrt(before * after) / ratio, by_noise))
        return np.nan_to_num(np.fmin(*allowed), nan=np.inf)

    def lower(is_judged, limits):
        is_lowered = is_judged & ~is_spared & (limits < bounds)
        return np.where(is_lowered, limits, bounds), is_outlier | is_lowered

    is_high = height > significance * sigma
    is_point = (wings() < point_ratio) & (height > significance * sigma_at(background + height / 4))
    areas, count = ndimage.label(values >= sign * saturation, _AROUND)
    is_spared, is_source = np.zeros_like(is_high), ~is_point & (values <= bound())
    for area in (areas == number + 1 for number in range(count)):
        reach = ndimage.binary_dilation(area, _AROUND)
        if area.sum() >= 4 and is_source[area].any() and is_high[reach].any():
            is_spared |= reach
    bounds, is_outlier = lower(is_high & is_point, background)
    for _ in range(6 * (sign > 0)):
        bounds, is_outlier = lower(is_high, bound())
    for _ in range(6 * (sign > 0)):
        is_fringe = ndimage.binary_dilation(is_outlier, _AROUND) & (wings() < 1.5 * point_ratio)
        bounds, is_outlier = lower((height > fringe * sigma) & is_fringe, background)
    return is_outlier

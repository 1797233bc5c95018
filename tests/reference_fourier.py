"""The frequency-domain definitions, written plainly with numpy.fft. Nothing here is centred."""

import numpy as np
from scipy import ndimage

import restorex as rx


def frequencies(shape):
    return np.meshgrid(*(np.rint(np.fft.fftfreq(n) * n) for n in shape), indexing="ij")


def filtered(image, gains):
    return np.fft.ifft2(gains * np.fft.fft2(np.asarray(image, float))).real


def kernel_gains(kernel, shape):
    u, v = frequencies(shape)
    rows, cols = np.array(np.shape(kernel)) // 2
    return sum(
        weight * np.exp(-2j * np.pi * (u * (i - rows) / shape[0] + v * (j - cols) / shape[1]))
        for (i, j), weight in np.ndenumerate(kernel)
    )


def laplacian_power(shape):
    return np.abs(kernel_gains([[0, -1, 0], [-1, 4, -1], [0, -1, 0]], shape)) ** 2


def _kernel(shape, rng):
    kernel = rng.random((min(shape[0], 3), min(shape[1], 4)))
    return kernel, kernel_gains(kernel, shape)


def _turbulence(shape, rng):
    u, v = frequencies(shape)
    return rx.Turbulence(0.01), np.exp(-0.01 * (u**2 + v**2) ** (5 / 6))


def _motion(shape, rng):
    u, v = frequencies(shape)
    s = 0.1234 * u - 0.0711 * v
    return rx.LinearMotion(0.1234, -0.0711, 2), 2 * np.sinc(s) * np.exp(-1j * np.pi * s)


def _sampled(shape, rng):
    gains = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    return rx.TransferFunction(np.fft.fftshift(gains)), gains


# Each gives a psf argument and its H.
BLURS = {"kernel": _kernel, "turbulence": _turbulence, "motion": _motion, "sampled": _sampled}


def richardson_lucy(image, kernel, iterations):
    estimate = np.ones(image.shape)
    for _ in range(iterations):
        ratio = image / ndimage.convolve(estimate, kernel, mode="wrap")
        estimate *= ndimage.correlate(ratio, kernel, mode="wrap") / kernel.sum()
    return estimate


def tv_cost(estimate, image, gains, weight):
    steps = [np.roll(estimate, -1, axis) - estimate for axis in (0, 1)]
    return np.sum((filtered(estimate, gains) - image) ** 2) / 2 + weight * np.hypot(*steps).sum()


def tv_minimiser(image, gains, weight):
    """By Chambolle and Pock's primal-dual iteration, which shares nothing with ADMM."""
    estimate, ahead, dual, step = image, image, np.zeros((2, *image.shape)), 0.35
    for _ in range(4000):
        dual += step * np.array([np.roll(ahead, -1, axis) - ahead for axis in (0, 1)])
        dual /= np.maximum(1, np.hypot(*dual) / weight)
        moved = estimate - step * sum(np.roll(dual[axis], 1, axis) - dual[axis] for axis in (0, 1))
        new = filtered(
            moved + step * filtered(image, gains.conj()), 1 / (1 + step * abs(gains) ** 2)
        )
        estimate, ahead = new, 2 * new - estimate
    return estimate


def low_pass(distance, radius, kind, order):
    return {
        "ideal": distance <= radius,
        "butterworth": 1 / (1 + (distance / radius) ** (2 * order)),
        "gaussian": np.exp(-(distance**2) / (2 * radius**2)),
    }[kind]


def band_reject(distance, radius, width, kind, order):
    with np.errstate(divide="ignore"):
        return {
            "ideal": abs(distance - radius) > width / 2,
            "butterworth": 1 / (1 + (distance * width / (distance**2 - radius**2)) ** (2 * order)),
            "gaussian": 1 - np.exp(-(((distance**2 - radius**2) / (distance * width)) ** 2)),
        }[kind]


def notch_reject(u, v, centres, radius, kind, order):
    distances = (np.hypot(u - s * a, v - s * b) for a, b in centres for s in (1, -1))
    return np.prod([1 - low_pass(distance, radius, kind, order) for distance in distances], axis=0)


def optimum_notch(image, pattern, size):
    result = np.empty(image.shape)
    for row, col in np.ndindex(image.shape):
        window = tuple(
            slice(max(0, at - side // 2), at + (side + 1) // 2)
            for at, side in zip((row, col), size, strict=True)
        )
        g, eta = image[window], pattern[window]
        weight = np.mean((g - g.mean()) * (eta - eta.mean())) / eta.var() if eta.var() else 0
        result[row, col] = image[row, col] - weight * pattern[row, col]
    return result

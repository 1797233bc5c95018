"""A photograph does not wrap around: the textbook's boundary rings, and the open one does not."""

from _figure import save
from skimage import data

import restorex as rx

psf, frame = rx.motion_psf(21, 20), (slice(60, 380), slice(130, 450))
clean = data.camera()[frame]
blurred = rx.add_noise(rx.blur(data.camera(), psf)[frame], rx.GaussianNoise(sigma=1.5), rng=0)

panels = {
    "blurred": blurred,
    'least squares, "wrap"': rx.constrained_least_squares_filter(
        blurred, psf, 0.01, boundary="wrap"
    ),
    "least squares": rx.constrained_least_squares_filter(blurred, psf),
    "total variation": rx.tv_deconvolution(blurred, psf),
}
save(clean, panels, columns=4)

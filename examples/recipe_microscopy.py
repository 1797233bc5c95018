"""A drawn z-stack of fluorescent shells is denoised, and deconvolved as a volume."""

import numpy as np
from _figure import save_plain

import restorex as rx

rng = np.random.default_rng(0)
z, y, x = np.indices((32, 128, 128))
shells = np.zeros(z.shape)
for row, col, radius in zip(*rng.uniform(16, 112, (2, 14)), rng.uniform(5, 12, 14), strict=True):
    distance = np.sqrt((z - rng.uniform(13, 19)) ** 2 + (y - row) ** 2 + (x - col) ** 2)
    shells += 120 * np.exp(-((distance - radius) ** 2))
psf = rx.gaussian_psf((15, 11, 11), (2.5, 1.5, 1.5))
stack = (rng.poisson(rx.blur(shells, psf).clip(0) + 2) + 100).astype(np.uint16)

quiet = rx.denoise(stack, axes=(0, 1, 2), dtype="float32")
sharp = rx.richardson_lucy(stack, psf, 20, background=100, accelerate=True, start="flat")

panels = {
    "one plane of the stack": stack[16] - 100.0,
    "denoise": quiet[16] - 100,
    "richardson_lucy": sharp[16],
    "truth": shells[16],
}
save_plain(panels, white=130)

"""Motion blur plus noise: the inverse filter fails, and the Wiener filter depends on k."""

from _figure import save
from skimage import data

import restorex as rx

clean, motion = data.camera(), rx.LinearMotion(0.05, 0.05)
blurred = rx.add_noise(rx.blur(clean, motion), rx.GaussianNoise(sigma=2), rng=0)

panels = {"blurred": blurred, "inverse": rx.inverse_filter(blurred, motion)}
for k in (0.0001, 0.003, 0.1, "auto"):
    panels[f"Wiener, k = {k}"] = rx.wiener_filter(blurred, motion, k)
save(clean, panels)

"""Adds each law's noise to a flat 8-bit strip, and lets fit_noise name it again."""

import sys

import numpy as np
from matplotlib.figure import Figure

import restorex as rx

models = [
    rx.GaussianNoise(sigma=12),
    rx.RayleighNoise(b=700),
    rx.ErlangNoise(a=0.15, b=3),
    rx.ExponentialNoise(a=0.08),
    rx.UniformNoise(a=0, b=45),
]
figure = Figure(figsize=(13, 2.7), layout="constrained")
for model, panel in zip(models, figure.subplots(1, len(models)), strict=True):
    strip = rx.add_noise(np.full(4000, 80, np.uint8), model, rng=0)
    best = rx.fit_noise(strip)[0]
    print(f"{model} is named {best.model}")
    levels = np.linspace(35, 160, 500)
    panel.hist(strip, np.arange(34.5, 160, 2), density=True, color="#8d99a6")
    panel.plot(levels, best.model.pdf(levels - best.offset), color="#e8590c")
    panel.set(title=type(best.model).__name__, yticks=[], xlabel="grey level")
path = sys.argv[1] if len(sys.argv) > 1 else "noise_models.png"
figure.savefig(path)
print(f"saved {path}")

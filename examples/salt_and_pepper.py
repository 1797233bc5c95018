"""Pepper and salt each need their own sign of q; both together need an adaptive median."""

from _figure import save
from skimage import data

import restorex as rx

clean = data.camera()[60:316, 130:386]
pepper = rx.add_noise(clean, rx.ImpulseNoise(pepper=0.1), rng=0)
salt = rx.add_noise(clean, rx.ImpulseNoise(salt=0.1), rng=0)
both = rx.add_noise(clean, rx.ImpulseNoise(pepper=0.25, salt=0.25), rng=0)

panels = {
    "10% pepper": pepper,
    "contraharmonic, q = 1.5": rx.contraharmonic_mean_filter(pepper, q=1.5),
    "10% salt": salt,
    "contraharmonic, q = -1.5": rx.contraharmonic_mean_filter(salt, q=-1.5),
    "25% of each": both,
    "median 7": rx.median_filter(both, 7),
    "adaptive median 7": rx.adaptive_median_filter(both, 7),
    "remove_impulse_noise": rx.remove_impulse_noise(both),
}
save(clean, panels, columns=4)

"""Interference that fades across the image: a narrow notch leaves some, and local weights adapt."""

import numpy as np
from _figure import save
from skimage import data

import restorex as rx

clean = data.camera()[60:316, 130:386]
wave = rx.PeriodicNoise(frequencies=[(40, 27)], amplitude=50).sample(clean.shape)
noisy = clean + wave * np.linspace(0, 1, clean.shape[1])
peaks = rx.find_periodic_noise(noisy)[:1]

panels = {
    "interference": noisy,
    "pattern subtracted": noisy - rx.notch_pass_filter(noisy, peaks, 1),
    "optimum notch": rx.optimum_notch_filter(noisy, peaks, 1, size=31),
    "remove_periodic_noise": rx.remove_periodic_noise(noisy),
}
save(clean, panels, columns=4)

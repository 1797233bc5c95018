"""Turbulence: even rounding to 8 bits is noise enough to need a cutoff on the inverse filter."""

from _figure import save
from skimage import data

import restorex as rx

clean, air = data.camera(), rx.Turbulence(0.0025)
blurred = rx.to_uint8(rx.blur(clean, air))

panels = {"blurred": blurred}
for cutoff in (40, 70, 100, 130):
    panels[f"inverse, cutoff {cutoff}"] = rx.inverse_filter(blurred, air, cutoff=cutoff)
panels["Wiener"] = rx.wiener_filter(blurred, air)
save(clean, panels)

"""Simulated star fields, and what rays add to them."""

import numpy as np
from scipy.special import erf


def spread(length, centre, sigma):
    """A Gaussian of sum 1, integrated over each pixel."""
    return np.diff(erf((np.arange(length + 1) - 0.5 - centre) / sigma / 2**0.5)) / 2


def stars(side, places, fluxes, fwhm, halo=0.0):
    """``halo`` is the share of the light in wings two and a half times as wide."""
    light = np.zeros((side, side))
    for place, flux in zip(places, fluxes, strict=True):
        for share, sigma in ((1 - halo, fwhm / 2.355), (halo, fwhm * 1.06)):
            light += flux * share * np.outer(*(spread(side, centre, sigma) for centre in place))
    return light


def star_field(rng, fwhm, side=256, count=50, sky=200, fluxes=(600, 3e6)):
    """Photon counts that saturate at 65535, and the stars' places."""
    places = rng.uniform(6, side - 6, (count, 2))
    light = sky + stars(side, places, np.geomspace(*fluxes, count), fwhm, 0.1)
    return np.minimum(rng.poisson(light), 65535).astype("f4"), tuple(np.rint(places).astype(int).T)


def rays(rng, side=256, count=60, charges=(200, 6000)):
    """Hot pixels, and tracks of up to 24 pixels at any angle."""
    hits = np.zeros((side, side), "f4")
    for length in rng.choice([0, 0, 1, 3, 6, 12, 24], count):
        angle, steps = rng.uniform(0, np.pi), np.arange(0, length + 0.1, 1 / 3)
        track = rng.uniform(25, side - 26, (2, 1)) + np.outer([np.sin(angle), np.cos(angle)], steps)
        charge = np.exp(rng.uniform(*np.log(charges))) * rng.uniform(0.6, 1.4, len(steps))
        np.add.at(hits, tuple(np.rint(track).astype(int)), charge / min(len(steps), 3))
    return hits


def crowded_field(rng, side=256, count=900):
    """Stars about one pixel wide, between dark lanes."""
    places = rng.uniform(0, side, (2 * count, 2))
    places = places[np.sin(places @ (1 / 20, 1 / 33)) > 0]
    fluxes = 10 ** rng.uniform(2, 4, len(places))
    return rng.poisson(100 + stars(side, places, fluxes, 0.9)).astype("f4")

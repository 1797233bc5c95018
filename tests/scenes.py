"""Simulated scenes that have no fault, apart from the noise of any measurement.

Each function draws one at random, from a generator.
"""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

import skies

SIDE = 160


def _smooth(rng, sigma, shape=(SIDE, SIDE)):
    field = ndimage.gaussian_filter(rng.normal(size=shape), sigma)
    return field / field.std()


def axes_of(scene):
    return {"channel_axis": -1} if scene.ndim == 3 else {}


def _grey(values):
    return np.rint(values).clip(0, 255).astype("u1")


def text(rng):
    """Sharp, soft or bilevel, with underlines, and perhaps a little tilted."""
    page, size = Image.new("L", (SIDE, SIDE), 255), int(rng.integers(8, 22))
    pen = ImageDraw.Draw(page)
    for top in range(2, SIDE, int(size * rng.uniform(1.1, 2))):
        pen.text((3, top), "".join(rng.choice(list("etaoinshrdlu.,  "), 50)), 0, font_size=size)
        if rng.random() < 0.2:
            pen.line((0, top + size + 1, rng.uniform(40, 2 * SIDE), top + size + 1), 0)
    ink = np.asarray(page.rotate(rng.choice([0, 0, 0.7]), Image.BILINEAR, fillcolor=255), float)
    if rng.random() < 0.25:
        return _grey(255 * (ink > 140))
    soft = ndimage.gaussian_filter(ink, rng.choice([0, 0.6, 1.2]))
    return _grey(rng.normal(soft * 0.8 + 20, rng.choice([0, 1])))


def lattice(rng):
    """Atoms of uneven brightness, in a field that drifts a little."""
    period, angle = rng.uniform(4, 16), rng.choice([0, rng.uniform(0, 1)])
    y, x = np.indices((SIDE, SIDE)) + rng.uniform(0.1, 1) * np.array(
        [_smooth(rng, 25), _smooth(rng, 25)]
    )
    turns = angle + np.arange(0, np.pi - 0.1, np.pi / rng.choice([2, 3]))
    waves = np.mean(
        [np.cos((y * np.sin(a) + x * np.cos(a)) * 2 * np.pi / period) for a in turns], axis=0
    )
    atoms = np.exp(2 * waves - 2) * (1 + 0.15 * _smooth(rng, period / 2))
    return _grey(rng.normal(30 + 170 * atoms, 1))


def texture(rng):
    """Grain, fibres or cloth, whose strength varies as the light on a real surface does."""
    grain = sum(
        _smooth(rng, scale * rng.uniform(0.6, 2, 2)) * scale**0.5 for scale in (0.6, 1.5, 4)
    )
    weave = rng.choice([0, 1.5]) * np.sin(
        np.arange(SIDE) * rng.uniform(0.5, 2) + 2 * _smooth(rng, 12)
    )
    return _grey(128 + 11 * (grain + weave) * np.exp(0.3 * _smooth(rng, 10)))


def weave(rng):
    """Canvas, or a screen, whose threads lie almost along the rows and columns of a picture."""
    y, x = np.indices((SIDE, SIDE)) + 0.7 * np.array([_smooth(rng, 20), _smooth(rng, 20)])
    tilt, turn = rng.uniform(0, 0.02), 2 * np.pi / rng.uniform(2.2, 7)
    threads = np.sin(turn * (x + tilt * y)) + np.sin(turn * (y - tilt * x))
    picture = 128 + 40 * _smooth(rng, 8)
    return _grey(
        rng.normal(picture + rng.uniform(3, 12) * threads * (1 + 0.3 * _smooth(rng, 5)), 1)
    )


def wood(rng):
    """Fibres that run down the picture, and start and end within it."""
    width, length = rng.uniform(0.6, 1.6), rng.uniform(10, 80)
    fibres = np.maximum(_smooth(rng, (length, width)) - rng.uniform(-1, 0.5), 0)
    return _grey(200 - rng.uniform(15, 45) * fibres + 3 * _smooth(rng, (1.5, 0.6)))


def slats(rng):
    """A corrugated wall in slight perspective, with blotches on it and a dark seam."""
    y, x = np.indices((2 * SIDE, 2 * SIDE))
    across = x + y * rng.uniform(0.015, 0.04) * (x / SIDE - 1)
    ribs = np.interp(across, np.arange(2 * SIDE), _smooth(rng, rng.uniform(0.5, 0.9), 2 * SIDE))
    wall = 150 + rng.uniform(10, 30) * ribs + 25 * _smooth(rng, rng.uniform(1, 4), x.shape)
    wall[rng.integers(SIDE) :, rng.integers(10, 2 * SIDE - 10)] -= 70
    return _grey(wall)


def galaxies(rng):
    """In colour: ever more and fainter ones, down to where they merge, over smoothed noise."""
    places = rng.random((SIDE, SIDE, 1)) < rng.uniform(0.1, 0.3)
    fluxes = places * rng.pareto(1.1, places.shape) * rng.uniform(0.5, 1.5, (SIDE, SIDE, 3))
    light = ndimage.gaussian_filter(fluxes, rng.uniform(0.6, 1), axes=(0, 1))
    noise = _smooth(rng, (0.5, 0.5, 0.6), light.shape)
    return _grey(15 + rng.uniform(5, 15) * light + rng.uniform(2, 4) * noise)


def painting(rng):
    """Strokes of colour that were scaled down until their bristles are single pixels."""
    colours = np.stack([_smooth(rng, rng.uniform(2, 6)) for _ in range(3)], axis=-1)
    bristles = rng.normal(size=(SIDE, SIDE, 1)) + rng.uniform(0.1, 0.3) * rng.normal(
        size=colours.shape
    )
    return _grey(128 + 25 * colours + rng.uniform(8, 25) * bristles)


def bars(rng):
    """A barcode or a spectrum."""
    line = np.repeat(rng.random(SIDE) < 0.4, rng.integers(1, 7, SIDE))[:SIDE]
    line = ndimage.gaussian_filter1d(line.astype(float), rng.uniform(0.5, 1.2))
    return _grey(rng.normal(40 + 160 * line, 1, (SIDE, SIDE)))


def stars(rng):
    if rng.random() < 0.3:
        return skies.crowded_field(rng, SIDE, int(rng.integers(150, 600)))
    return skies.star_field(rng, rng.uniform(1.3, 4), SIDE, int(rng.integers(1, 40)))[0]


def photons(rng):
    """Under one a pixel, counted or amplified."""
    counts = rng.poisson(rng.uniform(0.03, 0.6) * np.exp(0.6 * _smooth(rng, 12)))
    amplified = rng.gamma(counts + 1e-9, rng.uniform(30, 200)) + rng.normal(500, 10, counts.shape)
    return (counts if rng.random() < 0.5 else np.rint(amplified)).astype("u2")


def sources(rng):
    """A few bright stars, or galaxies that lie along the rows, on a quiet sky."""
    points, count = np.zeros((SIDE, SIDE)), rng.integers(3, 12)
    points[tuple(rng.integers(8, SIDE - 8, (2, count)))] = 10 ** rng.uniform(3, 5.5, count)
    widths = (1.5, 10) if rng.random() < 0.3 else rng.uniform(1, 2.5)
    return rng.poisson(300 + ndimage.gaussian_filter(points, widths)).astype("u2")


def needle(rng):
    """A small frame of one bright, sharp, layered object on a quiet ground."""
    y, x = np.indices((64, 64)) - rng.uniform(28, 36, (2, 1, 1))
    radius = rng.uniform(6, 12) - rng.uniform(0.05, 0.25) * x
    thickness = np.sqrt(np.maximum(radius**2 - y**2, 0)) * (x < rng.uniform(15, 25))
    layers = 1 + 0.3 * np.sign(np.sin((x + 0.2 * y) * rng.uniform(0.5, 1.2)))
    return np.rint(rng.normal(600 + 1800 * thickness * layers, rng.uniform(2, 15))).astype("u2")


def lamps(rng):
    """Distant lights, or stars, that are a single pixel wide."""
    count = rng.integers(15, 120)
    places, fluxes = rng.uniform(2, SIDE - 2, (count, 2)), 10 ** rng.uniform(2.3, 4, count)
    light = 100 + skies.stars(SIDE, places, fluxes, rng.uniform(0.7, 1.1))
    return rng.poisson(light).astype("u2")


def rare_photons(rng):
    """A few in a hundred pixels, through a multiplier."""
    counts = rng.poisson(rng.uniform(0.005, 0.05) * np.exp(0.4 * _smooth(rng, 20)))
    amplified = rng.gamma(counts + 1e-9, rng.uniform(100, 1000))
    return np.rint(rng.normal(500 + amplified, 10)).astype("u2")


def spectrum(rng):
    """The lines of a lamp through a slit, along the rows or the columns."""
    line, count = np.zeros(SIDE), rng.integers(3, 14)
    line[rng.integers(4, SIDE - 4, count)] = 10 ** rng.uniform(3, 5, count)
    line = ndimage.gaussian_filter1d(line, rng.uniform(0.9, 2))
    slit = 1 - rng.uniform(0, 0.3) * np.linspace(-1, 1, SIDE)[:, np.newaxis] ** 2
    return np.rot90(rng.poisson(100 + slit * line), rng.integers(2)).astype("u2")


def diffraction(rng):
    """The rings of a coarse powder, which break into sharp spots, over a diffuse glow."""
    radius = np.hypot(*(np.indices((SIDE, SIDE)) - rng.uniform(60, 100, (2, 1, 1))))
    rings = sum(np.exp(-np.square(radius - r) / 2) for r in rng.uniform(15, 90, 5))
    grains = (rng.random(radius.shape) < 0.05) * rng.pareto(1.5, radius.shape)
    spots = ndimage.gaussian_filter(rings * grains, rng.uniform(0.6, 1))
    light = 20 + 300 * np.exp(-radius / 40) + 100 * rings + 2000 * spots
    return rng.poisson(light).clip(0, 65535).astype("u2")


def mosaic(rng):
    red, green, blue = rng.uniform(0.3, 0.8), 1, rng.uniform(0.2, 0.7)
    gains = np.roll([[red, green], [green, blue]], rng.integers(2), axis=1)
    light = 1500 * np.exp(0.4 * _smooth(rng, rng.uniform(2, 12)))
    return rng.poisson(light * np.tile(gains, (SIDE // 2, SIDE // 2))).astype("u2")


def tiny(rng):
    rows, cols = rng.integers(4, 40, 2)
    return rng.choice([text, lattice, texture])(rng)[20 : 20 + rows, 20 : 20 + cols]


KINDS = {
    draw.__name__: draw
    for draw in (
        text,
        lattice,
        texture,
        weave,
        wood,
        slats,
        painting,
        bars,
        stars,
        galaxies,
        photons,
        sources,
        needle,
        lamps,
        rare_photons,
        spectrum,
        diffraction,
        mosaic,
        tiny,
    )
}
# Their noise is real, and to remove it is no false alarm.
NOISY = (
    "stars",
    "photons",
    "sources",
    "needle",
    "lamps",
    "rare_photons",
    "spectrum",
    "diffraction",
)

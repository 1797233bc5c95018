"""Deconvolution and denoising beside their peers. Each ratio is the peer's time over ours."""

import sys
from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np
from skimage import restoration

import restorex as rx
from harness import Case, Figure, race, ratio
from inputs import photograph, salt_and_pepper, scene, volume
from restorex._fourier.grid import Grid
from scaling import extra_memory, first_call

PSF = rx.gaussian_psf(15, 2).astype(np.float32)
FIXED = {"wiener": rx.wiener_filter, "least squares": rx.constrained_least_squares_filter}


def linear(name: str, boundary: str, side: int) -> Figure:
    image = photograph("float32")[:side, :side].copy()
    regulariser = np.ones((1, 1), np.float32) if name == "wiener" else None
    peer = partial(restoration.wiener, image, PSF, 0.01, reg=regulariser, clip=False)
    ours = partial(FIXED[name], image, PSF, 0.01, boundary=boundary)
    return race(peer, ours, 0.01 if boundary == "wrap" else None, peer_name="scikit-image")


def richardson_lucy() -> Figure:
    image = np.maximum(photograph("float32", 1024), 1)
    peer = partial(restoration.richardson_lucy, image, PSF, 10, clip=False)
    ours = partial(rx.richardson_lucy, image, PSF, 10)
    np.testing.assert_allclose(ours()[150:-150, 150:-150], peer()[150:-150, 150:-150], atol=0.05)
    return race(peer, ours, None, peer_name="scikit-image")


def richardson_lucy_volume() -> Figure:
    image = np.maximum(volume() / 257, 1).astype(np.float32)
    psf = rx.gaussian_psf((15, 15, 15), 2).astype(np.float32)
    peer = partial(restoration.richardson_lucy, image, psf, 10, clip=False)
    # The peer takes the volume to be dark outside, and that error reaches all 64 planes.
    return race(peer, partial(rx.richardson_lucy, image, psf, 10), None, peer_name="scikit-image")


def gaussian() -> Figure:
    image = photograph("uint8")
    peer = partial(cv2.fastNlMeansDenoising, image, h=10)
    return race(peer, partial(rx.remove_gaussian_noise, image), None, peer_name="OpenCV")


def impulses() -> Figure:
    image = salt_and_pepper(512)
    peer = partial(restoration.inpaint_biharmonic, image, (image == 0) | (image == 255))
    return race(peer, partial(rx.remove_impulse_noise, image), None, peer_name="scikit-image")


def periodic() -> Figure:
    tones = rx.PeriodicNoise(
        frequencies=[(130.3, 251.7), (400.5, -77.4), (9.5, 620.2)], amplitude=20
    )
    # One enlarged picture, since tiled copies are a periodic pattern themselves.
    enlarged = rx.arithmetic_mean_filter(scene(512).repeat(4, 0).repeat(4, 1), 5)
    image = rx.add_noise(np.random.default_rng(0).normal(enlarged, 10).astype("float32"), tones)
    assert len(rx.find_periodic_noise(image)) == 3
    grid = Grid(image.shape, image.dtype, rx.get_num_threads())
    return ratio(
        partial(rx.remove_periodic_noise, image),
        lambda: grid.filter(image, lambda *_: None, np.empty_like(image)),
    )


def notches() -> Figure:
    centres = np.random.default_rng(0).uniform(-900, 900, (50, 2))
    return ratio(
        *(
            partial(rx.notch_reject_filter, photograph("float32"), notches, 5)
            for notches in (centres, centres[:1])
        )
    )


def cases() -> Iterator[Case]:
    for name in FIXED:
        yield Case(f"{name}, wrap", partial(linear, name, "wrap", 2048), 7)
        yield Case(f"{name}, wrap, side 2039", partial(linear, name, "wrap", 2039), 1)
        yield Case(f"{name}, open", partial(linear, name, "open", 2048), 2)
    yield Case("richardson-lucy, 10 steps, side 1024", richardson_lucy, 3)
    yield Case("richardson-lucy, 10 steps, 64 x 256 x 256", richardson_lucy_volume, 3)
    yield Case("remove_gaussian_noise uint8", gaussian, 3)
    yield Case("remove_impulse_noise 50%, side 512", impulses, 30)
    yield Case("FFT round trips: remove_periodic_noise", periodic, at_most=20)
    yield Case("50 / 1 notches: notch_reject_filter", notches)
    call = "rx.wiener_filter(image, rx.gaussian_psf(15, 2), 0.01, boundary='wrap')"
    yield Case("first call, ms over twice: wiener", partial(first_call, call), at_most=50)
    if sys.platform == "linux":
        yield Case(
            "result-sized arrays: wiener, wrap",
            lambda: Figure(extra_memory(call, 2048) / 16),
            at_most=4,
        )

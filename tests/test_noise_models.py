import dataclasses

import numpy as np
import pytest
from scipy import stats

import restorex as rx
from support import assert_same, each

LAWS = {
    "gaussian": (rx.GaussianNoise(sigma=12, mean=3), stats.norm(3, 12)),
    "rayleigh": (rx.RayleighNoise(a=5, b=800), stats.rayleigh(5, 20)),
    "erlang": (rx.ErlangNoise(a=0.15, b=3), stats.gamma(3, scale=1 / 0.15)),
    "exponential": (rx.ExponentialNoise(a=0.08), stats.expon(scale=12.5)),
    "uniform": (rx.UniformNoise(a=-20, b=30), stats.uniform(-20, 50)),
}


@each("pair", LAWS)
def test_laws(pair):
    model, law = pair
    samples, z = model.sample((200, 200), rng=1), np.linspace(-40, 90, 131)
    assert stats.kstest(samples.ravel(), law.cdf).pvalue > 0.01
    assert (model.mean, model.variance) == pytest.approx(law.stats())
    assert (samples.mean(), samples.var()) == pytest.approx(law.stats(), rel=0.05)
    np.testing.assert_allclose(model.pdf(z), law.pdf(z))
    assert_same(model.sample((200, 200), np.random.default_rng(1)), samples)
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.a = 1


@each("shape", [(6, 8), (7, 5), (1, 4)])
def test_white_noise_has_a_flat_spectrum(shape):
    np.testing.assert_allclose(abs(np.fft.fft2(rx.WhiteNoise(amplitude=3).sample(shape, 0))), 3)


def test_periodic_noise_follows_the_image_axes():
    rows, cols = np.indices((6, 9))
    expected = 2 * np.cos(2 * np.pi * (1.5 * rows / 6 - 2 * cols / 9) + 1)
    model = rx.PeriodicNoise(frequencies=[(1.5, -2)], amplitude=2, phase=1)
    np.testing.assert_allclose(
        rx.add_noise(np.zeros((6, 9, 3)), model, channel_axis=-1)[..., 2], expected
    )
    with pytest.raises(ValueError, match="channel_axis"):
        rx.add_noise(np.zeros((6, 9, 3)), model)


@pytest.mark.parametrize(
    ("dtype", "levels"), [("u1", (0, 255)), ("i2", (-32768, 32767)), ("f4", (4, 9)), ("i8", (4, 9))]
)
def test_impulses(dtype, levels):
    image = np.full((400, 400), 5, dtype)
    image[0, :2] = 4, 9
    noisy = rx.add_noise(image, rx.ImpulseNoise(pepper=0.3, salt=0.5), rng=0)
    assert noisy.dtype == dtype
    assert [np.mean(noisy == level) for level in levels] == pytest.approx([0.3, 0.5], abs=0.005)
    assert (rx.add_noise(image, rx.ImpulseNoise(salt=1)) == levels[1]).all()


def test_poisson_noise():
    counts = 4 * rx.add_noise(np.full(50000, 2.5), rx.PoissonNoise(scale=4), rng=1)
    observed = np.bincount(np.clip(counts, 3, 18).astype(int))[3:]
    expected = np.diff(stats.poisson(10).cdf(np.arange(3, 18)), prepend=0, append=1) * counts.size
    assert stats.chisquare(observed, expected).pvalue > 0.01


def test_integers_saturate_and_floats_do_not():
    shift = rx.GaussianNoise(sigma=0, mean=-10.6)
    assert_same(rx.add_noise(np.uint8([3, 200]), shift), np.uint8([0, 189]))
    assert_same(rx.add_noise(np.float32([3]), shift), np.float32([-7.6]))


@pytest.mark.slow
@each("pair", LAWS)
@each("form", ["float", "8-bit", "clipped"])
def test_fit_names_the_law(pair, form):
    model = pair[0]
    level = {"clipped": 255 - pair[1].ppf(0.93)}.get(form, 100)
    fits = []
    for seed in range(20):
        strip = level + model.sample(4000, seed)
        fits.append(rx.fit_noise(strip if form == "float" else rx.to_uint8(strip)))
    right = [ranked[0] for ranked in fits if type(ranked[0].model) is type(model)]
    assert len(right) >= 19
    assert np.median([fit.offset + fit.model.mean for fit in right]) == pytest.approx(
        level + model.mean, abs=0.5
    )
    assert np.median([fit.model.variance for fit in right]) == pytest.approx(
        model.variance, rel=0.06
    )
    assert [fit.score for fit in fits[0]] == sorted((fit.score for fit in fits[0]), reverse=True)


@pytest.mark.parametrize(
    ("pepper", "salt", "sigma"), [(0.1, 0.05, 0), (0, 0.2, 0), (0.02, 0, 0), (0.1, 0.1, 3)]
)
@each("scale", [1, 1 / 255])
def test_fit_names_impulses(pepper, salt, sigma, scale):
    strip = rx.add_noise(np.full(4000, 90, np.uint8), rx.GaussianNoise(sigma=sigma), rng=0)
    best = rx.fit_noise(
        scale * rx.add_noise(strip, rx.ImpulseNoise(pepper=pepper, salt=salt), rng=1)
    )[0]
    assert (best.model.pepper, best.model.salt, best.offset / scale) == pytest.approx(
        (pepper, salt, 90), abs=0.02
    )


@each("sigma", [0.25, 0.6, 40])
def test_coarse_or_clipped_gaussian_noise_is_still_gaussian(sigma):
    best = rx.fit_noise(
        rx.add_noise(np.full(4000, 30, np.uint8), rx.GaussianNoise(sigma=sigma), rng=0)
    )[0]
    assert best.model.sigma == pytest.approx(sigma, rel=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rx.GaussianNoise(sigma=-1), "sigma must be at least 0"),
        (lambda: rx.ErlangNoise(a=1, b=1.5), "whole number"),
        (lambda: rx.UniformNoise(a=2, b=1), "less than b"),
        (lambda: rx.ImpulseNoise(pepper=0.6, salt=0.6), "at most 1"),
        (lambda: rx.add_noise(np.uint8([1]), rx.ImpulseNoise(salt=1, high=300)), "high must be"),
        (lambda: rx.add_noise([-1.0], rx.PoissonNoise()), "0 or more"),
        (lambda: rx.add_noise([1.0], rx.PoissonNoise(), rng=-1), "rng must be"),
        (lambda: rx.fit_noise([1, 2]), "at least 16"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_impulses_on_a_constant_float_image_need_their_level():
    zeros = np.zeros((4, 4))
    with pytest.raises(ValueError, match="give high"):
        rx.add_noise(zeros, rx.ImpulseNoise(salt=1))
    with pytest.raises(ValueError, match="give low"):
        rx.add_noise(zeros * np.nan, rx.ImpulseNoise(pepper=0.1, salt=0.1, high=1))
    assert (rx.add_noise(zeros, rx.ImpulseNoise(salt=1, high=2)) == 2).all()

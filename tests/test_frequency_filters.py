import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reference_fourier as reference
import restorex as rx
from support import each

KINDS = ["ideal", "butterworth", "gaussian"]
CENTRES = [(2, 3), (-4.5, 1.25), (0, 6)]
shapes = st.tuples(st.integers(1, 20), st.integers(1, 20))


def padded(image, boundary):
    """To twice the size, with the image at the top left of what wraps around."""
    widths = [(0, 0 if boundary == "wrap" else side) for side in image.shape]
    return np.pad(image, widths, "symmetric" if boundary == "reflect" else "constant")


@pytest.mark.kernel
@given(
    shapes, st.sampled_from(KINDS), st.integers(1, 4), st.sampled_from(["wrap", "zero", "reflect"])
)
def test_filters_equal_their_formulas(shape, kind, order, boundary):
    image = np.random.default_rng(0).random(shape)
    whole = padded(image, boundary)
    u, v = (frequency * shape[0] / len(whole) for frequency in reference.frequencies(whole.shape))
    distance = np.hypot(u, v)
    for keep, complement, arguments, gains in [
        (rx.lowpass_filter, rx.highpass_filter, [5], reference.low_pass(distance, 5, kind, order)),
        (
            rx.band_reject_filter,
            rx.band_pass_filter,
            [4, 2],
            reference.band_reject(distance, 4, 2, kind, order),
        ),
        (
            rx.notch_reject_filter,
            rx.notch_pass_filter,
            [CENTRES, 2],
            reference.notch_reject(u, v, CENTRES, 2, kind, order),
        ),
    ]:
        expected = reference.filtered(whole, gains)[: shape[0], : shape[1]]
        options = {"kind": kind, "order": order, "boundary": boundary}
        np.testing.assert_allclose(keep(image, *arguments, **options), expected, atol=1e-12)
        np.testing.assert_allclose(
            complement(image, *arguments, **options), image - expected, atol=1e-12
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "order", "radius"),
    [
        ("ideal", 1, 9),
        ("gaussian", 1, 6),
        ("butterworth", 1, 4),
        ("butterworth", 2, 20),
        ("butterworth", 9, 30),
    ],
)
def test_many_notches_on_a_large_image(kind, order, radius, rng):
    image, centres = rng.random((600, 531)), rng.uniform(-265, 265, (12, 2))
    gains = reference.notch_reject(
        *reference.frequencies(image.shape), centres, radius, kind, order
    )
    actual = rx.notch_reject_filter(image, centres, radius, kind=kind, order=order)
    np.testing.assert_allclose(actual, reference.filtered(image, gains), atol=1e-11)


@given(shapes)
def test_spectrum_and_any_mask(shape):
    rng = np.random.default_rng(0)
    image, mask = rng.random(shape), rng.random(shape) + 1j * rng.random(shape)
    np.testing.assert_allclose(
        rx.spectrum(image), np.log1p(abs(np.fft.fftshift(np.fft.fft2(image))))
    )
    expected = reference.filtered(image, mask)
    np.testing.assert_allclose(
        rx.frequency_filter(image, mask, centered=False), expected, atol=1e-12
    )
    np.testing.assert_allclose(
        rx.frequency_filter(image, np.fft.fftshift(mask)), expected, atol=1e-12
    )
    assert not rx.frequency_filter(image, 0 * mask).any()


@pytest.mark.kernel
@each("size", [(1, 1), (3, 3), (4, 9), (15, 15), (60, 60)])
def test_optimum_notch_equals_the_per_pixel_definition(size, rng):
    image = rng.random((23, 70)) + 1e4
    expected = reference.optimum_notch(
        image, rx.notch_pass_filter(image, CENTRES, 2, kind="ideal"), size
    )
    actual = rx.optimum_notch_filter(image, CENTRES, 2, size=size, kind="ideal")
    np.testing.assert_allclose(actual, expected, atol=1e-7, rtol=0)


def test_optimum_notch_leaves_an_image_without_the_pattern():
    image = np.cos(2 * np.pi * np.arange(30) / 10) * np.ones((21, 1))
    np.testing.assert_array_equal(rx.optimum_notch_filter(image, [(7, 7)], 1, kind="ideal"), image)


@each("centres", [[(1, 2, 3)], 5, [(1, 2), 3], [(1, np.nan)]])
def test_bad_centres(centres):
    with pytest.raises(ValueError, match="centers must be"):
        rx.notch_reject_filter(np.ones((8, 8)), centres, 2)


def test_a_notch_outside_the_spectrum_is_pointed_out():
    with pytest.warns(UserWarning, match="signed frequencies"):
        rx.notch_reject_filter(np.ones((64, 64)), [(60, 50)], 2)

"""`remove_outliers` on stars, traces, saturation and rays."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import reference_outliers
import restorex as rx
import skies
from support import assert_same, each, outside_data

WIDTHS = [1.4, 1.8, 2.5, 4, 6]


@pytest.mark.kernel
@given(
    st.integers(0, 2**32),
    st.tuples(st.integers(1, 70), st.integers(1, 40)),
    st.sampled_from([1, -1]),
    st.floats(0.05, 0.7),
    st.sampled_from([0, 0.03]),
)
def test_the_search_equals_its_definition(seed, shape, sign, ratio, gaps):
    rng = np.random.default_rng(seed)
    light = skies.stars(70, rng.uniform(0, 70, (20, 2)), rng.uniform(50, 9000, 20), 2)
    light += np.roll(skies.rays(rng, 70, 25, (5, 400)), -25, (0, 1))
    values = sign * np.minimum(rng.normal(light), 300)[: shape[0], : shape[1]].astype("f4")
    background = ndimage.median_filter(values, 7)
    values[rng.random(shape) < gaps] = np.nan
    cells = rng.uniform(0.8, 1.5, (-(-shape[0] // 4), -(-shape[1] // 4))).astype("f4")
    settings = sign, ratio, min(ratio, 0.25), 4.5, 2.5, sign * 270
    is_marked = rng.random(shape) < gaps
    mask = is_marked.astype(np.uint8)
    rx._core.find_sharp_outliers(values, background, cells, mask, 4, *settings, 3)
    sigma = np.kron(cells, np.ones((4, 4), "f4"))[: shape[0], : shape[1]]
    values[is_marked] = np.nan
    expected = reference_outliers.find(values, background, sigma, *settings)
    assert_same(mask.view(bool), expected | is_marked)


@each("fwhm", WIDTHS)
@each("sky", [20, 200, 3000])
def test_rays_go_and_stars_stay(rng, fwhm, sky):
    clean, places = skies.star_field(rng, fwhm, sky=sky)
    hits = skies.rays(rng)
    left = rx.remove_outliers(np.minimum(clean + hits, 65535)) - clean
    is_plain = hits > 10 * np.sqrt(clean)
    assert np.mean(left[is_plain] < 0.3 * hits[is_plain]) > 0.85
    before, after = (
        ndimage.uniform_filter(a - sky, 5)[places] for a in (clean, rx.remove_outliers(clean))
    )
    assert np.mean(np.abs(after - before) <= 0.02 * np.abs(before)) >= 0.96


@each("fwhm", WIDTHS[:4])
def test_the_width_is_measured_in_spite_of_rays(rng, fwhm):
    image = skies.star_field(rng, fwhm)[0] + skies.rays(rng)
    assert rx.remove_outliers(image, return_info=True)[1].fwhm == pytest.approx(fwhm, rel=0.2)


@each("sigma", [0.6, 1, 2])
@each("flux", [3e5, 1e6, 1e7, 1e9])
@each("shift", [0, 0.3, 0.5])
def test_a_lone_saturated_star_is_unchanged(rng, sigma, flux, shift):
    light = 100 + skies.stars(48, [(24 + shift, 24)], [flux], 2.355 * sigma)
    image = np.minimum(rng.poisson(light), 65535).astype("u2")
    assert_same(rx.remove_outliers(image), image)


def test_a_bleeding_star_is_unchanged(rng):
    image = np.minimum(rng.poisson(100 + skies.stars(48, [(24, 24)], [3e6], 2.5)), 65535)
    image[12:40, 24] = 65535
    assert_same(rx.remove_outliers(image), image)


@pytest.mark.filterwarnings("ignore:the scene's own detail")
@each("sigma", [0.45, 0.8, 2])
@each("slope", [0, 0.02, 0.7])
def test_a_trace_stays_and_its_spikes_go(rng, sigma, slope):
    light = 10 + 8000 * np.transpose(
        [skies.spread(160, 20.3 + slope * x, sigma) for x in range(160)]
    )
    clean = rng.normal(rng.poisson(light), 4)
    spikes = np.where(
        (rng.random(clean.shape) < 0.002) & (light < 11), rng.choice([-900, 2000], clean.shape), 0
    )
    result = rx.remove_outliers(clean + spikes)
    assert np.mean((result != clean)[light > 100]) < 0.002
    assert result[light > 100].sum() == pytest.approx(clean[light > 100].sum(), rel=1e-3)
    assert np.mean(np.abs(result - clean)[spikes != 0] < 40) > 0.9


@each("shape", [(1, 2), (2, 1), (2, 2), (1, 6), (6, 1), (3, 3)])
def test_groups_of_hot_pixels_go(rng, shape):
    image = rng.normal(100, 2, (64, 64))
    image[20 : 20 + shape[0], 30 : 30 + shape[1]] += 400 * rng.uniform(0.7, 1.3, shape)
    assert rx.remove_outliers(image).max() < 112


@each("level", [-10, -5, 0, 5])
def test_noise_that_is_clipped_at_zero_stays(rng, level):
    image = rx.to_uint8(rng.normal(level + np.linspace(0, 6, 200), 8, (200, 200)))
    assert rx.remove_outliers(image).mean() == pytest.approx(image.mean(), rel=0.01)


def test_a_spike_in_a_spectrum_goes_and_its_lines_stay(rng):
    lines = sum(3000 * skies.spread(900, centre, 1.1) for centre in rng.uniform(0, 400, 9))
    clean = rng.normal(100 + lines, 3)
    signal = clean + 500 * np.isin(np.arange(900), (520, 700, 701))
    result, info = rx.remove_outliers(signal, return_info=True)
    assert np.flatnonzero(info.mask).tolist() == [520, 700, 701]
    assert np.abs(result - clean).max() < 15
    both = np.stack([signal, signal], axis=1)
    assert_same(rx.remove_outliers(both, axes=[0])[:, 1], result)
    assert_same(rx.remove_outliers(da.from_array(both, (-1, 1)), axes=[0]).compute()[:, 1], result)


def test_the_width_and_the_significance_hold_it_back(rng):
    image = rng.normal(100 + skies.stars(64, [(20, 20)], [2000], 1.0), 2)
    image[40, 40] = 120

    def changed(**settings):
        return (
            rx.remove_outliers(image, **settings)[(20, 40), (20, 40)] != image[(20, 40), (20, 40)]
        )

    assert changed(fwhm=2.5).tolist() == [True, True]
    assert changed(fwhm=2.5, significance=15).tolist() == [True, False]
    assert not changed(fwhm=0.9)[0]
    assert rx.remove_outliers(image, fwhm=2.5, return_info=True)[1].fwhm == 2.5


def test_stars_one_pixel_wide_get_a_warning(rng):
    with pytest.warns(UserWarning, match="fwhm") as caught:
        rx.remove_outliers(skies.crowded_field(rng))
    assert caught[0].filename == __file__


def test_real_rays_and_a_real_trace():
    for frame in rx.io.imread(outside_data("sky/hubble_rays.tif"))[[0, 3]]:
        limit = np.median(frame) + 15 * rx.estimate_noise_sigma(frame)
        assert np.sum(rx.remove_outliers(frame)[:, 2:] > limit) < 0.03 * np.sum(frame > limit)
    spectrum = rx.io.imread(outside_data("sky/spectrum_trace.tif"))
    with pytest.warns(UserWarning, match="fwhm"):
        result = rx.remove_outliers(spectrum)
    assert_same(result[253:256], spectrum[253:256])
    assert np.sum(np.abs(result[:240]) > 300) < 0.05 * np.sum(np.abs(spectrum[:240]) > 300)

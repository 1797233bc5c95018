"""What a type checker makes of calls. mypy checks this file; it is never run."""

from typing import Any, TypeAlias, assert_type

from numpy.typing import NDArray

import restorex as rx

Array: TypeAlias = NDArray[Any]
Deblurred: TypeAlias = tuple[Array, rx.DeconvolutionInfo]


def without_info(image: Array, psf: Array) -> None:
    assert_type(rx.adaptive_dispersion_filter(image), Array)
    assert_type(rx.adaptive_local_filter(image), Array)
    assert_type(rx.constrained_least_squares_filter(image, psf), Array)
    assert_type(rx.denoise(image), Array)
    assert_type(rx.geometric_mean_deconvolution(image, psf, 0.1), Array)
    assert_type(rx.inverse_filter(image, psf), Array)
    assert_type(rx.remove_gaussian_noise(image), Array)
    assert_type(rx.remove_impulse_noise(image), Array)
    assert_type(rx.remove_periodic_noise(image), Array)
    assert_type(rx.remove_stripes(image), Array)
    assert_type(rx.restore(image), Array)
    assert_type(rx.richardson_lucy(image, psf), Array)
    assert_type(rx.richardson_lucy(image, psf, background=5, mask=image, accelerate=True), Array)
    assert_type(rx.richardson_lucy(image, rx.gaussian_psf(9, (2, 1, 1)), start="flat"), Array)
    assert_type(rx.tv_deconvolution(image, psf), Array)
    assert_type(rx.wiener_filter(image, psf), Array)
    assert_type(rx.restore(image, psf, return_info=False, threads=1), Array)
    assert_type(rx.median_filter(image), Array)
    assert_type(rx.lowpass_filter(image, 5), Array)


def with_info(image: Array, psf: Array) -> None:
    assert_type(
        rx.adaptive_dispersion_filter(image, return_info=True),
        tuple[Array, rx.AdaptiveDispersionInfo],
    )
    assert_type(
        rx.adaptive_local_filter(image, return_info=True), tuple[Array, rx.AdaptiveLocalInfo]
    )
    assert_type(rx.constrained_least_squares_filter(image, psf, return_info=True), Deblurred)
    assert_type(rx.geometric_mean_deconvolution(image, psf, 0.1, return_info=True), Deblurred)
    assert_type(rx.inverse_filter(image, psf, return_info=True), Deblurred)
    assert_type(
        rx.remove_gaussian_noise(image, return_info=True), tuple[Array, rx.GaussianNoiseInfo]
    )
    assert_type(rx.remove_impulse_noise(image, return_info=True), tuple[Array, rx.ImpulseNoiseInfo])
    assert_type(
        rx.remove_periodic_noise(image, return_info=True), tuple[Array, rx.PeriodicNoiseInfo]
    )
    assert_type(rx.remove_stripes(image, return_info=True), tuple[Array, rx.StripeInfo])
    assert_type(rx.restore(image, return_info=True), tuple[Array, rx.RestoreInfo])
    assert_type(rx.richardson_lucy(image, psf, return_info=True), Deblurred)
    assert_type(rx.tv_deconvolution(image, psf, return_info=True), Deblurred)
    assert_type(rx.wiener_filter(image, psf, return_info=True), Deblurred)


def with_a_flag(image: Array, psf: Array, flag: bool) -> None:
    assert_type(rx.wiener_filter(image, psf, return_info=flag), Array | Deblurred)
    assert_type(rx.restore(image, return_info=flag), Array | tuple[Array, rx.RestoreInfo])


def real_noise(image: Array) -> None:
    profile = assert_type(rx.estimate_noise(image, nodata=0), rx.NoiseProfile)
    assert_type(profile.gain, float | None)
    assert_type(rx.denoise(image, profile, quality="best", dtype="float32"), Array)
    assert_type(rx.denoise(image, 5, return_info=True), tuple[Array, rx.DenoiseInfo])
    rx.denoise(image, quality="good")  # type: ignore[call-overload]


def outliers(image: Array) -> None:
    assert_type(rx.remove_outliers(image, 5, threshold=20, which="bright"), Array)
    assert_type(rx.remove_outliers(image, return_info=True), tuple[Array, rx.OutlierInfo])
    assert_type(rx.restore(image, skip=["noise"], strength=0.5, nodata=0), Array)


def blind(image: Array) -> None:
    assert_type(rx.estimate_psf(image, 31, return_info=True), tuple[Array, rx.PsfInfo])
    assert_type(rx.restore(image, "auto"), Array)


def levels_and_files(image: Array) -> None:
    assert_type(rx.estimate_noise_sigma(image), float)
    assert_type(rx.estimate_noise_sigma(image, per_plane=True, axes=(1, 2)), float | Array)
    assert_type(rx.io.imread("stack.tif", page=0), Array)
    assert_type(rx.io.imread("stack.tif"), Array | list[Array])


def mistakes(image: Array, psf: Array) -> None:
    """Strict mypy reports an ``ignore`` that was not needed."""
    rx.wiener_filter(image, psf, boundary="zero", return_info=True)  # type: ignore[call-overload]
    rx.restore(image, quality="best")  # type: ignore[call-overload]
    rx.median_filter(image, mode="periodic")  # type: ignore[arg-type]

"""A call of every public function that takes or computes arrays."""

import inspect
from functools import partial

import numpy as np

import restorex as rx
from support import window_arguments

_PSF = np.array([[0.6, 0.1], [0.2, 0.1]])
_NOT_NUMERICAL = {
    "build_info",
    "get_cmake_dir",
    "get_include",
    "get_num_threads",
    "set_num_threads",
}
FUNCTIONS = {
    name: getattr(rx, name)
    for name in rx.__all__
    if inspect.isfunction(getattr(rx, name)) and name not in _NOT_NUMERICAL
}


def call_on(function, image):
    """``function`` with its required arguments bound, as keywords that a caller may replace."""
    values = {
        **dict.fromkeys(("image", "samples", "stack", "blurred", "sharp"), image),
        "H": np.full(image.shape, 0.5),
        "reference": image[::-1],
        "response": image * rx.gaussian_psf(image.shape, 5).astype(image.dtype),
        "psf": _PSF.copy(),
        "centers": np.array([(3, 4.5)]),
        "noise": rx.GaussianNoise(sigma=1e-42),
        "shape": image.shape,
        "angle": 30,
        "k": np.full(image.shape, 0.1),
        "length": 5,
        "numerical_aperture": 0.5,
        "spacing": (0.2, 0.2),
        "wavelength": 0.5,
        "radius": 3,
        "sigma": 0.02,
        "size": 5,
        "width": 2,
    } | window_arguments(function)
    also = {"data_range": 1, "rng": 0}
    parameters = inspect.signature(function).parameters
    required = {
        name: values[name]
        for name, parameter in parameters.items()
        if parameter.default is parameter.empty
    }
    return partial(function, **required, **{name: also[name] for name in also.keys() & parameters})

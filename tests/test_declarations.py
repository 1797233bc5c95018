"""Every public function is declared, and so reaches the command line, Dask and the shared rules."""

import argparse
import inspect

import dask.array as da
import numpy as np
import pytest

import reference
import restorex as rx
from public_calls import FUNCTIONS, call_on
from restorex._cli.filtering import DEBLURRERS, FILTERS
from restorex._cli.main import build_parser
from restorex._common.declarations import Kind, declaration_of, public_functions
from restorex._common.types import Array
from support import WHOLE_IMAGE_FUNCTIONS, WINDOW_FILTERS, each, of_kind, scene

IMAGE_MAKERS = of_kind(*set(Kind) - {Kind.OTHER})
SET_BY_THE_COMMAND = {"image", "channel_axis", "axes", "out", "threads", "return_info", "progress"}


def test_every_public_function_is_declared():
    functions = {name for name in rx.__all__ if not inspect.isclass(getattr(rx, name))}
    assert {name for name in functions if "_declaration" in vars(getattr(rx, name))} == functions
    assert public_functions().keys() == functions


def test_whatever_makes_an_image_from_an_image_has_a_kind():
    def makes_one(function):
        signature = inspect.signature(function)
        result = str(signature.return_annotation)
        return next(iter(signature.parameters), "") == "image" and result.startswith(
            (str(Array), f"typing.Union[{Array}")
        )

    assert all(map(makes_one, IMAGE_MAKERS.values()))
    without = {name for name, function in of_kind(Kind.OTHER).items() if makes_one(function)}
    assert without == {"add_noise", "estimate_psf", "to_uint8"}


def test_the_shared_rules_leave_none_out():
    assert IMAGE_MAKERS.keys() <= (WINDOW_FILTERS | WHOLE_IMAGE_FUNCTIONS).keys()
    assert of_kind(Kind.WINDOW_FILTER).keys() <= vars(reference).keys()


def test_the_command_line_leaves_none_out():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    assert {"restore", "degrade"} <= commands.choices.keys()
    # The report draws the spectrum.
    reached = {rx.restore, rx.blur, rx.spectrum, *FILTERS.values(), *DEBLURRERS.values()}
    assert reached == set(IMAGE_MAKERS.values())


@each("function", FILTERS | DEBLURRERS | {"restore": rx.restore})
def test_every_parameter_has_an_option(function):
    parameters = inspect.signature(function).parameters.keys()
    assert parameters - SET_BY_THE_COMMAND <= declaration_of(function).options.keys()


@pytest.mark.filterwarnings("ignore::UserWarning")
@each("function", FUNCTIONS)
def test_a_dask_array_stays_lazy_or_gives_the_same(function):
    image = np.random.default_rng(0).normal(scene()[60:124, 80:144], 5).clip(1)
    call = call_on(function, image)
    if function is rx.estimate_psf_from_impulse:
        call.keywords["response"] = rx.gaussian_psf(15, 2)
    first = next(iter(inspect.signature(function).parameters))
    given = call.keywords[first]
    lazy = call(**{first: da.from_array(given) if isinstance(given, np.ndarray) else given})
    assert isinstance(lazy, da.Array) or declaration_of(function).kind is Kind.OTHER
    np.testing.assert_equal(lazy.compute() if isinstance(lazy, da.Array) else lazy, call())

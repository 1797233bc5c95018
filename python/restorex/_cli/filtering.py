"""The commands ``filter`` and ``deblur``, which are made from the functions' declarations."""

import argparse
import inspect
import warnings
from functools import partial
from typing import Any

import numpy as np

from .._common.declarations import Kind, declaration_of, public_functions
from .._common.types import Array, Progress
from .._common.wording import flag
from . import batch, nodata, optics, options
from .batch import UsageError
from .changes import Changes
from .options import Flag, Function

FILTERS = {
    name.removesuffix("_filter").replace("_", "-"): function
    for name, function in public_functions().items()
    if declaration_of(function).is_filter
}
DEBLURRERS = {
    method: function
    for function in public_functions().values()
    if (method := declaration_of(function).method)
}


def run_filter(arguments: argparse.Namespace) -> int:
    return _apply(arguments.function, arguments)


def deblur(arguments: argparse.Namespace) -> int:
    function = DEBLURRERS[arguments.method]
    accepted = options.flags_of(function)
    for name in options.given(arguments, deblur_flags()).keys() - accepted.keys():
        raise UsageError(f"{flag(name)} does not apply to --method {arguments.method}")
    for name, each in accepted.items():
        if each.is_required and getattr(arguments, name) is None:
            raise UsageError(f"--method {arguments.method} needs {flag(name)}")
    return _apply(function, arguments)


def deblur_flags() -> dict[str, Flag]:
    """Those of all methods. Their defaults differ, and one is required only if all require it."""
    methods = list(map(options.flags_of, DEBLURRERS.values()))
    return {
        name: each
        if all(name in other and other[name].is_required for other in methods)
        else Flag(each.option)
        for flags in methods
        for name, each in flags.items()
    }


def _apply(function: Function, arguments: argparse.Namespace) -> int:
    flags = options.flags_of(function)
    given = options.given(arguments, flags)
    counts = [axes(given[name]) for name in given if (axes := flags[name].option.axes)]
    spans_pages = max(counts, default=2) >= 3
    has_map = getattr(arguments, "sigma_map", None) is not None
    _check_values(function, given | {"sigma": 1} if has_map else given, spans_pages)
    takes, changes = inspect.signature(function).parameters, Changes(arguments)
    has_zero_mean = declaration_of(function).has_zero_mean

    def work(image: Array, axes: dict[str, Any], progress: Progress) -> Array:
        usual = {"dtype": image.dtype, "progress": progress, "threads": arguments.threads}
        if has_zero_mean and "dtype" not in given and image.dtype.kind == "u":
            warnings.warn(
                "the result's negative half is clipped; pass --dtype float32 to keep it",
                stacklevel=1,
            )
        defaults = {name: value for name, value in usual.items() if name in takes}
        if changes.path is None:
            return nodata.leaving_out(function, image, **axes | defaults | given)
        result, info = function(image, **axes | defaults | given, return_info=True)
        changes.add(info.mask, axes)
        return np.asarray(result)

    return batch.convert_files(
        arguments,
        work,
        lambda _, picture: changes.save(picture),
        spans_pages,
        partial(optics.fit, given, arguments),
    )


def _check_values(function: Function, given: dict[str, Any], spans_pages: bool) -> None:
    """Values that no image could take are wrong usage, so a trial on a blank one finds them."""
    declaration, flags = declaration_of(function), options.flags_of(function)
    if spans_pages and declaration.kind is Kind.DECONVOLUTION and not declaration.takes_volumes:
        *others, last = (name for name, f in DEBLURRERS.items() if declaration_of(f).takes_volumes)
        raise UsageError(f"a --psf with three axes needs --method {', '.join(others)} or {last}")
    for name in given:
        option = flags[name].option
        if option.replaces and option.replaces in given:
            raise UsageError(f"give {flag(option.replaces)} or {flag(name)}, not both")
        if option.needs and option.needs not in given and given[name] != flags[name].default:
            raise UsageError(f"{flag(name)} is used only together with {flag(option.needs)}")
    # An empty image takes no time, however large the window.
    shape = (0,) * (2 + spans_pages) if declaration.kind is Kind.WINDOW_FILTER else (1, 1)
    trial = {name: flags[name].option.on_trial(value) for name, value in given.items()}
    try:
        function(np.zeros(shape), **trial)
    except (ValueError, TypeError) as error:
        raise UsageError(str(error)) from None

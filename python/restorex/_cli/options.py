"""Makes flags from the options that a function declares."""

import argparse
import inspect
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .._common.declarations import declaration_of
from .._common.options import Choices, ChoicesPerAxis, Option, Reader, Source, amount, or_auto
from .._common.wording import flag
from . import sigma_map, specs

Function = Callable[..., Any]

_READERS: dict[Source, Reader] = {
    Source.PLANE: specs.array_file,
    Source.PLANE_OR_STACK: lambda text: specs.array_file(text, True),
    Source.LEVEL_OR_ARRAY: lambda text: (
        specs.array_file(text, True) if Path(text).is_file() else amount(text)
    ),
    Source.FOOTPRINT: specs.footprint,
    Source.PSF: specs.psf,
    Source.PSF_OR_AUTO: or_auto(specs.psf),
}
_SIGMA_MAP = Option(
    sigma_map.read,
    "instead of --sigma: an image, stack, .npy or text file with each pixel's noise level",
)


class Flag(NamedTuple):
    option: Option
    default: Any = None

    @property
    def is_required(self) -> bool:
        return self.default is inspect.Parameter.empty


def flags_of(function: Function) -> dict[str, Flag]:
    """In the order of its parameters, and with their defaults."""
    declared = declaration_of(function).options
    return {
        declared[name].name or name: Flag(declared[name], parameter.default)
        for name, parameter in inspect.signature(function).parameters.items()
        if name in declared
    }


def summary(function: Function) -> str:
    first = (inspect.getdoc(function) or "").split("\n\n")[0]
    return first.replace("`", "").replace("\n", " ").replace("%", "%%")


def add(parser: argparse.ArgumentParser, flags: Mapping[str, Flag]) -> None:
    """An option that is not given stays None, so that the function's own default applies."""
    for name, each in flags.items():
        if each.option.has_map:
            either = parser.add_mutually_exclusive_group()
            either.add_argument(flag(name), dest=name, **_settings(each))
            either.add_argument("--sigma-map", **_settings(Flag(_SIGMA_MAP)))
        else:
            parser.add_argument(flag(name), dest=name, **_settings(each))


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _settings(each: Flag) -> dict[str, Any]:
    read, text = each.option.read, each.option.help
    if read is bool:
        return {"action": "store_true", "default": None, "help": text}
    if isinstance(read, Source):
        models = specs.FOOTPRINTS if read is Source.FOOTPRINT else specs.BLURS
        read, text = _READERS[read], text.format(models=specs.spellings(models))
    is_shown = not each.is_required and each.default not in (None, ())
    settings = {
        "action": "append" if each.option.repeats else "store",
        "required": each.is_required,
        "help": text + f" (default: {each.default})" * is_shown,
    }
    if isinstance(read, ChoicesPerAxis):
        return settings | {"choices": read, "type": _one_or_several}
    return settings | (
        {"choices": read} if isinstance(read, Choices) else {"type": _explaining(read)}
    )


def _one_or_several(text: str) -> str | tuple[str, ...]:
    return tuple(text.split(",")) if "," in text else text


def _explaining(read: Reader) -> Reader:
    """argparse shows the message of its own exception only."""

    def checked(text: str) -> Any:
        try:
            return read(text)
        except (ValueError, TypeError, OSError) as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked

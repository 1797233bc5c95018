"""How a function's parameters are given on the command line."""

import re
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

from . import checks

Reader: TypeAlias = Callable[[str], Any]


class Choices(tuple[str, ...]):
    """The words that an option takes."""


class ChoicesPerAxis(Choices):
    """Several may be given, with commas between."""

    def __contains__(self, given: object) -> bool:
        return set(given if isinstance(given, tuple) else [given]) <= set(self)


class Source(Enum):
    """Values that may come from a file, which only the command line knows how to read."""

    PLANE = auto()
    PLANE_OR_STACK = auto()
    LEVEL_OR_ARRAY = auto()
    FOOTPRINT = auto()
    PSF = auto()
    PSF_OR_AUTO = auto()


class Option(NamedTuple):
    """A parameter, as a flag of the same name.

    Attributes
    ----------
    read
        Makes the value from the text. ``bool`` makes the flag a switch.
    help
        For a `Source`, ``{models}`` stands for the ways to spell one without a file.
    name
        The flag's, if it is not the parameter's.
    axes
        How many axes a value spans. With three, the work goes across the pages of a stack.
    replaces, needs
        An option that may not, or must, be given with this one.
    on_trial
        Values are first tried on a blank image. This makes one that suits it from the given one.
    has_map
        Whether ``--sigma-map`` may give a value for each pixel instead.
    """

    read: Reader | Choices | Source
    help: str
    repeats: bool = False
    name: str | None = None
    axes: Callable[[Any], int] | None = None
    replaces: str | None = None
    needs: str | None = None
    on_trial: Callable[[Any], Any] = lambda given: given
    has_map: bool = False


def number(text: str) -> int | float:
    try:
        return int(text) if text.strip().lstrip("+-").isdigit() else float(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None


def whole(low: int | None = None) -> Reader:
    return lambda text: checks.integer("it", number(text), low)


def real(text: str) -> float:
    return checks.number("it", number(text))


def amount(text: str) -> float:
    return checks.number("it", number(text), 0)


def positive(text: str) -> float:
    return checks.positive("it", number(text))


def or_auto(read: Reader) -> Reader:
    return lambda text: text if text == "auto" else read(text)


def yes_or_no(text: str) -> bool:
    return checks.choice("it", text, ("yes", "no")) == "yes"


def numbers(read: Reader, *counts: int) -> Reader:
    def read_all(text: str) -> Any:
        values = tuple(map(read, re.split("[,xX]", text)))
        if len(values) not in counts:
            raise ValueError(
                f"{text!r} must be {' or '.join(map(str, counts))} numbers, with commas between"
            )
        return values if len(values) > 1 else values[0]

    return read_all


def one_of(*words: str) -> Choices:
    return Choices(words)


# Those that several kinds of function share.
DTYPE = Option(
    one_of("float32", "float64"),
    "write unclipped floats (to .tif or .npy) instead of the input's type",
)
NODATA = Option(
    number,
    "the value, or nan, of pixels that take no part and stay as they are; write --nodata=-9999",
)
FLAT_SIZE = Option(numbers(whole(1), 1, 2), "the window's side, or ROWS,COLS")
PADDING = Option(one_of("wrap", "zero", "reflect"), "what lies beyond the edges")
STRENGTH = Option(
    lambda text: checks.number("it", number(text), 0, 100),
    "a factor on the smoothing; less leaves some grain",
)
BAD_PIXELS = Option(
    Source.PLANE_OR_STACK, "a file that is non-zero at the bad pixels", on_trial=lambda _: None
)

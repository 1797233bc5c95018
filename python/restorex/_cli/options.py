"""Makes a function's parameters into options. A new parameter needs a row here."""

import argparse
import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._common import checks
from .._common.window_shape import BORDERS
from .._common.wording import flag
from .._repair.registry import FAULTS
from . import sigma_map, specs

Function = Callable[..., Any]
_SET_BY_THE_COMMAND = ("image", "channel_axis", "axes", "out", "threads", "return_info", "progress")


@dataclass(frozen=True)
class Option:
    """``read`` is a function of the text, the choices, or ``bool`` for a switch."""

    read: Callable[[str], Any] | tuple[str, ...]
    help: str
    repeats: bool = False


def whole(low: int | None) -> Callable[[str], int]:
    return lambda text: checks.integer("it", specs.number(text), low)


def _real(text: str) -> float:
    return checks.number("it", specs.number(text))


def _amount(text: str) -> float:
    return checks.number("it", specs.number(text), 0)


def _positive(text: str) -> float:
    return checks.positive("it", specs.number(text))


def _amount_or_auto(text: str) -> float | str:
    return text if text == "auto" else _amount(text)


def _yes_or_no(text: str) -> bool:
    return checks.choice("it", text, ("yes", "no")) == "yes"


def _faults(text: str) -> list[str]:
    return [checks.choice("it", word, FAULTS) for word in text.split(",")]


def _numbers(read: Callable[[str], Any], *counts: int) -> Callable[[str], Any]:
    def read_all(text: str) -> Any:
        values = tuple(map(read, re.split("[,xX]", text)))
        if len(values) not in counts:
            raise ValueError(
                f"{text!r} must be {' or '.join(map(str, counts))} numbers, with commas between"
            )
        return values if len(values) > 1 else values[0]

    return read_all


class _ChoicePerAxis(tuple[str, ...]):
    """Choices of which several may be given, with commas between."""

    def __contains__(self, given: object) -> bool:
        return set(given if isinstance(given, tuple) else [given]) <= set(self)

    @staticmethod
    def read(text: str) -> str | tuple[str, ...]:
        return tuple(text.split(",")) if "," in text else text


OPTIONS = {
    "size": Option(_numbers(whole(1), 1, 2), "the window's side, or ROWS,COLS"),
    "footprint": Option(
        specs.footprint,
        f"instead of a size: {specs.spellings(specs.FOOTPRINTS)}; or a file that is non-zero at "
        "the window's pixels. With three axes it spans the pages of a stack",
    ),
    "origin": Option(
        _numbers(whole(None), 1, 2, 3),
        "shifts the window up and left, or one shift for each axis; write --origin=-1,0",
    ),
    "max_size": Option(whole(1), "the largest window's side, odd"),
    "min_size": Option(whole(1), "the first window's side, odd"),
    "mode": Option(tuple(BORDERS), "what lies beyond the edges"),
    "cval": Option(specs.number, "the value beyond the edges in mode constant"),
    "nan_policy": Option(("propagate", "omit"), "what a NaN does to its windows"),
    "dtype": Option(
        ("float32", "float64"),
        "write unclipped floats (to .tif or .npy) instead of the input's type",
    ),
    "q": Option(_real, "the order: above 0 removes pepper, below 0 salt"),
    "d": Option(whole(0), "how many of the window's values to drop, half from each end"),
    "rank": Option(whole(None), "the place in the sorted window; negative counts from the top"),
    "percentile": Option(_real, "from 0 to 100"),
    "noise_variance": Option(_amount, "in grey levels squared"),
    "noise_mean": Option(_real, "in grey levels"),
    "noise_dispersion": Option(_amount, "in grey levels; measured if not given"),
    "flat_region": Option(
        _numbers(whole(0), 4), "ROW_START,ROW_STOP,COL_START,COL_STOP, where noise is measured"
    ),
    "statistic": Option(
        ("average", "robust"), "mean and deviation, or median and interquartile range"
    ),
    "gamma": Option(_amount_or_auto, "how strongly to smooth"),
    "psf": Option(
        specs.psf,
        f"the blur: an image, stack, .npy or text file; bead:FILE for a bead as recorded; "
        f"or {specs.spellings(specs.BLURS)}. For the optics, the "
        "wavelength is in nm, and the pixel and the step in micrometres, if the file lacks them",
    ),
    "boundary": Option(("auto", "wrap", "open"), "whether the scene goes on beyond the frame"),
    "k": Option(_amount_or_auto, "the noise-to-signal power ratio"),
    "penalty": Option(("constant", "frequency"), "whether k grows with the frequency squared"),
    "cutoff": Option(_positive, "the radius of a low-pass, in cycles per image"),
    "order": Option(_positive, "of the Butterworth shape"),
    "threshold": Option(_amount, "frequencies with no more gain than this are dropped"),
    "alpha": Option(_amount, "from 0 (Wiener) to 1 (inverse)"),
    "beta": Option(_amount, "a factor on k"),
    "iterations": Option(
        lambda text: text if text == "auto" else whole(1)(text),
        "more are sharper and noisier; auto stops at the noise",
    ),
    "background": Option(
        lambda text: specs.array_file(text, True) if Path(text).is_file() else _amount(text),
        "the sky or the camera's offset, in grey levels or as a file",
    ),
    "accelerate": Option(bool, "reach the same result in about a third of the iterations"),
    "start": Option(("auto", "flat", "image"), "the first estimate; auto is image for a volume"),
    "weight": Option(_amount_or_auto, "of the total variation, in grey levels"),
    "radius": Option(_positive, "in cycles per image"),
    "width": Option(_positive, "of the band, in cycles per image"),
    "kind": Option(("ideal", "butterworth", "gaussian"), "the filter's shape"),
    "centers": Option(
        _numbers(_real, 2),
        "U,V of a notch; repeat for more; write --centers=-8,5 if U is negative",
        True,
    ),
    "H": Option(specs.array_file, "a file with the gain at each frequency, used as it is"),
    "centered": Option(
        _yes_or_no,
        "yes if zero frequency is in the middle of H, else no",
    ),
    "mask": Option(
        lambda text: specs.array_file(text, True), "a file that is non-zero at the bad pixels"
    ),
    "sigma": Option(_amount, "the noise level in grey levels; estimated if not given"),
    "sigma_map": Option(
        sigma_map.read,
        "instead of --sigma: an image, stack, .npy or text file with each pixel's noise level",
    ),
    "truncate": Option(_amount, "where the window ends, in sigmas"),
    "strength": Option(
        lambda text: checks.number("it", specs.number(text), 0, 100),
        "a factor on the smoothing; less leaves some grain",
    ),
    "quality": Option(("fast", "best"), "best takes about ten times as long"),
    "direction": Option(("auto", "rows", "columns"), "which lines differ"),
    "which": Option(("both", "bright", "dark"), "on which side outliers may lie"),
    "fwhm": Option(
        lambda text: text if text == "auto" else _positive(text),
        "the width in pixels of the sharpest real detail; a smaller one spares more",
    ),
    "significance": Option(_positive, "the least height of an outlier, in sigmas of the noise"),
    "scan_lines": Option(_yes_or_no, "yes to level irregular rows or columns too, else no"),
    "skip": Option(_faults, f"faults to leave, with commas between: {', '.join(FAULTS)}", True),
    "assume": Option(_faults, "faults to remove without proof, in the words of --skip", True),
    "nodata": Option(
        specs.number,
        "the value, or nan, of pixels that take no part and stay as they are; write --nodata=-9999",
    ),
    "saturation": Option(_real, "the level from which pixels were clipped"),
    "floor": Option(_real, "the least value of the result"),
    "noise": Option(specs.noise, f"repeat for more: {specs.spellings(specs.NOISES)}", True),
    "seed": Option(whole(0), "makes the noise repeatable"),
    "threads": Option(whole(1), "default: all CPUs"),
    "max_pixels": Option(whole(1), "larger files are refused"),
    "data_range": Option(
        _positive, "for PSNR and SSIM; default: the range of an 8- or 16-bit reference"
    ),
}
_FOR_ANY_WINDOW = {
    "size": Option(
        _numbers(whole(1), 1, 2, 3),
        "the window's side, ROWS,COLS, or PAGES,ROWS,COLS across a stack",
    ),
    "mode": Option(
        _ChoicePerAxis(BORDERS),
        "what lies beyond the edges; or one for each axis, with commas between",
    ),
}
_FOR_GAUSSIAN = {
    "sigma": Option(
        _numbers(_amount, 1, 2, 3), "in pixels; or ROWS,COLS; or PAGES,ROWS,COLS across a stack"
    ),
    "mode": _FOR_ANY_WINDOW["mode"],
}
FOR_COMBINING = {
    "sigma": Option(_positive, "where clipped_mean clips, in sigmas of each pixel's values"),
    "nodata": Option(
        specs.number,
        "a value that takes no part, besides the gaps that the files declare; write --nodata=-9999",
    ),
    "dtype": Option(("float32", "float64"), "default: a float, if the output's format holds one"),
}
_FOR_OUTLIERS = {
    "threshold": Option(
        _amount_or_auto,
        "a pixel further than this from its window's median is replaced; auto takes what is "
        "sharper than the image's real detail",
    ),
}
_FOR_RESTORE = {
    "psf": Option(
        lambda text: text if text == "auto" else specs.psf(text),
        f"{OPTIONS['psf'].help}; or auto, to find it in a shaken photograph",
    ),
}
_PADDING = Option(("wrap", "zero", "reflect"), OPTIONS["mode"].help)


def parameters(function: Function) -> dict[str, Any]:
    """The defaults of those that the user may set."""
    listed = inspect.signature(function).parameters
    # The option --noise names a model to add. A function's `noise` can be given only as a sigma.
    return {
        "sigma" if name == "noise" else name: parameter.default
        for name, parameter in listed.items()
        if name not in _SET_BY_THE_COMMAND
    }


def of_command(function: Function) -> dict[str, Any]:
    """With ``--sigma-map`` after ``--sigma``, if the function takes a sigma for each pixel."""
    names = {}
    for name, default in parameters(function).items():
        names[name] = default
        if name == "sigma" and function.__name__ in ("denoise", "remove_outliers"):
            names["sigma_map"] = None
    return names


def summary(function: Function) -> str:
    first = (inspect.getdoc(function) or "").split("\n\n")[0]
    return first.replace("`", "").replace("\n", " ").replace("%", "%%")


def add(
    parser: argparse.ArgumentParser,
    defaults: dict[str, Any],
    special: dict[str, Option] | None = None,
) -> None:
    """An option that is not given stays None, so that the function's own default applies."""
    known = OPTIONS | _FOR_ANY_WINDOW if "footprint" in defaults else OPTIONS
    if "skip" in defaults:
        known = known | _FOR_RESTORE
    if "truncate" in defaults:
        known = known | _FOR_GAUSSIAN
    if "which" in defaults:
        known = known | _FOR_OUTLIERS
    known = known | (special or {})
    sigmas = parser.add_mutually_exclusive_group() if "sigma_map" in defaults else parser
    for name, default in defaults.items():
        option = _PADDING if name == "boundary" and default == "wrap" else known[name]
        if option.read is bool:
            parser.add_argument(flag(name), action="store_true", default=None, help=option.help)
            continue
        is_required = default is inspect.Parameter.empty
        shown = "" if is_required or default is None else f" (default: {default})"
        how: dict[str, Any] = (
            {"choices": option.read}
            if isinstance(option.read, tuple)
            else {"type": _explaining(option.read)}
        )
        if isinstance(option.read, _ChoicePerAxis):
            how["type"] = option.read.read
        action = "append" if option.repeats else "store"
        (sigmas if name in ("sigma", "sigma_map") else parser).add_argument(
            flag(name),
            dest=name,
            action=action,
            required=is_required,
            help=option.help + shown,
            **how,
        )


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _explaining(read: Callable[[str], Any]) -> Callable[[str], Any]:
    """argparse shows the message of its own exception only."""

    def checked(text: str) -> Any:
        try:
            return read(text)
        except (ValueError, TypeError, OSError) as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked

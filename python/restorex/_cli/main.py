"""The parser and the entry point."""

import argparse
import io
import os
import shlex
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import restorex as rx

from .._common import extras
from .._common.declarations import declaration_of
from .._common.options import Option, whole
from .._common.wording import for_shell
from ..io._formats import FORMATS
from ..io._picture import MAX_PIXELS
from . import changes, combining, commands, filtering, options, real_noise, restoration, specs
from .batch import UsageError
from .demo import demo
from .options import Flag, flags_of
from .termination import Terminated, unwinding_on_termination

_INTERRUPTED = 130
_FOR_READING = {
    "threads": Flag(Option(whole(1), "default: all CPUs")),
    "max_pixels": Flag(Option(whole(1), "larger files are refused"), MAX_PIXELS),
}
_FOR_DEGRADING = {
    "noise": Flag(
        Option(specs.noise, f"repeat for more: {specs.spellings(specs.NOISES)}", repeats=True)
    ),
    "seed": Flag(Option(whole(0), "makes the noise repeatable")),
}


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), unwinding_on_termination(), for_shell():
        warnings.showwarning = lambda message, *_, **__: print(
            f"restorex: warning: {message}", file=sys.stderr
        )
        try:
            arguments = build_parser().parse_args(argv)
            arguments.history = _history(sys.argv[1:] if argv is None else argv, arguments)
            draws = arguments.run is demo or getattr(arguments, "report", None)
            extras.require("tqdm", *(["matplotlib"] if draws else []))
            return int(arguments.run(arguments))
        except UsageError as error:
            arguments.parser.error(str(error))
            raise
        except BrokenPipeError:  # The reader has seen enough; keep Python's last flush quiet too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except (ImportError, OSError, ValueError) as error:
            print(f"restorex: {error}", file=sys.stderr)
            return 1
        except Terminated as signal:
            print("restorex: terminated", file=sys.stderr)
            return signal.status
        except KeyboardInterrupt:
            print("restorex: interrupted", file=sys.stderr)
            return _INTERRUPTED


def _history(words: Sequence[str], arguments: argparse.Namespace) -> str:
    """The command without its inputs and output, which in a batch may be thousands."""
    files = {
        *getattr(arguments, "inputs", ()),
        str(getattr(arguments, "output", "")),
        "-o",
        "--output",
    }
    return (
        shlex.join(["restorex", *(word for word in words if word not in files)])
        + f" (version {rx.__version__})"
    )


@cache
def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "restorex",
        description=rx.__doc__,
        epilog="Exit status: 0, 1 if a file failed, 2 for wrong usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"restorex {rx.__version__}")
    group = parser.add_subparsers(required=True, metavar="COMMAND")

    text = "Finds and removes noise, bad pixels, stripes and interference. Start here."
    command = _converter(group, "restore", text, restoration.restore)
    options.add(command, flags_of(rx.restore))
    changes.add_option(command)
    _add_report(command)

    command = _converter(group, "denoise", options.summary(rx.denoise), real_noise.denoise)
    options.add(command, flags_of(rx.denoise))
    real_noise.add_options(command)

    command = _command(group, "combine", options.summary(rx.combine), combining.combine)
    _add_inputs(command)
    combining.add_options(command)
    _add_overwrite(command)

    text = "Applies one filter of your choice; `restorex filter NAME --help` gives its options."
    names = group.add_parser("filter", help=text, description=text).add_subparsers(
        required=True, metavar="NAME"
    )
    for name, function in filtering.FILTERS.items():
        command = _converter(names, name, options.summary(function), filtering.run_filter)
        command.set_defaults(function=function)
        options.add(command, flags_of(function))
        if declaration_of(function).replaces_pixels:
            changes.add_option(command)
        if function is rx.denoise:  # As the command of that name, for which pages go together.
            command.set_defaults(run=real_noise.denoise)
            real_noise.add_options(command)

    text = "Undoes a known blur. For an unknown one, use `restorex restore --psf auto`."
    command = _converter(group, "deblur", text, filtering.deblur)
    command.add_argument(
        "--method",
        choices=filtering.DEBLURRERS,
        default="cls",
        help="tv gives the sharpest edges, and richardson-lucy suits stars and fluorescence "
        "(default: cls, constrained least squares, which is quick)",
    )
    options.add(command, filtering.deblur_flags())

    text = "Makes a test image, by blurring a clean one and then adding noise."
    command = _converter(group, "degrade", text, commands.degrade)
    blurring = flags_of(rx.blur)
    options.add(command, blurring | {"psf": Flag(blurring["psf"].option)} | _FOR_DEGRADING)

    command = _command(
        group,
        "diagnose",
        "Measures noise, bad pixels, stripes, interference and blur.",
        restoration.diagnose,
    )
    _add_inputs(command)
    _add_json(command)
    options.add(command, flags_of(rx.diagnose))
    _add_report(command)
    _add_overwrite(command)

    command = _command(
        group, "noise", options.summary(rx.estimate_noise), real_noise.print_profiles
    )
    _add_inputs(command)
    _add_json(command)
    options.add(command, flags_of(rx.estimate_noise))
    command.add_argument(
        "--report", type=Path, help="draw the noise against brightness and frequency"
    )
    _add_overwrite(command)

    command = _command(
        group, "compare", "Measures how far images are from a reference.", commands.compare
    )
    command.add_argument("reference", type=Path, metavar="REFERENCE", help="the clean image")
    _add_inputs(command)
    _add_json(command)
    options.add(command, flags_of(rx.psnr))

    command = _command(
        group, "demo", "Degrades a drawn scene, restores it and draws a report.", demo
    )
    command.add_argument(
        "-o",
        "--output",
        "--report",
        type=Path,
        dest="report",
        help="default: restorex-demo.png, numbered if that exists",
    )
    _add_overwrite(command)
    return parser


def _command(group: Any, name: str, text: str, run: Callable[..., int]) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = group.add_parser(
        name, help=text, description=text, allow_abbrev=False
    )
    parser.set_defaults(run=run, parser=parser, heeds_alpha=run is not commands.degrade)
    return parser


def _converter(
    group: Any, name: str, text: str, run: Callable[..., int]
) -> argparse.ArgumentParser:
    parser = _command(group, name, text, run)
    _add_inputs(parser)
    parser.add_argument(
        "-o", "--output", required=True, help="a file, or a folder/ for the inputs' names"
    )
    parser.add_argument(
        "--format",
        choices=[suffix[1:] for suffix in FORMATS],
        help="for a folder; default: each input's",
    )
    parser.add_argument(
        "--skip-existing", action="store_true", help="resume a batch: leave finished outputs alone"
    )
    _add_overwrite(parser)
    return parser


def _add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="image files, or folders of them"
    )
    options.add(parser, _FOR_READING)
    parser.add_argument(
        "--extension",
        action="append",
        metavar="NAME",
        help="a FITS image's name or number; repeat for more (default: SCI, or else the first)",
    )
    parser.add_argument(
        "--quiet", action="store_true", help="no progress and no account of the work on stderr"
    )


def _add_overwrite(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace existing files")


def _add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--report", type=Path, help="draw what was found and done (first page only)"
    )


def _add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object per line")

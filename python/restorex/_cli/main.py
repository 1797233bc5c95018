"""The parser and the entry point."""

import argparse
import io
import os
import shlex
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import restorex as rx

from .._common import extras
from .._common.wording import for_shell
from ..io._formats import FORMATS
from ..io._picture import MAX_PIXELS
from . import changes, combining, commands, options, real_noise, restoration
from .batch import UsageError
from .demo import demo
from .termination import Terminated, unwinding_on_termination

_INTERRUPTED = 130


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
    options.add(
        command,
        {"psf": None, "skip": None, "assume": None, "strength": 1.0, "nodata": None, "dtype": None},
    )
    changes.add_option(command)
    _add_report(command)

    command = _converter(group, "denoise", options.summary(rx.denoise), real_noise.denoise)
    options.add(command, options.of_command(rx.denoise))
    real_noise.add_options(command)

    command = _command(group, "combine", options.summary(rx.combine), combining.combine)
    _add_inputs(command)
    combining.add_options(command)
    _add_overwrite(command)

    text = "Applies one filter of your choice; `restorex filter NAME --help` gives its options."
    names = group.add_parser("filter", help=text, description=text).add_subparsers(
        required=True, metavar="NAME"
    )
    for name, function in commands.FILTERS.items():
        command = _converter(names, name, options.summary(function), commands.run_filter)
        command.set_defaults(function=function)
        options.add(command, options.of_command(function))
        if function.__name__ in changes.REPLACES_PIXELS:
            changes.add_option(command)
        if function is rx.denoise:
            real_noise.add_options(command)

    text = "Undoes a known blur. For an unknown one, use `restorex restore --psf auto`."
    command = _converter(group, "deblur", text, commands.deblur)
    command.add_argument(
        "--method",
        choices=commands.DEBLURRERS,
        default="cls",
        help="tv gives the sharpest edges, and richardson-lucy suits stars and fluorescence "
        "(default: cls, constrained least squares, which is quick)",
    )
    options.add(command, commands.deblur_parameters())

    text = "Makes a test image, by blurring a clean one and then adding noise."
    command = _converter(group, "degrade", text, commands.degrade)
    options.add(command, {"psf": None, "boundary": "wrap", "noise": None, "seed": None})

    command = _command(
        group,
        "diagnose",
        "Measures noise, bad pixels, stripes, interference and blur.",
        restoration.diagnose,
    )
    _add_inputs(command)
    _add_json(command)
    options.add(command, {"nodata": None})
    _add_report(command)
    _add_overwrite(command)

    command = _command(
        group, "noise", options.summary(rx.estimate_noise), real_noise.print_profiles
    )
    _add_inputs(command)
    _add_json(command)
    options.add(command, {"nodata": None})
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
    options.add(command, {"data_range": None})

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
    options.add(parser, {"threads": None, "max_pixels": MAX_PIXELS})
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

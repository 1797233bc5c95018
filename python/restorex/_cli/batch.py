"""Runs a command over files: where each result goes, progress, and one failure at a time."""

import argparse
import glob
import os
import sys
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from .._common.types import Array, Progress
from ..io import _files, _formats
from ..io._atomic import check_writable
from ..io._picture import MAX_PIXELS, Page, Picture, View
from . import nodata, planes, sigma_map

# Takes a page's colours, the arguments that describe their axes and gaps, and a callback.
PageWork = Callable[[Array, dict[str, Any], Progress], Array]


class UsageError(Exception):
    pass


def axes_of(pixels: Array) -> dict[str, Any]:
    return {"channel_axis": -1} if pixels.ndim == 3 else {}


def read(path: Path, arguments: argparse.Namespace, view: View = "working") -> Picture:
    return _files.read(path, arguments.max_pixels or MAX_PIXELS, view, arguments.extension or ())


def input_paths(names: Sequence[str], is_told: bool = True) -> list[Path]:
    """Windows' shells leave wildcards to the program. ``is_told`` reports skipped files."""
    found = (
        [name] if os.path.lexists(name) else sorted(glob.glob(name)) or [name] for name in names
    )
    return [path for group in found for name in group for path in _images_in(Path(name), is_told)]


def _images_in(path: Path, is_told: bool) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = sorted(
        file for file in path.iterdir() if file.is_file() and not file.name.startswith(".")
    )
    images = [file for file in files if _formats.suffix_of(file) in _formats.READABLE]
    if not images:
        raise ValueError(f"the folder {path} holds no image files; its subfolders are not searched")
    if is_told and (skipped := sorted(set(files) - set(images))):
        kinds = ", ".join(sorted({file.suffix or "no extension" for file in skipped}))
        count = f"{len(skipped)} other file{'s' * (len(skipped) > 1)}"
        say(f"restorex: skipping {count} in {path} ({kinds})", sys.stderr)
    return images


def report_path(
    arguments: argparse.Namespace, inputs: list[Path], outputs: list[Path]
) -> Path | None:
    report: Path | None = getattr(arguments, "report", None)
    if report is None:
        return None
    if len(inputs) > 1:
        raise UsageError(f"--report draws one image, but there are {len(inputs)} inputs")
    if report.suffix.lower() not in (".png", ".pdf", ".svg", ".jpg", ".jpeg"):
        raise UsageError(f"the report {report} must end in .png, .pdf, .svg or .jpg")
    if identity(report) in map(identity, inputs + outputs):
        raise UsageError(f"--report {report} is also the input or the output; choose another name")
    return report


def output_paths(inputs: list[Path], output: str, extension: str | None) -> list[Path]:
    is_folder = output.endswith(("/", os.sep)) or Path(output).is_dir()
    if not is_folder and len(inputs) > 1 and _formats.suffix_of(Path(output)) in _formats.FORMATS:
        raise UsageError(
            f"{len(inputs)} inputs cannot all go to {output}; give a folder, such as -o cleaned/"
        )
    if not is_folder and len(inputs) == 1:
        if extension:
            raise UsageError(
                "--format is for a folder of outputs; a file's format is its extension"
            )
        try:
            _formats.format_of(Path(output))
        except ValueError as error:
            raise UsageError(f"{error}; end a folder's name with /") from None
        return [Path(output)]
    outputs = [
        Path(output)
        / (
            f"{path.name[: -len(_formats.suffix_of(path)) or None]}.{extension}"
            if extension
            else path.name
        )
        for path in inputs
    ]
    claimed: dict[str, Path] = {}
    for source, target in zip(inputs, outputs, strict=True):
        if (key := identity(target)) in claimed:
            raise UsageError(f"{claimed[key]} and {source} would both be written to {target}")
        claimed[key] = source
    return outputs


def identity(path: Path) -> str:
    """Many file systems ignore case and the spelling of accents."""
    return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()


def prepare(path: Path, overwrite: bool) -> None:
    """Before the work, so that none is wasted."""
    path.parent.mkdir(parents=True, exist_ok=True)
    check_writable(path, overwrite)


def for_each(inputs: list[Path], work: Callable[[int, Progress], None], quiet: bool) -> int:
    """The exit status."""
    failures = 0
    with _progress_bar(len(inputs), quiet) as bar:
        for number, path in enumerate(inputs):
            bar.set_description_str(path.name)

            def advance(fraction: float, done: int = number) -> None:
                bar.update(max(0, min(done + fraction, len(inputs)) - bar.n))

            try:
                work(number, advance)
            except BrokenPipeError:
                raise
            except (OSError, ValueError, TypeError, MemoryError) as error:
                failures += 1
                message = str(error) or "there is not enough memory"
                bar.clear()
                print(
                    f"restorex: {message if str(path) in message else f'{path}: {message}'}",
                    file=sys.stderr,
                )
            advance(1)
    if failures and len(inputs) > 1:
        print(f"restorex: {failures} of {len(inputs)} files failed", file=sys.stderr)
    return int(failures > 0)


def say(text: str, stream: TextIO | None = None) -> None:
    """Prints without tearing the progress bar."""
    from tqdm import tqdm

    tqdm.write(text, file=stream or sys.stdout)


def _progress_bar(total: int, quiet: bool) -> Any:
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    return tqdm(total=total, disable=quiet or None, leave=False, miniters=0, bar_format=layout)


def convert_files(
    arguments: argparse.Namespace,
    work: PageWork,
    tell: Callable[[Path, Picture], None] | None = None,
    spans_pages: bool = False,
    begin: Callable[[Picture], None] = lambda _: None,
) -> int:
    """``begin`` and ``tell`` get each input. ``spans_pages`` hands ``work`` the stack."""
    apply = _across_pages if spans_pages else _page_by_page

    def convert(picture: Picture, progress: Progress) -> list[Page]:
        begin(picture)
        return apply(picture, work, progress)

    return convert_pictures(arguments, convert, tell=tell)


def convert_pictures(
    arguments: argparse.Namespace,
    work: Callable[[Picture, Progress], list[Page]],
    after: Callable[[Path], None] | None = None,
    tell: Callable[[Path, Picture], None] | None = None,
    takes_colour: bool = False,
) -> int:
    """For work that must see all of a file's pages. ``tell`` gets each input once it is done.

    With ``takes_colour``, a FITS cube of three planes comes as one page of three channels.
    """
    inputs = input_paths(arguments.inputs)
    output = arguments.output
    if (
        any(map(os.path.isdir, arguments.inputs))
        and _formats.suffix_of(Path(output)) not in _formats.FORMATS
    ):
        output += "/"
    outputs = output_paths(inputs, output, arguments.format)
    report = report_path(arguments, inputs, outputs)
    if arguments.skip_existing and arguments.overwrite:
        raise UsageError("give --skip-existing or --overwrite, not both")
    heeds_alpha = arguments.heeds_alpha and getattr(arguments, "nodata", None) is None
    dtype = getattr(arguments, "dtype", None)

    def convert(number: int, progress: Progress) -> None:
        source, target = inputs[number], outputs[number]
        if target.is_file() and not arguments.overwrite:
            if arguments.skip_existing:
                return
            if len(inputs) > 1:
                raise FileExistsError(
                    f"{target} exists; pass --overwrite to replace it, or --skip-existing to resume"
                )
        picture = read(source, arguments)
        if _formats.suffix_of(target) not in _formats.FORMATS:
            raise ValueError(
                f"{target.suffix or 'such'} files cannot be written; choose a --format"
            )
        _files.check_replaceable(source, target, picture)
        for path in (target, report) if report else (target,):
            prepare(path, arguments.overwrite)
        with_sigmas = sigma_map.attached(picture, arguments)
        pages = work(planes.for_work(with_sigmas, heeds_alpha, takes_colour), progress)
        result = replace(
            picture,
            pages=planes.put_back(picture, pages, heeds_alpha, takes_colour, dtype),
            keeps_type=dtype is None,
            history=arguments.history,
        )
        if _is_a_copy(source, target, picture, result):
            _files.copy(source, target, arguments.overwrite)
        else:
            _files.check_replaceable(source, target, result)
            _files.write(target, result, arguments.overwrite)
        if tell:
            tell(source, picture)
        if report and after:
            after(report)

    return for_each(inputs, convert, arguments.quiet)


def _is_a_copy(source: Path, target: Path, before: Picture, after: Picture) -> bool:
    """Encoding the same pixels again could only lose something."""
    form = _formats.format_of(target)
    return (
        form.name == before.format
        and form is _formats.FORMATS.get(_formats.suffix_of(source))
        and after.keeps_type
        and form.name != "FITS"  # Its header records the command.
        and not before.names_files
        and all(
            old.pixels.dtype == new.pixels.dtype
            and np.array_equal(old.pixels, new.pixels, equal_nan=old.pixels.dtype.kind == "f")
            for old, new in zip(before.pages, after.pages, strict=True)
        )
    )


def _page_by_page(picture: Picture, work: PageWork, progress: Progress) -> list[Page]:
    pages: list[Page] = []
    for page in picture.pages:
        colours = work(
            page.colours,
            axes_of(page.colours)
            | nodata.declared(page)
            | sigma_map.given_in([page], page.colours.shape),
            lambda part: progress((len(pages) + part) / len(picture.pages)),
        )
        pages.append(with_colours(page, colours))
        progress(len(pages) / len(picture.pages))
    return pages


def _across_pages(picture: Picture, work: PageWork, progress: Progress) -> list[Page]:
    if len(picture.pages) == 1 or (picture.grid and picture.grid[1] == 1):
        raise ValueError("the window or psf spans pages, but it is not a stack; give it two axes")
    if picture.grid is None:
        raise ValueError(
            "the window or psf spans pages, but its pages run along several axes; filter it in "
            "Python, where axes= names them"
        )
    if not picture.is_uniform:
        raise ValueError("the window or psf spans pages, but its pages differ in size or type")
    axes = axes_of(picture.pages[0].colours) | nodata.declared_in(picture.pages)
    stack = np.stack([page.colours for page in picture.pages])
    # Pages of other channels or times lie between those of one volume.
    volumes = stack.reshape(*(picture.grid[axis] for axis in picture.grid_order), *stack.shape[1:])
    depth = picture.grid_order.index(1)
    result = work(volumes, axes | {"axes": (depth, 3, 4)}, progress).reshape(stack.shape)
    return list(map(with_colours, picture.pages, result))


def with_colours(page: Page, colours: Array) -> Page:
    pixels = (
        np.dstack([colours, page.pixels[..., -1].astype(colours.dtype)])
        if page.has_alpha
        else colours
    )
    return replace(page, pixels=pixels)

"""The commands ``restore`` and ``diagnose``."""

import argparse
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

import restorex as rx

from .._common.types import Array, Progress
from ..io._picture import Page, Picture
from . import batch, mosaic, nodata, optics, options
from .account import account, command, in_commands
from .changes import Changes
from .json_output import as_json
from .page_groups import by_groups, page_groups


def restore(arguments: argparse.Namespace) -> int:
    given = options.given(arguments, ("psf", "strength", "nodata", "dtype", "threads"))
    for name in ("skip", "assume"):
        given[name] = [fault for listed in getattr(arguments, name) or () for fault in listed]
    if both := set(given["skip"]) & set(given["assume"]):
        raise batch.UsageError(f"{min(both)} is in both --skip and --assume")
    first: list[tuple[Array, Array, rx.RestoreInfo, float | None]] = []
    accounts: list[tuple[str, list[str]]] = []
    changes = Changes(arguments)

    def mend(image: Array, where: dict[str, Any], progress: Progress, pages: str) -> Array:
        result, info = rx.restore(image, **where | given, progress=progress, return_info=True)
        if arguments.report and not first:
            frame = 0 if "axes" in where else ...
            first.append((image[frame], result[frame], info, (where | given).get("nodata")))
        accounts.append((pages, account(info, where.keys() - given.keys())))
        changes.replay(image, info.steps, where)
        return np.asarray(result)

    def work(picture: Picture, progress: Progress) -> list[Page]:
        accounts.clear()
        optics.fit(given, arguments, picture)
        pages = by_groups(picture, mend, progress)
        changes.sort([index for group in page_groups(picture) for index in group])
        return pages

    def tell(source: Path, picture: Picture) -> None:
        changes.save(picture)
        if not arguments.quiet:
            for pages, lines in accounts:
                batch.say("\n  ".join([f"{source}{pages}", *lines]), sys.stderr)

    def draw(path: Path) -> None:
        from .report import save_report

        save_report(path, *first[0][:3], arguments.overwrite, first[0][3])

    return batch.convert_pictures(arguments, work, draw, tell, takes_colour=True)


def diagnose(arguments: argparse.Namespace) -> int:
    inputs = batch.input_paths(arguments.inputs)
    report = batch.report_path(arguments, inputs, [])
    given = options.given(arguments, ("nodata", "threads"))

    def work(number: int, progress: Progress) -> None:
        pages = mosaic.split(batch.read(inputs[number], arguments)).pages
        for index, page in enumerate(pages):
            where = batch.axes_of(page.colours) | nodata.declared(page) | given
            if report and index == 0:
                from .report import save_report

                batch.prepare(report, arguments.overwrite)
                result, info = rx.restore(page.colours, **where, return_info=True)
                save_report(
                    report, page.colours, result, info, arguments.overwrite, where.get("nodata")
                )
                found = in_commands(info.diagnosis)
            else:
                found = in_commands(rx.diagnose(page.colours, **where))
            if arguments.json:
                fields = {"file": str(inputs[number]), "page": index, **asdict(found)}
                fields["findings"] = [
                    asdict(f) | {"remedy": command(f.remedy).strip("`")} for f in found.findings
                ]
                batch.say(as_json(fields))
            else:
                batch.say(f"{inputs[number]}{f', page {index}' * (len(pages) > 1)}\n{found}")
            progress((index + 1) / len(pages))

    return batch.for_each(inputs, work, arguments.quiet)

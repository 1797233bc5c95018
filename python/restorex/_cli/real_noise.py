"""The commands that measure and remove real noise. Pages that belong together share a profile."""

import argparse
from dataclasses import asdict
from typing import Any

import numpy as np

import restorex as rx

from .._common.types import Array, Progress
from ..io._picture import Page
from . import batch, mosaic, options
from .json_output import as_json
from .nodata import declared_in
from .page_groups import by_groups, by_stacks, named_pages, page_groups


def _profile_of(pages: list[Page], nodata: float | None) -> rx.NoiseProfile:
    stack = np.stack([page.colours for page in pages])
    nodata = declared_in(pages).get("nodata") if nodata is None else nodata
    return rx.estimate_noise(stack, nodata=nodata, axes=(1, 2), **batch.axes_of(pages[0].colours))


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--across-pages",
        action="store_true",
        help="denoise a z-stack, a time lapse or a film as a whole, which removes more noise",
    )


def denoise(arguments: argparse.Namespace) -> int:
    given = options.given(arguments, [*options.flags_of(rx.denoise), "threads"])

    def work(image: Array, where: dict[str, Any], progress: Progress, _: str) -> Array:
        named = where | given
        return np.asarray(rx.denoise(image, named.pop("sigma", None), progress=progress, **named))

    if arguments.across_pages:
        return batch.convert_pictures(
            arguments, lambda picture, progress: by_stacks(picture, work, progress)
        )
    return batch.convert_pictures(
        arguments, lambda picture, progress: by_groups(picture, work, progress), takes_colour=True
    )


def print_profiles(arguments: argparse.Namespace) -> int:
    inputs = batch.input_paths(arguments.inputs)
    report = batch.report_path(arguments, inputs, [])

    def work(number: int, _: Progress) -> None:
        picture = mosaic.split(batch.read(inputs[number], arguments), takes_colour=True)
        groups = page_groups(picture)
        for group in groups:
            profile = _profile_of([picture.pages[index] for index in group], arguments.nodata)
            if report and group is groups[0]:
                from .profile_plot import save_profile

                batch.prepare(report, arguments.overwrite)
                save_profile(report, profile, arguments.overwrite)
            if arguments.json:
                batch.say(as_json({"file": str(inputs[number]), "pages": group, **asdict(profile)}))
            else:
                batch.say(
                    f"{inputs[number]}{named_pages(group) if len(groups) > 1 else ''}\n{profile}"
                )

    return batch.for_each(inputs, work, arguments.quiet)

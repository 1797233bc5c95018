"""Shares one progress callback among the parts of a call."""

from .types import Progress


def part_of(report: Progress, start: float, end: float) -> Progress:
    return lambda fraction: report(min(start + fraction * (end - start), end))

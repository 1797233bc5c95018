"""The voxel size of an ImageJ or OME file."""

import re
from typing import Any

# In micrometres. ImageJ may write the micro sign as an escape.
_UNITS = {"nm": 1e-3, "mm": 1e3, "cm": 1e4, "m": 1e6} | dict.fromkeys(
    ("um", "micron", "microns", "\u00b5m", "\u03bcm", "\\u00b5m", "&#181;m", "&#xb5;m"), 1.0
)


def voxel_size(tiff: Any) -> tuple[float | None, ...]:
    """For planes, rows and columns, as far as they are given."""
    page = tiff.pages.first
    if page.is_ome:
        found = dict(re.findall(r'\bPhysicalSize(\w+)="([^"]*)"', page.description)[::-1])
        return tuple(_length(found.get(axis), found.get(f"{axis}Unit", "um")) for axis in "ZYX")
    if not tiff.is_imagej:
        return None, None, None
    named = tiff.imagej_metadata
    unit = named.get("unit")
    ratios = [page.tags.valueof(name) for name in ("YResolution", "XResolution")]
    down, across = (r[1] / r[0] if isinstance(r, tuple) and r[0] else None for r in ratios)
    return (
        _length(named.get("spacing"), named.get("zunit", unit)),
        _length(down, named.get("yunit", unit)),
        _length(across, unit),
    )


def _length(value: Any, unit: object) -> float | None:
    try:
        return abs(float(value)) * _UNITS[str(unit).lower()] or None
    except (KeyError, TypeError, ValueError):
        return None

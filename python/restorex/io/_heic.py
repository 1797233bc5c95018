"""HEIC, read through pillow-heif or pi-heif."""

from importlib import import_module
from typing import Any, BinaryIO

import numpy as np

from . import _notes
from ._picture import Page, Picture, View, check_size


def _library() -> Any:
    for name in ("pillow_heif", "pi_heif"):
        try:
            return import_module(name)
        except ImportError:
            continue
    raise ImportError("reading HEIC needs pillow-heif or pi-heif; run pip install pi-heif")


def read(file: BinaryIO, max_pixels: int, view: View) -> Picture:
    """libheif always applies the file's rotation."""
    is_raw = view == "raw"
    heif = _library().open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=not is_raw)
    check_size(sum(image.size[0] * image.size[1] for image in heif), max_pixels)
    pages = [
        Page(
            np.array(image),
            image.has_alpha,
            profile=image.info.get("icc_profile"),
            white=2 ** image.info["bit_depth"] - 1 if is_raw and "16" in image.mode else None,
        )
        for image in heif
    ]
    exif, xmp = heif.info.get("exif"), heif.info.get("xmp")
    has_more = heif.info.get("depth_images") or heif.info.get("aux")
    return Picture(
        pages,
        "HEIC",
        exif=_notes.fresh_exif(exif, True) if exif else None,
        xmp=_notes.fresh_xmp(xmp, True) if xmp else None,
        unkept=("depth and gain maps",) * bool(has_more) + _colour_space(heif.info),
    )


def _colour_space(info: dict[str, Any]) -> tuple[str, ...]:
    """Named if it is given by codes that are not sRGB's, since other formats take a profile."""
    codes = info.get("nclx_profile") or {}
    is_usual = codes.get("color_primaries", 1) in (1, 2) and codes.get(
        "transfer_characteristics", 1
    ) in (1, 2, 6, 13)
    return () if is_usual or info.get("icc_profile") else ("colour space",)

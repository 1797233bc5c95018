"""OME-XML, cut down to the planes of the file that holds it."""

import math
from typing import Any
from xml.dom import minidom
from xml.parsers.expat import ExpatError

import numpy as np

_TYPES = {"float32": "float", "float64": "double", "bool": "bit"}


def localised(xml: bytes, name: str, pages: int) -> tuple[bytes, tuple[int, ...]] | None:
    """The XML without the name of any file, and the shape in which the pages are ordered.

    None if it does not describe these pages by itself.
    """
    try:
        document = minidom.parseString(xml.rstrip(b"\0"))
        root: Any = document.documentElement
        places: dict[int, tuple[int, ...]] = {}
        for number, pixels in enumerate(_all(root, "Pixels")):
            planes = _planes_in_file(pixels, root.getAttribute("UUID"), name, pages)
            if not planes:
                root.removeChild(pixels.parentNode)
            elif not _shrink(pixels, list(planes.values())):
                return None
            places |= {page: (number, *place) for page, place in planes.items()}
    except (ExpatError, ValueError):
        return None
    if sorted(places) != list(range(pages)):
        return None
    if root.hasAttribute("UUID"):  # It identifies the input.
        root.removeAttribute("UUID")
    return document.toxml("UTF-8"), _shape([places[page] for page in range(pages)])


def retyped(xml: bytes, dtype: np.dtype[Any]) -> bytes:
    document = minidom.parseString(xml)
    for pixels in _all(document, "Pixels"):
        pixels.setAttribute("Type", _TYPES.get(dtype.name, dtype.name))
        if pixels.hasAttribute("SignificantBits"):
            pixels.removeAttribute("SignificantBits")
    return document.toxml("UTF-8")


def _all(element: Any, name: str) -> list[Any]:
    return list(element.getElementsByTagNameNS("*", name))


def _number(element: Any, name: str, default: int = 0) -> int:
    return int(element.getAttribute(name) or default)


def _samples(pixels: Any) -> int:
    return max([1, *(_number(channel, "SamplesPerPixel") for channel in _all(pixels, "Channel"))])


def _sizes(pixels: Any) -> dict[str, int]:
    sizes = {axis: _number(pixels, f"Size{axis}", 1) for axis in "TZC"}
    return sizes | {"C": max(1, sizes["C"] // _samples(pixels))}


def _planes_in_file(pixels: Any, uuid: str, name: str, pages: int) -> dict[int, tuple[int, ...]]:
    """Each page's time, depth and channel. Takes out the references to files on the way."""
    order = pixels.getAttribute("DimensionOrder")[:1:-1]
    shape = [_sizes(pixels)[axis] for axis in order]
    planes = {}
    for data in _all(pixels, "TiffData"):
        for link in _all(data, "UUID"):
            text = link.firstChild.data.strip() if link.firstChild else ""
            data.removeChild(link)
            if not (text == uuid if text and uuid else link.getAttribute("FileName") == name):
                pixels.removeChild(data)
        if data.parentNode is None:
            continue
        start = int(np.ravel_multi_index([_number(data, f"First{axis}") for axis in order], shape))
        count = _number(data, "PlaneCount", 1 if data.hasAttribute("IFD") else pages)
        for step in range(min(count, pages, math.prod(shape) - start)):
            place = dict(zip(order, np.unravel_index(start + step, shape), strict=True))
            planes[_number(data, "IFD") + step] = tuple(int(place[axis]) for axis in "TZC")
    return planes


def _shrink(pixels: Any, places: list[tuple[int, ...]]) -> bool:
    """Readers would show the planes of other files as zeros. False if ours are not a block."""
    sizes, samples = _sizes(pixels), _samples(pixels)
    kept = dict(
        zip("TZC", (sorted(set(indices)) for indices in zip(*places, strict=True)), strict=True)
    )
    if math.prod(map(len, kept.values())) != len(places):
        return False
    for axis, indices in kept.items():
        if len(indices) == sizes[axis]:
            continue
        pixels.setAttribute(f"Size{axis}", str(len(indices) * (samples if axis == "C" else 1)))
        for kind, attribute in (("TiffData", f"First{axis}"), ("Plane", f"The{axis}")):
            for element in _all(pixels, kind):
                if (index := _number(element, attribute)) in indices:
                    element.setAttribute(attribute, str(indices.index(index)))
                else:
                    pixels.removeChild(element)
        for index, channel in enumerate(_all(pixels, "Channel") if axis == "C" else ()):
            if index not in indices:
                pixels.removeChild(channel)
    return True


def _shape(places: list[tuple[int, ...]]) -> tuple[int, ...]:
    """The lengths of the axes that vary, slowest first; one axis if the order is irregular."""
    ranks = [np.unique(indices, return_inverse=True)[1] for indices in np.transpose(places)]
    ranks = sorted(
        (rank for rank in ranks if rank.any()), key=lambda rank: -int(np.argmax(rank > 0))
    )
    shape = tuple(int(rank.max()) + 1 for rank in ranks)
    if not shape or np.array_equal(ranks, np.indices(shape).reshape(len(shape), -1)):
        return shape
    return (len(places),)

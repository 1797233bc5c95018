"""From a file's pages to the planes that a command works on, and back."""

from ..io._picture import Page, Picture
from . import mosaic, nodata, transparency


def for_work(picture: Picture, heeds_alpha: bool = True, takes_colour: bool = False) -> Picture:
    """Each plane's ``nodata`` then marks all of its gaps."""
    planes = mosaic.split(picture, takes_colour)
    return transparency.left_out(planes) if heeds_alpha else planes


def put_back(
    picture: Picture, results: list[Page], heeds_alpha: bool, takes_colour: bool, dtype: str | None
) -> list[Page]:
    """The inverse of `for_work`, for results that were made from ``picture``'s planes."""
    if heeds_alpha:
        results = transparency.put_back(mosaic.split(picture, takes_colour), results, dtype)
    return list(map(nodata.put_back, picture.pages, mosaic.joined(picture, results)))

"""The formats: how each is recognised, what it holds, and which modules read and write it."""

from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, BinaryIO

from .._common import extras
from ._picture import Picture, RefusedError, View


@dataclass(frozen=True)
class Format:
    """``bits`` is 0 for any type, and no ``channels`` means any number.

    ``marks`` are the places and bytes by which a file is known. The modules ``reader`` and
    ``writer`` are imported when first used, as they need libraries that may be missing.
    """

    name: str
    marks: tuple[tuple[int, bytes], ...]
    reader: str = "_pillow"
    writer: str = "_pillow"
    bits: int = 0
    channels: tuple[int, ...] = ()
    has_pages: bool = False
    has_dpi: bool = False
    has_profile: bool = False
    longest_side: int = 2**31 - 1
    has_notes: bool = False
    has_palette: bool = False
    packing: str = ""

    def read(self, file: BinaryIO, max_pixels: int, view: View, **options: Any) -> Picture:
        picture: Picture = self._module(self.reader).read(file, max_pixels, view, **options)
        return picture

    def write(self, file: BinaryIO, picture: Picture) -> None:
        self._module(self.writer).write(file, picture, self)

    def _module(self, name: str) -> Any:
        if name == "_fits" and find_spec("astropy") is None:
            raise ImportError(
                "FITS needs restorex's fits extra, but astropy cannot be found. Run "
                'pip install ".[fits]" in the source folder, or pip install astropy'
            )
        if name not in ("_fits", "_npy"):
            extras.require("PIL", "tifffile", "imagecodecs")
        return import_module(f"{__package__}.{name}")


def _starts(*marks: bytes) -> tuple[tuple[int, bytes], ...]:
    return tuple((0, mark) for mark in marks)


_DESCRIBED: dict[str, Any] = {"has_dpi": True, "has_profile": True, "has_notes": True}
_TIFF = Format(
    "TIFF",
    _starts(b"II", b"MM"),
    "_tiff",
    "_tiff_writer",
    has_pages=True,
    has_palette=True,
    **_DESCRIBED,
)
_JPEG = Format(
    "JPEG", _starts(b"\xff\xd8"), bits=8, channels=(1, 3), longest_side=65500, **_DESCRIBED
)
_PGM = Format(
    "PGM", _starts(*(b"P%d" % kind for kind in range(1, 7))), writer="_pnm", bits=16, channels=(1,)
)
_FITS = Format("FITS", _starts(b"SIMPLE  ="), "_fits", "_fits", channels=(1,), has_pages=True)
_GZIPPED_FITS = replace(_FITS, packing="gzip")
FORMATS = {
    ".png": Format(
        "PNG",
        _starts(b"\x89PNG"),
        writer="_png",
        bits=16,
        channels=(1, 2, 3, 4),
        has_palette=True,
        **_DESCRIBED,
    ),
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".bmp": Format("BMP", _starts(b"BM"), bits=8, channels=(1, 3), has_dpi=True, has_palette=True),
    ".pgm": _PGM,
    ".ppm": replace(_PGM, name="PPM", channels=(3,)),
    ".webp": Format(
        "WEBP",
        ((8, b"WEBP"),),
        bits=8,
        channels=(1, 2, 3, 4),
        has_profile=True,
        longest_side=16383,
        has_notes=True,
    ),
    ".npy": Format("NPY", _starts(b"\x93NUMPY"), "_npy", "_npy", has_pages=True),
    ".fits": _FITS,
    ".fit": _FITS,
    ".fts": _FITS,
    ".fits.gz": _GZIPPED_FITS,
    ".fit.gz": _GZIPPED_FITS,
    ".fits.fz": replace(_FITS, packing="tiles"),
    ".fz": replace(_FITS, packing="tiles"),
}
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
_READ_ONLY = (
    Format("GIF", _starts(b"GIF8")),
    Format("HEIC", tuple((4, b"ftyp" + brand) for brand in _HEIF_BRANDS), "_heic"),
)
READABLE = (*FORMATS, ".gif", ".heic", ".heif", ".hif", ".pbm", ".pnm", ".stk", ".lsm")
# Where each is known, by what, and the package that reads it.
_FOREIGN = {
    "DICOM": (128, b"DICM", "pydicom"),
    "MRC": (208, b"MAP ", "mrcfile"),
    "NIfTI": (344, b"n+1", "nibabel"),
    "NIfTI-2": (4, b"n+2", "nibabel"),
    "Nikon ND2": (0, b"\xda\xce\xbe\x0a", "nd2"),
    "Zeiss CZI": (0, b"ZISRAWFILE", "czifile"),
    "HDF5": (0, b"\x89HDF", "h5py"),
    "AVIF": (4, b"ftypavi", "Pillow"),
    "a camera's raw CR3": (4, b"ftypcrx", "rawpy"),
    "an MP4 or QuickTime video": (4, b"ftyp", "imageio"),
    "an AVI video": (8, b"AVI ", "imageio"),
}
MARKED_BYTES = 352


def recognised(start: bytes) -> Format:
    """From a file's first `MARKED_BYTES`."""
    for form in (*FORMATS.values(), *_READ_ONLY):
        if any(start.startswith(mark, place) for place, mark in form.marks):
            return form
    for name, (place, mark, package) in _FOREIGN.items():
        if start.startswith(mark, place):
            raise foreign(name, package)
    known = "PNG, TIFF, JPEG, BMP, PGM, PPM, WebP, GIF, FITS, HEIC or .npy"
    raise RefusedError(f"it is not {known}" if start else "it is empty")


def foreign(name: str, package: str) -> RefusedError:
    return RefusedError(f"it is {name}, which the Python package {package} can read into an array")


def suffix_of(path: Path) -> str:
    """In lower case, and of two parts for a compressed FITS file."""
    both = "".join(path.suffixes[-2:]).lower()
    return both if both in FORMATS else path.suffix.lower()


def format_of(path: Path) -> Format:
    if suffix_of(path) not in FORMATS:
        raise ValueError(f"cannot write {path}: its extension must be one of {', '.join(FORMATS)}")
    return FORMATS[suffix_of(path)]

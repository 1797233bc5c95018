"""NumPy's own format."""

import os
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from .._common.arrays import real_array
from ._picture import Picture, View, check_size, from_array
from ._remainders import trailing


def read(file: BinaryIO, max_pixels: int, _: View) -> Picture:
    stored = np.load(os.fspath(file.name), mmap_mode="r", allow_pickle=False)
    mapped = real_array(stored)
    has_channels = mapped.ndim == 4 or (mapped.ndim == 3 and mapped.shape[2] <= 4)
    check_size(mapped[..., :1].size if has_channels else mapped.size, max_pixels)
    file.seek(stored.offset + stored.nbytes)
    picture = from_array(np.array(mapped), None, may_have_alpha=False)
    return replace(picture, format="NPY", unkept=trailing(file.read()))


def write(file: BinaryIO, picture: Picture, _: object) -> None:
    np.save(file, picture.parts()[0] if len(picture.shapes) == 1 else picture.as_array())

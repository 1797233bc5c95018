"""Writing a file whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .._common.wording import either


def check_writable(path: Path, overwrite: bool) -> None:
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder; give a file name")
    if path.exists() and not overwrite:
        remedy = either("overwrite=True", "--overwrite")
        raise FileExistsError(f"{path} exists; pass {remedy} to replace it")
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise PermissionError(f"{path} is read-only or not an ordinary file")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"the folder {path.parent} does not exist")


@contextmanager
def atomic_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    check_writable(path, overwrite)
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".restorex-{secrets.token_hex(8)}.tmp")
    try:
        with temporary.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if not overwrite:
            try:
                # Unlike a rename, this fails if another program has created the file meanwhile.
                return os.link(temporary, target)
            except OSError:  # Or the file system has no links.
                check_writable(path, overwrite)
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        if error.errno is None and type(error) is not OSError:
            raise
        # NumPy reports a full disk only as a short write.
        is_short = error.errno is None and "written" in str(error)
        code = errno.ENOSPC if is_short else error.errno
        named = type(error)(f"cannot write {path}: {os.strerror(code) if code else error}")
        named.errno = code
        raise named from error
    finally:
        temporary.unlink(missing_ok=True)

"""The threads that share out blocks of work that is written in Python.

FFTW's own threads would bring a second OpenMP runtime, which competes with ours and hangs after a
fork. Its plans release the GIL, so single-threaded plans on Python threads scale as well.
"""

import contextvars
import os
import threading
from collections import deque
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from .. import _core

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

_MOST_THREADS = 256


@cache
def _executor() -> "ThreadPoolExecutor":
    # Not at the top: this import fails once the interpreter shuts down, and we may be loaded then.
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(_MOST_THREADS, "restorex", _core.use_allowed_cpus)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_executor.cache_clear)


def for_blocks(
    length: int, block: int, threads: int, work: Callable[[slice], object], least_share: int = 2
) -> None:
    """Calls ``work`` for consecutive slices of ``range(length)``, the caller taking part.

    A thread is woken only for ``least_share`` blocks or more. All see the caller's context
    variables, such as NumPy's error state.
    """
    starts = deque(range(0, length, block))
    team = min(threads, len(starts) // least_share, _MOST_THREADS)
    if team <= 1:
        for start in starts:
            work(slice(start, min(start + block, length)))
        return
    stop = threading.Event()

    def take_blocks() -> None:
        try:
            while not stop.is_set():
                try:
                    start = starts.popleft()
                except IndexError:
                    return
                work(slice(start, min(start + block, length)))
        finally:
            stop.set()

    helpers: list[Future[None]] = []
    try:
        for _ in range(team - 1):
            try:
                helpers.append(_executor().submit(contextvars.copy_context().run, take_blocks))
            except RuntimeError:  # No thread can start, as during the interpreter's shutdown.
                break
        take_blocks()
    finally:
        stop.set()
        for helper in helpers:
            if not helper.cancel():
                helper.result()

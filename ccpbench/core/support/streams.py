"""Diverts what is printed, by C libraries too."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

STDOUT, STDERR = 1, 2

# Descriptors belong to the whole process. If two threads' diversions overlapped, the later one
# would save the earlier one's target, and put that back for good.
_DIVERTING = threading.RLock()


@contextmanager
def diverted(source: int, target: int) -> Iterator[None]:
    """Send one file descriptor's output to another. That takes every thread's output along."""
    with _DIVERTING:
        _flush()
        saved = os.dup(source)
        try:
            os.dup2(target, source)
            yield
        finally:
            _flush()
            os.dup2(saved, source)
            os.close(saved)


def _flush() -> None:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError):  # A broken stream must not keep a diversion in place.
            stream.flush()
    with suppress(OSError, TypeError):  # Windows has no C library by that name.
        ctypes.CDLL(None).fflush(None)

"""Diverts what is printed, by C libraries too."""

import ctypes
import io
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

STDOUT, STDERR = 1, 2


@contextmanager
def diverted(source: int, target: int) -> Iterator[None]:
    """Send one file descriptor's output to another."""
    _flush()
    saved = os.dup(source)
    os.dup2(target, source)
    try:
        yield
    finally:
        _flush()
        os.dup2(saved, source)
        os.close(saved)


@contextmanager
def captured_output() -> Iterator[io.StringIO]:
    """Hide both standard streams. What they got is in the buffer once the block has ended."""
    text = io.StringIO()
    with tempfile.TemporaryFile() as file:
        with diverted(STDOUT, file.fileno()), diverted(STDERR, file.fileno()):
            yield text
        file.seek(0)
        text.write(file.read().decode(errors="replace"))


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    with suppress(OSError, TypeError):  # Windows has no C library by that name.
        ctypes.CDLL(None).fflush(None)

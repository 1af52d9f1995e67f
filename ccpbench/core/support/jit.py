"""Compiles numba kernels once, with a message, and keeps them in a cache."""

import os
import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import IndexDataCacheFile
from numba.extending import is_jitted

from ccpbench.core.support.wording import COMPILING

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_REPLACING = "Their cache could not be read, and is replaced."


def kernel(function: F) -> F:
    """Compile on first call.

    numba caches beside the source or, if that folder is read-only, in the user's cache folder.
    The cache lasts until the kernel's file changes, or that of a part which it imports by name.
    """
    try:
        compiled: Any = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        _NOTICE.outlook = "No cache folder is writable: set NUMBA_CACHE_DIR to keep the result."
        return cast(F, numba.njit(**_OPTIONS)(function))
    # numba has no public way to this. A version that lacks it keeps its own unchecked cache.
    with suppress(AttributeError, OSError):
        compiled._cache._cache_file.__class__ = _CheckedFiles
        files = compiled._cache._cache_file
        files._source_stamp = files._source_stamp, _stamps_of_parts(function)
    return cast(F, compiled)


def inner(function: F) -> F:
    """A part of a kernel. It has no way in from Python, which would double its compile time."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(F, numba.njit(**options)(function))


def lean(function: F) -> F:
    """An `inner` part that makes no array, and so is spared counting references at each call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}
    return cast(F, numba.njit(**options)(function))


def _stamps_of_parts(function: Callable[..., Any]) -> list[tuple[float, int]]:
    """numba by itself notices changes only to a kernel's own file."""
    parts = [value.py_func for value in function.__globals__.values() if is_jitted(value)]
    files = sorted({part.__code__.co_filename for part in parts} - {function.__code__.co_filename})
    return [(found.st_mtime, found.st_size) for found in map(os.stat, files)]


class _CheckedFiles(IndexDataCacheFile):
    """A damaged file counts as missing, so the kernel is compiled again and the file replaced.

    Damaged machine code may well unpickle and then crash the process, hence the checksum.
    """

    def save(self, key: Any, data: Any) -> None:
        content = self._dump(data)
        with suppress(OSError):  # On a full disk, the kernel still works.
            super().save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            if (stored := super().load(key)) is None:
                return None
            if zlib.crc32(stored[1]) == stored[0]:
                return pickle.loads(stored[1])
        _NOTICE.outlook = _REPLACING
        return None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:
            _NOTICE.outlook = _REPLACING
            return {}


class _CompileNotice(event.Listener):
    outlook = "Later runs load them from a cache."
    given = False

    def on_start(self, event: Any) -> None:
        if not self.given and event.data["dispatcher"].py_func.__module__.startswith("ccpbench."):
            self.given = True
            print(f"{COMPILING} {self.outlook}", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        """Nothing more needs saying."""


_NOTICE = _CompileNotice()
event.register("numba:compile", _NOTICE)

"""Compiles numba kernels once, with a message, and keeps them in a cache."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ccpbench.core.wording import COMPILING

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first call.

    numba caches beside the source or, if that folder is read-only, in the user's cache folder.
    It notices changes only to a kernel's own file, so kernels must not call across files.
    """
    try:
        return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:
        _NOTICE.outlook = "No cache folder is writable: set NUMBA_CACHE_DIR to keep the result."
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))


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

"""Tells the supervisor when a backend is at work, which is when the time limit is enforced."""

import inspect
import os
import threading
from typing import Any

from ccpbench.bench.processes.messages import Emit, Returned, Searching
from ccpbench.core.contracts.backend import Outcome, Task


def announce_searches(backend: Any, emit: Emit) -> None:
    """Change the backend's class for the rest of this process, which does only one run.

    A wrapper around its instance would keep a plugin from pickling that for processes of its own.
    """
    original, worker = inspect.getattr_static(backend, "solve"), os.getpid()
    outermost = threading.Lock()

    def solve(self: Any, task: Task, *more: Any, **named: Any) -> Outcome:
        search = original.__get__(self, type(self))
        if os.getpid() != worker or not outermost.acquire(blocking=False):
            return search(task, *more, **named)
        emit(Searching(task.seconds_left()))
        try:
            return search(task, *more, **named)
        finally:
            emit(Returned())
            outermost.release()

    backend.solve = solve

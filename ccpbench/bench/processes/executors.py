"""Where runs happen. This one uses the local machine, and `cluster` has the other."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from ccpbench.bench.processes.messages import (
    Emit,
    Ended,
)
from ccpbench.bench.processes.supervision import supervise
from ccpbench.bench.suite.job import Job
from ccpbench.core.contracts.result import Status
from ccpbench.core.support.errors import InputError


class Executor(Protocol):
    """Does runs, and ends each with exactly one `Ended`."""

    def capacity(self) -> int:
        """How many runs it can do at once, right now."""

    def start(self, key: str, job: Job, emit: Emit) -> None:
        """Begin a run. `emit` may be called from any thread."""

    def cancel(self, key: str) -> None:
        """Stop a run, which then ends as interrupted."""

    def close(self) -> None:
        """Stop everything that is still running."""


class LocalExecutor:
    """One supervising thread and one worker process for each run."""

    def __init__(self, jobs: int) -> None:
        if os.name != "posix":
            raise InputError("Running a suite needs Linux or macOS. On Windows, use WSL.")
        self._jobs = jobs
        self._pool = ThreadPoolExecutor(jobs)
        self._cancelled: dict[str, threading.Event] = {}

    def capacity(self) -> int:
        return self._jobs

    def start(self, key: str, job: Job, emit: Emit) -> None:
        self._cancelled[key] = cancelled = threading.Event()

        def run() -> None:
            try:
                emit(supervise(job, emit, cancelled.is_set, self._jobs))
            except Exception as error:
                emit(Ended(Status.ERROR, f"It could not be run: {error}"))

        self._pool.submit(run)

    def cancel(self, key: str) -> None:
        if cancelled := self._cancelled.get(key):
            cancelled.set()

    def close(self) -> None:
        for cancelled in self._cancelled.values():
            cancelled.set()
        self._pool.shutdown()

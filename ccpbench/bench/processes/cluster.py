"""Runs on dask.distributed. Jobs and messages travel through the scheduler."""

import logging
import math
import pickle
import time
import uuid
from asyncio import CancelledError
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from ccpbench.bench.processes.messages import (
    Emit,
    Ended,
    Message,
    Printed,
)
from ccpbench.bench.processes.supervision import supervise
from ccpbench.bench.suite.job import Job
from ccpbench.core.contracts.result import Status
from ccpbench.core.support.errors import InputError, note

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2


class ClusterExecutor:
    """One run for each of the cluster's threads, or at most `jobs`.

    If a Dask worker dies, the scheduler starts its run again on another.
    """

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs the extra `cluster`. In ccpbench's folder, run: "
                "pip install '.[cluster]'"
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). "
                "Start one with `dask scheduler`."
            ) from None
        # A lost scheduler gets one line from us, and would get pages of tracebacks from these.
        loggers = map(logging.getLogger, ("distributed", "distributed.client"))
        self._log_levels = {logger: logger.level for logger in loggers}
        for logger in self._log_levels:
            logger.setLevel(logging.CRITICAL)
        self._jobs = jobs
        self._threads, self._counted = 0, -math.inf
        self._futures: dict[str, Any] = {}
        self._listeners: dict[str, Emit] = {}
        self._topic = f"ccpbench-{uuid.uuid4().hex}"
        self._client.subscribe_topic(self._topic, self._relay)
        if not self.capacity():
            note(f"The scheduler has no workers yet. Start one with: dask worker {address}")

    def capacity(self) -> int:
        with self._connected():
            if time.monotonic() - self._counted > _RECOUNT_SECONDS:
                self._threads = sum(self._client.nthreads().values())
                self._counted = time.monotonic()
        return min(self._threads, self._jobs or self._threads)

    def start(self, key: str, job: Job, emit: Emit) -> None:
        import dask

        # Dask would answer a name that it knows with that attempt's result.
        task = f"ccpbench-{key}-{uuid.uuid4().hex}"
        self._listeners[task] = emit
        # Dask advises scattering large data instead, but that is lost when its worker dies.
        quiet = {"distributed.admin.large-graph-warning-threshold": "1 PB"}
        with self._connected(), dask.config.set(quiet):
            pickled = pickle.dumps(job, protocol=5)
            future = self._client.submit(_run_remotely, pickled, task, self._topic, key=task)
        self._futures[key] = future
        future.add_done_callback(lambda _: self._finish(key))

    def cancel(self, key: str) -> None:
        if future := self._futures.get(key):
            with suppress(ConnectionError), self._connected():
                future.cancel()

    def close(self) -> None:
        self._client.close()
        for logger, level in self._log_levels.items():
            logger.setLevel(level)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        lost = ConnectionError("The connection to the Dask scheduler is lost. Run again to resume.")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise lost from error

    def _relay(self, event: tuple[float, Any]) -> None:
        if emit := self._listeners.get(event[1]["task"]):
            emit(pickle.loads(event[1]["message"]))

    def _finish(self, key: str) -> None:
        future = self._futures.pop(key)
        emit = self._listeners.pop(future.key)
        ending = Ended(Status.INTERRUPTED, "The cluster dropped it.")
        try:
            ending = future.result()
        except (Exception, CancelledError) as error:
            if future.status == "error":
                ending = Ended(Status.ERROR, f"The cluster could not run it: {error}")
        emit(ending)


def _run_remotely(pickled_job: bytes, task: str, topic: str) -> Ended:
    from distributed import get_worker

    worker = get_worker()
    log: list[bytes] = []

    def emit(message: Message) -> None:
        if isinstance(message, Printed):
            log.append(message.output)
        worker.log_event(topic, {"task": task, "message": pickle.dumps(message)})

    def cancelled() -> bool:
        # Dask cannot stop a running task. It only marks it, also when its client has vanished.
        known = worker.state.tasks.get(task)
        closing = worker.status.name in ("closing", "closed")
        return closing or known is None or known.state == "cancelled"

    ending = supervise(pickle.loads(pickled_job), emit, cancelled, worker.state.nthreads)
    # Events may arrive after the result, so the result carries the whole log.
    return replace(ending, log=b"".join(log))

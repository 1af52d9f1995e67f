"""Hands a plan's runs to an executor, and stores each as soon as it ends."""

import math
import queue
import time
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from ccpbench.bench.processes.executors import Executor
from ccpbench.bench.processes.messages import (
    Ended,
    Launched,
    Message,
    Printed,
)
from ccpbench.bench.processes.observers import EventHook
from ccpbench.bench.results.folder import Results
from ccpbench.bench.results.rechecking import foreign_witnesses, recheck
from ccpbench.bench.results.record import RETRIED, Live, Record, Run, Running, thinned
from ccpbench.bench.suite.planner import Planner
from ccpbench.core.contracts.events import RunEvent
from ccpbench.core.contracts.result import Progress, Status
from ccpbench.core.support.errors import InputError, note
from ccpbench.core.support.wording import COMPILING, readable

_LIVE_SECONDS = 0.5
_STOP_SECONDS = 10
_MOST_STARTS = 4


class _Skip:
    """The user's wish to leave a run out. It queues up with the runs' own messages."""


@dataclass
class _Flight:
    run: Run
    fields: dict[str, Any]
    provenance: dict[str, Any]
    skipped: bool = False


def outstanding(planner: Planner, records: dict[str, Record], retry: bool) -> list[Run]:
    """The runs still to do, one for each key."""
    done = {key for key, record in records.items() if not (retry and record.status in RETRIED)}
    runs: dict[str, Run] = {}
    for run in planner.plan.runs:
        if run.key not in done:
            runs.setdefault(run.key, run)
    return list(runs.values())


class Coordinator:
    """`run` blocks. `skip`, `toggle_pause` and `stop` are safe from other threads and signals.

    The caller holds the folder's lock and has written the plan.
    """

    def __init__(self, planner: Planner, results: Results, executor: Executor, retry: bool) -> None:
        self.results = results
        self.waiting = deque(outstanding(planner, results.records, retry))
        self.observers: list[Callable[[RunEvent], None]] = [EventHook(planner.registry.manager)]
        self.live = Live()
        self._owed = {run.key for run in self.waiting}
        self.stopped = self._winding_down = self._has_compiled = False
        self._planner, self._executor, self._store = planner, executor, results.store
        self._inbox: queue.SimpleQueue[tuple[str, Message | _Skip]] = queue.SimpleQueue()
        self._flights: dict[str, _Flight] = {}
        self._starts: Counter[str] = Counter()

    def skip(self, key: str) -> None:
        """Leave a waiting or running run out. The next `run` on this folder does it."""
        self._inbox.put((key, _Skip()))

    def toggle_pause(self) -> None:
        """Hold the queue, or release it. What is running goes on."""
        self.live.paused = not self.live.paused

    def stop(self) -> None:
        """Abandon what is running, and return from `run`."""
        self.stopped = True

    def left_undone(self) -> int:
        """How many runs have no new result, though the user has not skipped them."""
        return len(self._owed.difference(self.live.skipped))

    def run(self) -> None:
        """Work until nothing is left, or until `stop`."""
        published = 0.0
        try:
            while (self.waiting or self._flights) and not self.stopped:
                self.live.jobs = self._executor.capacity()
                if self.waiting and not self.live.paused and len(self._flights) < self.live.jobs:
                    self._launch(self.waiting.popleft())
                    self._receive(0)
                else:
                    self._receive(0.1)
                if time.monotonic() - published >= _LIVE_SECONDS:
                    published = time.monotonic()
                    self._store.write_live(self.live)
        finally:
            self._wind_down()

    def _wind_down(self) -> None:
        """A run that ends by itself just now is still stored."""
        self._winding_down = True
        deadline = time.monotonic() + _STOP_SECONDS
        try:
            for key in list(self._flights):
                self._executor.cancel(key)
            while self._flights and time.monotonic() < deadline:
                self._receive(0.1)
        finally:
            self._executor.close()

    def _launch(self, run: Run) -> None:
        suite = self._planner.file.suite
        fields = run.model_dump() | {"instance": self._planner.instance(run)}
        fields |= {"time_limit": suite.time_limit, "memory_limit": suite.memory_limit}
        fields |= {"allowed_gap": suite.gap, "threads": suite.threads}
        provenance = {"parameters": self._planner.plan.settings[run.setting], "seed": run.seed}
        provenance |= {"gap": suite.gap, "threads": suite.threads}
        flight = _Flight(run, fields, provenance)
        self.live.running[run.key] = Running()
        self._starts[run.key] += 1
        self._announce("started", run)
        try:
            job, fields["reading_seconds"] = self._planner.job(run)
        except Exception as error:
            cause = readable(f"The instance failed to load: {error}")
            self._inbox.put((run.key, Ended(Status.ERROR, cause)))
        else:
            provenance["versions"] = job.versions
            self._executor.start(run.key, job, lambda message: self._inbox.put((run.key, message)))
        # Only now is an `Ended` sure to come. Ctrl-C above must leave nothing to wait for.
        self._flights[run.key] = flight

    def _receive(self, timeout: float) -> None:
        try:
            self._handle(*self._inbox.get(timeout=timeout))
            for _ in range(self._inbox.qsize()):
                self._handle(*self._inbox.get_nowait())
        except queue.Empty:
            pass

    def _handle(self, key: str, message: Message | _Skip) -> None:
        match message:
            case _Skip():
                self._skip(key)
            case _ if key not in self._flights:
                pass
            case Launched():
                self.live.running[key] = Running()
                self._store.write_log(key, b"")
            case Printed(output):
                with self._store.log_path(key).open("ab") as log:
                    log.write(output)
                if COMPILING.encode() in output and not self._has_compiled:
                    self._has_compiled = True
                    note(f"{COMPILING} This happens once, and is not counted in any run's time.")
            case Progress():
                self._advance(key, message)
            case Ended():
                self._finish(key, message)

    def _skip(self, key: str) -> None:
        if key in self._flights:
            self._flights[key].skipped = True
            self._executor.cancel(key)
        elif run := next((run for run in self.waiting if run.key == key), None):
            self.waiting.remove(run)
            self.live.skipped.append(key)

    def _advance(self, key: str, progress: Progress) -> None:
        earlier = self.live.running[key]
        point = (progress.seconds, progress.objective, progress.bound)
        # Points are spaced by the run's age, so that a long run keeps its early history.
        due = not earlier.trace or progress.seconds >= 1.03 * earlier.trace[-1][0]
        self.live.running[key] = Running(
            # A message that had to wait would put the start too late.
            clock_started=min(earlier.clock_started or math.inf, time.time() - progress.seconds),
            objective=progress.objective,
            bound=progress.bound,
            nodes=progress.nodes,
            fixings=progress.fixings,
            stage=readable(str(progress.stage)),
            trace=[*earlier.trace, point] if due else earlier.trace,
        )
        self._announce("progress", self._flights[key].run, progress=progress)

    def _finish(self, key: str, ending: Ended) -> None:
        flight, seen = self._flights.pop(key), self.live.running.pop(key)
        if ending.log is not None:
            self._store.write_log(key, ending.log)
        if ending.status == Status.INTERRUPTED:
            self._cut_off(flight, ending.error or "Its solver was interrupted.")
            return
        late = {
            "trace": thinned(seen.trace if ending.trace is None else ending.trace),
            "seconds": ending.seconds or 0.0,
            "provenance": ending.provenance | flight.provenance,
            "finished_at": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        record = Record.model_validate(vars(ending) | flight.fields | late)
        self._owed.discard(key)
        solution = record.x
        others = self.results.add(record)
        if record.verdict in ("wrong", "disputed"):
            self._recheck_witnesses(flight.run, record)
        for overturned in others:
            if overturned.verdict in ("wrong", "disputed"):
                what = f"{overturned.setting} on {overturned.instance.name}"
                note(f"{overturned.verdict.upper()}: {what}. {' '.join(overturned.findings)}")
        self._announce(
            "finished", flight.run, record=record.model_dump(mode="json") | {"x": solution}
        )

    def _recheck_witnesses(self, run: Run, record: Record) -> None:
        for key in foreign_witnesses(self.results, record):
            with suppress(InputError):  # The instance's file has changed meanwhile.
                recheck(self.results, key, self._planner.job(run)[0].problem)

    def _cut_off(self, flight: _Flight, cause: str) -> None:
        """A run without a result is never stored. It starts again, unless the user ended it."""
        run = flight.run
        what = f"{run.setting} on {run.instance}"
        if flight.skipped:
            self.live.skipped.append(run.key)
        elif self.stopped or self._winding_down:
            return
        elif self._starts[run.key] < _MOST_STARTS:
            self.waiting.appendleft(run)
            note(f"{what} starts again. {cause}")
        else:
            note(f"{what} was cut off {_MOST_STARTS} times, and is left undone. {cause}")

    def _announce(self, kind: Any, run: Run, **content: Any) -> None:
        event = RunEvent(kind, run.key, run.instance, run.setting, **content)
        for observer in self.observers:
            observer(event)

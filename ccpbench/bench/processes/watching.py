"""Follows one worker process, enforces its limits from outside, and decides how it ended."""

import os
import selectors
import signal
import subprocess
import time
from collections.abc import Callable
from dataclasses import replace

import psutil

from ccpbench.bench.processes.descendants import Descendants
from ccpbench.bench.processes.memory import MemoryMeter
from ccpbench.bench.processes.messages import Decoder, Emit, Ended, Printed, Returned, Searching
from ccpbench.bench.processes.pauses import PauseMeter
from ccpbench.core.contracts.result import Progress, Status

# A shutdown or a batch system sends these to every process, which is no fault of the solver's.
STOP_SIGNALS = [
    number
    for number in signal.Signals
    if number.name in ("SIGTERM", "SIGHUP", "SIGINT", "SIGUSR1", "SIGUSR2")
]

_POLL_SECONDS = 0.05
# Loading a solver includes compiling its kernels on first use.
_START_UP_SECONDS = 300
_CHECK_SECONDS = 600
_IGNORED_THE_LIMIT = "It ignored the time limit, and was stopped."
_LOG_HEAD, _LOG_TAIL = 1_000_000, 100_000


def grace_seconds(time_limit: float) -> float:
    """How long past its limit a solver has to stop by itself and hand in what it has."""
    return min(3 + time_limit / 10, 60)


def how_it_ended(code: int) -> str:
    """A process's return code in words."""
    names = {number.value: number.name for number in signal.Signals}
    return f"on {names.get(-code, -code)}" if code < 0 else f"with exit status {code}"


class Watch:
    """A worker loads, calls its backend, and checks the answer. Each has a deadline of its own."""

    def __init__(
        self,
        process: subprocess.Popen[bytes],
        descendants: Descendants,
        channel: int,
        emit: Emit,
        time_limit: float,
        megabytes: float,
    ) -> None:
        assert process.stdout
        self._process, self._descendants, self._emit = process, descendants, emit
        self._time_limit, self._megabytes = time_limit, megabytes
        self._selector = selectors.DefaultSelector()
        self._selector.register(process.stdout, selectors.EVENT_READ, self._read_log)
        self._selector.register(channel, selectors.EVENT_READ, self._read_messages)
        self._decoder, self._tail, self._logged = Decoder(), b"", 0
        worker = psutil.Process(process.pid)
        self._memory, self._pauses = MemoryMeter(descendants), PauseMeter(worker)
        self._clock: float | None = None
        self._paused_on_clock = 0.0
        self._ending: Ended | None = None
        self._latest = Progress(0.0)
        self._allow(_START_UP_SECONDS, Status.ERROR, f"It did not start in {_START_UP_SECONDS} s.")

    def until_end(self, cancelled: Callable[[], bool]) -> Ended:
        """Relay the worker's messages, and return the last."""
        with self._selector:
            while not (ending := self._check(cancelled)):
                self._exchange(_POLL_SECONDS)
            self._descendants.kill()
            self._drain()
        ending = self._completed(ending)
        if self._tail:
            self._emit(Printed(b"\n[The log is cut here.]\n" + self._tail))
        if ending.error:
            self._emit(Printed(f"{ending.error}\n".encode(errors="backslashreplace")))
        return ending

    def _allow(self, seconds: float, status: Status, error: str) -> None:
        self._deadline, self._overdue = time.monotonic() + seconds, Ended(status, error)

    def _allow_own_work(self) -> None:
        """Presolve may use up the time limit, and the checks may then take as long again."""
        seconds = 2 * self._time_limit + _CHECK_SECONDS
        self._allow(seconds, Status.ERROR, "Its presolve or its checks did not end.")

    def _check(self, cancelled: Callable[[], bool]) -> Ended | None:
        # Read first, so that a pause after the measuring below cannot make the deadline seem past.
        now = time.monotonic()
        if (code := self._process.poll()) is not None:
            self._drain()
        paused = self._pauses.seconds_since_last_look()
        self._deadline += paused
        self._paused_on_clock += paused if self._clock else 0
        if self._ending:
            return self._ending
        if cancelled():
            return Ended(Status.INTERRUPTED, "Its supervisor was told to stop.")
        if code is not None:
            status = Status.INTERRUPTED if -code in STOP_SIGNALS else Status.ERROR
            hint = " The system may have run out of memory." * (code == -signal.SIGKILL)
            return Ended(status, f"The solver's process ended {how_it_ended(code)}.{hint}")
        if self._memory.peak() > self._megabytes:
            return Ended(Status.MEMORY_LIMIT, f"Stopped above {self._megabytes:.0f} MB.")
        if self._pauses.stopped:
            return None
        return self._spoiled(self._time_limit) or (self._overdue if now > self._deadline else None)

    def _spoiled(self, seconds: float) -> Ended | None:
        """A solver's clock goes on during a pause. A hundredth of the time is within the noise."""
        if self._paused_on_clock <= max(0.25, seconds / 100):
            return None
        return Ended(Status.INTERRUPTED, f"It was suspended for {self._paused_on_clock:.1f} s.")

    def _completed(self, ending: Ended) -> Ended:
        if ending.seconds is None:
            # An objective counts only with its solution, which a stopped run never hands in.
            seconds, latest = time.monotonic() - self._clock if self._clock else 0.0, self._latest
            ending = replace(ending, seconds=seconds, bound=latest.bound, nodes=latest.nodes)
        peak = max(self._memory.peak(), ending.peak_megabytes)
        if peak > self._megabytes:
            ending = replace(ending, status=Status.MEMORY_LIMIT)
        return self._spoiled(ending.seconds or 0) or replace(ending, peak_megabytes=peak)

    def _exchange(self, timeout: float) -> bool:
        ready = self._selector.select(timeout)
        for key, _ in ready:
            if chunk := os.read(key.fd, 65536):
                key.data(chunk)
            else:
                self._selector.unregister(key.fd)
        return bool(ready)

    def _drain(self) -> None:
        # Bounded, because a process that has left the group could go on writing for ever.
        for _ in range(100):
            if not self._exchange(0):
                return

    def _read_log(self, chunk: bytes) -> None:
        self._logged += len(chunk)
        if self._logged > _LOG_HEAD:
            self._tail = (self._tail + chunk)[-_LOG_TAIL:]
        else:
            self._emit(Printed(chunk))

    def _read_messages(self, chunk: bytes) -> None:
        for message in self._decoder.feed(chunk):
            match message:
                case Ended():
                    self._ending = message
                case Searching(seconds_left):
                    seconds = seconds_left + grace_seconds(self._time_limit)
                    self._allow(seconds, Status.TIME_LIMIT, _IGNORED_THE_LIMIT)
                case Returned():
                    self._allow_own_work()
                case Progress():
                    if self._clock is None:
                        self._clock = time.monotonic()
                        self._allow_own_work()
                    self._latest = message
                    self._emit(message)

"""What a run tells the coordinator, and how that crosses a pipe."""

import pickle
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ccpbench.core.contracts.result import Progress, Status

_LENGTH = struct.Struct("!Q")


@dataclass(frozen=True)
class Launched:
    """A worker process has started. On a cluster this happens again if a Dask worker dies."""

    pid: int


@dataclass(frozen=True)
class Searching:
    """A backend has been called. A run may do that several times."""

    seconds_left: float


@dataclass(frozen=True)
class Returned:
    """The backend has handed in an answer. Checking that is off the clock."""


@dataclass(frozen=True)
class Printed:
    """The next piece of the run's log."""

    output: bytes


@dataclass(frozen=True)
class Ended:
    """A run's last message. Each field but `log` goes into the record's field of that name.

    Attributes:
        status: INTERRUPTED means that the run has no result. `error` then says what cut it off.
        trace: None if the worker handed none in. The progress heard so far then stands for it.
        log: The whole log, where its pieces may arrive too late.
    """

    status: Status
    error: str | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    nodes: int = 0
    verified: bool | None = None
    faults: list[str] = field(default_factory=list)
    repairs: list[str] = field(default_factory=list)
    violation_probability: float | None = None
    reliabilities: list[dict[str, Any]] = field(default_factory=list)
    statistics: dict[str, float] = field(default_factory=dict)
    warm_up_seconds: float = 0.0
    check_seconds: float = 0.0
    wall_seconds: float = 0.0
    peak_megabytes: float = 0.0
    provenance: dict[str, Any] = field(default_factory=dict)
    trace: list[tuple[float, float | None, float | None]] | None = None
    x: dict[str, float] | None = None
    log: bytes | None = None


Message = Launched | Printed | Progress | Searching | Returned | Ended
Emit = Callable[[Message], None]


def encode(message: Message) -> bytes:
    """The message with its length in front."""
    body = pickle.dumps(message)
    return _LENGTH.pack(len(body)) + body


class Decoder:
    """Finds the messages in bytes that arrive in pieces of any size."""

    def __init__(self) -> None:
        self._pending = bytearray()

    def feed(self, chunk: bytes) -> Iterator[Message]:
        """The messages that this piece completes."""
        self._pending += chunk
        while len(self._pending) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._pending)[0]
            if len(self._pending) < end:
                return
            body = self._pending[_LENGTH.size : end]
            del self._pending[:end]
            yield pickle.loads(body)

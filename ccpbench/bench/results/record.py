"""What a results folder holds. Any change to these shapes needs a new FORMAT and a migration."""

import math
from itertools import groupby
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from ccpbench.core.contracts.result import Status

# Format 2 added `Record.check_seconds`, `Record.repairs`, `Plan.versions`, and `allowed_gap` and
# `threads` in both. Their defaults are the whole migration, so format 1 is read as it stands.
# Format 3 added `Record.reliabilities`, which is empty in the earlier ones.
FORMAT = 3

# What --retry-failed repeats.
RETRIED = (Status.ERROR, Status.MEMORY_LIMIT)

_FINEST_SECONDS = 0.1

Verdict = Literal["ok", "unsolved", "failed", "wrong", "disputed"]
# Seconds, objective and bound.
TracePoint = tuple[float, float | None, float | None]


class Stored(BaseModel):
    """The base of everything that is written as JSON."""

    model_config = ConfigDict(extra="ignore")


class Known(Stored):
    """A known answer. An optimum lies between `low` and `high`."""

    status: str
    low: float | None = None
    high: float | None = None


class Instance(Stored):
    """An instance as a suite names it. `fingerprint` identifies its content."""

    name: str
    fingerprint: str
    maximize: bool = False
    parameters: dict[str, Any] = {}
    known: Known | None = None


class Run(Stored):
    """One planned run. Runs that differ only in names share a key, and so a record."""

    key: str
    instance: str
    setting: str
    seed: int = 0
    permutation: int = 0


class Plan(Stored):
    """plan.json: the runs of the suite that was last run in the folder.

    Attributes:
        versions: For each setting, the code that planned it. A kept run may come from other code.
    """

    format: int = FORMAT
    name: str
    description: str = ""
    baseline: str
    group_by: list[str] = []
    time_limit: float
    allowed_gap: float = 0.0
    threads: int = 1
    instances: list[Instance]
    settings: dict[str, dict[str, Any]]
    versions: dict[str, dict[str, str]] = {}
    runs: list[Run]


class StoredReliability(Stored):
    """What one chance constraint requires, and what a run's solution achieves."""

    name: str
    required: float
    achieved: float


class Record(Stored):
    """runs/KEY.json: one finished run.

    Attributes:
        allowed_gap: The suite's `gap`. `gap` here is the one that the run ended with.
        status: What the solver claims.
        verdict: What the checks found. `findings` says why.
        faults: The checks of the solution that failed.
        repairs: A sentence for each answer that failed a check, and was replaced within the run.
        x: The solution's non-zero values.
    """

    format: int = FORMAT
    key: str
    instance: Instance
    setting: str
    seed: int = 0
    permutation: int = 0
    time_limit: float
    memory_limit: float | None = None
    allowed_gap: float = 0.0
    threads: int = 1
    status: Status
    verdict: Verdict = "unsolved"
    findings: list[str] = []
    error: str | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    nodes: int = 0
    verified: bool | None = None
    faults: list[str] = []
    repairs: list[str] = []
    violation_probability: float | None = None
    reliabilities: list[StoredReliability] = []
    statistics: dict[str, float] = {}
    reading_seconds: float = 0.0
    warm_up_seconds: float = 0.0
    check_seconds: float = 0.0
    wall_seconds: float = 0.0
    peak_megabytes: float = 0.0
    finished_at: str = ""
    provenance: dict[str, Any] = {}
    trace: list[TracePoint] = []
    x: dict[str, float] | None = None

    @property
    def solved(self) -> bool:
        """Whether it did all that was asked within the limit, and passed every check."""
        return self.verdict == "ok"

    @property
    def claims_solved(self) -> bool:
        """Whether its status is an answer, or says that it reached a gap that the suite allows."""
        return self.status.is_finished if self.allowed_gap else self.status.is_answer

    @property
    def ccpbench_version(self) -> str | None:
        """The version that did the run, with the hash of its source."""
        return self.provenance.get("versions", {}).get("ccpbench")

    @property
    def charged_seconds(self) -> float:
        """The time that averages count: the limit, unless it is solved."""
        return self.seconds if self.solved else self.time_limit


class Running(Stored):
    """A run in progress. `clock_started` is None while its solver is still loading."""

    clock_started: float | None = None
    objective: float | None = None
    bound: float | None = None
    nodes: int = 0
    fixings: int = 0
    stage: str = ""
    trace: list[TracePoint] = []


class Live(Stored):
    """live.json: rewritten twice a second while a suite runs, and removed when it ends."""

    updated: float = 0.0
    jobs: int = 1
    paused: bool = False
    running: dict[str, Running] = {}
    skipped: list[str] = []


def thinned(trace: list[TracePoint], most: int = 200) -> list[TracePoint]:
    """At most about `most` points, always with the first and the last.

    Only a point that another soon follows is dropped. Taking every n-th could drop one that stood
    for most of the run, and with it a setting's credit in the primal-dual integral.
    """
    if len(trace) <= most:
        return trace
    step = math.log1p(trace[-1][0] / _FINEST_SECONDS) / most or 1.0
    periods = groupby(trace[1:], lambda point: math.log1p(point[0] / _FINEST_SECONDS) // step)
    return [trace[0], *(list(points)[-1] for _, points in periods)]

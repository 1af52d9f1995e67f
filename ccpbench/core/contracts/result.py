"""What a solve reports while it runs and when it ends."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from ccpbench.core.support.wording import duration, number, percent

if TYPE_CHECKING:
    from ccpbench.core.model.verify import Reliability, Verification


class Status(StrEnum):
    """What the solver claims."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    GAP_LIMIT = "gap_limit"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"
    ERROR = "error"

    @property
    def is_answer(self) -> bool:
        """Whether this settles the problem, unlike a limit or a failure."""
        return self in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)

    @property
    def is_finished(self) -> bool:
        """Whether the solve did all that was asked: an answer, or a solution within the gap."""
        return self.is_answer or self == Status.GAP_LIMIT

    @property
    def is_near_optimal(self) -> bool:
        """Whether it claims a solution that is optimal, or within the gap that was asked for."""
        return self in (Status.OPTIMAL, Status.GAP_LIMIT)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """|objective - bound| over the smaller of the two in size. None if that is not finite."""
    if objective is None or bound is None:
        return None
    if objective == bound:
        return 0.0
    if objective * bound <= 0:
        return None
    return abs(objective - bound) / min(abs(objective), abs(bound))


@dataclass(frozen=True)
class Progress:
    """A moment of a solve, in the user's own objective. None means not known yet.

    Attributes:
        stage: What a backend that works in stages is doing, in a few words.
    """

    seconds: float
    objective: float | None = None
    bound: float | None = None
    nodes: int = 0
    fixings: int = 0
    stage: str = ""

    @property
    def gap(self) -> float | None:
        """The relative gap, as a fraction."""
        return relative_gap(self.objective, self.bound)


def progress_line(progress: Progress) -> str:
    """A moment of a solve."""
    return (
        f"{duration(progress.seconds)}  best {number(progress.objective)}  "
        f"bound {number(progress.bound)}  gap {percent(progress.gap)}  {progress.nodes:,} nodes"
        f"  {progress.stage}"
    ).rstrip()


@dataclass(frozen=True)
class Result:
    """The end of a solve, in the user's own variables and objective.

    Attributes:
        seconds: Preprocessing, model building and search.
        warm_up_seconds: Importing the solver and compiling or loading its kernels.
        check_seconds: Verification and the cross-checks. They are not part of `seconds`.
        x: The best solution found, by variable name.
        verification: The independent check of x and of the claims about it. None if there was
            nothing to check.
        statistics: The backend's own counters.
        trace: The two bounds over time.
        ray: For "unbounded", a direction in which x can improve for ever, by variable name.
        repairs: One sentence for each answer that failed a check and was replaced.
    """

    status: Status
    objective: float | None
    bound: float | None
    seconds: float
    nodes: int
    setting: str
    warm_up_seconds: float = field(default=0.0, repr=False)
    x: dict[str, float] | None = field(default=None, repr=False)
    verification: "Verification | None" = field(default=None, repr=False)
    statistics: dict[str, float] = field(default_factory=dict, repr=False)
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    check_seconds: float = field(default=0.0, repr=False)
    ray: dict[str, float] | None = field(default=None, repr=False)
    repairs: tuple[str, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        """The relative gap, as a fraction."""
        return relative_gap(self.objective, self.bound)

    @property
    def verified(self) -> bool | None:
        """Whether the checks passed. None if there was nothing to check."""
        return None if self.verification is None else self.verification.ok

    @property
    def violation_probability(self) -> float | None:
        """The probability of the scenarios that the solution does not cover."""
        return None if self.verification is None else self.verification.violation_probability

    @property
    def reliabilities(self) -> "tuple[Reliability, ...]":
        """What each chance constraint requires, and what the solution achieves."""
        return () if self.verification is None else self.verification.reliabilities

    def to_dict(self) -> dict[str, Any]:
        """Everything but the trace, as plain values that JSON can hold."""
        return {
            "status": self.status.value,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "nodes": self.nodes,
            "violation_probability": self.violation_probability,
            "reliabilities": [each.to_dict() for each in self.reliabilities],
            "verified": self.verified,
            "faults": list(self.verification.faults) if self.verification else [],
            "setting": self.setting,
            "warm_up_seconds": self.warm_up_seconds,
            "check_seconds": self.check_seconds,
            "repairs": list(self.repairs),
            "statistics": self.statistics,
            "x": self.x,
            "ray": self.ray,
        }

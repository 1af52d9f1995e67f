"""What `guarantee` returns."""

import math
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from typing import Any

from ccpbench.core.model.verify import Reliability

# What `Guarantee.saving` estimates the worth of.
MORE_SCENARIOS = 5


class GuaranteeStatus(StrEnum):
    """How the search for a guarantee ended. No backend can claim the first three."""

    GUARANTEED = "guaranteed"
    OUT_OF_REACH = "out_of_reach"
    TOO_FEW_SCENARIOS = "too_few_scenarios"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"
    ERROR = "error"


@dataclass(frozen=True)
class Calibration:
    """For one chance constraint, the attributes of a `Guarantee` that have these names."""

    name: str
    held_out: int
    allowed_misses: int
    reachable: float | None = None


@dataclass(frozen=True, kw_only=True)
class Guarantee:
    """A plan whose true reliability is at least 1 - epsilon, with the given confidence.

    With several chance constraints, the promise and the bound each hold for all at once.

    Attributes:
        epsilon: None if the chance constraints differ in it.
        status: "guaranteed"; "out_of_reach" if X cannot cover the calibrated demands; "infeasible"
            if X is empty; or else as for a `Result`. "too_few_scenarios" is for frontiers only.
        x: The plan, by variable name. Whenever there is one, the promise is made for it, even after
            Ctrl-C.
        lower_bound: With the same confidence, no plan that is truly that reliable costs less. When
            maximising it is an upper bound: none achieves more.
        plain_objective: That of a plain solve, which holds only on these scenarios.
        saving: Roughly how much five times as many scenarios would improve the objective.
        reachable: For "out_of_reach", the reliability that can be guaranteed.
        doubts: Signs that the promise's assumptions do not hold.
        searches: How the solves for the "plan", the "plain" objective and the "bound" ended.
        plan_gap: How far the plan may be from the best one that covers `demands`.
        demands: The calibrated right-hand sides. Any solution that meets them has the promise.
        held_out, allowed_misses: How many scenarios calibrated them, and how many they may miss.
        calibrations: Those two and `reachable` for each chance constraint. With several, only
            these are set.
        reliabilities: How each chance constraint fares on its whole table.
        given_up: The indices of the scenarios that the least reliable one does not cover.
        faults: One sentence for each check that an answer of the solver failed.
        seconds: The whole call, but for loading the solver.
    """

    status: GuaranteeStatus
    objective: float | None = None
    lower_bound: float | None = None
    plain_objective: float | None = None
    epsilon: float | None
    confidence: float
    x: dict[str, float] | None = field(default=None, repr=False)
    saving: float | None = field(default=None, repr=False)
    reachable: float | None = field(default=None, repr=False)
    scenarios_needed: int | None = field(default=None, repr=False)
    doubts: tuple[str, ...] = field(default=(), repr=False)
    searches: dict[str, str] = field(default_factory=dict, repr=False)
    plan_gap: float | None = field(default=None, repr=False)
    demands: dict[str, float] | None = field(default=None, repr=False)
    hold_out: str = field(default="random", repr=False)
    held_out: int = field(default=0, repr=False)
    allowed_misses: int | None = field(default=None, repr=False)
    calibrations: tuple[Calibration, ...] = field(default=(), repr=False)
    reliabilities: tuple[Reliability, ...] = field(default=(), repr=False, compare=False)
    given_up: tuple[int, ...] = field(default=(), repr=False)
    violation_probability: float | None = field(default=None, repr=False)
    faults: tuple[str, ...] = field(default=(), repr=False)
    setting: str = field(default="", repr=False)
    seed: int = field(default=0, repr=False)
    seconds: float = field(default=0.0, repr=False)
    nodes: int = field(default=0, repr=False)

    @property
    def verified(self) -> bool | None:
        """Whether the plan covers `demands` within X. None if there was nothing to check."""
        return False if self.faults else (True if self.x else None)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        lists = {name: list(value) for name, value in values.items() if isinstance(value, tuple)}
        lists["calibrations"] = [asdict(each) for each in self.calibrations]
        lists["reliabilities"] = [each.to_dict() for each in self.reliabilities]
        return values | lists | {"status": self.status.value, "verified": self.verified}


def estimated_saving(objective: float, optimistic: float) -> float:
    """From the plan's objective, and that of the solve for the bound.

    The ideal lies about midway between the two, and the distance to it shrinks with the square
    root of the number of scenarios.
    """
    return abs(objective - optimistic) / 2 * (1 - 1 / math.sqrt(MORE_SCENARIOS))

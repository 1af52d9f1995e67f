"""The incumbent, the bound and the counters of one solve."""

import math

from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.result import Status
from ccpbench.core.support.arrays import Floats


class Ledger:
    """Publishes every improvement.

    Attributes:
        origin: The cost of the LP at the floor, which bounds everything.
    """

    def __init__(self, task: Task) -> None:
        self._task = task
        self.x: Floats | None = None
        self.value, self.bound, self.origin = math.inf, -math.inf, -math.inf
        self.rounds = self.branches = self.conflicts = self.cuts = 0

    @property
    def cutoff(self) -> float:
        """Only what costs less than this is still of interest."""
        return self._task.cutoff(self.value)

    def accept(self, x: Floats | None) -> None:
        """Take a feasible solution, if it is the best so far."""
        if x is not None and (value := float(self._task.problem.cost @ x)) < self.value:
            self.x, self.value = x, value
            self.raise_bound(self.bound)

    def raise_bound(self, bound: float) -> None:
        """`bound` need only cover the points that are not yet valued and are below the cutoff."""
        self.bound = max(self.bound, min(bound, self.cutoff))
        self._task.report(self.value, min(self.bound, self.value), self.branches)

    def outcome(self, status: Status) -> Outcome:
        """The backend's answer."""
        statistics = {"rounds": self.rounds, "cuts": self.cuts, "conflicts": self.conflicts}
        return Outcome(status, self.x, min(self.bound, self.value), self.branches, statistics)

"""The incumbent and the bound that all stages share, and who is to thank for them."""

import math
from collections.abc import Callable
from enum import IntEnum

import numpy as np

from ccpbench.backends.boxcut.incumbent import Incumbent
from ccpbench.backends.common.engine import OutOfTime
from ccpbench.core.contracts.backend import Task
from ccpbench.core.model.tolerance import TOLERANCE
from ccpbench.core.model.verify import verify
from ccpbench.core.support.arrays import Floats, Ints


class Stage(IntEnum):
    """The numbers are those of the statistics `found_in_stage` and `proved_in_stage`."""

    START = 0
    BOXCUT = 1
    NEIGHBOURHOOD = 2
    FIXED_INTEGERS = 3
    PROOF = 4

    @property
    def words(self) -> str:
        """How progress names it."""
        return ("start", "boxcut", "neighbourhood search", "fixed integers", "HiGHS proof")[self]


class Standing:
    """Any stage puts its solutions into `incumbent`, and then calls `report`.

    Attributes:
        stage: The one at work.
        finder: The one that found the incumbent.
        bounds: Each stage's own.
        proof_is_complete: Whether HiGHS has searched the exact model to the end.
    """

    def __init__(self, task: Task, incumbent: Incumbent, publish: Callable[[], None]) -> None:
        self._task, self.incumbent, self._publish = task, incumbent, publish
        self.stage, self.finder = Stage.BOXCUT, Stage.START
        self.bounds = dict.fromkeys((Stage.BOXCUT, Stage.NEIGHBOURHOOD, Stage.PROOF), -math.inf)
        self.proof_is_complete = False
        self._to_beat = incumbent.cutoff

    @property
    def prover(self) -> Stage:
        """The stage with the best bound."""
        return max(self.bounds, key=self.bounds.__getitem__)

    @property
    def bound(self) -> float:
        """No solution costs less."""
        return min(self.bounds[self.prover], self.incumbent.value)

    @property
    def is_settled(self) -> bool:
        """Whether the incumbent is optimal or, if there is none, the problem infeasible."""
        value, bound = self.incumbent.value, self.bound
        if self.proof_is_complete and value < math.inf:
            # HiGHS's tolerances can leave its bound a little short, and it has nothing left to do.
            size = min(abs(value), abs(value + self._task.gap_offset))
            bound += 0.8 * TOLERANCE * size
        return bound >= self.incumbent.cutoff

    @property
    def proof_has_erred(self) -> bool:
        """Whether HiGHS's bound lies clearly beyond a known solution."""
        value, cutoff = self.incumbent.value, self.incumbent.cutoff
        return value < math.inf and self.bounds[Stage.PROOF] > value + 5 * (value - cutoff)

    def offer(self, depths: Ints, x: Floats) -> None:
        """Take a MIP solver's solution, which an LP first rids of that solver's tolerances."""
        problem = self._task.problem
        if not self._task.stack.fits(depths):
            return
        try:
            self.incumbent.offer(depths, np.rint(x[problem.integer]))
        except OutOfTime:
            if verify(problem, x).ok:  # The checks after the search will do that LP's work.
                self.incumbent.accept(np.where(problem.integer, np.rint(x), x))
        self.report()

    def report(self) -> None:
        """Credit the stage at work with any new incumbent, and publish the progress."""
        if self.incumbent.value < self._to_beat:
            self._to_beat, self.finder = self.incumbent.cutoff, self.stage
        self._publish()

"""From a task to a tight big-M model, in the steps that both SCIP and auto take."""

from functools import cache

import numpy as np

from ccpbench.backends.common.coefficients.expansion import Expansion, expanded
from ccpbench.backends.common.coefficients.pool import NARROW, whole_pool
from ccpbench.backends.common.coefficients.ranges import with_every_big_m, with_ranges
from ccpbench.backends.common.coefficients.solutions import Solutions
from ccpbench.backends.common.coefficients.tightening import BigMTightening
from ccpbench.core.contracts.backend import Task
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats


class Preparation:
    """Its `solutions` may go on improving, and each `tighten` starts from the last.

    Attributes:
        given: The expansion before any tightening.
        effort: The work that a step is worth, which grows with the problem.
    """

    def __init__(self, task: Task) -> None:
        self._task, self.given = task, expanded(task.problem)
        self.solutions = Solutions(task, self.given)
        self._tightening = BigMTightening(task, self.given)
        self.effort = min(0.2 + 2e-5 * self.given.matrix.nnz, 20.0)

    @property
    def expansion(self) -> Expansion:
        """It has all solutions below the cutoff, and maybe false ones above."""
        return self._tightening.expansion

    @property
    def bound(self) -> float:
        """No solution below the cutoff costs less."""
        return self._tightening.bound

    @property
    def work(self) -> float:
        """What the solutions and the tightening have cost."""
        return self.solutions.work + self._tightening.work

    @property
    def point(self) -> Floats:
        """The best solution, or else the last point that was tried."""
        return self.solutions.lp.x if self.solutions.x is None else self.solutions.x

    def tighten(self, every_row: bool = True) -> None:
        """By the scenarios and the cutoff."""
        tightening, ceiling = self._tightening, self.solutions.cutoff
        if len(self.given.cost) > NARROW:
            tightening.expansion = with_ranges(self._task, self.expansion, ceiling, self.effort)
        tightening.run(ceiling, self.point, self.effort, every_row)

    def with_every_big_m(self) -> Expansion:
        """The expansion, for a solver that needs them all finite."""
        return with_every_big_m(self._task, self.expansion, self.solutions.cutoff)


def tiny_task() -> Task:
    """One on which to load kernels."""
    problem = Problem([1, 2], [[[1, 2]], [[2, 1]], [[1, 1]]], [3], "1/3", upper=4)
    return Task(problem, None, None)  # type: ignore[arg-type]


@cache
def load_kernels() -> None:
    """Load or compile that of the tightening."""
    task = tiny_task()
    pool = whole_pool(expanded(task.problem), np.inf)
    pool.values_of(task, pool.first, pool.of_x, 1.0)

"""The LP relaxation of X with rows Tx >= v, re-solved warm."""

from collections.abc import Callable

import highspy
import numpy as np
from scipy import sparse

from ccpbench.backends.common.engine import Doubt, Engine, HighsEngine, LpEnding, Rows
from ccpbench.backends.common.lazy_rows import LazyRows
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats


class Relaxation:
    """Columns: x first. Rows: the m rows of T, `spare_rows` empty ones for the caller, then X.

    If X has far more rows than variables, they enter only when violated.

    Attributes:
        engine: It may be replaced in the course of a solve.
        size: The columns, rows and entries of the first LP together.
        work: What the solves so far have cost, as `Engine.work` counts it.
    """

    def __init__(
        self, task: Task, spare_rows: int = 0, engine_for: Callable[[Task], Engine] = HighsEngine
    ) -> None:
        problem = task.problem
        self._task, self.engine = task, engine_for(task)
        self.width = len(problem.cost)
        self.columns = np.arange(self.width, dtype=np.int32)
        self.integers = self.columns[problem.integer]
        self.integer_lower = np.ceil(problem.lower[self.integers] - 1e-9)
        self.integer_upper = np.floor(problem.upper[self.integers] + 1e-9)
        self.engine.add_columns(
            problem.cost, problem.lower, problem.upper, np.zeros((self.width, 0))
        )
        self.bound_integers(self.integer_lower, self.integer_upper)
        self.random_rows = np.arange(len(problem.senses), dtype=np.int32)
        self._no_limit = np.full(len(self.random_rows), np.inf)
        self.engine.add_rows(Rows.of(problem.technology, -self._no_limit, self._no_limit))
        free = np.full(spare_rows, np.inf)
        self.engine.add_rows(Rows.of(sparse.csr_array((spare_rows, self.width)), -free, free))
        self.rows = LazyRows(problem, lambda: self.engine, len(self.random_rows) + spare_rows)
        self.size = self.width + len(self.random_rows) + problem.technology.nnz + self.rows.size
        self.solves, self.work, self.value = 0, 0.0, 0.0
        self.values: Floats = np.empty(0)

    @property
    def x(self) -> Floats:
        """The problem's own variables in the last optimal solution."""
        return self.values[: self.width]

    @property
    def highs(self) -> highspy.Highs:
        """The solver of a relaxation that was made with the default engine."""
        assert isinstance(self.engine, HighsEngine)
        return self.engine.highs

    @property
    def solution(self) -> highspy.HighsSolution:
        """Likewise, its last optimum."""
        assert isinstance(self.engine, HighsEngine)
        return self.engine.solution

    def demand(self, v: Floats) -> None:
        """Set the right-hand side of the rows of T."""
        self.engine.bound_rows(self.random_rows, v, self._no_limit)

    def bound_integers(self, lower: Floats, upper: Floats) -> None:
        """Set the bounds of the integer variables."""
        if len(lower):
            self.engine.bound_columns(self.integers, lower, upper)

    def take_basis(self, other: "Relaxation") -> None:
        """Start from the basis of an LP over the same X, as far as it fits."""
        if self.rows.is_lazy or not all(isinstance(lp.engine, HighsEngine) for lp in (self, other)):
            return
        basis, random = other.highs.getBasis(), len(self.random_rows)
        fixed = self.highs.getNumRow() - random
        if basis.valid:
            rows = basis.row_status
            basis.col_status = basis.col_status[: self.width]
            basis.row_status = rows[:random] + rows[len(rows) - fixed :]
            basis.alien = True  # HiGHS then makes up for the columns that are missing.
            self.highs.setBasis(basis)

    def solve(self, cutoff: float = np.inf) -> LpEnding:
        """Solve with every row of X, unless the value reaches `cutoff` without them."""
        while (ending := self.solve_once()) is LpEnding.OPTIMAL:
            if self.value >= cutoff or not self.rows.add_violated(self.x):
                break
        return ending

    def solve_once(self) -> LpEnding:
        """Solve with the rows of X that have entered so far. An optimum is only a lower bound."""
        ending = self._run()
        if ending is LpEnding.UNBOUNDED and self.rows.add_all():
            ending = self._run()
        if ending is LpEnding.OPTIMAL:
            self.value, self.values = self.engine.optimum()
        return ending

    def _run(self) -> LpEnding:
        self.solves, before = self.solves + 1, self.engine.work
        try:
            return self.engine.run()
        except Doubt:
            self.engine = self.engine.handed_over()
            return self.engine.run()
        finally:
            self.work += self.engine.work - before

"""The LP relaxation of X with rows Tx >= v, kept in HiGHS and re-solved warm."""

import math
from enum import Enum, auto
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ccpbench.backends.common.lazy_rows import LazyRows
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats

_HIGHS = highspy.HighsModelStatus
_TOLERANCE = 1e-9
_SLICE = 1.0
_UNFINISHED = (_HIGHS.kTimeLimit, _HIGHS.kIterationLimit)


class Verdict(Enum):
    """How an LP ended."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()


class OutOfTime(Exception):
    """The task's time ran out, or it was interrupted, before the LP was solved."""


_VERDICTS = {
    _HIGHS.kOptimal: Verdict.OPTIMAL,
    _HIGHS.kInfeasible: Verdict.INFEASIBLE,
    _HIGHS.kUnbounded: Verdict.UNBOUNDED,
    _HIGHS.kUnboundedOrInfeasible: Verdict.UNBOUNDED,
}
# Tried in turn, from scratch, when a warm solve ends in numerical trouble.
_RESCUES: tuple[dict[str, Any], ...] = (
    {},
    {"simplex_strategy": 4},
    {"primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7},
    {"presolve": "on", "solver": "ipm"},
)


def quiet_highs() -> highspy.Highs:
    """A silent solver that leaves no entry of the matrix out."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.setOptionValue("large_matrix_value", 1e20)
    highs.setOptionValue("parallel", "off")
    return highs


def add_rows(highs: highspy.Highs, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
    """Append the rows of a sparse matrix."""
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


class Relaxation:
    """Columns: x first. Rows: the m rows of T, `spare_rows` empty ones for the caller, then X.

    If X has far more rows than variables, they enter only when violated.

    Attributes:
        size: The columns, rows and entries of the first LP together.
        work: What the solves so far have cost. It is counted, not timed, so that decisions based on
            it are repeatable. One unit is about a second.
    """

    def __init__(self, task: Task, spare_rows: int = 0) -> None:
        problem = task.problem
        self._task = task
        self.highs = quiet_highs()
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("primal_feasibility_tolerance", _TOLERANCE)
        self.highs.setOptionValue("dual_feasibility_tolerance", _TOLERANCE)
        self.width = len(problem.cost)
        self.columns = np.arange(self.width, dtype=np.int32)
        self.integers = self.columns[problem.integer]
        self.integer_lower = np.ceil(problem.lower[self.integers] - 1e-9)
        self.integer_upper = np.floor(problem.upper[self.integers] + 1e-9)
        self.highs.addVars(self.width, problem.lower, problem.upper)
        self.highs.changeColsCost(self.width, self.columns, problem.cost)
        self.bound_integers(self.integer_lower, self.integer_upper)
        self.random_rows = np.arange(len(problem.senses), dtype=np.int32)
        self._no_limit = np.full(len(self.random_rows), np.inf)
        add_rows(self.highs, problem.technology, -self._no_limit, self._no_limit)
        free = np.full(spare_rows, np.inf)
        add_rows(self.highs, sparse.csr_array((spare_rows, self.width)), -free, free)
        self.rows = LazyRows(problem, self.highs)
        self.size = self.highs.getNumCol() + self.highs.getNumRow() + self.highs.getNumNz()
        self.solves, self.work = 0, 0.0
        self._pivot_work = 5e-6 + 3e-7 * math.sqrt(self.size)
        self.highs.setOptionValue("simplex_iteration_limit", int(_SLICE / self._pivot_work))
        self.value = 0.0
        self.values: Floats = np.empty(0)
        self.solution = highspy.HighsSolution()

    @property
    def x(self) -> Floats:
        """The problem's own variables in the last optimal solution."""
        return self.values[: self.width]

    def demand(self, v: Floats) -> None:
        """Set the right-hand side of the rows of T."""
        change = self.highs.changeRowsBounds  # type: ignore[attr-defined]  # Not in the stubs.
        change(len(v), self.random_rows, v, self._no_limit)

    def bound_integers(self, lower: Floats, upper: Floats) -> None:
        """Set the bounds of the integer variables."""
        if len(lower):
            self.highs.changeColsBounds(len(lower), self.integers, lower, upper)

    def take_basis(self, other: "Relaxation") -> None:
        """Start from the basis of an LP over the same X, as far as it fits."""
        basis, random = other.highs.getBasis(), len(self.random_rows)
        fixed = self.highs.getNumRow() - random
        if basis.valid and not self.rows.is_lazy:
            rows = basis.row_status
            basis.col_status = basis.col_status[: self.width]
            basis.row_status = rows[:random] + rows[len(rows) - fixed :]
            basis.alien = True  # HiGHS then makes up for the columns that are missing.
            self.highs.setBasis(basis)

    def solve(self, cutoff: float = np.inf) -> Verdict:
        """Solve with every row of X, unless the value reaches `cutoff` without them."""
        while (verdict := self.solve_once()) is Verdict.OPTIMAL:
            if self.value >= cutoff or not self.rows.add_violated(self.x):
                break
        return verdict

    def solve_once(self) -> Verdict:
        """Solve with the rows of X that have entered so far. An optimum is only a lower bound."""
        verdict = self._run()
        if verdict is Verdict.UNBOUNDED and self.rows.add_all():
            verdict = self._run()
        if verdict is Verdict.OPTIMAL:
            self.solution = self.highs.getSolution()
            self.values = np.array(self.solution.col_value)
            self.value = self.highs.getObjectiveValue()
        return verdict

    def _run(self) -> Verdict:
        self.solves += 1
        status = self._run_to_status()
        for rescue in _RESCUES:
            # Unboundedness is rare and final, so it is confirmed from scratch too.
            if status in _VERDICTS and (rescue or _VERDICTS[status] is not Verdict.UNBOUNDED):
                break
            usual = {name: self.highs.getOptionValue(name)[1] for name in rescue}
            self._set(rescue)
            self.highs.clearSolver()
            status = self._run_to_status()
            self._set(usual)
        if status not in _VERDICTS:
            raise ArithmeticError(f"HiGHS could not solve an LP ({status.name}).")
        return _VERDICTS[status]

    def _run_to_status(self) -> highspy.HighsModelStatus:
        # Slices of pivots let a long LP notice an interrupt. Slices of time would make its path,
        # and so the choice among equal optima, depend on the machine's speed.
        self.work += 1.5e-4 + 2e-7 * self.size
        while not self._task.should_stop():
            # HiGHS's clock runs on across solves.
            seconds = self.highs.getRunTime() + self._task.seconds_left()
            self.highs.setOptionValue("time_limit", seconds)
            self.highs.run()
            pivots = max(self.highs.getInfoValue("simplex_iteration_count")[1], 0)
            self.work += pivots * self._pivot_work
            if (status := self.highs.getModelStatus()) not in _UNFINISHED:
                return status
        raise OutOfTime

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

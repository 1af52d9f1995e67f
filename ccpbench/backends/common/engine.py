"""What an LP solver must do to keep a relaxation, and HiGHS doing it."""

import math
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

import highspy
import numpy as np
from scipy import sparse

from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Mask, Ranks

LP_TOLERANCE = 1e-9
_HIGHS = highspy.HighsModelStatus
_SLICE = 1.0
_UNFINISHED = (_HIGHS.kTimeLimit, _HIGHS.kIterationLimit)
_DEVEX = 1


class LpEnding(Enum):
    """How an LP ended."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()


class OutOfTime(Exception):
    """The task's time ran out, or it was interrupted, before the LP was solved."""


class Doubt(Exception):
    """An engine cannot vouch for any answer. Its `handed_over` gives one that can."""


class Rows(NamedTuple):
    """Sparse rows with their sides. Row i has the entries from `starts[i]` up to the next start."""

    lower: Floats
    upper: Floats
    starts: Ranks
    columns: Ranks
    entries: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> "Rows":
        """Those of a matrix."""
        starts, columns = (a.astype(np.int32) for a in (matrix.indptr[:-1], matrix.indices))
        return cls(lower, upper, starts, columns, matrix.data)


class Engine(Protocol):
    """Deleting rows or columns keeps the order of the others.

    Attributes:
        work: What the solves so far have cost. It is counted, not timed, so that decisions based on
            it are repeatable. One unit is about a second.
    """

    work: float

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Floats) -> None:
        """Each row of `entries` has one column's entries in the LP's first rows."""

    def add_rows(self, rows: Rows) -> None: ...
    def delete_columns(self, columns: Ranks) -> None: ...
    def delete_rows(self, rows: Ranks) -> None: ...
    def bound_columns(self, columns: Ranks, lower: Floats, upper: Floats) -> None: ...
    def bound_rows(self, rows: Ranks, lower: Floats, upper: Floats) -> None: ...
    def set_costs(self, columns: Ranks, costs: Floats) -> None: ...
    def basic_columns(self) -> Mask: ...
    def run(self) -> LpEnding: ...

    def optimum(self) -> tuple[float, Floats]:
        """The value and the columns, after a run that has found them."""

    def row_duals(self) -> Floats:
        """Those of the last optimum."""

    def handed_over(self) -> "Engine":
        """The same LP in the engine to turn to after a `Doubt`."""


_ENDINGS = {
    _HIGHS.kOptimal: LpEnding.OPTIMAL,
    _HIGHS.kInfeasible: LpEnding.INFEASIBLE,
    _HIGHS.kUnbounded: LpEnding.UNBOUNDED,
    _HIGHS.kUnboundedOrInfeasible: LpEnding.UNBOUNDED,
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


class HighsEngine:
    """HiGHS's simplex method, re-solved warm. It takes any size, and never doubts."""

    def __init__(self, task: Task) -> None:
        self._task, self._size = task, 0
        self.highs = quiet_highs()
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("primal_feasibility_tolerance", LP_TOLERANCE)
        self.highs.setOptionValue("dual_feasibility_tolerance", LP_TOLERANCE)
        self.solution = highspy.HighsSolution()
        self.work = 0.0

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Floats) -> None:
        column, row = entries.nonzero()
        if len(row):  # Exact edge weights would be worked out afresh after each new column.
            self.highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        starts = np.searchsorted(column, np.arange(len(cost))).astype(np.int32)
        matrix = len(row), starts, row.astype(np.int32), entries[column, row]
        self.highs.addCols(len(cost), cost, lower, upper, *matrix)

    def add_rows(self, rows: Rows) -> None:
        self.highs.addRows(len(rows.lower), rows.lower, rows.upper, len(rows.entries), *rows[2:])

    def delete_columns(self, columns: Ranks) -> None:
        self.highs.deleteCols(len(columns), columns)

    def delete_rows(self, rows: Ranks) -> None:
        self.highs.deleteRows(len(rows), rows)

    def bound_columns(self, columns: Ranks, lower: Floats, upper: Floats) -> None:
        self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def bound_rows(self, rows: Ranks, lower: Floats, upper: Floats) -> None:
        change = self.highs.changeRowsBounds  # type: ignore[attr-defined]  # Not in the stubs.
        change(len(rows), rows, lower, upper)

    def set_costs(self, columns: Ranks, costs: Floats) -> None:
        self.highs.changeColsCost(len(columns), columns, costs)

    def basic_columns(self) -> Mask:
        if not (basis := self.highs.getBasis()).valid:
            return np.zeros(self.highs.getNumCol(), dtype=np.bool_)
        return np.array(list(map(int, basis.col_status))) == int(highspy.HighsBasisStatus.kBasic)

    def optimum(self) -> tuple[float, Floats]:
        self.solution = self.highs.getSolution()
        return self.highs.getObjectiveValue(), np.array(self.solution.col_value)

    def row_duals(self) -> Floats:
        return np.array(self.solution.row_dual)

    def handed_over(self) -> Engine:
        return self

    def run(self) -> LpEnding:
        status = self._run_to_status()
        for rescue in _RESCUES:
            # Unboundedness is rare and final, so it is confirmed from scratch too.
            if status in _ENDINGS and (rescue or _ENDINGS[status] is not LpEnding.UNBOUNDED):
                break
            usual = {name: self.highs.getOptionValue(name)[1] for name in rescue}
            self._set(rescue)
            self.highs.clearSolver()
            status = self._run_to_status()
            self._set(usual)
        if status not in _ENDINGS:
            raise ArithmeticError(f"HiGHS could not solve an LP ({status.name}).")
        return _ENDINGS[status]

    def _run_to_status(self) -> highspy.HighsModelStatus:
        highs = self.highs
        self._size = self._size or highs.getNumCol() + highs.getNumRow() + highs.getNumNz()
        pivot_work = 5e-6 + 3e-7 * math.sqrt(self._size)
        # Slices of pivots let a long LP notice an interrupt. Slices of time would make its path,
        # and so the choice among equal optima, depend on the machine's speed.
        highs.setOptionValue("simplex_iteration_limit", int(_SLICE / pivot_work))
        self.work += 1.5e-4 + 2e-7 * self._size
        while not self._task.should_stop():
            # HiGHS's clock runs on across solves.
            highs.setOptionValue("time_limit", highs.getRunTime() + self._task.seconds_left())
            highs.run()
            self.work += pivot_work * max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            if (status := highs.getModelStatus()) not in _UNFINISHED:
                return status
        raise OutOfTime

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

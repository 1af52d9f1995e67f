"""The LP of one choice of scenarios, in HiGHS. A scenario's rows enter only when violated."""

import numpy as np
from scipy import sparse

from ccpbench.backends.common.coefficients.expansion import Expansion
from ccpbench.backends.common.engine import HighsEngine, LpEnding, Rows
from ccpbench.backends.common.mip.messages import Mip
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints, Mask

_ROWS_AT_ONCE = 20


class ChoiceLp:
    """After the expansion's columns comes the *shortfall*, by which all rows may be missed.

    It is held at zero, except while `least_shortfall` seeks it. After the rows of X comes one for
    a ceiling on the cost.

    Attributes:
        x, value: Those of the last optimum.
    """

    def __init__(self, task: Task, expansion: Expansion) -> None:
        self._expansion = e = expansion
        self._engine = engine = HighsEngine(task)
        self._columns = np.arange(len(e.cost) + 1, dtype=np.int32)
        cost, lower, upper = (np.append(values, 0) for values in (e.cost, e.lower, e.upper))
        engine.add_columns(cost, lower, upper, np.zeros((len(cost), 0)))
        engine.add_rows(Rows.of(e.constraints, e.constraint_lower, e.constraint_upper))
        engine.add_rows(Rows.of(sparse.csr_array(e.cost[None]), *np.array([[-np.inf], [np.inf]])))
        self._first = e.constraints.shape[0] + 1
        self._inside: Ints = np.empty(0, dtype=np.int64)
        self._scans = 0
        self.x, self.value = np.zeros(len(e.cost)), 0.0

    @property
    def work(self) -> float:
        """What its solves have cost, as `Engine.work` counts it."""
        return self._engine.work + self._scans * (1e-4 + 4e-9 * self._expansion.matrix.nnz)

    def bound(self, lower: Floats, upper: Floats) -> None:
        """Set the bounds of all columns."""
        self._engine.bound_columns(self._columns[:-1], lower, upper)

    def solve(self, kept: Mask) -> LpEnding:
        """With these scenarios holding."""
        e, engine = self._expansion, self._engine
        sides = np.where(kept[e.scenario[self._inside]], e.need[self._inside], -np.inf)
        positions = np.arange(self._first, self._first + len(sides), dtype=np.int32)
        engine.bound_rows(positions, sides, np.full(len(sides), np.inf))
        while (ending := engine.run()) is not LpEnding.INFEASIBLE:
            waiting, most = kept[e.scenario], _ROWS_AT_ONCE + len(self._inside) // 2
            waiting[self._inside] = False
            if ending is LpEnding.OPTIMAL:
                self.value, columns = engine.optimum()
                self.x, self._scans = columns[:-1], self._scans + 1
                misses = np.where(waiting, e.misses(self.x) - columns[-1], 0)
                missed = np.flatnonzero(misses > 0)
                entering = missed[np.argsort(-misses[missed], kind="stable")[:most]]
            else:
                entering = np.flatnonzero(waiting)[: 2 * most]
            if not len(entering):
                break
            self._enter(entering)
        return ending

    def least(self, direction: Floats, kept: Mask, ceiling: float) -> float:
        """The least of direction'x with these scenarios holding, at a cost of at most `ceiling`."""
        engine, row = self._engine, np.array([self._first - 1], dtype=np.int32)
        engine.set_costs(self._columns[:-1], direction)
        engine.bound_rows(row, np.full(1, -np.inf), np.full(1, ceiling))
        try:
            ending = self.solve(kept)
        finally:
            engine.set_costs(self._columns[:-1], self._expansion.cost)
            engine.bound_rows(row, np.full(1, -np.inf), np.full(1, np.inf))
        return {LpEnding.INFEASIBLE: np.inf, LpEnding.UNBOUNDED: -np.inf}.get(ending, self.value)

    def least_shortfall(self, kept: Mask) -> float:
        """By how much these scenarios must be missed. It is infinite if X itself is empty."""
        engine, last = self._engine, self._columns[-1:]
        engine.set_costs(last, np.ones(1))
        engine.bound_columns(last, np.zeros(1), np.full(1, np.inf))
        try:
            return self.least(0 * self.x, kept, np.inf)
        finally:
            engine.set_costs(last, np.zeros(1))
            engine.bound_columns(last, np.zeros(1), np.zeros(1))

    def prices(self) -> Floats:
        """How much the last optimum would gain from moving each scenario's rows outward."""
        e, duals = self._expansion, self._engine.row_duals()[self._first :]
        rows = self._inside[: len(duals)]
        gains = duals.clip(0) * e.lengths[rows]
        return np.bincount(e.scenario[rows], gains, len(e.weights)).astype(np.float64)

    def as_mip(self, kept: Mask) -> Mip:
        """With integers, and with the rows of these scenarios that have entered."""
        e = self._expansion
        rows = self._inside[kept[e.scenario[self._inside]]]
        matrix = sparse.vstack([e.constraints, e.matrix[rows]], format="csr")
        lower = np.append(e.constraint_lower, e.need[rows])
        upper = np.append(e.constraint_upper, np.full(len(rows), np.inf))
        compressed = matrix.indptr, matrix.indices, matrix.data
        return Mip(e.cost, e.lower, e.upper, e.integer, lower, upper, *compressed)

    def _enter(self, rows: Ints) -> None:
        e = self._expansion
        matrix = sparse.hstack([e.matrix[rows], sparse.csr_array(e.lengths[rows, None])], "csr")
        self._engine.add_rows(Rows.of(matrix, e.need[rows], np.full(len(rows), np.inf)))
        self._inside = np.append(self._inside, rows)

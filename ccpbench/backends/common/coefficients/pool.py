"""An expansion's rows, or some of them, laid out for the kernels."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ccpbench.backends.common.coefficients.dual import DualLp
from ccpbench.backends.common.coefficients.expansion import Expansion, lowest_values
from ccpbench.backends.common.coefficients.quantiles import ScenarioRows, raise_sides
from ccpbench.backends.common.engine import OutOfTime
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints

# Up to this many columns, an LP has them all. A wider row than the second gets none.
NARROW, _WIDEST = 250, 2000
WORK_OF_A_TERM = 1e-9
_TERMS_BETWEEN_CHECKS = 2e7
_MOST_CUTS = 60


class RowPool:
    """First come the bounds, then X and the cost, then those two negated, then the scenarios' rows.

    Terms outside its columns are moved to the sides, at their most helpful bounds.

    Attributes:
        rows, columns: Those of the expansion that it has.
        first: Where the scenarios' rows begin.
        side: What each row reaches in every solution that costs less than the ceiling.
        of_x: Those rows of X and of the ceiling that say anything.
    """

    def __init__(self, expansion: Expansion, rows: Ints, columns: Ints, ceiling: float) -> None:
        e, p = expansion, len(columns)
        self.rows, self.columns = rows, columns
        own = sparse.vstack([e.constraints, sparse.csr_array(e.cost[None])], format="csr")
        own, height = sparse.vstack([own, -own], format="csr"), own.shape[0]
        sides = np.concatenate([e.constraint_lower, [-np.inf], -e.constraint_upper, [-ceiling]])
        outside = e.lower.copy(), e.upper.copy()
        outside[0][columns] = outside[1][columns] = 0
        sides, own = sides + lowest_values(-own, *outside), own[:, columns]
        eye = sparse.eye_array(p, format="csr")
        matrix = sparse.vstack([eye, -eye, own, e.matrix[rows][:, columns]], format="csr")
        self.first, self.cost_row = 2 * p + 2 * height, 2 * p + height - 1
        self.side = np.concatenate([e.lower[columns], -e.upper[columns], sides, e.least[rows]])
        self.of_x: Ints = 2 * p + np.flatnonzero(
            (sides > -np.inf) & ((np.diff(own.indptr) > 0) | (sides > 0))
        )
        twin = [np.roll(np.arange(2 * p), p), 2 * p + np.roll(np.arange(2 * height), height)]
        lengths, count = np.sqrt(matrix.multiply(matrix).sum(axis=1)), matrix.shape[0]
        self.lp = DualLp(
            matrix.indptr.astype(np.uint32),
            matrix.indices.astype(np.uint32),
            matrix.data,
            np.concatenate([*twin, np.full(len(rows), -1)]),
            1 / np.where(lengths > 0, lengths, 1),
            np.zeros(count),
            np.zeros(2 * count, dtype=np.int64),
            np.zeros((4, p)),
            np.zeros(1),
        )
        self.scenarios = ScenarioRows(
            np.append(np.full(self.first, np.inf), e.need[rows]),
            self.first + np.searchsorted(e.scenario[rows], np.arange(len(e.weights) + 1)),
            e.weights,
            e.owner,
            e.budgets,
            np.ones(len(e.weights), dtype=np.bool_),
            np.zeros(len(e.weights)),
        )
        self._matrix = matrix

    @property
    def work(self) -> float:
        """What its LPs have cost, as `Engine.work` counts it."""
        return float(self.lp.tally[0]) * WORK_OF_A_TERM

    def firm_rows(self, point: Floats) -> Ints:
        """Those of X, and the quantile cuts that lie nearest to a point."""
        own = slice(self.first, None)
        room = ((self._matrix @ point[self.columns] - self.side) * self.lp.scale)[own]
        nearest = np.argsort(room, kind="stable")[: min(_MOST_CUTS, (room < np.inf).sum())]
        return np.append(self.of_x, self.first + nearest)

    def raise_sides(
        self, task: Task, rows: Ints, firm: Ints, breadth: float, most_work: float = np.inf
    ) -> None:
        """Run that kernel on these rows, until the pool's work is `most_work`."""
        while len(rows) and self.work < most_work:
            if task.should_stop():
                raise OutOfTime
            most = float(self.lp.tally[0]) + _TERMS_BETWEEN_CHECKS
            rows = rows[
                raise_sides(self.lp, self.side, self.scenarios, firm, rows, breadth, most) :
            ]

    def values_of(self, task: Task, row: int, firm: Ints, breadth: float) -> Floats:
        """What each scenario keeps one row above, up to the row's need. Nothing is changed."""
        before = self.side[row], self.scenarios.need[row]
        self.raise_sides(task, np.array([row]), firm, breadth)
        self.side[row], self.scenarios.need[row] = before
        return self.scenarios.values.copy()


def whole_pool(expansion: Expansion, ceiling: float) -> RowPool:
    """With all rows and columns."""
    height, width = expansion.matrix.shape
    return RowPool(expansion, np.arange(height), np.arange(width), ceiling)


def parts(expansion: Expansion) -> Iterator[tuple[Ints, Ints]]:
    """The rows and columns of each pool: all if they are few, and else those of one row of T."""
    matrix = expansion.matrix
    everything, used = np.arange(matrix.shape[0]), np.unique(matrix.indices).astype(np.int64)
    if matrix.shape[1] <= NARROW:
        yield everything, np.arange(matrix.shape[1])
    elif len(used) <= NARROW / 5:
        yield from [(everything, used)] * bool(len(used))
    else:
        for row in np.unique(expansion.row):
            rows = np.flatnonzero(expansion.row == row)
            if 0 < len(used := np.unique(matrix[rows].indices)) <= _WIDEST:
                yield rows, used.astype(np.int64)

"""Narrows the bounds, shrinks each big-M, and drops the rows that always hold.

The result has the same solutions below a ceiling on the cost. Above it, it may have false ones.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ccpbench.backends.common.coefficients.expansion import Expansion, lowest_values
from ccpbench.backends.common.coefficients.pool import NARROW, RowPool, parts
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints, Mask

# The scenarios that are tried for a row weigh this many budgets.
_BREADTH = 2.0
_FIRST_CUTS = 40
_MOST_ROUNDS = 6
# Another round follows one that has taken this share off the sum of all big-M.
_PROGRESS = 0.15


class BigMTightening:
    """`expansion` is valid at every moment, also after `OutOfTime`.

    Attributes:
        bound: No solution below the ceiling costs less. It is infinite if there is none.
    """

    def __init__(self, task: Task, expansion: Expansion) -> None:
        self._task = task
        self.expansion = _by_bounds(expansion)
        self.bound, self.work = -np.inf, 0.0

    def run(self, ceiling: float, point: Floats, work: float, every_row: bool = True) -> None:
        """Go on for about this much `work`, with most care near a good `point`.

        Without `every_row`, most rows are only tested against the others' quantile cuts.
        """
        last = self.work + work
        for _ in range(_MOST_ROUNDS):
            before = self._size()
            self._round(ceiling, point, last, every_row)
            if (
                self.bound == np.inf
                or self.work >= last
                or not self._size() < (1 - _PROGRESS) * before
            ):
                return

    def _size(self) -> float:
        e = self.expansion
        return float(((e.need - e.least) / e.lengths).clip(0, 1e30).sum())

    def _round(self, ceiling: float, point: Floats, last: float, every_row: bool) -> None:
        e = self.expansion
        e = replace(e, lower=e.lower.copy(), upper=e.upper.copy(), least=e.least.copy())
        dropped, given_up = np.zeros(len(e.need), np.bool_), np.zeros(len(e.weights), np.bool_)
        pieces = list(parts(e))
        for at, (rows, columns) in enumerate(pieces):
            pool, share = (
                RowPool(e, rows, columns, ceiling),
                (last - self.work) / (len(pieces) - at),
            )
            if len(e.cost) <= NARROW:
                given_up |= self._too_dear(pool, ceiling, point)
            if self.bound < np.inf:
                self._tighten(pool, e, point, share, every_row)
            self.work += pool.work + 2e-3 + 1e-7 * len(pool.lp.entry)
            lower, upper = np.split(pool.side[: 2 * len(columns)], 2)
            e.lower[columns], e.upper[columns], e.least[rows] = (
                lower,
                -upper,
                pool.side[pool.first :],
            )
            dropped[rows] = pool.scenarios.need[pool.first :] == -np.inf
            if self.bound == np.inf or (e.lower > e.upper).any() or (e.left(given_up) < 0).any():
                self.bound = np.inf
                return
        # What the proofs have used must stay, and that may be the cut of a scenario given up.
        self.expansion = _by_bounds(
            _with_cuts_of(e, given_up[e.scenario] & ~dropped).without(dropped, given_up)
        )

    def _too_dear(self, pool: RowPool, ceiling: float, point: Floats) -> Mask:
        """The scenarios that no solution below the ceiling can keep. It also bounds the cost."""
        s = pool.scenarios
        s.need[pool.cost_row] = ceiling
        values = pool.values_of(self._task, pool.cost_row, pool.firm_rows(point), 2 * _BREADTH)
        is_beyond = values >= (
            ceiling - 1e-13 * (1 + abs(ceiling)) if ceiling < np.inf else ceiling
        )
        for owner, budget in enumerate(s.budgets):
            own = np.flatnonzero(s.owner == owner)
            ranked = own[np.argsort(-values[own])]
            for scenario in ranked[np.cumsum(s.weights[ranked]) > budget][:1]:
                self.bound = max(self.bound, np.inf if is_beyond[scenario] else values[scenario])
        return is_beyond

    def _tighten(
        self, pool: RowPool, e: Expansion, point: Floats, work: float, every_row: bool
    ) -> None:
        task, p, misses = self._task, len(pool.columns), e.misses(point)[pool.rows]

        def alive(order: Ints) -> Ints:
            return (rows := pool.first + order)[pool.scenarios.need[rows] > -np.inf]

        nearest, loosest = (
            np.argsort(np.abs(misses), kind="stable"),
            np.argsort(misses, kind="stable"),
        )
        pool.raise_sides(
            task, alive(nearest[:_FIRST_CUTS]), pool.firm_rows(point), _BREADTH, work / 4
        )
        bounds = np.argsort(pool.side[: 2 * p] > -np.inf, kind="stable")
        pool.raise_sides(task, bounds, pool.firm_rows(point), _BREADTH, work / 2)
        whole = np.flatnonzero(np.tile(e.integer[pool.columns], 2))
        pool.side[whole] = np.ceil(pool.side[whole] - 1e-9)
        if (pool.side[:p] > -pool.side[p : 2 * p]).any():
            return
        pool.raise_sides(task, alive(loosest), pool.firm_rows(point), 0.0, work)
        if every_row:
            pool.raise_sides(task, alive(nearest), pool.firm_rows(point), _BREADTH, work)


def _by_bounds(e: Expansion) -> Expansion:
    return e.without(lowest_values(e.matrix, e.lower, e.upper) >= e.need).within_bounds()


def _with_cuts_of(e: Expansion, rows: Mask) -> Expansion:
    """With the quantile cuts of these rows among those of X."""
    rows = rows & (e.least > -np.inf)
    return replace(
        e,
        constraints=sparse.vstack([e.constraints, e.matrix[rows]], format="csr"),
        constraint_lower=np.append(e.constraint_lower, e.least[rows]),
        constraint_upper=np.append(e.constraint_upper, np.full(rows.sum(), np.inf)),
    )

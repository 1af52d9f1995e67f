"""The master LP: x, and for each chance constraint a mixture whose mean mass fits its budget."""

from typing import NamedTuple

import highspy
import numpy as np

from ccpbench.backends.boxcut.mixture import Mixture
from ccpbench.backends.boxcut.pool import ColumnPool
from ccpbench.backends.common.lp import Relaxation
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints, Mask

_BUDGET_SIZE = 100.0
_DEVEX = 1


class Prices(NamedTuple):
    """A point of the Lagrangian dual.

    Attributes:
        rows: pi, the price of each row's demand.
        weights: mu, the price of a unit of weight in each chance constraint.
        base: A lower bound on c'x - pi'Tx over the node's relaxation of X.
    """

    rows: Floats
    weights: Floats
    base: float

    def towards(self, other: "Prices", share: float) -> "Prices":
        """A convex combination. `base` is concave in pi, so it stays a lower bound."""
        return Prices(
            self.rows + share * (other.rows - self.rows),
            self.weights + share * (other.weights - self.weights),
            self.base + share * (other.base - self.base),
        )


class Master(Relaxation):
    """After x come the budgets' overruns, which only phase one allows, and then the shares y.

    After the rows of T come one budget row for each chance constraint, and then the rows that make
    each one's shares sum to 1. A column is the part of a depth vector in one constraint, its owner.
    """

    def __init__(self, task: Task) -> None:
        self._stack = stack = task.stack
        height, count = len(stack.floor), len(stack.parts)
        super().__init__(task, spare_rows=2 * count)
        self._cost = task.problem.cost
        technology = task.problem.technology
        self._technology = technology.toarray() if np.prod(technology.shape) < 2e4 else technology
        self._mass_units = np.maximum(stack.budgets, 1) / _BUDGET_SIZE
        self.demand(stack.floor)
        for at, budget in enumerate(stack.budgets / self._mass_units):
            self.highs.changeRowBounds(height + at, -np.inf, budget)
            self.highs.changeRowBounds(height + count + at, 1.0, 1.0)
            self.highs.addCol(0.0, 0.0, 0.0, 1, np.array([height + at], np.int32), -np.ones(1))
        self._first = self.width + count
        self._overruns = np.arange(self.width, self._first, dtype=np.int32)
        self._seeking, self._leeway = False, 0.0
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        self._pool = ColumnPool(stack)

    @property
    def mixtures(self) -> list[Mixture]:
        """Each chance constraint's part of the last solution."""
        return self._pool.mixtures(self.values[self._first :])

    @property
    def overrun(self) -> float:
        """By how much the last solution exceeds the budgets, in the LP's own units."""
        return float(self.values[self.width : self._first].sum())

    def prices(self) -> Prices:
        """The duals of the last solution."""
        height = len(self._stack.floor)
        duals = np.array(self.solution.row_dual[: height + len(self._overruns)])
        rows = np.maximum(duals[:height], 0)
        cost = 0.0 if self._seeking else self.value
        base = cost - rows @ (self._technology @ self.x)
        return Prices(rows, np.maximum(-duals[height:], 0.0) / self._mass_units, base)

    def restart(self, depths: Ints, masses: Ints) -> None:
        """Allow these depth vectors only.

        The others are closed, not deleted, while they are in the basis, so the LP stays warm.
        """
        pool = self._pool
        if self._leeway:
            self._leeway = 0.0
            self._allow_overruns(0.0)
        pool.active[:] = False
        self._append(pool.insert(depths, masses)[1])
        if len(pool) > 2 * pool.active.sum() + 10:
            self._delete_all_but(pool.active.copy())
        columns = np.arange(self._first, self._first + len(pool), dtype=np.int32)
        self.highs.changeColsBounds(
            len(pool), columns, np.zeros(len(pool)), np.where(pool.active, np.inf, 0)
        )

    def add(self, depths: Ints, masses: Ints) -> bool:
        """Allow more depth vectors. False if all of them were allowed already."""
        reopened, added = self._pool.insert(depths, masses)
        self._append(added)
        for position in reopened:
            self.highs.changeColBounds(self._first + position, 0.0, np.inf)
        return bool(reopened or added)

    def best_columns(self, prices: Prices) -> Ints:
        """As many of the allowed depth vectors as a basis can hold, the cheapest at `prices`."""
        best = self._pool.side_by_side(self._pool.cheapest(prices.rows, prices.weights, 1, 2))
        # Open nodes keep these, and they are most of a long search's memory.
        return best.astype(np.min_scalar_type(-1 - best.max()))

    def trim(self, prices: Prices) -> None:
        """Delete the dearest columns if there are many. They are dense, and slow every pivot."""
        if len(self._pool) > 2.25 * len(self._stack.floor) + 15 * len(self._overruns):
            kept = np.zeros_like(self._pool.active)
            kept[np.concatenate(self._pool.cheapest(prices.rows, prices.weights, 1.5, 10))] = True
            self._delete_all_but(kept)

    def widen_budget(self) -> None:
        """Allow a little more overrun than phase one has left. The bound stays valid."""
        self._leeway = 2 * max(self._leeway, self.overrun, 1e-9)
        if self._leeway > _BUDGET_SIZE:
            raise ArithmeticError("The master LP is numerically unstable.")

    def seek_feasibility(self, seeking: bool) -> None:
        """Switch to minimising the overrun, or back to the real objective."""
        self._seeking, count = seeking, len(self._overruns)
        self.highs.changeColsCost(self.width, self.columns, self._cost * (not seeking))
        self.highs.changeColsCost(count, self._overruns, np.full(count, float(seeking)))
        self._allow_overruns(np.inf if seeking else self._leeway)

    def _allow_overruns(self, most: float) -> None:
        count = len(self._overruns)
        self.highs.changeColsBounds(count, self._overruns, np.zeros(count), np.full(count, most))

    def _append(self, count: int) -> None:
        """Give HiGHS the pool's newest columns."""
        if not count:
            return
        pool, stack = self._pool, self._stack
        height, owners = len(stack.floor), pool.owners[-count:]
        entries, each = np.zeros((count, height + 2 * len(self._overruns))), np.arange(count)
        entries[:, :height] = stack.floor - stack.levels.at(pool.depths[-count:])
        entries[each, height + owners] = pool.masses[-count:] / self._mass_units[owners]
        entries[each, height + len(self._overruns) + owners] = 1
        column, row = entries.nonzero()
        zeros, starts = np.zeros(count), np.searchsorted(column, each).astype(np.int32)
        self.highs.addCols(
            count,
            zeros,
            zeros,
            zeros + np.inf,
            len(row),
            starts,
            row.astype(np.int32),
            entries[column, row],
        )

    def _delete_all_but(self, kept: Mask) -> None:
        """Basic columns stay too."""
        if (basis := self.highs.getBasis()).valid:
            status = np.array(list(map(int, basis.col_status[self._first :])))
            kept |= status == int(highspy.HighsBasisStatus.kBasic)
        dropped = (self._first + np.flatnonzero(~kept)).astype(np.int32)
        self.highs.deleteCols(len(dropped), dropped)
        self._pool.keep(kept)

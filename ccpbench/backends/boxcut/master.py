"""The master LP: x, and for each chance constraint a mixture whose mean mass fits its budget."""

import numpy as np

from ccpbench.backends.boxcut.dense.engine import engine_for
from ccpbench.backends.boxcut.mixture import Mixture
from ccpbench.backends.boxcut.pool import ColumnPool
from ccpbench.backends.boxcut.prices import Prices
from ccpbench.backends.common.lp import Relaxation
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Ints, Mask

_BUDGET_SIZE = 100.0


class Master(Relaxation):
    """After x come the budgets' overruns, which only phase one allows, and then the shares y.

    After the rows of T come one budget row for each chance constraint, and then the rows that make
    each one's shares sum to 1. A column is the part of a depth vector in one constraint, its owner.
    """

    def __init__(self, task: Task) -> None:
        self._stack = stack = task.stack
        height, count = len(stack.floor), len(stack.parts)
        super().__init__(task, 2 * count, engine_for)
        self._cost = task.problem.cost
        technology = task.problem.technology
        self._technology = technology.toarray() if np.prod(technology.shape) < 2e4 else technology
        per_mass = _BUDGET_SIZE / np.maximum(stack.budgets, 1)
        self._per_weight = -per_mass
        self.demand(stack.floor)
        ones, zeros = np.ones(count), np.zeros(count)
        self.engine.bound_rows(
            np.arange(height, height + 2 * count, dtype=np.int32),
            np.append(-np.inf * ones, ones),
            np.append(stack.budgets * per_mass, ones),
        )
        self.engine.add_columns(zeros, zeros, zeros, -np.eye(count, height + count, height))
        self._first = self.width + count
        self._overruns = np.arange(self.width, self._first, dtype=np.int32)
        self._seeking, self._leeway = False, 0.0
        self._pool = ColumnPool(stack, per_mass)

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
        duals, cost = self.engine.row_duals(), 0.0 if self._seeking else self.value
        rows = np.maximum(duals[:height], 0.0)
        weights = np.minimum(duals[height : height + len(self._overruns)], 0.0)
        return Prices(rows, weights * self._per_weight, cost - rows @ (self._technology @ self.x))

    def restart(self, depths: Ints, masses: Ints) -> None:
        """Allow these depth vectors only.

        The others are closed, not deleted, while they are in the basis, so the LP stays warm.
        """
        pool = self._pool
        if self._leeway:
            self._leeway = 0.0
            self._allow_overruns(0.0)
        pool.active[:] = False
        self.add(depths, masses)
        if len(pool) > 2 * len(depths) * len(self._overruns) + 10:
            self._delete_all_but(pool.active.copy())

    def add(self, depths: Ints, masses: Ints) -> bool:
        """Allow more depth vectors. False if all of them were allowed already."""
        changed, entries = self._pool.insert(depths, masses)
        if len(entries):
            zeros = np.zeros(len(entries))
            self.engine.add_columns(zeros, zeros, zeros + np.inf, entries)
        if changed > len(entries) or len(depths) > 1:
            upper = np.where(self._pool.active, np.inf, 0.0)
            columns = np.arange(self._first, self._first + len(upper), dtype=np.int32)
            self.engine.bound_columns(columns, np.zeros(len(upper)), upper)
        return changed > 0

    def best_columns(self, prices: Prices) -> Ints:
        """As many of the allowed depth vectors as a basis can hold, the cheapest at `prices`."""
        return self._pool.side_by_side(self._pool.cheapest(prices, 1, 2))

    def trim(self, prices: Prices) -> None:
        """Delete the dearest columns if there are many. They are dense, and slow every pivot."""
        if len(self._pool) > 2.25 * len(self._stack.floor) + 15 * len(self._overruns):
            self._delete_all_but(self._pool.cheapest(prices, 1.5, 10))

    def widen_budget(self) -> None:
        """Allow a little more overrun than phase one has left. The bound stays valid."""
        self._leeway = 2 * max(self._leeway, self.overrun, 1e-9)
        if self._leeway > _BUDGET_SIZE:
            raise ArithmeticError("The master LP is numerically unstable.")

    def seek_feasibility(self, seeking: bool) -> None:
        """Switch to minimising the overrun, or back to the real objective."""
        self._seeking, count = seeking, len(self._overruns)
        self.engine.set_costs(self.columns, self._cost * (not seeking))
        self.engine.set_costs(self._overruns, np.full(count, float(seeking)))
        self._allow_overruns(np.inf if seeking else self._leeway)

    def _allow_overruns(self, most: float) -> None:
        count = len(self._overruns)
        self.engine.bound_columns(self._overruns, np.zeros(count), np.full(count, most))

    def _delete_all_but(self, kept: Mask) -> None:
        """Basic columns stay too."""
        kept |= self.engine.basic_columns()[self._first :]
        self.engine.delete_columns((self._first + np.flatnonzero(~kept)).astype(np.int32))
        self._pool.keep(kept)

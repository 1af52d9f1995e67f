"""The master LP: x, and a mixture of a few depth vectors whose mean mass fits the budget."""

from typing import NamedTuple

import highspy
import numpy as np

from ccpbench.backends.common.lp import Relaxation
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints, Mask

_USED = 1e-9
_BUDGET_SIZE = 100.0
_DEVEX = 1


class Prices(NamedTuple):
    """A point of the Lagrangian dual.

    Attributes:
        rows: pi, the price of each row's demand.
        weight: mu, the price of a unit of weight.
        base: A lower bound on c'x - pi'Tx over the node's relaxation of X.
    """

    rows: Floats
    weight: float
    base: float

    def towards(self, other: "Prices", share: float) -> "Prices":
        """A convex combination. `base` is concave in pi, so it stays a lower bound."""
        return Prices(
            self.rows + share * (other.rows - self.rows),
            self.weight + share * (other.weight - self.weight),
            self.base + share * (other.base - self.base),
        )


class Master(Relaxation):
    """After x comes the budget's overrun, which only phase one allows, and then the shares y."""

    def __init__(self, task: Task) -> None:
        super().__init__(task, spare_rows=2)
        self._levels, self._floor = task.reduced.levels, task.reduced.floor
        self._cost = task.problem.cost
        technology = task.problem.technology
        self._technology = technology.toarray() if np.prod(technology.shape) < 2e4 else technology
        rows = len(self._floor)
        self._mass_unit = max(task.reduced.budget, 1) / _BUDGET_SIZE
        self.demand(self._floor)
        self.highs.changeRowBounds(rows, -np.inf, task.reduced.budget / self._mass_unit)
        self.highs.changeRowBounds(rows + 1, 1.0, 1.0)
        self.highs.addCol(0.0, 0.0, 0.0, 1, np.array([rows], dtype=np.int32), np.array([-1.0]))
        self._first = self.width + 1
        self._seeking = False
        self._leeway = 0.0
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        self.depths: Ints = np.empty((0, rows), dtype=np.int64)
        self.masses: Ints = np.empty(0, dtype=np.int64)
        self._position: dict[bytes, int] = {}
        self._active = np.empty(0, dtype=np.bool_)

    @property
    def shares(self) -> Floats:
        """y in the last solution, with noise set to zero."""
        y = self.values[self._first :]
        return np.where((y > _USED) & self._active[: len(y)], y, 0.0)

    @property
    def overrun(self) -> float:
        """By how much the last solution exceeds the budget, in the LP's own units."""
        return float(self.values[self.width])

    def prices(self) -> Prices:
        """The duals of the last solution."""
        duals = np.array(self.solution.row_dual[: len(self._floor) + 1])
        rows = np.maximum(duals[:-1], 0)
        cost = 0.0 if self._seeking else self.value
        base = cost - rows @ (self._technology @ self.x)
        return Prices(rows, max(-duals[-1], 0.0) / self._mass_unit, base)

    def restart(self, depths: Ints, masses: Ints) -> None:
        """Allow these depth vectors only.

        The others are closed, not deleted, while they are in the basis, so the LP stays warm.
        """
        if self._leeway:
            self._leeway = 0.0
            self.highs.changeColBounds(self.width, 0.0, 0.0)
        self._active[:] = False
        self._insert(depths, masses)
        if len(self.depths) > 2 * len(depths) + 10:
            self._delete_all_but(self._active.copy())
        count = len(self._active)
        columns = np.arange(self._first, self._first + count, dtype=np.int32)
        self.highs.changeColsBounds(
            count, columns, np.zeros(count), np.where(self._active, np.inf, 0)
        )

    def add(self, depths: Ints, masses: Ints) -> bool:
        """Allow more depth vectors. False if all of them were allowed already."""
        reopened, added = self._insert(depths, masses)
        for position in reopened:
            self.highs.changeColBounds(self._first + position, 0.0, np.inf)
        return bool(reopened or added)

    def best_columns(self, prices: Prices) -> Ints:
        """As many of the allowed depth vectors as a basis can hold, the cheapest at `prices`."""
        best = self.depths[self._cheapest(prices, len(self._floor) + 2)]
        # Open nodes keep these, and they are most of a long search's memory.
        return best.astype(np.min_scalar_type(-1 - best.max()))

    def trim(self, prices: Prices) -> None:
        """Delete the dearest columns if there are many. They are dense, and slow every pivot."""
        enough = 3 * len(self._floor) // 2 + 10
        if 2 * len(self.depths) > 3 * enough:
            kept = np.zeros_like(self._active)
            kept[self._cheapest(prices, enough)] = True
            self._delete_all_but(kept)

    def widen_budget(self) -> None:
        """Allow a little more overrun than phase one has left. The bound stays valid."""
        self._leeway = 2 * max(self._leeway, self.overrun, 1e-9)
        if self._leeway > _BUDGET_SIZE:
            raise ArithmeticError("The master LP is numerically unstable.")

    def seek_feasibility(self, seeking: bool) -> None:
        """Switch to minimising the overrun, or back to the real objective."""
        self._seeking = seeking
        self.highs.changeColsCost(self.width, self.columns, self._cost * (not seeking))
        self.highs.changeColCost(self.width, float(seeking))
        self.highs.changeColBounds(self.width, 0.0, np.inf if seeking else self._leeway)

    def _cheapest(self, prices: Prices, count: int) -> Ints:
        cost = self._levels.at(self.depths) @ prices.rows + prices.weight * self.masses
        allowed = np.flatnonzero(self._active)
        return allowed[np.argsort(cost[allowed], kind="stable")[:count]]

    def _insert(self, depths: Ints, masses: Ints) -> tuple[list[int], list[int]]:
        reopened: list[int] = []
        added: list[int] = []
        known = len(self._active)
        for index, column in enumerate(depths):
            position = self._position.setdefault(column.tobytes(), known + len(added))
            if position == known + len(added):
                added.append(index)
            elif position < known and not self._active[position]:
                self._active[position] = True
                reopened.append(position)
        if added:
            self._append(depths[added], masses[added])
        return reopened, added

    def _append(self, depths: Ints, masses: Ints) -> None:
        count, height = len(depths), len(self._floor) + 2
        entries = np.ones((count, height))
        entries[:, :-2] = self._floor - self._levels.at(depths)
        entries[:, -2] = masses / self._mass_unit
        zeros = np.zeros(count)
        self.highs.addCols(
            count,
            zeros,
            zeros,
            np.full(count, np.inf),
            entries.size,
            np.arange(0, entries.size, height, dtype=np.int32),
            np.arange(entries.size, dtype=np.int32) % height,
            entries.ravel(),
        )
        self.depths = np.concatenate([self.depths, depths])
        self.masses = np.concatenate([self.masses, masses])
        self._active = np.concatenate([self._active, np.ones(count, dtype=np.bool_)])

    def _delete_all_but(self, kept: Mask) -> None:
        """Basic columns stay too."""
        if (basis := self.highs.getBasis()).valid:
            status = np.array(list(map(int, basis.col_status[self._first :])))
            kept |= status == int(highspy.HighsBasisStatus.kBasic)
        dropped = (self._first + np.flatnonzero(~kept)).astype(np.int32)
        self.highs.deleteCols(len(dropped), dropped)
        self.depths, self.masses = self.depths[kept], self.masses[kept]
        self._active = self._active[kept]
        self._position = {column.tobytes(): at for at, column in enumerate(self.depths)}

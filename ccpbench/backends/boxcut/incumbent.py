"""The best solution so far, and the heuristic that improves it."""

import math

import numpy as np

from ccpbench.backends.boxcut.dense.engine import engine_for
from ccpbench.backends.boxcut.master import Master
from ccpbench.backends.boxcut.mixture import joined
from ccpbench.backends.boxcut.network import Network
from ccpbench.backends.boxcut.node import BoxNode
from ccpbench.backends.boxcut.prices import Prices
from ccpbench.backends.common.recourse import LARGE, Recourse
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints
from ccpbench.core.support.integrality import any_fractional

_COLUMNS_ROUNDED = 3
_DIVES_PER_MIP = 4
_FRACTIONAL_NODES_BEFORE_MIP = 2000
_MIP_NODES = 200
_ALWAYS_ROUNDED = 50
# A column is near the budget if its mass is within this share of it.
_NEAR = 0.2


def roundings(network: Network, master: Master, prices: Prices) -> Ints:
    """Depth vectors within the budget: from the master's mixture, and from its main columns."""
    depths, shares = joined(master.mixtures)
    main = depths[np.argsort(-shares, kind="stable")[:_COLUMNS_ROUNDED]]
    # A column that is far from the budget takes long to repair, and ends up far from the optimum.
    near = (np.abs(network.masses(main) - network.budgets) <= _NEAR * network.budgets + 1).all(
        axis=1
    )
    starts = [np.floor(shares @ depths + 1e-6).astype(np.int64), *main[near]]
    # Rows without a price still get some, or the rounding would raise them without limit.
    row_prices = prices.rows + 0.01 * (prices.rows.mean() or 1)
    return np.array([network.rounded(row_prices, start) for start in starts])


class Incumbent:
    """`cutoff` is the bound at which a node cannot hold anything better.

    With `uses_mip`, HiGHS's MIP solver helps where diving is not enough.
    """

    def __init__(self, task: Task, uses_mip: bool = True) -> None:
        self._task, self._uses_mip = task, uses_mip
        self._levels = task.stack.levels
        self._recourse = Recourse(task, engine_for=engine_for)
        self.dives_are_long = self._recourse.dives_are_long
        self._dives = self._fractional = self._whole = 0
        self._next_mip = _FRACTIONAL_NODES_BEFORE_MIP
        self._least_costs: dict[bytes, float] = {}
        self.x: Floats | None = None
        self.value = self.cutoff = math.inf
        self.accept(task.start)

    @property
    def work(self) -> float:
        """What its LPs and MIPs have cost."""
        return self._recourse.work

    def offer(self, depths: Ints, integers: Floats) -> None:
        """Try a depth vector that fits the budget, with these values of the integer x."""
        self.accept(self._recourse.complete(self._levels.at(depths), integers, self.value))

    def least_cost(self, depths: Ints) -> float:
        """The cost of the best x for a depth vector, which is kept if that fits the budget."""
        key, recourse = depths.tobytes(), self._recourse
        if key not in self._least_costs:
            v = self._levels.at(depths)
            x = recourse.solve_mip(v, recourse.integer_lower, recourse.integer_upper)
            if self._task.stack.fits(depths):
                self.accept(x)
            self._least_costs[key] = math.inf if x is None else float(self._task.problem.cost @ x)
        return self._least_costs[key]

    def round(
        self, node: BoxNode, network: Network, master: Master, prices: Prices, dive: bool
    ) -> None:
        """Round the master's solution. Fractional integers are rounded only if `dive` is set."""
        integers = master.x[master.integers]
        whole = not any_fractional(integers)
        self._fractional += not whole
        if not (whole or dive or self._fractional >= self._next_mip):
            return
        if not (whole and self._skips(master, dive)):
            self._round(node, network, master, prices, whole)

    def _skips(self, master: Master, dive: bool) -> bool:
        """A long search rounds at every other node, and wherever the solution needs no rounding."""
        self._whole += 1
        is_due = dive or self.x is None or self._whole < _ALWAYS_ROUNDED or self._whole % 2
        return not is_due and any(len(mixture.shares) > 1 for mixture in master.mixtures)

    def _round(
        self, node: BoxNode, network: Network, master: Master, prices: Prices, whole: bool
    ) -> None:
        if not self._recourse.solves and master.size > LARGE:
            self._recourse.take_basis(master)
        candidates = roundings(network, master, prices)
        demands = self._levels.at(candidates)
        estimates = prices.base + demands @ prices.rows
        for best in np.argsort(estimates, kind="stable")[: 2 if whole else 1]:
            if estimates[best] >= self.cutoff:
                break
            if whole:
                self.offer(candidates[best], np.rint(master.x[master.integers]))
            else:
                self._dive(demands[best], node)

    def _dive(self, v: Floats, node: BoxNode) -> None:
        self.accept(self._recourse.dive(v, node.lower, node.upper, self.value))
        self._dives += 1
        if is_overdue := self._fractional >= self._next_mip:
            self._next_mip *= 4
        if not self._uses_mip:
            return
        # Where rounding keeps failing, a MIP solver's cuts and heuristics may not.
        if self.x is None and self._dives % _DIVES_PER_MIP == 0:
            self.accept(self._recourse.solve_mip(v, node.lower, node.upper, _MIP_NODES))
        # Nor does it find good solutions where X is hard, which a long search over x betrays.
        if is_overdue:
            everywhere = self._recourse.integer_lower, self._recourse.integer_upper
            self.accept(self._recourse.solve_mip(v, *everywhere, _MIP_NODES))

    def accept(self, x: Floats | None) -> None:
        """Keep a feasible x if it is the best so far."""
        if x is not None and (value := float(self._task.problem.cost @ x)) < self.value:
            self.x, self.value, self.cutoff = x, value, self._task.cutoff(value)

"""Bounds one node by column generation, with a minimum cut as the pricing problem."""

import math
from collections.abc import Callable

import numpy as np

from ccpbench.backends.boxcut.incumbent import Incumbent
from ccpbench.backends.boxcut.master import Master
from ccpbench.backends.boxcut.network import Network
from ccpbench.backends.boxcut.node import BoxNode
from ccpbench.backends.boxcut.prices import Prices
from ccpbench.backends.common.engine import LpEnding
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Ints
from ccpbench.core.support.integrality import any_fractional

_NOISE = 1e-10
_NO_OVERRUN = 1e-7
_CONVERGED = 1e-6
# A bound may lag the master's value by this share of the way from there to the cutoff.
_LAG = 0.5
# A node that takes more rounds than this reports after each.
_QUIET_ROUNDS = 5
# From the third round on, prices are pulled toward the best ones seen, by each of these shares in
# turn until their column helps the master.
_SMOOTHING = (0.85, 0.7, 0.55)


class Unbounded(Exception):
    """The relaxation has an improving ray."""


class Bounding:
    """Raises a node's bound, and shrinks its box with what the prices prove.

    `estimate` is where the last node's bound would have ended if pricing had gone on. `swept` adds
    up the sizes of the graphs of all `cuts`.
    """

    def __init__(
        self, task: Task, master: Master, incumbent: Incumbent, report: Callable[[], None]
    ) -> None:
        self._master, self._incumbent, self._report = master, incumbent, report
        self._levels, self._budgets = task.stack.levels, task.stack.budgets
        self._centre_bound, self._converging = -math.inf, False
        self.cuts = self.swept = 0
        self.estimate = -math.inf

    def run(self, node: BoxNode, network: Network, dive: bool) -> Prices | None:
        """The master's last prices, or None if the node is infeasible or reaches the cutoff."""
        master, incumbent = self._master, self._incumbent
        node.lo, node.hi = network.lo, network.hi
        self._centre_bound, rounds = -math.inf, 0
        self._converging = node.centre is None
        columns = [node.columns, node.lo[None].copy(), node.hi[None].copy()]
        if node.centre and incumbent.x is not None:
            # A cut is far cheaper than an LP. One at the parent's prices may prune at once, and
            # otherwise gives a good column and a centre that poor early prices will not displace.
            cutoff = incumbent.cutoff
            columns.append(self._price(node, network, node.centre, cutoff, cutoff))
            self.estimate = node.bound
            if node.bound >= cutoff:
                return None
        depths = np.concatenate(columns)
        master.restart(depths, network.masses(depths))
        master.bound_integers(node.lower, node.upper)
        while self._solve(network):
            prices, rounds, self.estimate = master.prices(), rounds + 1, master.value
            if dive and incumbent.x is None and rounds.bit_count() == 1:
                # A long dive costs far more than the pricing that it would not wait for.
                incumbent.round(node, network, master, prices, dive=not incumbent.dives_are_long)
            improving = self._round(node, network, prices, smooth=rounds > 2)
            if node.bound >= incumbent.cutoff:
                return None
            if rounds > _QUIET_ROUNDS or self._converging:
                self._report()
            if improving:
                master.trim(prices)
            if improving or rounds == 1 or not self._will_be_split():
                improving |= master.rows.add_violated(master.x)
            if not (improving or self._rounding_reopens(node, network, prices, dive)):
                return None if node.bound >= incumbent.cutoff else prices
        node.bound = self.estimate = math.inf
        return None

    def _will_be_split(self) -> bool:
        """Whether an integer will be branched on, so that the LP need not meet every row first."""
        master = self._master
        is_open = not self._converging and master.value < self._incumbent.cutoff
        return is_open and any_fractional(master.x[master.integers])

    def _rounding_reopens(self, node: BoxNode, network: Network, own: Prices, dive: bool) -> bool:
        """A better incumbent narrows the gap, which may make more pricing worth while."""
        incumbent, before = self._incumbent, self._incumbent.value
        incumbent.round(node, network, self._master, own, dive)
        return incumbent.value < before and self._round(node, network, own, smooth=False)

    def _round(self, node: BoxNode, network: Network, own: Prices, smooth: bool) -> bool:
        """Price until a column improves the master at its `own` prices, or the bound will do."""
        centre, target = node.centre if smooth else None, self._target()
        for share in (*_SMOOTHING, 0) if centre else (0,):
            if node.bound >= target:
                break
            prices = own.towards(centre, share) if centre and share else own
            column = self._price(node, network, prices, target, self._master.value)
            if node.bound < target and self._add_if_improving(network, column, own):
                return True
        return False

    def _target(self) -> float:
        """The bound at which pricing stops.

        If the master's value is below the cutoff, pricing cannot prune the node, so the bound
        may lag. The root is priced to the end even so, as its bound may be the one that a long
        search reports.
        """
        value, cutoff = self._master.value, self._incumbent.cutoff
        if self._converging:
            return min(cutoff, value - _CONVERGED * abs(value))
        if cutoff == math.inf:
            return value - 0.01 * abs(value)
        return min(cutoff, value - _LAG * (cutoff - value))

    def _price(
        self, node: BoxNode, network: Network, prices: Prices, target: float, known: float
    ) -> Ints:
        """Bound and narrow the node at these prices, and return their best column.

        The cut may stop once the bound reaches `target`, or its column is well below `known`.
        """
        bound, column = network.cut(prices, target, known, self._incumbent.value)
        self.cuts, self.swept = self.cuts + 1, self.swept + network.size
        node.bound = max(node.bound, bound)
        if bound > self._centre_bound:
            self._centre_bound, node.centre = bound, prices
        return column

    def _add_if_improving(self, network: Network, column: Ints, prices: Prices) -> bool:
        master, masses = self._master, network.masses(column)
        value = prices.rows @ self._levels.at(column[0]) + prices.weights @ (
            masses[0] - self._budgets
        )
        improves = prices.base + value < master.value - _NOISE * abs(master.value)
        return bool(improves) and master.add(column, masses)

    def _solve(self, network: Network) -> bool:
        """Solve the master, finding columns that make it feasible if there are any."""
        master = self._master
        while (ending := master.solve_once()) is LpEnding.INFEASIBLE:
            master.seek_feasibility(True)
            feasible = self._phase_one(network)
            master.seek_feasibility(False)
            if not feasible:
                return False
        if ending is LpEnding.UNBOUNDED:
            raise Unbounded
        return True

    def _phase_one(self, network: Network) -> bool:
        """Minimise the budget's overrun. `hi` is a column, so only X can make that infeasible."""
        master, added = self._master, False
        while master.solve() is LpEnding.OPTIMAL:
            if added and master.overrun <= 0:
                return True
            prices = master.prices()
            bound, column = network.cut(prices, 2 * _NO_OVERRUN, master.value)
            self.cuts += 1
            if bound > _NO_OVERRUN:
                return False
            if not self._add_if_improving(network, column, prices):
                master.widen_budget()  # Too close to call, so the node is kept.
                return True
            added = True
        return False

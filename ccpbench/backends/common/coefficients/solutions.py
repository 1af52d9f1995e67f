"""The best solution so far, and the heuristic that finds a first one."""

import math

import numpy as np

from ccpbench.backends.common.coefficients.choice import ChoiceLp
from ccpbench.backends.common.coefficients.expansion import Expansion
from ccpbench.backends.common.engine import LpEnding
from ccpbench.backends.common.mip.messages import Order
from ccpbench.backends.common.mip.run import best_within
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Mask
from ccpbench.core.support.integrality import any_fractional

# A first solution is wanted soon. The searches that follow will improve it.
_MIP_OPTIONS = {"mip_max_nodes": 100, "mip_rel_gap": 1e-3, "mip_max_improving_sols": 2}
_MIP_ROUNDS, _MIP_WORK = 6, 2.0
_TAKEBACKS = 8
# One step gives up scenarios for about this share of what is left of the budget.
_STRIDE = 0.05


class EndlessSolution(Exception):
    """The solution `x` can improve for ever."""

    def __init__(self, x: Floats) -> None:
        self.x = x


class Solutions:
    """Every solution is that of an LP on the expansion as given, so no tightening can spoil it.

    Attributes:
        cutoff: A bound from here up proves the solution optimal.
    """

    def __init__(self, task: Task, expansion: Expansion) -> None:
        self._task, self._expansion = task, expansion
        self.lp = ChoiceLp(task, expansion)
        self.x: Floats | None = None
        self.value = self.cutoff = math.inf
        self._grain, self._mip_work = _grain(expansion), 0.0
        if task.start is not None:
            self._accept(expansion.with_sums(task.start))

    @property
    def work(self) -> float:
        """What it has cost."""
        return self.lp.work + self._mip_work

    @property
    def best(self) -> Floats | None:
        """`x` in the problem's own variables."""
        return None if self.x is None else self.x[: len(self._task.problem.cost)]

    def proven(self, bound: float) -> float:
        """The bound on the optimum, given one on the solutions that cost less than `cutoff`."""
        if bound < self.cutoff:
            return bound
        return self.value if self._grain else self.cutoff

    def offer(self, x: Floats) -> None:
        """Try the integers of x, giving up the scenarios that it misses most."""
        e = self._expansion
        misses = e.by_scenario(e.misses(x))
        missed = np.flatnonzero(misses > 0)
        given_up = e.affordable(
            missed[np.argsort(-misses[missed])], np.zeros(len(misses), np.bool_)
        )
        self._descend(given_up, x)

    def search(self, work: float, with_mip: bool = True) -> None:
        """Give up scenarios by their prices, then trade them for about this much `work`."""
        e = self._expansion
        if self.x is None:
            given_up = self._descend(np.zeros(len(e.weights), np.bool_), None)
            if self.x is None and given_up is not None and with_mip:
                self._round(given_up)
        last, value = self.work + work, math.inf
        while self.x is not None and self.value < value:
            x, value = self.x, self.cutoff
            misses = e.by_scenario(e.misses(x))
            missed = np.flatnonzero(misses > 0)
            for scenario in missed[np.argsort(misses[missed])[:_TAKEBACKS]].tolist():
                if self.work > last or self.value < value:
                    break
                others = np.arange(len(misses)) != scenario
                self._descend((misses > 0) & others, x, others)

    def look_for_a_ray(self) -> None:
        """The LPs that complete a solution hold its integers, and so miss a ray that moves them.

        Raises:
            EndlessSolution: If the best solution has one within the scenarios that it covers.
        """
        e, lp = self._expansion, self.lp
        if self.x is not None:
            lp.bound(e.lower, e.upper)
            if lp.solve(e.by_scenario(e.misses(self.x)) <= 0) is LpEnding.UNBOUNDED:
                raise EndlessSolution(self.x[: len(self._task.problem.cost)])

    def _descend(
        self, given_up: Mask, whole: Floats | None, allowed: Mask | bool = True
    ) -> Mask | None:
        """Give up more while the budgets last, with the integers as in `whole`, or else relaxed.

        Returns the choice, if its LP has a solution.
        """
        e, lp, before = self._expansion, self.lp, math.inf
        held = e.integer & (whole is not None)
        values = lp.x if whole is None else np.rint(whole).clip(e.lower, e.upper)
        lp.bound(np.where(held, values, e.lower), np.where(held, values, e.upper))
        while True:
            ending = lp.solve(~given_up)
            if ending is LpEnding.UNBOUNDED:
                is_point = self._goes_far(~given_up)
                if is_point and not any_fractional(lp.x[e.integer]):
                    raise EndlessSolution(lp.x[: len(self._task.problem.cost)])
                return given_up if is_point else None
            if ending is LpEnding.INFEASIBLE and lp.least_shortfall(~given_up) == math.inf:
                return None
            if ending is LpEnding.OPTIMAL and (whole is not None or not e.integer.any()):
                self._accept(np.where(held, values, lp.x))
            if (more := self._giving_up_more(given_up, allowed)) is None:
                if ending is LpEnding.INFEASIBLE:
                    return None
                # Some of those given up may hold after all, which frees their weight.
                more = given_up & (e.by_scenario(e.misses(lp.x)) > 0)
                if lp.value >= before or (more == given_up).all():
                    return given_up
                before = self._task.cutoff(lp.value)
            given_up = more

    def _goes_far(self, kept: Mask) -> bool:
        """Find a point with a ray that suits all the scenarios it covers, and not just those kept.

        A point may happen to cover others that bound the cost. Any point below that bound misses
        one of them, so this ends.
        """
        e, lp, ceiling = self._expansion, self.lp, math.inf
        while lp.least(0 * e.cost, kept, ceiling) == 0:
            x = lp.x
            lowest = lp.least(e.cost, kept | (e.by_scenario(e.misses(x)) <= 0), math.inf)
            if not math.isfinite(lowest):
                lp.x = x
                return True
            ceiling = min(lowest, ceiling) - 1 - abs(lowest)
        return False

    def _giving_up_more(self, given_up: Mask, allowed: Mask | bool) -> Mask | None:
        e = self._expansion
        left = e.left(given_up)[e.owner]
        gains = self.lp.prices() / e.weights * (allowed & ~given_up & (e.weights <= left))
        ranked = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains)]
        if not len(ranked):
            return None
        shares = np.cumsum(e.weights[ranked] / left[ranked])
        return e.affordable(ranked[: 1 + np.searchsorted(shares, _STRIDE)], given_up)

    def _round(self, given_up: Mask) -> None:
        """Let HiGHS choose the integers. It sees the rows that its earlier tries have missed."""
        e, lp = self._expansion, self.lp
        for _ in range(_MIP_ROUNDS):
            mip = lp.as_mip(~given_up)
            if lp.least(e.cost, ~given_up, math.inf) == -math.inf:
                mip = mip._replace(cost=0 * e.cost)
            news = best_within(self._task, Order(mip, _MIP_OPTIONS), _MIP_WORK)
            self._mip_work += news.work
            if news.x is None:
                return
            self.offer(news.x)
            if self.x is not None:
                return
            lp.bound(e.lower, e.upper)

    def _accept(self, x: Floats) -> None:
        if (value := float(self._expansion.cost @ x)) < self.value:
            step = self._grain * (1 - 1e-6) - 1e-9 * abs(value)
            self.x, self.value = x, value
            self.cutoff = min(self._task.cutoff(value), value - step)


def _grain(expansion: Expansion) -> float:
    """The step in which the cost moves, if only integers with whole costs have any. Else 0."""
    cost = expansion.cost[expansion.cost != 0]
    is_whole = (cost == np.rint(cost)).all() and np.abs(cost).max(initial=0) < 2**40
    if not (is_whole and expansion.integer[expansion.cost != 0].all()):
        return 0.0
    return float(np.gcd.reduce(cost.astype(np.int64)))

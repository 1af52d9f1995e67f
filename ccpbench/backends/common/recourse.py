"""The best x for a fixed demand v."""

import numpy as np

from ccpbench.backends.common.engine import LpEnding, OutOfTime
from ccpbench.backends.common.lp import Relaxation
from ccpbench.backends.common.mip.messages import MipEnding, Order
from ccpbench.backends.common.mip.run import best_within, fixed_demand
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.integrality import INTEGRAL

# Beyond either, it is too dear to solve the LP twice for each integer.
LARGE, _MANY_INTEGERS = 10_000, 40
_EXACT = dict.fromkeys(("mip_rel_gap", "mip_abs_gap", "mip_feasibility_tolerance"), 1e-9)


class Recourse(Relaxation):
    """Completes a choice of scenarios to a solution of the whole problem."""

    @property
    def dives_are_long(self) -> bool:
        """Whether X is large or has many integers."""
        return self.size > LARGE or len(self.integers) > _MANY_INTEGERS

    def complete(self, v: Floats, integers: Floats, cutoff: float = np.inf) -> Floats | None:
        """The cheapest x with Tx >= v and these integer values, if it is below `cutoff`."""
        self.demand(v)
        self.bound_integers(integers, integers)
        if self.solve(cutoff) is not LpEnding.OPTIMAL or self.value >= cutoff:
            return None
        self.rows.drop_slack(self.x)
        x = self.x.copy()
        x[self.integers] = integers
        return x

    def dive(self, v: Floats, lower: Floats, upper: Floats, cutoff: float) -> Floats | None:
        """Like `complete`, but rounds the integers one by one, each whichever way costs less."""
        self.demand(v)
        if self.dives_are_long:
            return self._dive_in_batches(v, lower, upper, cutoff)
        value, integers = self._value_within(lower, upper, cutoff)
        for _ in range(len(lower) + 1):
            if value >= cutoff:
                break
            distance = np.abs(integers - np.rint(integers))
            if distance.max(initial=0) <= INTEGRAL:
                return self.complete(v, np.rint(integers), cutoff)
            at = int(np.where(distance > INTEGRAL, integers % 1, -1).argmax())
            chosen = np.arange(len(lower)) == at
            sides = [
                (np.where(chosen, whole, lower), np.where(chosen, whole, upper))
                for whole in (np.ceil(integers[at]), np.floor(integers[at]))
            ]
            results = [self._value_within(*side, cutoff) for side in sides]
            better = int(results[1][0] < results[0][0])
            (lower, upper), (value, integers) = sides[better], results[better]
        return None

    def solve_mip(
        self, v: Floats, lower: Floats, upper: Floats, most_nodes: int | None = None
    ) -> Floats | None:
        """The cheapest x with its integers in these bounds, or the best within `most_nodes`."""
        task, problem = self._task, self._task.problem
        bounds = problem.lower.copy(), problem.upper.copy()
        bounds[0][self.integers], bounds[1][self.integers] = lower, upper
        options = _EXACT | ({"mip_max_nodes": most_nodes} if most_nodes else {})
        news = best_within(task, Order(fixed_demand(problem, v, *bounds), options))
        self.work += news.work
        if task.should_stop():
            raise OutOfTime
        if not most_nodes and news.ending not in (MipEnding.OPTIMAL, MipEnding.INFEASIBLE):
            raise ArithmeticError("HiGHS could not solve a subproblem.")
        if (found := news.x) is None:
            return None
        polished = self.complete(v, np.rint(found[self.integers]))
        return found if polished is None and not most_nodes else polished

    def _dive_in_batches(
        self, v: Floats, lower: Floats, upper: Floats, cutoff: float
    ) -> Floats | None:
        """Round up the quarter that is nearest, or fewer if that fails. Failing one, round down.

        In planning models an integer mostly switches capacity on, so up is the safer way.
        """
        value, integers = self._value_within(lower, upper, cutoff)
        for _ in range(len(lower) + 1):
            if value >= cutoff:
                break
            fractional = np.flatnonzero(np.abs(integers - np.rint(integers)) > INTEGRAL)
            if not len(fractional):
                return self.complete(v, np.rint(integers), cutoff)
            ranked = fractional[np.argsort(-(integers[fractional] % 1), kind="stable")]
            count, before, value = 1 + len(ranked) // 4, integers, np.inf
            while count and value >= cutoff:
                raised, chosen = lower.copy(), ranked[:count]
                raised[chosen], count = np.ceil(before[chosen]), count // 2
                value, integers = self._value_within(raised, upper, cutoff)
            if value < cutoff:
                lower = raised
            else:
                upper = np.where(np.arange(len(upper)) == ranked[0], np.floor(before), upper)
                value, integers = self._value_within(lower, upper, cutoff)
        return None

    def _value_within(self, lower: Floats, upper: Floats, cutoff: float) -> tuple[float, Floats]:
        self.bound_integers(lower, upper)
        if self.solve(cutoff) is not LpEnding.OPTIMAL:
            return np.inf, lower
        return self.value, self.x[self.integers]

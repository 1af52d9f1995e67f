"""A local search over which scenarios to give up, led by the prices of the rows of T."""

from typing import NamedTuple

import numpy as np

from ccpbench.backends.common.recourse import Recourse
from ccpbench.core.contracts.backend import Task
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats, Ints

_STEP_WORK = 3e-4
_PATIENCE_WHEN_BEHIND, _PATIENCE_WHEN_AHEAD = 3, 25


class PricedSolution(NamedTuple):
    """A solution, a depth vector within every budget that it covers, and its prices."""

    x: Floats
    value: float
    depths: Ints
    prices: Floats


class Exchange:
    """Spends what is left of the budgets, then trades one scenario for others while that pays."""

    def __init__(self, task: Task, stack: Stack) -> None:
        self._problem, self._stack = task.problem, stack
        self.recourse = Recourse(task)

    def improve(self, depths: Ints, integers: Floats, incumbent: float) -> PricedSolution | None:
        """The best plan found from `depths`, with the integers of x fixed at these values."""
        best = self._descend(depths, integers)
        while best is not None:
            patience = _PATIENCE_WHEN_AHEAD if best.value < incumbent else _PATIENCE_WHEN_BEHIND
            for start in self._takebacks(best, patience):
                plan = self._descend(start, integers, best.depths)
                if plan is not None and plan.value < best.value - 1e-7 * abs(best.value) - 1e-9:
                    best = plan
                    break
            else:
                break
        return best

    def _descend(
        self, depths: Ints, integers: Floats, undone: Ints | None = None
    ) -> PricedSolution | None:
        """Deepen one row at a time. The first step avoids the rows that were deeper in `undone`."""
        plan = self._plan(depths, integers)
        allowed = np.ones(len(depths), np.bool_) if undone is None else depths >= undone
        while plan is not None:
            deeper = self._deepened(plan.depths, plan.prices * allowed)
            if deeper is None:
                break
            following = self._plan(deeper, integers)
            if following is None or following.value >= plan.value:
                break
            plan, allowed = following, np.ones_like(allowed)
        return plan

    def _plan(self, depths: Ints, integers: Floats) -> PricedSolution | None:
        levels, recourse = self._stack.levels, self.recourse
        recourse.work += _STEP_WORK
        x = recourse.complete(levels.at(depths), integers)
        if x is None:
            return None
        prices = np.abs(recourse.solution.row_dual[: len(depths)])
        # A row with slack covers more than it was asked to, which frees some of the budget.
        reached = np.minimum(depths, levels.reached_by(self._problem.technology @ x))
        return PricedSolution(x, recourse.value, self._relaxed(reached), prices)

    def _relaxed(self, depths: Ints) -> Ints:
        """The deepest vector that gives up no more scenarios than `depths`."""
        return np.concatenate(
            [
                part.levels.covering(~part.levels.violated_by(depths[rows]))
                for part, rows in self._stack
            ]
        )

    def _deepened(self, depths: Ints, prices: Floats) -> Ints | None:
        """Each constraint takes its best step. None if none has one."""
        deeper = np.concatenate(
            [_best_step(part, depths[rows], prices[rows]) for part, rows in self._stack]
        )
        return None if (deeper == depths).all() else self._relaxed(deeper)

    def _takebacks(self, plan: PricedSolution, count: int) -> list[Ints]:
        """Depth vectors that each keep one more scenario, the cheapest for its weight first."""
        supply, found = self._problem.technology @ plan.x, []
        for part, rows in self._stack:
            given_up = np.flatnonzero(part.levels.violated_by(plan.depths[rows]))
            # A row without a price gets one as soon as it has to supply more.
            prices = plan.prices[rows] + 0.2 * plan.prices[rows].mean()
            costs = np.maximum(part.values[given_up] - supply[rows], 0) @ prices
            costs /= np.maximum(part.weights[given_up], 1) / max(part.budget, 1)
            for at in np.argsort(costs, kind="stable")[:count]:
                depths = plan.depths.copy()
                depths[rows] = np.minimum(depths[rows], part.levels.ranks[given_up[at]])
                found.append((costs[at], depths))
        return [depths for _, depths in sorted(found, key=lambda pair: pair[0])[:count]]


def _best_step(reduced: Reduced, depths: Ints, prices: Floats) -> Ints:
    """Deepen the row that saves the most for the weight it gives up, if the budget allows one."""
    levels = reduced.levels
    given_up = levels.violated_by(depths)
    left = reduced.budget - reduced.weights[given_up].sum()
    if left <= 0:
        return depths
    spent = np.append(0, np.cumsum((reduced.weights * ~given_up)[levels.members]))
    best, best_rate = depths, 0.0
    for row in np.flatnonzero(prices > 0).tolist():
        span = slice(levels.start[row] + depths[row], levels.start[row + 1])
        weights = spent[levels.member_start[span]]
        weights = weights - weights[0]
        savings = prices[row] * (levels.values[span][0] - levels.values[span])
        rates = np.where(weights <= left, savings / np.maximum(weights, 1), 0)
        if rates.max() > best_rate:
            best, best_rate = depths.copy(), rates.max()
            best[row] += rates.argmax()
    return best

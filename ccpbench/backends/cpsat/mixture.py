"""The LP relaxation with the chance constraints in it, as a source of strong cuts."""

import math
from collections import deque

import numpy as np

from ccpbench.backends.common.engine import LpEnding
from ccpbench.backends.common.lp import Relaxation
from ccpbench.backends.cpsat.closure import Closure
from ccpbench.backends.cpsat.lagrangian import Lagrangian
from ccpbench.backends.cpsat.subproblem import Cut
from ccpbench.core.contracts.backend import Task
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats, Ints, Mask

_MOST_PRICINGS = 300
_CONVERGED = 1e-6
_PENALTY_RISES = 6
_RECENT = 10
_SLIDES = 8
# A cut stops sliding when it is this near the convex set, as a share of its way from the core.
_TOUCHING = 0.02
# The penalty makes this LP's prices less exact than the subproblem's.
_DUAL_ERROR = 1e-12


class MixtureLp:
    """Each constraint's demand is a mixture of depth vectors that keeps the budget on average.

    Depth vectors are columns, which minimum cuts supply. The budget may be overrun at a penalty, so
    the LP is feasible whenever the floor is. Its prices give a valid bound at every step.

    Attributes:
        integers: The values of CP-SAT's integers in the last LP.
        met: Its values of Tx.
        recent_cuts: The last few Benders cuts of the last call of `bound`.
    """

    def __init__(self, task: Task, stack: Stack, in_model: Mask, penalty: float) -> None:
        self._stack, self._in_model, self._closure = stack, in_model, Closure(stack)
        self._problem = task.problem
        count, rows = len(stack.parts), len(stack.floor)
        self._lp = lp = Relaxation(task, spare_rows=2 * count)
        lp.demand(stack.floor)
        self._budget_rows = rows + np.arange(count)
        self._budgets = np.maximum(stack.budgets, 1.0)
        self._penalty, self._rises = penalty, 0
        for row in self._budget_rows.tolist():
            lp.highs.changeRowBounds(row, -np.inf, 1)
            lp.highs.changeRowBounds(row + count, 1, 1)
            lp.highs.addCol(penalty, 0, np.inf, 1, np.array([row], np.int32), np.array([-1.0]))
        self._overruns = lp.width + np.arange(count, dtype=np.int32)
        self._columns: list[tuple[int, bytes]] = []
        self._add(stack.levels.deepest)
        self.integers: Floats = np.empty(0)
        self.met: Floats = stack.floor
        self.recent_cuts: deque[Cut] = deque(maxlen=_RECENT)

    def bound(self, lower: Floats, upper: Floats, cutoff: float) -> Lagrangian | None:
        """The best bound within these integers, or one above `cutoff`. None if the LP fails."""
        best, value = None, -math.inf
        self.recent_cuts.clear()
        for _ in range(_MOST_PRICINGS):
            if (found := self._price(lower, upper)) is None:
                return best
            self.recent_cuts.append(found.cut)
            if best is None or found.bound(lower, upper) > value:
                best, value = found, found.bound(lower, upper)
            if value >= cutoff:
                break
            ceiling = self._lp.value
            is_open = ceiling - value > _CONVERGED * abs(ceiling)
            if not (is_open and self._add(found.charges.depths)) and not self._raise_penalty():
                break
        return best

    def deepened(self, found: Lagrangian, point: Floats, core: Floats, cutoff: float) -> Lagrangian:
        """A bound that puts `point` above `cutoff` as `found` does, and rules out far more.

        The integers whose LP stays below the cutoff form a convex set, with `core` inside. A cut
        taken at a whole point is steep, and says little about its neighbours. Newton's method
        slides it along the line to the core, until it touches that set.
        """
        for _ in range(_SLIDES):
            inner, outer = found.bound(core, core), found.bound(point, point)
            if not inner < cutoff < outer:
                break
            share = (cutoff - inner) / (outer - inner)
            crossing = core + share * (point - core)
            enough = cutoff + _TOUCHING * (cutoff - inner)
            nearer = self._above(crossing, enough)
            if nearer is None or nearer.bound(point, point) < cutoff:
                break
            found = nearer
        return found

    def _above(self, point: Floats, value: float) -> Lagrangian | None:
        """A bound that reaches `value` at this point, if there is one."""
        for _ in range(_MOST_PRICINGS):
            found = self._price(point, point)
            if found is None or self._lp.value < value:
                return None
            if found.bound(point, point) >= value:
                return found
            if not self._add(found.charges.depths):
                return None
        return None

    def _price(self, lower: Floats, upper: Floats) -> Lagrangian | None:
        lp = self._lp
        bounds = lp.integer_lower.copy(), lp.integer_upper.copy()
        bounds[0][self._in_model], bounds[1][self._in_model] = lower, upper
        lp.bound_integers(*bounds)
        try:
            if lp.solve() is not LpEnding.OPTIMAL:
                return None
        except ArithmeticError:  # An outlier can make these columns too hard, and none is needed.
            return None
        duals, columns = np.array(lp.solution.row_dual), lp.integers[self._in_model]
        reduced_costs = np.array(lp.solution.col_dual)
        prices, slopes = np.maximum(duals[lp.random_rows], 0.0), reduced_costs[columns]
        self.integers = lp.x[columns]
        # This x is optimal, at the same prices, for the demand that it just meets.
        value, self.met = float(self._problem.cost @ lp.x), self._problem.technology @ lp.x
        cut = Cut.through(value, prices, self.met, slopes, self.integers, _DUAL_ERROR)
        tolls = np.maximum(-duals[self._budget_rows], 0.0) / self._budgets
        lp.rows.drop_slack(lp.x)
        self._drop_dear_columns(reduced_costs)
        return Lagrangian.of(cut, tolls, self._stack, self._closure)

    def _add(self, depths: Ints) -> bool:
        """Give each constraint its part of a depth vector. False if all had theirs already."""
        known, before = set(self._columns), len(self._columns)
        for at, (part, rows) in enumerate(self._stack):
            if (key := (at, depths[rows].tobytes())) in known:
                continue
            self._columns.append(key)
            budget_row = self._budget_rows[at]
            where = np.append(
                self._lp.random_rows[rows], budget_row + np.array([0, len(self._budgets)])
            )
            mass = part.mass(depths[rows]) / self._budgets[at]
            entries = np.append(part.floor - part.levels.at(depths[rows]), [mass, 1.0])
            self._lp.highs.addCol(0.0, 0, np.inf, len(where), where.astype(np.int32), entries)
        return len(self._columns) > before

    def _drop_dear_columns(self, reduced_costs: Floats) -> None:
        """Keep the LP small. The floors, which come first, keep it feasible and so must stay."""
        count, roomy = len(self._budgets), 2 * len(self._stack.floor) + 40
        if len(self._columns) <= count + 2 * roomy:
            return
        first = self._lp.width + 2 * count
        costs = reduced_costs[first:]
        dropped = np.flatnonzero(costs > max(np.sort(costs)[roomy], 0.0))
        self._lp.highs.deleteCols(len(dropped), (first + dropped).astype(np.int32))
        for at in dropped[::-1]:
            del self._columns[count + at]

    def _raise_penalty(self) -> bool:
        lp = self._lp
        if self._rises == _PENALTY_RISES or lp.values[self._overruns].max() <= 1e-9:
            return False
        self._penalty, self._rises = 10 * self._penalty, self._rises + 1
        costs = np.full(len(self._overruns), self._penalty)
        lp.highs.changeColsCost(len(costs), self._overruns, costs)
        return True

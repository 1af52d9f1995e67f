"""The continuous part at one of CP-SAT's answers: its best x, and a cut for all other answers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ccpbench.backends.common.engine import LpEnding
from ccpbench.backends.common.recourse import Recourse
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Mask
from ccpbench.core.support.integrality import any_fractional


class Cut(NamedTuple):
    """constant + prices'v + slopes'x over the integers of CP-SAT's model.

    It is at most the cost if `bounds_cost`, and otherwise at most 0, at every feasible point.
    """

    constant: float
    prices: Floats
    slopes: Floats
    bounds_cost: bool

    @classmethod
    def through(
        cls,
        value: float,
        prices: Floats,
        v: Floats,
        slopes: Floats,
        x: Floats,
        error: float = 1e-15,
    ) -> "Cut":
        """The bound on the cost that has this value at the demand v and the integers x."""
        # Far from the optimum these terms can be huge, and their difference inexact.
        error *= abs(value) + prices @ np.abs(v) + np.abs(slopes) @ np.abs(x)
        return cls(float(value - prices @ v - slopes @ x - error), prices, slopes, True)


class Subproblem:
    """Integers that are not `in_model` have no finite range, and stay here as a small MIP."""

    def __init__(self, task: Task, lp: Recourse, in_model: Mask) -> None:
        self._task, self._lp, self._in_model = task, lp, in_model
        self._elastic: Recourse | None = None

    def cut(self, v: Floats, integers: Floats) -> tuple[Cut | None, bool]:
        """The cut from the LP at this point, and whether that LP is feasible."""
        if cut := self._cut_from(self._lp, v, integers, bounds_cost=True):
            return cut, True
        self._elastic = self._elastic or _elastic_copy(self._task)
        return self._cut_from(self._elastic, v, integers, bounds_cost=False), False

    def solution(self, v: Floats, integers: Floats, cutoff: float) -> Floats | None:
        """The best x, unless it cannot beat `cutoff`. Call it after `cut` succeeds here."""
        lp = self._lp
        if lp.value >= cutoff:
            return None
        values = lp.x[lp.integers]
        if not any_fractional(values):
            value = lp.value
            x = lp.complete(v, np.rint(values))
            if self._in_model.all() or (x is not None and self._task.cutoff(lp.value) <= value):
                return x
        return lp.solve_mip(v, *self._bounds(integers))

    def _bounds(self, integers: Floats) -> tuple[Floats, Floats]:
        lower, upper = self._lp.integer_lower.copy(), self._lp.integer_upper.copy()
        lower[self._in_model] = upper[self._in_model] = integers
        return lower, upper

    def _cut_from(self, lp: Recourse, v: Floats, integers: Floats, bounds_cost: bool) -> Cut | None:
        lp.demand(v)
        lp.bound_integers(*self._bounds(integers))
        if lp.solve() is not LpEnding.OPTIMAL:
            return None
        prices = np.maximum(lp.solution.row_dual[: len(v)], 0.0)
        slopes = np.array(lp.solution.col_dual)[lp.integers[self._in_model]]
        lp.rows.drop_slack(lp.x)
        return Cut.through(lp.value, prices, v, slopes, integers)._replace(bounds_cost=bounds_cost)


def _elastic_copy(task: Task) -> Recourse:
    """An LP whose value is the least total violation of the rows."""
    problem = task.problem
    rows = len(problem.senses)
    # Rows of X share one slack, so that they still enter lazily.
    has_lower = np.isfinite(problem.constraint_lower)
    has_upper = np.isfinite(problem.constraint_upper)
    one_sided = sparse.vstack([problem.constraints[has_lower], -problem.constraints[has_upper]])
    sides = one_sided.shape[0]
    elastic = problem.replace(
        cost=np.concatenate([np.zeros_like(problem.cost), np.ones(rows + 1)]),
        technology=sparse.hstack([problem.technology, sparse.eye_array(rows, rows + 1)]),
        constraints=sparse.hstack(
            [one_sided, sparse.csr_array((sides, rows)), np.ones((sides, 1))]
        ),
        constraint_lower=np.concatenate(
            [problem.constraint_lower[has_lower], -problem.constraint_upper[has_upper]]
        ),
        constraint_upper=np.inf,
        lower=np.pad(problem.lower, (0, rows + 1)),
        upper=np.pad(problem.upper, (0, rows + 1), constant_values=np.inf),
        integer=np.pad(problem.integer, (0, rows + 1)),
        variable_names=None,
        constraint_names=None,
    )
    return Recourse(replace(task, problem=elastic))

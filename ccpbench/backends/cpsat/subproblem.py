"""The continuous part at one of CP-SAT's answers: its best x, and a cut for all other answers."""

from dataclasses import replace
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ccpbench.backends.common.lp import OutOfTime, Verdict, add_rows, quiet_highs
from ccpbench.backends.common.recourse import INTEGRAL, Recourse
from ccpbench.core.arrays import Floats, Mask
from ccpbench.core.backend import Task


class Cut(NamedTuple):
    """constant + prices'v + slopes'x over the master's integers.

    It is at most the cost if `bounds_cost`, and otherwise at most 0, at every feasible point.
    """

    constant: float
    prices: Floats
    slopes: Floats
    bounds_cost: bool


class Subproblem:
    """Integers that are not `in_master` have no finite range, and stay here as a small MIP."""

    def __init__(self, task: Task, lp: Recourse, in_master: Mask) -> None:
        self._task, self._lp, self._in_master = task, lp, in_master
        self._elastic: Recourse | None = None

    def cut(self, v: Floats, integers: Floats) -> tuple[Cut | None, bool]:
        """The cut from the LP at this point, and whether that LP is feasible."""
        if cut := self._cut_from(self._lp, v, integers, bounds_cost=True):
            return cut, True
        self._elastic = self._elastic or _elastic_copy(self._task)
        return self._cut_from(self._elastic, v, integers, bounds_cost=False), False

    def solution(self, v: Floats, integers: Floats, cutoff: float) -> Floats | None:
        """The best x below `cutoff`, just after `cut` found this point's LP feasible."""
        lp = self._lp
        if lp.value >= cutoff:
            return None
        values = lp.x[lp.integers]
        if (np.abs(values - np.rint(values)) <= INTEGRAL).all():
            value = lp.value
            x = lp.complete(v, np.rint(values))
            if self._in_master.all() or (x is not None and self._task.cutoff(lp.value) <= value):
                return x
        found = self._solve_mip(v, integers, cutoff)
        if found is None:
            return None
        polished = lp.complete(v, np.rint(found[lp.integers]))
        return found if polished is None else polished

    def _bounds(self, integers: Floats) -> tuple[Floats, Floats]:
        lower, upper = self._lp.integer_lower.copy(), self._lp.integer_upper.copy()
        lower[self._in_master] = upper[self._in_master] = integers
        return lower, upper

    def _cut_from(self, lp: Recourse, v: Floats, integers: Floats, bounds_cost: bool) -> Cut | None:
        lp.demand(v)
        lp.bound_integers(*self._bounds(integers))
        if lp.solve() is not Verdict.OPTIMAL:
            return None
        prices = np.maximum(lp.solution.row_dual[: len(v)], 0.0)
        slopes = np.array(lp.solution.col_dual)[lp.integers[self._in_master]]
        lp.rows.drop_slack(lp.x)
        return Cut(float(lp.value - prices @ v - slopes @ integers), prices, slopes, bounds_cost)

    def _solve_mip(self, v: Floats, integers: Floats, cutoff: float) -> Floats | None:
        task, problem, lp = self._task, self._task.problem, self._lp
        highs = quiet_highs()
        highs.addVars(lp.width, problem.lower, problem.upper)
        highs.changeColsCost(lp.width, lp.columns, problem.cost)
        highs.changeColsBounds(len(lp.integers), lp.integers, *self._bounds(integers))
        highs.changeColsIntegrality(lp.width, lp.columns, problem.integer.astype(np.uint8))
        add_rows(highs, problem.technology, v, np.full(len(v), np.inf))
        add_rows(highs, problem.constraints, problem.constraint_lower, problem.constraint_upper)
        for name in ("mip_rel_gap", "mip_abs_gap", "mip_feasibility_tolerance"):
            highs.setOptionValue(name, 1e-9)
        highs.setOptionValue("threads", 1)
        highs.HandleUserInterrupt = True
        task.supervise(highs.run, highs.cancelSolve)
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            better = highs.getObjectiveValue() < cutoff
            return np.array(highs.getSolution().col_value) if better else None
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        if task.should_stop():
            raise OutOfTime
        raise ArithmeticError(f"HiGHS could not solve a subproblem ({status.name}).")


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

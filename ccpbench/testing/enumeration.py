"""The truth about tiny problems, by trying every set of scenarios. No backend is involved."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp

from ccpbench.core.contracts.result import Status
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Mask
from ccpbench.core.support.errors import InputError
from ccpbench.testing.oracle import least_kept_sets, matrices

_MOST_SCENARIOS = 16
_SOLVED, _INFEASIBLE = 0, 2


def enumerate_optimum(problem: Problem) -> tuple[Status, float | None]:
    """The true status and optimal value of a problem with at most 16 scenarios in each table."""
    sign = -1 if problem.maximize else 1
    values = []
    for rows in product(*map(_ways_to_meet, problem.chance)):
        found = _solve(problem, sign * problem.cost, rows)
        if found.status == _SOLVED:
            values.append(found.fun)
        elif _solve(problem, 0 * problem.cost, rows).status != _INFEASIBLE:
            return Status.UNBOUNDED, None
    if not values:
        return Status.INFEASIBLE, None
    return Status.OPTIMAL, float(sign * min(values) + problem.offset)


def tight_solutions(reduced: Reduced) -> tuple[Mask, Floats]:
    """Every z within the budget that gives up just what its least v fails to cover, and that v."""
    chosen, demands = [], []
    for given_up in _subsets(len(reduced)):
        v = np.vstack([reduced.floor, reduced.values[~given_up]]).max(axis=0)
        tight = np.array_equal((reduced.values > v).any(axis=1), given_up)
        if tight and reduced.weights[given_up].sum() <= reduced.budget:
            chosen.append(given_up)
            demands.append(v)
    return np.array(chosen), np.array(demands)


def _ways_to_meet(part: ChanceConstraint) -> list[LinearConstraint]:
    if (count := len(part.weights)) > _MOST_SCENARIOS:
        raise InputError(f"Enumeration is limited to {_MOST_SCENARIOS} scenarios, not {count}.")
    tables, demands = np.array(matrices(part), dtype=np.float64), part.scenarios * part.row_signs
    if not part.coefficients:
        return [LinearConstraint(tables[0], lb=demand) for demand in _least_demands(part)]
    return [
        LinearConstraint(np.vstack(list(tables[kept])), lb=demands[kept].ravel())
        for kept in map(list, least_kept_sets(part))
    ]


def _least_demands(part: ChanceConstraint) -> list[Floats]:
    count, total = len(part.weights), int(part.weights.sum())
    demands = part.scenarios * part.row_signs
    candidates = np.unique(
        [
            demands[~given_up].max(axis=0)
            for given_up in _subsets(count)
            if Fraction(int(part.weights[given_up].sum()), total) <= part.epsilon
        ],
        axis=0,
    )
    return [demand for demand in candidates if (candidates <= demand).all(axis=1).sum() == 1]


def _subsets(count: int) -> Mask:
    return np.array(list(product([False, True], repeat=count)), dtype=np.bool_)


def _solve(problem: Problem, cost: Floats, random: Sequence[LinearConstraint]) -> OptimizeResult:
    rows = list(random)
    if problem.constraints.shape[0]:
        sides = problem.constraint_lower, problem.constraint_upper
        rows.append(LinearConstraint(problem.constraints.toarray(), *sides))
    return milp(
        cost,
        constraints=rows,
        integrality=problem.integer,
        bounds=Bounds(problem.lower, problem.upper),
        options={"mip_rel_gap": 0, "presolve": False},
    )

"""Turns "unbounded if feasible" into an answer, by finding a solution from which a ray starts."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ccpbench.checking.claim import Claim
from ccpbench.checking.model import UsersModel
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem

_NEAR, _FAR = 1e6, 1e12
_MOST_DESCENTS = 6


def settle_unbounded(
    model: UsersModel, problem: Problem, any_solution: Callable[[Problem], Claim]
) -> Claim:
    """With random right-hand sides, all scenarios share their rays, so any solution will do."""
    claim = any_solution(problem)
    if (x := claim.x) is None:
        return Claim(claim.status)
    if np.abs(x).max(initial=0) > _FAR:
        # Nothing holds a solver back without a cost, and out there rounding hides any miss.
        nearer = any_solution(_near_zero(problem)).x
        x = x if nearer is None else nearer
    for _ in range(_MOST_DESCENTS if problem.has_random_coefficients else 0):
        if x.shape != model.cost.shape or model.ray_from(x) is not None:
            break
        # x covers a scenario that stops every ray. A solution that is cheap enough cannot.
        ceiling = model.cost @ x - 10 * (np.abs(model.cost) @ (1 + np.abs(x)))
        if (cheaper := any_solution(_costing_at_most(model, problem, ceiling)).x) is None:
            break
        x = cheaper
    return Claim(Status.UNBOUNDED, x)


def _near_zero(problem: Problem) -> Problem:
    lower, upper = problem.lower, problem.upper
    return problem.replace(
        lower=np.maximum(lower, np.minimum(upper, 0) - _NEAR),
        upper=np.minimum(upper, np.maximum(lower, 0) + _NEAR),
    )


def _costing_at_most(model: UsersModel, problem: Problem, ceiling: float) -> Problem:
    return problem.replace(
        constraints=sparse.vstack([problem.constraints, sparse.csr_array(model.cost[None])]),
        constraint_lower=np.append(problem.constraint_lower, -np.inf),
        constraint_upper=np.append(problem.constraint_upper, ceiling),
        constraint_names=None,
    )

"""Why a problem is infeasible."""

import numpy as np

from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem
from ccpbench.solving import solve


def infeasible_by_itself(problem: Problem, time_limit: float | None = None) -> bool | None:
    """Whether X is empty even without the random rows. None if that could not be settled."""
    status = solve(without_random_rows(problem), time_limit=time_limit).status
    return status == Status.INFEASIBLE if status.is_answer else None


def without_random_rows(problem: Problem) -> Problem:
    """A problem that any point of X solves."""
    return problem.replace(
        cost=np.zeros_like(problem.cost),
        technology=np.zeros((1, len(problem.cost))),
        scenarios=[[0.0]],
        weights=None,
        senses=">=",
        row_names=None,
        scenario_labels=None,
    )

"""Relaxations without the huge numbers that are not meant to count: limits and penalties.

If the optimum of one is a solution of the problem at the same cost, it is the problem's optimum.
"""

import numpy as np

from ccpbench.core.model.problem import Problem
from ccpbench.core.model.scaling import Scaling

# In scaled units, where the values that matter are about 2**7.
_HUGE = 2.0**23
# In powers of two: a gap among the costs that sets penalties apart, and what is left of it.
_PENALTY_GAP, _LEFT_GAP = 24, 16


def without_huge_limits(problem: Problem, scaling: Scaling) -> Problem | None:
    """The problem without bounds and sides such as 1e15 for "no limit". None if it has none.

    A simplex method may start a variable at such a bound, and then has no digits left for the rest.
    """
    factors = scaling.row_factors[len(problem.senses) :]
    # Beside a big-M of the same size, a huge side is no stand-in for infinity.
    heaviest = (abs(problem.constraints) @ scaling.units) * factors
    per_row, per_column = factors / np.maximum(heaviest, 1), 1 / scaling.units
    changes = {}
    for prefix, scale in (("", per_column), ("constraint_", per_row)):
        for name, other, sign in (("lower", "upper", -1), ("upper", "lower", 1)):
            limits, opposite = (sign * getattr(problem, prefix + end) for end in (name, other))
            huge = (limits < np.inf) & (limits * scale > _HUGE) & (opposite < limits / 1000)
            if huge.any():
                changes[prefix + name] = sign * np.where(huge, np.inf, limits)
    return problem.replace(**changes) if changes else None


def with_milder_penalties(problem: Problem, scaling: Scaling) -> Problem | None:
    """The problem with costs that dwarf all others lowered. None if it has none.

    Beside 1e15, a solver cannot tell a cost of 0.001 from zero.
    """
    cost = problem.cost * (-1 if problem.maximize else 1)
    sizes = np.abs(cost) * scaling.units
    ranked = np.log2(np.unique(sizes[sizes > 0]))
    if len(ranked) < 2 or (gaps := np.diff(ranked)).max() <= _PENALTY_GAP:
        return None
    cap = 2 ** (ranked[gaps.argmax()] + _LEFT_GAP)
    only_costs = np.where(cost > 0, problem.lower == 0, problem.upper == 0)
    if not (lowered := only_costs & (sizes > cap)).any():
        return None
    milder = np.sign(problem.cost) * cap / scaling.units
    return problem.replace(cost=np.where(lowered, milder, problem.cost))

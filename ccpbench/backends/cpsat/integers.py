"""Finite ranges for the integer x, and the rows that CP-SAT can state over them directly."""

from typing import NamedTuple

import numpy as np

from ccpbench.backends.common.engine import LpEnding
from ccpbench.backends.common.lp import Relaxation
from ccpbench.backends.cpsat.subproblem import Cut
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Mask

# An integer with a wider range than this is left to the subproblem.
_WIDEST = 1e6
# A range beyond this is narrowed by the cost first, as it would force every cut to be flattened.
WIDE = 1e3


class Domains(NamedTuple):
    """Which integer variables CP-SAT gets, and the bounds of those."""

    in_model: Mask
    lower: Floats
    upper: Floats


def integer_domains(task: Task, most_cost: float) -> Domains:
    """Bounds that hold for every solution that costs no more than `most_cost`."""
    lp = Relaxation(task, spare_rows=1)
    lp.demand(task.stack.floor)
    lower, upper = lp.integer_lower.copy(), lp.integer_upper.copy()
    ceiling = most_cost + 1e-6 * max(abs(most_cost), 1)
    # The lazy rows must stay last, so the cost takes the place of a row kept free for it.
    for column in np.flatnonzero(task.problem.cost).tolist():
        lp.highs.changeCoeff(len(lp.random_rows), column, task.problem.cost[column])
    lp.highs.changeRowBounds(len(lp.random_rows), -np.inf, ceiling)
    for at in np.flatnonzero(upper - lower > WIDE):
        for sign, bounds in ((1, lower), (-1, upper)):
            lp.highs.changeColsCost(
                lp.width, lp.columns, sign * (lp.columns == lp.integers[at]) * 1.0
            )
            if lp.solve() is LpEnding.OPTIMAL:
                bounds[at] = sign * max(sign * bounds[at], np.ceil(lp.value - 1e-3))
    narrow = upper - lower <= _WIDEST
    return Domains(narrow, lower[narrow], np.maximum(upper, lower)[narrow])


def direct_cuts(task: Task, in_model: Mask) -> list[Cut]:
    """The objective and the rows that involve CP-SAT's integers only."""
    problem = task.problem
    columns = np.flatnonzero(problem.integer)[in_model]
    others = np.ones(len(problem.cost))
    others[columns] = 0
    rows = len(problem.senses)
    no_prices = np.zeros(rows)
    cuts = []
    if not (problem.cost * others).any():
        cuts.append(Cut(0.0, no_prices, problem.cost[columns], bounds_cost=True))
    for row in np.flatnonzero(abs(problem.technology) @ others == 0):
        slopes = problem.technology[[row]].toarray()[0, columns]
        cuts.append(Cut(0.0, 1.0 * (np.arange(rows) == row), -slopes, bounds_cost=False))
    for row in np.flatnonzero(abs(problem.constraints) @ others == 0):
        slopes = problem.constraints[[row]].toarray()[0, columns]
        for sign, side in ((1, problem.constraint_lower[row]), (-1, problem.constraint_upper[row])):
            if np.isfinite(side):
                cuts.append(Cut(sign * side, no_prices, -sign * slopes, bounds_cost=False))
    return cuts

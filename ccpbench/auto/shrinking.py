"""A presolve for X that keeps every solution: it removes only what has no choice left in it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats, Mask

_ROUNDS = 10
_ROUNDING = 1e-12


class Shrunk(NamedTuple):
    """`problem` has the `kept` variables. The others stand at their `values`.

    Attributes:
        constant: What those others cost.
    """

    problem: Problem
    kept: Mask
    values: Floats
    constant: float

    def expanded(self, x: Floats) -> Floats:
        """The solution in all variables."""
        whole = self.values.copy()
        whole[self.kept] = x
        return whole


def shrunk(problem: Problem, lower: Floats, upper: Floats) -> Shrunk:
    """The problem within these bounds, without fixed variables and without needless rows.

    A row of one variable becomes a bound, which may fix that variable and shorten other rows. A
    row that cannot be met is left in, for a solver to find.
    """
    matrix, lower, upper = problem.constraints, lower.copy(), upper.copy()
    pattern, needed = matrix.astype(bool).astype(np.float64), np.ones(matrix.shape[0], np.bool_)
    for _ in range(_ROUNDS):
        free = lower < upper
        single = np.flatnonzero(needed & (pattern @ free == 1))
        absorbed = _absorb(problem, single, lower, upper)
        needed[single[absorbed]] = False
        if (free == (lower < upper)).all():
            break
    needed &= ~_always_met(problem, lower, upper)
    values = np.where(lower == upper, lower, 0.0)
    # Moving a term to the other side of a random row would round the table, and so its ties.
    kept = (lower < upper) | (abs(problem.technology).sum(axis=0) * values != 0)
    kept[0] |= not kept.any()
    values[kept] = 0
    shift = matrix[needed] @ values
    smaller = problem.replace(
        cost=problem.cost[kept],
        technology=problem.technology[:, kept],
        constraints=matrix[needed][:, kept],
        constraint_lower=problem.constraint_lower[needed] - shift,
        constraint_upper=problem.constraint_upper[needed] - shift,
        lower=lower[kept],
        upper=upper[kept],
        integer=problem.integer[kept],
        variable_names=None,
        constraint_names=None,
    )
    return Shrunk(smaller, kept, values, float(problem.cost @ values))


def _absorb(problem: Problem, rows: np.ndarray, lower: Floats, upper: Floats) -> Mask:
    """Narrow the bounds, in place, by rows with one free variable. Returns the rows that did."""
    matrix, free = problem.constraints[rows], lower < upper
    rest = matrix @ np.where(free, 0, lower)
    alone = sparse.csr_array(matrix @ sparse.diags_array(1.0 * free))
    alone.eliminate_zeros()
    column = alone.indices
    ends = (
        np.array([problem.constraint_lower, problem.constraint_upper])[:, rows] - rest
    ) / alone.data
    low, high = ends.min(axis=0), ends.max(axis=0)
    # A whole bound must not lose a value that only rounding puts outside.
    whole = problem.integer[column]
    slack = 1e-9 + _ROUNDING * (abs(matrix) @ np.abs(np.where(free, 0, lower))) / np.abs(alone.data)
    low, high = (
        np.where(whole, np.ceil(low - slack), low),
        np.where(whole, np.floor(high + slack), high),
    )
    new_lower, new_upper = lower.copy(), upper.copy()
    np.maximum.at(new_lower, column, low)
    np.minimum.at(new_upper, column, high)
    sound = (new_lower <= new_upper) & (new_lower < 1e15) & (new_upper > -1e15)
    sound[column[whole & (slack > 1e-6)]] = False
    lower[sound], upper[sound] = new_lower[sound], new_upper[sound]
    return sound[column]


def _always_met(problem: Problem, lower: Floats, upper: Floats) -> Mask:
    matrix = problem.constraints
    rising, falling = matrix.multiply(matrix > 0), matrix.multiply(matrix < 0)
    for part in (rising, falling):
        part.eliminate_zeros()
    least, most = rising @ lower + falling @ upper, rising @ upper + falling @ lower
    return np.asarray((least >= problem.constraint_lower) & (most <= problem.constraint_upper))

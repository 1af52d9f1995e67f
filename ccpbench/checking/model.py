"""The user's own model as an LP, for any demand and any bounds on its variables."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from ccpbench.checking.refinement import Ending, LpLimits, RefinedLp
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.verify import is_improving_ray
from ccpbench.core.support.arrays import Floats, Ints

# This many pivots times entries take about as long as setting up a small LP ten times.
_PIVOT_ENTRIES_A_SOLVE = 200_000


class UsersModel:
    """It always minimises `cost`, which is negated if the problem maximises.

    Attributes:
        lower, upper: The variables' bounds, whole for integer ones.
        solves: How many LPs have been solved. A long one counts as several.
    """

    def __init__(self, problem: Problem, seconds_left: Callable[[], float]) -> None:
        self.problem, self.seconds_left = problem, seconds_left
        self.cost = -problem.cost if problem.maximize else problem.cost
        self.lower = np.where(problem.integer, np.ceil(problem.lower - 1e-9), problem.lower)
        self.upper = np.where(problem.integer, np.floor(problem.upper + 1e-9), problem.upper)
        self.solves = 0.0

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The random rows, then those of X."""
        return sparse.vstack([self.problem.technology, self.problem.constraints], format="csr")

    def solve(
        self, demand: Floats, lower: Floats, upper: Floats, priced: bool = True
    ) -> tuple[Ending, Floats]:
        """The cheapest x that covers `demand`, or any if not `priced`. Integrality is ignored."""
        lp = self._priced if priced else self._unpriced
        before, ending = lp.pivots, lp.solve(self._limits(demand, lower, upper))
        self.solves += 1 + (lp.pivots - before) * self.matrix.nnz / _PIVOT_ENTRIES_A_SOLVE
        return ending, lp.x

    def needed(self, given_up: Sequence[Ints]) -> Floats:
        """The demand that covers every other scenario of some weight, in each chance constraint."""
        demands = []
        for part, lost in zip(self.problem.chance, given_up, strict=True):
            kept = part.weights > 0
            kept[lost] = False
            demands.append(part.demands[kept].max(axis=0))
        return np.concatenate(demands)

    def completed(self, x: Floats, demand: Floats, priced: bool = True) -> tuple[Ending, Floats]:
        """The cheapest point with x's integers that covers `demand`."""
        problem = self.problem
        lower = np.where(problem.integer, np.maximum(np.rint(x), self.lower), self.lower)
        upper = np.where(problem.integer, np.minimum(np.rint(x), self.upper), self.upper)
        return self.solve(demand, lower, upper, priced)

    def highest(self, direction: Floats, demand: Floats, ceiling: float) -> float:
        """The most of direction'x that covers `demand` within a cost. Infinite if not known."""
        limits = self._limits(demand, self.lower, self.upper)
        sides = np.append(limits.row_lower, -np.inf), np.append(limits.row_upper, ceiling)
        self._capped.price(-direction)
        ending = self._capped.solve(LpLimits(self.lower, self.upper, *sides))
        return float(direction @ self._capped.x) if ending is Ending.OPTIMAL else np.inf

    @cached_property
    def ray(self) -> Floats | None:
        """A checked direction in which any solution improves for ever, if one is found.

        The scenarios and the integers have no say in that, as the data are rational.
        """
        problem = self.problem
        if not np.isinf(np.where(self.cost > 0, self.lower, self.upper)[self.cost != 0]).any():
            return None
        sides = self._limits(np.zeros(len(problem.senses)), self.lower, self.upper)
        lower, upper, row_lower, row_upper = (np.where(np.isinf(s), s, 0.0) for s in sides)
        # Asking for a gain of 1, not for the most in a box, needs no unit for any variable.
        movable = self.cost * (lower < upper)
        lp = self._with_row(movable)
        gain = np.abs(movable).max()
        limits = LpLimits(lower, upper, np.append(row_lower, -np.inf), np.append(row_upper, -gain))
        ending = lp.solve(limits)
        if ending is Ending.INFEASIBLE:
            return None
        if ending is Ending.OPTIMAL and (ray := _checked_ray(problem, lp.x)) is not None:
            return ray
        # A slight gain needs a long ray, which that LP can fail to find.
        lp = RefinedLp(self.cost, self.matrix, self.seconds_left)
        ending = lp.solve(LpLimits(lower.clip(-1), upper.clip(max=1), row_lower, row_upper))
        return _checked_ray(problem, lp.x) if ending is Ending.OPTIMAL else None

    @cached_property
    def _priced(self) -> RefinedLp:
        return RefinedLp(self.cost, self.matrix, self.seconds_left)

    @cached_property
    def _unpriced(self) -> RefinedLp:
        return RefinedLp(np.zeros_like(self.cost), self.matrix, self.seconds_left)

    @cached_property
    def _capped(self) -> RefinedLp:
        return self._with_row(self.cost)

    def _with_row(self, row: Floats) -> RefinedLp:
        matrix = sparse.vstack([self.matrix, sparse.csr_array(row[None])], format="csr")
        return RefinedLp(np.zeros_like(self.cost), matrix, self.seconds_left)

    def _limits(self, demand: Floats, lower: Floats, upper: Floats) -> LpLimits:
        problem, rising = self.problem, self.problem.row_signs > 0
        return LpLimits(
            lower,
            upper,
            np.append(np.where(rising, demand, -np.inf), problem.constraint_lower),
            np.append(np.where(rising, np.inf, -demand), problem.constraint_upper),
        )


def _checked_ray(problem: Problem, direction: Floats) -> Floats | None:
    """The direction, rid of as much noise as it takes to pass, with a largest entry of 1."""
    ray = direction / (np.abs(direction).max() or 1)
    trials = (np.where(np.abs(ray) > noise, ray, 0) for noise in (0, 1e-20, 1e-15, 1e-10))
    return next((trial for trial in trials if is_improving_ray(problem, trial)), None)

"""The user's own model as an LP, for any demand and any bounds on its variables."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from ccpbench.checking.refinement import LpLimits, RefinedEnding, RefinedLp
from ccpbench.checking.requirements import Requirements
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.tolerance import VERIFIED
from ccpbench.core.model.verify import is_improving_ray, uncovered
from ccpbench.core.support.arrays import Floats, Mask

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
        self.requirements = Requirements(problem)
        self.solves = 0.0

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The random rows that are in use, then those of X."""
        return sparse.vstack([self.requirements.matrix(), self.problem.constraints], format="csr")

    def solve(
        self, demand: Floats, lower: Floats, upper: Floats, priced: bool = True
    ) -> tuple[RefinedEnding, Floats]:
        """The cheapest x that covers `demand`, or any if not `priced`. Integrality is ignored."""
        while True:
            lp = self._priced if priced else self._unpriced
            before, ending = lp.pivots, lp.solve(self._limits(demand, lower, upper))
            self.solves += 1 + (lp.pivots - before) * self.matrix.nnz / _PIVOT_ENTRIES_A_SOLVE
            x = lp.x if ending is RefinedEnding.OPTIMAL else None
            is_open = x is not None or ending is RefinedEnding.UNBOUNDED
            if not (is_open and self._takes_more_rows(demand, x)):
                return ending, lp.x

    def completed(
        self, x: Floats, demand: Floats, priced: bool = True
    ) -> tuple[RefinedEnding, Floats]:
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
        return float(direction @ self._capped.x) if ending is RefinedEnding.OPTIMAL else np.inf

    @cached_property
    def ray(self) -> Floats | None:
        """A checked direction in which any solution improves for ever, if one is found.

        The right-hand sides and the integers have no say in that, as the data are rational.
        """
        return self._ray([part.weights > 0 for part in self.problem.chance])

    def ray_from(self, x: Floats | None) -> Floats | None:
        """Likewise for one solution. With random coefficients, it need not suit every scenario."""
        if self.ray is not None or x is None or not self.problem.has_random_coefficients:
            return self.ray
        pairs = zip(self.problem.chance, uncovered(self.problem, x, VERIFIED), strict=True)
        return self._ray([(part.weights > 0) & ~missed for part, missed in pairs])

    def _ray(self, kept: list[Mask]) -> Floats | None:
        if not np.isinf(np.where(self.cost > 0, self.lower, self.upper)[self.cost != 0]).any():
            return None
        demand = np.where(self.requirements.covering(kept) > -np.inf, 0.0, -np.inf)
        while True:
            direction = None
            for direction in self._directions(demand):
                if (ray := _checked_ray(self.problem, direction, kept)) is not None:
                    return ray
            if direction is None or not self._takes_more_rows(demand, direction):
                return None

    def _directions(self, demand: Floats) -> Iterator[Floats]:
        """Candidates for a ray, as far as the rows in use can tell."""
        sides = self._limits(demand, self.lower, self.upper)
        lower, upper, row_lower, row_upper = (np.where(np.isinf(s), s, 0.0) for s in sides)
        # Asking for a gain of 1, not for the most in a box, needs no unit for any variable.
        movable = self.cost * (lower < upper)
        lp = self._with_row(movable)
        gain = np.abs(movable).max()
        limits = LpLimits(lower, upper, np.append(row_lower, -np.inf), np.append(row_upper, -gain))
        if (ending := lp.solve(limits)) is RefinedEnding.INFEASIBLE:
            return
        if ending is RefinedEnding.OPTIMAL:
            yield lp.x
        # A slight gain needs a long ray, which that LP can fail to find.
        lp = RefinedLp(self.cost, self.matrix, self.seconds_left)
        limits = LpLimits(lower.clip(-1), upper.clip(max=1), row_lower, row_upper)
        if lp.solve(limits) is RefinedEnding.OPTIMAL and self.cost @ lp.x < 0:
            yield lp.x

    def _takes_more_rows(self, demand: Floats, x: Floats | None) -> bool:
        if grown := self.requirements.use_more(demand, x):
            for cached in ("matrix", "_priced", "_unpriced", "_capped"):
                vars(self).pop(cached, None)
        return grown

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
        problem, used = self.problem, self.requirements.used
        demand, rising = demand[used], self.requirements.signs[used] > 0
        return LpLimits(
            lower,
            upper,
            np.append(np.where(rising, demand, -np.inf), problem.constraint_lower),
            np.append(np.where(rising, np.inf, -demand), problem.constraint_upper),
        )


def _checked_ray(problem: Problem, direction: Floats, kept: list[Mask]) -> Floats | None:
    """The direction, rid of as much noise as it takes to pass, with a largest entry of 1."""
    ray = direction / (np.abs(direction).max() or 1)
    trials = (np.where(np.abs(ray) > noise, ray, 0) for noise in (0, 1e-20, 1e-15, 1e-10))
    return next((trial for trial in trials if is_improving_ray(problem, trial, kept)), None)

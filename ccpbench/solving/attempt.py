"""One try at an answer with one setting: presolve, scale and run the backend.

Ordinary numbers go to the backend as they are. Huge ones are first cut down to what the variables
can reach, and often only the objective limits that. So a ceiling on the cost is guessed from the LP
bound. An optimum below the ceiling is the true one. Otherwise the ceiling rises.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ccpbench.checking.claim import Claim
from ccpbench.checking.model import UsersModel
from ccpbench.checking.refinement import RefinedEnding
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.scaling import Scaling, equilibrate
from ccpbench.core.model.tolerance import CLEAN
from ccpbench.core.model.verify import verify, verify_with
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import NoFiniteRange
from ccpbench.presolve.lattice import on_lattice
from ccpbench.presolve.relaxing import with_milder_penalties, without_huge_limits
from ccpbench.presolve.tightening import tightened
from ccpbench.settings import Setting
from ccpbench.solving.effort import Effort
from ccpbench.solving.unbounded import settle_unbounded

# The ceilings lie above the LP bound by these multiples of the size of the LP's cost.
_HEADROOM = (10.0, 1e4, 1e8, 1e13, math.inf)
_INFEASIBLE = Claim(Status.INFEASIBLE, bound=math.inf)


class Attempt:
    """`strained` says afterwards whether the problem's numbers needed care."""

    def __init__(
        self,
        model: UsersModel,
        effort: Effort,
        setting: Setting,
        scale: Callable[[Problem], Scaling] = equilibrate,
    ) -> None:
        self._model, self._effort, self._setting, self._scale = model, effort, setting, scale
        self._answers: dict[str, Claim] = {}
        self.strained = False

    def run(self, witness: Floats | None = None) -> Claim:
        """Solve. A `witness` is a known solution, whose cost is then the ceiling."""
        problem = on_lattice(self._model.problem)
        if problem is None:
            return _INFEASIBLE
        scaling = self._scale(problem)
        self.strained = scaling.strained or witness is not None
        if self._model.ray is not None:  # SCIP may never notice one.
            claim = Claim(Status.UNBOUNDED)
        elif not (scaling.extreme or witness is not None):
            claim = self._effort.run(self._setting, problem, scaling)
        elif found := self._by_relaxation(problem, scaling, witness):
            claim = found
        elif problem.has_random_coefficients:  # The backends tighten these by themselves.
            claim = self._effort.run(self._setting, problem, scaling)
        elif witness is not None:
            claim = self._below(problem, self._ceiling_at(witness))
        else:
            claim = self._with_rising_ceiling(problem)
        # With random coefficients, a ray may suit only the scenarios that one solution covers.
        has_its_point = problem.has_random_coefficients and claim.x is not None
        if claim.status != Status.UNBOUNDED or has_its_point:
            return claim
        return settle_unbounded(self._model, problem, self._any_solution)

    def _by_relaxation(
        self, problem: Problem, scaling: Scaling, witness: Floats | None
    ) -> Claim | None:
        """The answer without huge limits or penalties, unless they turn out to matter."""
        for relax in (without_huge_limits, with_milder_penalties):
            if (relaxed := relax(problem, scaling)) is None:
                continue
            model = UsersModel(relaxed, self._model.seconds_left)
            if model.ray is not None:
                continue
            try:
                claim = Attempt(model, self._effort, self._setting, self._scale).run(witness)
            except NoFiniteRange:
                continue
            if claim.status == Status.UNBOUNDED:
                continue
            if claim.x is None or _fares_alike(problem, relaxed, claim.x):
                return claim
            self._effort.tracker.trace.clear()
            if not claim.status.is_finished:
                return claim if verify(problem, claim.x).ok else replace(claim, x=None)
        return None

    def _with_rising_ceiling(self, problem: Problem) -> Claim:
        plain = tightened(problem)
        if plain is None:
            return _INFEASIBLE
        if not (scaling := self._scale(plain)).extreme:
            return self._effort.run(self._setting, plain, scaling)
        model = self._model
        ending, x = model.solve(problem.floor, model.lower, model.upper)
        if ending is RefinedEnding.INFEASIBLE:
            return _INFEASIBLE
        if ending is not RefinedEnding.OPTIMAL or not model.cost.any():
            return self._below(problem, math.inf)
        # A switch that the LP has barely opened will be paid for in full.
        costs = np.abs(model.cost)
        size = float(costs @ np.where(problem.integer, np.ceil(np.abs(x)), np.abs(x)))
        base, size = float(model.cost @ x), size or float(costs[costs > 0].min())
        for headroom in _HEADROOM:
            ceiling = base + headroom * size
            claim = self._below(problem, ceiling)
            if claim.status != Status.INFEASIBLE:
                break
        if not claim.status.is_near_optimal or claim.x is None or claim.x.shape != x.shape:
            return claim
        # Above the ceiling nothing is proved, and far below it the numbers can be made better.
        found = self._ceiling_at(claim.x)
        if model.cost @ claim.x <= ceiling and ceiling - base <= 100 * max(found - base, size):
            return claim
        again = self._below(problem, found)
        return (
            again if again.x is not None or again.status.is_finished else replace(again, x=claim.x)
        )

    def _below(self, problem: Problem, ceiling: float) -> Claim:
        """Solve a problem that has the same optimum if that is at most `ceiling`."""
        restated = tightened(problem, ceiling, self._model.highest)
        if restated is None:
            return _INFEASIBLE
        key = restated.fingerprint()
        if key not in self._answers:
            scaling = self._scale(restated)
            self._answers[key] = self._effort.run(self._setting, restated, scaling, ceiling)
        return replace(self._answers[key], bound=min(self._answers[key].bound, ceiling))

    def _ceiling_at(self, x: Floats) -> float:
        cost = self._model.cost
        return float(cost @ x + 1e-3 * (np.abs(cost) @ np.abs(x)))

    def _any_solution(self, problem: Problem) -> Claim:
        costless: Problem | None = problem.replace(cost=np.zeros_like(problem.cost))
        if costless and self.strained and not problem.has_random_coefficients:
            costless = tightened(costless)
        if costless is None:
            return _INFEASIBLE
        return self._effort.run(self._setting, costless, self._scale(costless), -math.inf)


def _fares_alike(problem: Problem, relaxed: Problem, x: Floats) -> bool:
    first, second = (verify_with(which, x, CLEAN) for which in (problem, relaxed))
    return (first.faults, first.objective) == (second.faults, second.objective)

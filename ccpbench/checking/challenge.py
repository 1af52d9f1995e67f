"""Looks for a solution that contradicts a claim, by a plain branch and bound over refined LPs.

It has no big-M row and no integrality tolerance, so it does not share the backends' weak spots.
It is also far slower than they are, and stops after a given number of LPs.
"""

import heapq
import math
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ccpbench.checking.model import UsersModel
from ccpbench.checking.refinement import Ending
from ccpbench.core.model.quantiles import quantile_bounds
from ccpbench.core.model.tolerance import EXACT, RowSums
from ccpbench.core.model.verify import objective_tolerance, uncovered, verify_with
from ccpbench.core.support.arrays import Floats, Mask


class Findings(NamedTuple):
    """The best solution found. If the search has settled the problem, a bound on the cost too."""

    x: Floats | None
    bound: float | None


@dataclass(frozen=True)
class _Branch:
    lower: Floats
    upper: Floats
    demand: Floats
    given_up: Mask


class Challenge:
    """One search, from a `known` solution if there is one.

    It looks only for what is clearly better than `to_beat`. If not `priced`, any solution ends it.
    """

    def __init__(
        self,
        model: UsersModel,
        known: Floats | None,
        *,
        to_beat: Floats | None = None,
        priced: bool = True,
    ) -> None:
        self._model, self._problem, self._priced = model, model.problem, priced
        self._best: Floats | None = None
        self._cutoff = math.inf
        self._bound, self._complete = math.inf, True
        self._heaviest = abs(model.matrix).max(axis=0).toarray().ravel()
        if known is not None:
            self._accept(known)
        if to_beat is not None:
            self._cutoff = min(self._cutoff, self._clearly_below(to_beat))

    def run(self, most_solves: int) -> Findings:
        """Best bound first, and depth first among equals."""
        model, problem, age = self._model, self._problem, count(0, -1)
        anything = np.full(len(problem.senses), -np.inf)
        root = _Branch(model.lower, model.upper, anything, problem.weights == 0)
        heap = [(-math.inf, next(age), root)]
        last = model.solves + most_solves
        while heap and heap[0][0] < self._cutoff:
            if model.solves >= last or model.seconds_left() <= 0:
                return Findings(self._best, None)
            branch = heapq.heappop(heap)[2]
            value, children = self._visit(branch, guess=branch is root and self._best is None)
            for child in children:
                heapq.heappush(heap, (value, next(age), child))
            if not children:
                self._bound = min(self._bound, value)
        bound = min(self._bound, heap[0][0] if heap else math.inf)
        return Findings(self._best, bound if self._complete else None)

    def _visit(self, branch: _Branch, guess: bool) -> tuple[float, list[_Branch]]:
        """The branch's bound and its children, the one to try first last."""
        problem = self._problem
        left = problem.budget - int(problem.weights[branch.given_up].sum())
        if left < 0:
            return math.inf, []
        others = ~branch.given_up
        floor = quantile_bounds(problem.demands[others], problem.weights[others], left)
        branch = replace(branch, demand=np.maximum(branch.demand, floor))
        ending, x = self._model.solve(branch.demand, branch.lower, branch.upper, self._priced)
        if ending is not Ending.OPTIMAL:
            self._complete &= ending is Ending.INFEASIBLE
            return math.inf, []
        value = float(self._model.cost @ x) * self._priced
        if value >= self._cutoff:
            return value, []
        missed = uncovered(problem, x, EXACT) & others
        if problem.weights[missed].sum() > left:
            return value, self._on_scenario(branch, x, missed, left if guess else None)
        return value, self._on_integer(branch, x, value)

    def _on_scenario(
        self, branch: _Branch, x: Floats, missed: Mask, left: int | None
    ) -> list[_Branch]:
        """Keep or give up the scenario that x misses most. With `left`, add a guess at them all."""
        problem, candidates = self._problem, np.flatnonzero(missed)
        reached = problem.row_signs * RowSums(problem.technology, x, problem.integer).values
        shortfall = (problem.demands[candidates] - reached).clip(0)
        usual = np.array([np.median(s[s > 0]) if s.any() else 1.0 for s in shortfall.T])
        ranked = candidates[np.argsort(-(shortfall / usual).sum(axis=1), kind="stable")]
        given_up = branch.given_up.copy()
        given_up[ranked[0]] = True
        children = [
            replace(branch, demand=np.maximum(branch.demand, problem.demands[ranked[0]])),
            replace(branch, given_up=given_up),
        ]
        if left is not None:
            kept = ranked[np.cumsum(problem.weights[ranked]) > left]
            demand = np.maximum(reached, problem.demands[kept].max(axis=0))
            covered = ~missed & ~branch.given_up & (problem.weights > 0)
            needed = problem.demands[np.append(kept, np.flatnonzero(covered))].max(axis=0)
            children.append(replace(branch, demand=np.minimum(demand, needed)))
        return children

    def _on_integer(self, branch: _Branch, x: Floats, value: float) -> list[_Branch]:
        """Accept x if rounding it changes nothing that matters. Otherwise split where it does."""
        whole = np.where(self._problem.integer, np.rint(x), x)
        if verify_with(self._problem, whole, EXACT).ok:
            self._accept(whole)
            if value >= self._cutoff:
                return []
        distance = np.abs(x - whole)
        if not distance.any():
            self._complete = False
            return []
        # Under a big-M, a switch that is almost off is the one that matters most.
        at = int(np.where(distance > 1e-14 * np.abs(x), self._heaviest + 1, distance).argmax())
        lower, upper = branch.lower.copy(), branch.upper.copy()
        lower[at], upper[at] = math.ceil(x[at]), math.floor(x[at])
        down, up = replace(branch, upper=upper), replace(branch, lower=lower)
        # A dive toward zero ends, whereas one toward a missing bound need not.
        return [up, down] if branch.upper[at] == np.inf and x[at] > 0 else [down, up]

    def _accept(self, x: Floats) -> None:
        self._bound = min(self._bound, float(self._model.cost @ x))
        if (cutoff := self._clearly_below(x)) < self._cutoff:
            self._best, self._cutoff = x, cutoff if self._priced else -math.inf

    def _clearly_below(self, x: Floats) -> float:
        return float(self._model.cost @ x) - objective_tolerance(self._problem, x) / 2

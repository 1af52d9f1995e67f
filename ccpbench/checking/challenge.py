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
from ccpbench.checking.refinement import RefinedEnding
from ccpbench.checking.requirements import covering, implied
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.rows import typical_rows
from ccpbench.core.model.tolerance import EXACT, RowSums
from ccpbench.core.model.verify import objective_tolerance, uncovered, verify_with
from ccpbench.core.support.arrays import Floats, Ints, Mask


class Findings(NamedTuple):
    """The best solution found. If the search has settled the problem, a bound on the cost too."""

    x: Floats | None
    bound: float | None


@dataclass(frozen=True)
class _Branch:
    lower: Floats
    upper: Floats
    demand: Floats
    given_up: tuple[Mask, ...]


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
        self._heaviest = abs(typical_rows(model.problem)).max(axis=0).toarray().ravel()
        if known is not None:
            self._accept(known)
        if to_beat is not None:
            self._cutoff = min(self._cutoff, self._clearly_below(to_beat))

    def run(self, most_solves: int) -> Findings:
        """Best bound first, and depth first among equals."""
        model, problem, age = self._model, self._problem, count(0, -1)
        anything = np.full(len(model.requirements.signs), -np.inf)
        weightless = tuple(part.weights == 0 for part in problem.chance)
        root = _Branch(model.lower, model.upper, anything, weightless)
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
        problem, floors, lefts = self._problem, [], []
        for part, given_up in zip(problem.chance, branch.given_up, strict=True):
            lefts.append(left := part.budget - int(part.weights[given_up].sum()))
            if left < 0:
                return math.inf, []
            floors.append(implied(part, given_up, left))
        branch = replace(branch, demand=np.maximum(branch.demand, np.concatenate(floors)))
        ending, x = self._model.solve(branch.demand, branch.lower, branch.upper, self._priced)
        if ending is RefinedEnding.UNBOUNDED and (children := self._on_any_scenario(branch)):
            return -math.inf, children
        if ending is not RefinedEnding.OPTIMAL:
            self._complete &= ending is RefinedEnding.INFEASIBLE
            return math.inf, []
        value = float(self._model.cost @ x) * self._priced
        if value >= self._cutoff:
            return value, []
        children = []
        guessed = []
        for at, missed in enumerate(uncovered(problem, x, EXACT)):
            part, given_up = problem.chance[at], branch.given_up[at]
            reached = part.row_signs * RowSums.of(part, x, problem.integer).values
            ranked = _by_shortfall(part, missed & ~given_up, reached)
            beyond = ranked[np.cumsum(part.weights[ranked]) > lefts[at]]
            if len(beyond) and not children:
                children = self._on_scenario(branch, at, ranked[0])
            if guess:
                kept = np.append(beyond, np.flatnonzero(~missed & ~given_up))
                guessed.append(covering(part, kept))
        if not children:
            return value, self._on_integer(branch, x, value)
        if guess:  # Give up those that x misses most, as far as the budgets go, and keep the rest.
            children.append(replace(branch, demand=np.concatenate(guessed)))
        return value, children

    def _on_any_scenario(self, branch: _Branch) -> list[_Branch]:
        """Rows with random coefficients are not in the LP until their scenario is decided."""
        for at, part in enumerate(self._problem.chance):
            if part.coefficients:
                asked = branch.demand[self._model.requirements.slices[at]]
                undecided = np.isinf(asked[:: len(part.senses)]) & ~branch.given_up[at]
                if undecided.any():
                    return self._on_scenario(branch, at, int(undecided.argmax()))
        return []

    def _on_scenario(self, branch: _Branch, at: int, scenario: int) -> list[_Branch]:
        """Keep or give up one scenario of the chance constraint number `at`."""
        rows, demand = self._model.requirements.slices[at], branch.demand.copy()
        demand[rows] = np.maximum(
            demand[rows], covering(self._problem.chance[at], np.array([scenario]))
        )
        given_up = list(branch.given_up)
        given_up[at] = given_up[at].copy()
        given_up[at][scenario] = True
        return [replace(branch, demand=demand), replace(branch, given_up=tuple(given_up))]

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


def _by_shortfall(part: ChanceConstraint, missed: Mask, reached: Floats) -> Ints:
    """The missed scenarios, the furthest first. Each row counts in units of its usual miss."""
    candidates = np.flatnonzero(missed)
    shortfall = (part.demands - reached)[candidates].clip(0)
    usual = np.array([np.median(s[s > 0]) if s.any() else 1.0 for s in shortfall.T])
    return candidates[np.argsort(-(shortfall / usual).sum(axis=1), kind="stable")]

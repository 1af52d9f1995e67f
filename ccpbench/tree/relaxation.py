"""The textbook LP relaxation at a node of the drawn tree."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from ccpbench.core.contracts.strategy import GIVEN_UP, KEPT
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints, States

_INFEASIBLE = 2


@dataclass(frozen=True)
class Restriction:
    """What a node has decided: scenarios, a box of depths, and bounds on x."""

    state: States
    lo: Ints
    hi: Ints
    lower: Floats
    upper: Floats


class Relaxed(NamedTuple):
    """An optimal LP solution. `w` has an array for each row, empty in the big-M model."""

    value: float
    x: Floats
    z: Floats
    w: list[Floats]
    prices: Floats


class DrawnLp:
    """The big-M model on the raw scenarios, as in the paper's figures, or the level model."""

    def __init__(self, problem: Problem, reduced: Reduced, with_levels: bool) -> None:
        self._problem = problem
        levels = reduced.levels
        self._depths = levels.deepest * with_levels
        self._z = len(problem.cost)
        self._w = self._z + len(reduced) + np.append(0, self._depths.cumsum())
        self._rows: list[Floats] = []
        self._sides: list[float] = []
        technology = problem.technology.toarray()
        if with_levels:
            self._add_level_rows(technology, reduced)
        else:
            self._add_big_m_rows(technology, reduced)
        self._at_least(-reduced.budget, (self._z, -reduced.weights))
        sides = zip(problem.constraint_lower, problem.constraint_upper, strict=True)
        for row, (lower, upper) in zip(problem.constraints.toarray(), sides, strict=True):
            self._at_least(lower, (0, row))
            self._at_least(-upper, (0, -row))

    def solve(self, at: Restriction) -> Relaxed | None:
        """None if the LP is infeasible."""
        ranges = [np.arange(depth) for depth in self._depths]
        lower = [
            at.lower,
            at.state == GIVEN_UP,
            *(r < lo for r, lo in zip(ranges, at.lo, strict=True)),
        ]
        upper = [at.upper, at.state != KEPT, *(r < hi for r, hi in zip(ranges, at.hi, strict=True))]
        bounds = np.column_stack([np.concatenate(lower), np.concatenate(upper)])
        if (bounds[:, 0] > bounds[:, 1]).any():
            return None
        cost = np.pad(self._problem.cost, (0, self._w[-1] - self._z))
        found = linprog(cost, -np.array(self._rows), -np.array(self._sides), bounds=bounds)
        if found.status == _INFEASIBLE:
            return None
        if not found.success:
            raise ArithmeticError(f"A node's LP could not be solved: {found.message}")
        x, z, *w = np.split(found.x, [self._z, *self._w[:-1]])
        return Relaxed(found.fun, x, z, w, np.abs(found.ineqlin.marginals[: len(w)]))

    def _add_big_m_rows(self, technology: Floats, reduced: Reduced) -> None:
        problem = self._problem
        base = np.minimum(problem.scenarios.min(axis=0), 0)
        for scenario in np.flatnonzero(problem.weights):
            group = reduced.group[scenario]
            for row, demand in enumerate(problem.scenarios[scenario]):
                relief = [(self._z + group, [demand - base[row]])] if group >= 0 else []
                self._at_least(demand, (0, technology[row]), *relief)
        # Merged and covered scenarios are decided together, which may not imply the floor.
        if len(reduced) < len(problem.weights):
            for row, floor in enumerate(reduced.floor):
                self._at_least(floor, (0, technology[row]))

    def _add_level_rows(self, technology: Floats, reduced: Reduced) -> None:
        levels = reduced.levels
        for row, first in enumerate(self._w[:-1]):
            self._at_least(levels[row][0], (0, technology[row]), (first, -np.diff(levels[row])))
        for row, first in enumerate(self._w[:-1]):
            for level in range(self._depths[row] - 1):
                self._at_least(0, (first + level, [1, -1]))
            for scenario in levels.above_floor(row):
                self._at_least(
                    0, (self._z + scenario, [1]), (first + levels.ranks[scenario, row], [-1])
                )

    def _at_least(self, side: float, *stretches: tuple[int, Floats | Ints | list[float]]) -> None:
        """Add a row, given as runs of coefficients with their first column."""
        if np.isfinite(side):
            row = np.zeros(self._w[-1])
            for first, values in stretches:
                row[first : first + len(values)] = values
            self._rows.append(row)
            self._sides.append(side)

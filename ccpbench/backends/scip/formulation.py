"""Writes the big-M, strengthened and level formulations into a SCIP model."""

import itertools
import re
from collections.abc import Iterable

import numpy as np
from pyscipopt import Model, Variable
from pyscipopt.scip import Expr, ExprCons, Term
from scipy import sparse

from ccpbench.core.contracts.backend import Task
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints

# SCIP's relative tolerance of 1e-6 cannot overrun a budget smaller than this by a whole unit.
_LARGEST_EXACT_BUDGET = 100_000
PRICED_ROW = re.compile(r"(?:supply|demand)(\d+)")


class Formulation:
    """The variables: x; z, one per scenario; surplus = v - floor; and w, if there are levels."""

    def __init__(self, model: Model, task: Task, reduced: Reduced) -> None:
        problem = task.problem
        self.model, self.reduced, self._task = model, reduced, task
        kinds = np.where(problem.integer, "I", "C").tolist()
        self.x: list[Variable] = [
            model.addVar(f"x{j}", kinds[j], _finite(lower), _finite(upper), cost)
            for j, (lower, upper, cost) in enumerate(
                zip(problem.lower, problem.upper, problem.cost, strict=True)
            )
        ]
        self.z: list[Variable] = [model.addVar(f"z{i}", "B") for i in range(len(reduced))]
        self.surplus: list[Variable] = [model.addVar(f"v{k}") for k in range(len(reduced.floor))]
        self.w: list[list[Variable]] = []
        for variable in self.z + self.surplus:
            model.markDoNotMultaggrVar(variable)
        for row, sides in enumerate(
            zip(problem.constraint_lower, problem.constraint_upper, strict=True)
        ):
            self._add(self._terms(problem.constraints, row), *sides)
        for row, (surplus, floor) in enumerate(zip(self.surplus, reduced.floor, strict=True)):
            terms = [*self._terms(problem.technology, row), (surplus, -1.0)]
            self._add(terms, lower=floor, name=f"supply{row}")
        self._add_budget()

    @property
    def budget_is_exact(self) -> bool:
        """Whether SCIP's tolerances can be trusted with the knapsack."""
        return self.reduced.budget <= _LARGEST_EXACT_BUDGET

    def add_big_m_rows(self) -> None:
        """v_k >= xi_k - (xi_k - floor_k) z, wherever xi_k is above the floor."""
        for row, surplus in enumerate(self.surplus):
            heights = self.reduced.values[:, row] - self.reduced.floor[row]
            for scenario in np.flatnonzero(heights > 0).tolist():
                height = heights[scenario]
                self._add([(surplus, 1.0), (self.z[scenario], height)], lower=height)

    def add_level_rows(self) -> None:
        """w[k][l] says that row k goes deeper than level l."""
        levels = self.reduced.levels
        for row, surplus in enumerate(self.surplus):
            values = levels[row]
            w = [self.model.addVar(f"w{row}_{level}", "B") for level in range(len(values) - 1)]
            self.w.append(w)
            for variable in w:
                self.model.markDoNotMultaggrVar(variable)
            terms = [(surplus, 1.0), *zip(w, -np.diff(values), strict=True)]
            self._add(terms, lower=values[0] - values[-1], name=f"demand{row}")
            for shallow, deep in itertools.pairwise(w):
                self._add([(shallow, 1.0), (deep, -1.0)], lower=0)
            for scenario in levels.above_floor(row).tolist():
                self._add(
                    [(self.z[scenario], 1.0), (w[levels.ranks[scenario, row]], -1.0)], lower=0
                )

    def add_dominance_rows(self, pairs: Ints) -> None:
        """z_i <= z_j for each pair (i, j)."""
        for lower, upper in pairs.tolist():
            self._add([(self.z[upper], 1.0), (self.z[lower], -1.0)], lower=0)

    def _add_budget(self) -> None:
        weights, budget = self.reduced.weights.astype(np.float64), float(self.reduced.budget)
        if not self.budget_is_exact:
            # A little too generous on purpose: the guard rejects what is really over.
            unit = budget / 1000
            weights, budget = weights / unit, budget / unit * (1 + 2e-6)
        if self.z:
            self._add(zip(self.z, weights, strict=True), upper=budget)

    def _terms(self, matrix: sparse.csr_array, row: int) -> list[tuple[Variable, float]]:
        span = slice(*matrix.indptr[row : row + 2])
        columns, values = matrix.indices[span].tolist(), matrix.data[span].tolist()
        return [(self.x[column], value) for column, value in zip(columns, values, strict=True)]

    def _add(
        self,
        terms: Iterable[tuple[Variable, float]],
        lower: float = -np.inf,
        upper: float = np.inf,
        name: str = "",
    ) -> None:
        if self._task.should_stop():
            raise TimeoutError
        if lower == -np.inf and upper == np.inf:
            return
        expression = Expr({Term(variable): float(value) for variable, value in terms})
        self.model.addCons(ExprCons(expression, _finite(lower), _finite(upper)), name)


def unlifted(task: Task) -> Reduced:
    """All scenarios as a textbook model has them, over a floor of 0 if that is valid."""
    problem = task.problem
    floor: Floats = np.minimum(problem.demands.min(axis=0), 0)
    everyone = np.arange(len(problem.weights))
    return Reduced(floor, problem.demands, problem.weights.copy(), problem.budget, everyone)


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None

"""The variables and rows of one chance constraint: big-M, or the level formulation."""

import itertools
import re
from typing import Any

import numpy as np
from pyscipopt import Variable
from scipy import sparse

from ccpbench.backends.scip.rows import RowWriter, Terms, row_terms
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints, Mask

# SCIP's relative tolerance of 1e-6 cannot overrun a budget smaller than this by a whole unit.
_LARGEST_EXACT_BUDGET = 100_000
PRICED_ROW = re.compile(r"(?:supply|demand)(\d+)")


class Block:
    """It owns z, one per scenario; surplus = v - floor; and w, if there are levels.

    Attributes:
        rows: Which rows of the problem's `technology` are this constraint's.
    """

    def __init__(self, writer: RowWriter, reduced: Reduced, rows: slice) -> None:
        self.reduced, self.rows, self._writer = reduced, rows, writer
        self.z = [self._variable(f"z{rows.start}_{i}", "B") for i in range(len(reduced))]
        self.surplus = [self._variable(f"v{k}", "C") for k in range(rows.start, rows.stop)]
        self.w: list[list[Variable]] = []

    @property
    def budget_is_exact(self) -> bool:
        """Whether SCIP's tolerances can be trusted with the knapsack."""
        return self.reduced.budget <= _LARGEST_EXACT_BUDGET

    def add_supply_rows(self, technology: sparse.csr_array, x: list[Variable]) -> None:
        """Tx >= v, for its own rows."""
        pairs = zip(self.surplus, self.reduced.floor, strict=True)
        for row, (surplus, floor) in enumerate(pairs):
            terms = [*row_terms(technology, row, x), (surplus, -1.0)]
            self._writer.add(terms, lower=floor, name=f"supply{self.rows.start + row}")

    def add_budget_row(self, covers: bool) -> None:
        """The knapsack over z, with or without the search for cover cuts."""
        weights, budget = self.reduced.weights.astype(np.float64), float(self.reduced.budget)
        if not self.budget_is_exact:
            # A little too generous on purpose: the guard rejects what is really over.
            unit = budget / 1000
            weights, budget = weights / unit, budget / unit * (1 + 2e-6)
        if self.z:
            self._writer.add(zip(self.z, weights, strict=True), upper=budget, separate=covers)

    def add_big_m_rows(self, lazy: bool) -> None:
        """v_k >= xi_k - (xi_k - floor_k) z, wherever xi_k is above the floor."""
        for row, surplus in enumerate(self.surplus):
            heights = self.reduced.values[:, row] - self.reduced.floor[row]
            for scenario in np.flatnonzero(heights > 0).tolist():
                height = heights[scenario]
                self._writer.add(
                    [(surplus, 1.0), (self.z[scenario], height)], lower=height, lazy=lazy
                )

    def add_level_rows(self) -> None:
        """w[k][l] says that row k goes deeper than level l."""
        levels, add = self.reduced.levels, self._writer.add
        for row, surplus in enumerate(self.surplus):
            values, label = levels[row], self.rows.start + row
            w = [self._variable(f"w{label}_{level}", "B") for level in range(len(values) - 1)]
            self.w.append(w)
            terms = [(surplus, 1.0), *zip(w, -np.diff(values), strict=True)]
            add(terms, lower=values[0] - values[-1], name=f"demand{label}")
            for shallow, deep in itertools.pairwise(w):
                add([(shallow, 1.0), (deep, -1.0)], lower=0)
            for scenario in levels.above_floor(row).tolist():
                add([(self.z[scenario], 1.0), (w[levels.ranks[scenario, row]], -1.0)], lower=0)

    def add_dominance_rows(self, pairs: Ints) -> None:
        """z_i <= z_j for each pair (i, j)."""
        for lower, upper in pairs.tolist():
            self._writer.add([(self.z[upper], 1.0), (self.z[lower], -1.0)], lower=0)

    def values_at(self, depths: Ints) -> Terms:
        """The value of each variable in the solution that a depth vector stands for."""
        levels = self.reduced.levels
        values = [*zip(self.z, levels.violated_by(depths).tolist(), strict=True)]
        values += zip(self.surplus, (levels.at(depths) - self.reduced.floor).tolist(), strict=True)
        for w, depth in zip(self.w, depths.tolist(), strict=False):
            values += [(variable, 1.0) for variable in w[:depth]]
        return values

    def leaks(self, solution: Any, given_up: Mask) -> Floats:
        """For each scenario kept, how much a z that is only nearly zero lets it be missed."""
        return self.shortfall(solution, given_up).max(axis=1, initial=0)

    def shortfall(self, solution: Any, given_up: Mask) -> Floats:
        """By how much v misses each row of each kept scenario, beyond rounding."""
        value, reduced = self._writer.model.getSolVal, self.reduced
        surplus = np.array([value(solution, variable) for variable in self.surplus])
        shortfall = reduced.values - (reduced.floor + surplus + 1e-7 + 1e-9 * surplus)
        shortfall[given_up] = 0
        return shortfall

    def _variable(self, name: str, kind: str) -> Variable:
        variable = self._writer.model.addVar(name, kind)
        self._writer.model.markDoNotMultaggrVar(variable)
        return variable

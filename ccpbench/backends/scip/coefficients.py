"""Writes a problem with random coefficients into a SCIP model."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from pyscipopt import Model, Variable
from scipy import sparse

from ccpbench.backends.common.coefficients.expansion import Expansion, expanded
from ccpbench.backends.common.coefficients.implications import (
    Directions,
    directions,
    dominance_pairs,
)
from ccpbench.backends.common.coefficients.preparation import Preparation
from ccpbench.backends.common.coefficients.ranges import with_every_big_m
from ccpbench.backends.common.coefficients.solutions import Solutions
from ccpbench.backends.scip.block import Block
from ccpbench.backends.scip.rows import RowWriter, row_terms, write_x
from ccpbench.core.contracts.backend import Task
from ccpbench.core.contracts.strategy import uses_dominance
from ccpbench.core.model.quantiles import quantile_bounds
from ccpbench.core.scenarios.dominance import ListedDominance
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints, Mask

if TYPE_CHECKING:
    from ccpbench.backends.scip.backend import Scip


class ScipPreparation:
    """All that comes before SCIP. `bigm` gets none of it, but constants from the bounds.

    Attributes:
        bound: No solution below the cutoff costs less. If it reaches that, SCIP is not needed.
    """

    def __init__(self, options: "Scip", task: Task) -> None:
        self._options, self._task = options, task
        self._steps = Preparation(task)
        self.solutions: Solutions = self._steps.solutions
        self.expansion, self.bound, self.ceiling = self._steps.given, -np.inf, np.inf
        self.pairs: Ints = np.empty((0, 2), dtype=np.int64)
        self.directions: Directions | None = None

    def run(self) -> None:
        """Find a first solution, and tighten by it."""
        options, task, steps = self._options, self._task, self._steps
        if options.tuned:
            self.solutions.search(steps.effort / 4)
            task.report(self.solutions.value, self.bound)
        if options.formulation == "bigm":
            e = with_every_big_m(task, expanded(task.problem, merge=False).within_bounds(), np.inf)
        else:
            steps.tighten()
            self.bound, self.ceiling = steps.bound, self.solutions.cutoff
            if self.bound >= self.ceiling:
                return
            e = steps.with_every_big_m()
        self.expansion = e
        if options.dominance_inequalities != "none" or uses_dominance(task.branching, task.fixing):
            self.pairs = dominance_pairs(task, e, self.ceiling, steps.point, steps.effort)
        if options.mixing:
            self.directions = directions(task, e, self.ceiling, steps.point)


@dataclass(frozen=True, eq=False)
class _Implied(Reduced):
    """Its `values` are only what each scenario implies, so the order comes from `pairs`."""

    pairs: Ints

    @cached_property
    def dominance(self) -> ListedDominance:
        return ListedDominance(len(self), self.pairs)


class CoefficientBlock(Block):
    """Beside the rows that each scenario implies, it has the scenarios' own."""

    def add_scenario_rows(self, e: Expansion, x: list[Variable], lazy: bool) -> None:
        """a'x + (need - least) z >= need, for an expansion of this constraint alone."""
        self._expansion, self._x = e, x
        for row, (scenario, need, least) in enumerate(
            zip(e.scenario, e.need, e.least, strict=True)
        ):
            relief = [(self.z[scenario], need - least)] if least < need else []
            self._writer.add([*row_terms(e.matrix, row, x), *relief], lower=need, lazy=lazy)

    def leaks(self, solution: Any, given_up: Mask) -> Floats:
        e, value = self._expansion, self._writer.model.getSolVal
        z = np.array([value(solution, variable) for variable in self.z])
        relief = ((e.need - e.least).clip(0) * z[e.scenario] - 1e-7) / e.lengths
        if (relief[~given_up[e.scenario]] <= 0).all():
            return np.zeros(len(z))
        misses = e.misses(np.array([value(solution, variable) for variable in self._x]))
        return e.by_scenario(np.minimum(relief, misses)) * ~given_up


class CoefficientFormulation:
    """x ends with the expansion's sums. The blocks share it and nothing else."""

    def __init__(
        self, model: Model, options: "Scip", task: Task, prepared: ScipPreparation
    ) -> None:
        e, writer, first = prepared.expansion, RowWriter(model, task.should_stop), 0
        self.model, self.x, self.blocks = model, write_x(model, e), list[Block]()
        for row, sides in enumerate(zip(e.constraint_lower, e.constraint_upper, strict=True)):
            writer.add(row_terms(e.constraints, row, self.x), *sides)
        for owner in range(len(e.budgets)):
            rows, reduced = _implied(prepared, owner)
            block = CoefficientBlock(writer, reduced, slice(first, first + rows.shape[0]))
            block.add_supply_rows(rows, self.x)
            block.add_budget_row(covers=not options.tuned)
            block.add_big_m_rows(lazy=True)  # Without them, presolve would fix the surplus at zero.
            block.add_scenario_rows(e.without(e.owner[e.scenario] != owner), self.x, options.tuned)
            if options.dominance_inequalities != "none":
                block.add_dominance_rows(reduced.pairs)
            self.blocks.append(block)
            first = block.rows.stop
        if prepared.solutions.x is not None:
            model.setObjlimit(prepared.solutions.cutoff)


def _implied(prepared: ScipPreparation, owner: int) -> tuple[sparse.csr_array, _Implied]:
    """One constraint's directions. An empty one stands in if it has none."""
    e, found = prepared.expansion, prepared.directions
    own, budget = np.flatnonzero(e.owner == owner), int(e.budgets[owner])
    rows, values, floor = sparse.csr_array((1, len(e.cost))), np.zeros((len(own), 1)), np.zeros(1)
    # If the budget pays for all its scenarios, nothing that they imply need hold.
    if found and (found.owner == owner).any() and e.weights[own].sum() > budget:
        rows, values = found.rows[found.owner == owner], found.values[own][:, found.owner == owner]
        floor = quantile_bounds(values, e.weights[own], budget)
    pairs = np.searchsorted(own, prepared.pairs[(e.owner[prepared.pairs] == owner).all(axis=1)])
    lifted, group = np.maximum(values, floor), np.arange(len(own))
    return rows, _Implied(floor, lifted, e.weights[own], budget, group, pairs)

"""Two models for HiGHS, and the way between their solutions and the problem's.

In both, the rows read Tx + drop >= top: each row's demand starts at its highest level, and further
columns between 0 and 1 lower it.
"""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from ccpbench.auto.risk_cuts import RiskCut
from ccpbench.backends.common.mip.messages import Mip
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints, Mask

# These heuristics take most of HiGHS's time on small models, and stages 2 and 3 do their job.
NO_SUB_MIPS = {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
# HiGHS's tolerance cannot overrun a budget up to this by a whole unit. A larger one is scaled down.
_LARGEST_EXACT_BUDGET = 10_000
_SLACK = 1e-6
_COVERED = 1e-9


class Formulation(Protocol):
    """Its first columns are x. No solution of the problem costs less than its optimum."""

    mip: Mip

    def columns_for(self, x: Floats) -> Floats:
        """A solution of the problem as one of the model."""

    def depths_in(self, columns: Floats) -> Ints:
        """The depth vector of one of the model's solutions. It may overrun the budget."""


class LevelModel:
    """The level formulation, which is exact. After x come w and z.

    Its LP is larger than a big-M model's. But the w are binary, so that HiGHS branches on levels
    and derives its cuts from steps, which more than makes up for that.
    """

    def __init__(self, task: Task, covers: Sequence[Mask] = ()) -> None:
        """Each of the `covers` is a set of scenarios that is known to overrun a budget."""
        self._task, stack = task, task.stack
        levels, rows, scenarios = stack.levels, len(stack.floor), len(stack.weights)
        self._row = row = np.repeat(np.arange(rows), levels.deepest)
        first = np.append(0, levels.deepest.cumsum())
        self._level, count = np.arange(len(row)) - first[row], len(row)
        chained = np.flatnonzero(row[:-1] == row[1:])
        order = np.argsort(stack.entries.scenario, kind="stable")
        scenario, level = stack.entries.scenario[order].astype(np.int64), stack.entries.level[order]
        w_of = level - levels.row_of(level)  # Each row before it has a floor, which has no w.
        drops = _picking(row, rows, levels.steps[levels.start[row] + self._level]).T
        weights, budget = budget_rows(stack.budgets, stack.weights, stack.scenario_owner)
        blocks = [
            [task.problem.technology, drops, None],
            [None, _picking(chained, count) - _picking(chained + 1, count), None],
            [None, -_picking(w_of, count), _picking(scenario, scenarios)],
            [None, None, -weights],
        ]
        sides = [levels.top, np.zeros(len(chained) + len(scenario)), -budget]
        for cover in covers:
            blocks.append([None, None, sparse.csr_array(-1.0 * cover[None])])
            sides.append(np.array([1.0 - cover.sum()]))
        binary = np.arange(count + scenarios) < count
        self.mip = _beside_x(task, blocks, sides, binary)

    def columns_for(self, x: Floats) -> Floats:
        depths = covered_depths(self._task, x)
        given_up = self._task.stack.violated_by(depths)
        return np.concatenate([x, self._level < depths[self._row], given_up])

    def depths_in(self, columns: Floats) -> Ints:
        w = columns[len(self._task.problem.cost) :][: len(self._row)]
        return np.bincount(self._row[w > 0.5], minlength=len(self._task.stack.floor))


class RiskModel:
    """X with risk cuts in place of the scenarios: a relaxation that stays small."""

    def __init__(self, task: Task, cuts: Sequence[RiskCut]) -> None:
        self._task, self._cuts = task, cuts
        top, blocks, sides = task.stack.levels.top, [], []
        for at, cut in enumerate(cuts):
            before, after = [None] * at, [None] * (len(cuts) - at - 1)
            drops = _picking(cut.row, len(top), cut.width).T
            risks, budget = budget_rows(
                task.stack.budgets, cut.risk * (1 - 1e-9), task.stack.row_owner[cut.row]
            )
            blocks += [[task.problem.technology, *before, drops, *after]]
            blocks += [[None, *before, -risks, *after]]
            sides += [top, -budget]
        pieces = sum(len(cut.row) for cut in cuts)
        self.mip = _beside_x(task, blocks, sides, np.zeros(pieces, dtype=np.bool_))

    def columns_for(self, x: Floats) -> Floats:
        levels = self._task.stack.levels
        drops = levels.top - levels.at(covered_depths(self._task, x))
        return np.concatenate([x, *(cut.used(drops) for cut in self._cuts)])

    def depths_in(self, columns: Floats) -> Ints:
        return covered_depths(self._task, columns[: len(self._task.problem.cost)])


def covered_depths(task: Task, x: Floats) -> Ints:
    """The shallowest depth vector that x covers."""
    supply = task.problem.technology @ x
    return task.stack.levels.reached_by(supply + _COVERED * (1 + np.abs(supply)))


def _beside_x(task: Task, blocks: list[list[Any]], sides: list[Floats], binary: Any) -> Mip:
    """X, with more columns between 0 and 1, and more rows that are at least their `sides`."""
    problem, zeros, lower = task.problem, np.zeros(len(binary)), np.concatenate(sides)
    own = [problem.constraints] + [None] * (len(blocks[0]) - 1)
    matrix = sparse.block_array([own, *blocks], format="csr")
    return Mip(
        np.append(problem.cost, zeros),
        np.append(problem.lower, zeros),
        np.append(problem.upper, zeros + 1),
        np.append(problem.integer, binary),
        np.append(problem.constraint_lower, lower),
        np.append(problem.constraint_upper, lower + np.inf),
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )


def budget_rows(budgets: Ints, weights: Any, owners: Ints) -> tuple[sparse.csr_array, Floats]:
    """A budget too large to be exact gets some slack, and weights lost in that are left out.

    Otherwise HiGHS divides its rounding errors by them, and can cut off what just fits.
    """
    large, own = budgets > _LARGEST_EXACT_BUDGET, budgets[owners]
    shares = np.where(weights > _SLACK * own / 10, weights / np.maximum(own, 1), 0)
    entries = np.where(large[owners], shares * _LARGEST_EXACT_BUDGET, weights)
    rows = _picking(owners, len(large), entries).T.tocsr()
    rows.eliminate_zeros()
    return rows, np.where(large, (1 + _SLACK) * _LARGEST_EXACT_BUDGET, budgets)


def _picking(columns: Ints, width: int, values: Floats | None = None) -> sparse.csr_array:
    """One row for each of `columns`, with a 1 or its value there."""
    entries = np.ones(len(columns)) if values is None else values
    return sparse.csr_array((entries, (np.arange(len(columns)), columns)), (len(columns), width))

"""Lifting each row to its quantile bound, and merging the scenarios that become equal."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.dominance import Dominance, ScenarioOrder
from ccpbench.core.scenarios.levels import Levels
from ccpbench.core.support.arrays import Floats, Ints

COVERED = -1


@dataclass(frozen=True, eq=False)
class Reduced:
    """The scenarios that are left to decide on. Strategies index into these. Do not write to it.

    Attributes:
        floor: The quantile bound of each row. Every solution has Tx >= floor.
        values: The lifted scenarios, max(xi, floor). Each exceeds the floor somewhere.
        weights: Their exact integer weights.
        budget: The largest total weight that may be given up.
        group: For each of the problem's scenarios, its index here, or -1 if the floor covers
            it or it has no weight.
    """

    floor: Floats
    values: Floats
    weights: Ints
    budget: int
    group: Ints

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def levels(self) -> Levels:
        """Each row's distinct values, and the scenarios' ranks among them."""
        return Levels(self.values, self.floor)

    @cached_property
    def dominance(self) -> ScenarioOrder:
        """Which lifted scenarios lie below which. It takes memory quadratic in their number."""
        return Dominance(self.values)

    def mass(self, depths: Ints) -> int:
        """The weight that a depth vector gives up."""
        return int(self.weights[self.levels.violated_by(depths)].sum())


def reduce(
    problem: Problem | ChanceConstraint, merge: Literal["lifted", "raw"] = "lifted"
) -> Reduced:
    """Lift, drop what needs no decision, and merge scenarios equal after lifting or before it.

    Of a problem with several chance constraints, pass one at a time.
    """
    demands, floor = problem.demands, problem.floor.copy()
    undecided = np.flatnonzero((demands > floor).any(axis=1) & (problem.weights > 0))
    raw = demands[undecided]
    lifted = np.maximum(raw, floor)
    first, merged_into, weights = merged_rows(
        lifted if merge == "lifted" else raw, problem.weights[undecided]
    )
    group = np.full(len(demands), COVERED, dtype=np.int64)
    group[undecided] = merged_into
    return Reduced(floor, lifted[first], weights, problem.budget, group)


def merged_rows(table: Floats, weights: Ints) -> tuple[Ints, Ints, Ints]:
    """As `distinct_rows`, and then the weight of each distinct row."""
    first, merged_into = distinct_rows(table)
    sums = np.zeros(len(first), dtype=np.int64)
    np.add.at(sums, merged_into, weights)
    return first, merged_into, sums


def distinct_rows(table: Floats) -> tuple[Ints, Ints]:
    """Where each distinct row first occurs, in order, and which of them each row equals."""
    # Adding zero turns -0.0 into 0.0, so that equal values have equal bytes.
    keys = np.ascontiguousarray(table + 0.0).view(f"V{8 * table.shape[1]}").ravel()
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[inverse]

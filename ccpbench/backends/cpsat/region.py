"""A part of the search space, stated as a smaller problem of the same kind."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ccpbench.core.model.quantiles import quantile_bounds
from ccpbench.core.scenarios.reduction import COVERED, Reduced, merged_rows
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Region:
    """The scenarios that are still undecided, and bounds on CP-SAT's integers.

    Whatever demand fits its budgets fits those of the whole problem.

    Attributes:
        implications: For each chance constraint, pairs (i, j) with z_i <= z_j.
    """

    stack: Stack
    implications: tuple[Ints, ...]
    lower: Floats
    upper: Floats

    @property
    def size(self) -> int:
        """How many values of its scenarios lie above their floors."""
        return len(self.stack.entries.scenario)

    def with_integers(self, lower: Floats, upper: Floats) -> "Region":
        """The same scenarios with other bounds on the integers."""
        return replace(self, lower=lower, upper=upper)

    def within(self, lo: Ints, hi: Ints) -> "Region | None":
        """The part with lo <= d <= hi, or None if that overruns a budget."""
        given_up = [part.levels.violated_by(lo[rows]) for part, rows in self.stack]
        return self.deciding(given_up, self.stack.levels.at(hi))

    def deciding(self, given_up: Sequence[Mask], floor: Floats) -> "Region | None":
        """The part that pays for these scenarios and covers `floor`, if the budgets allow it."""
        parts, implications = [], []
        for (part, rows), gone, pairs in zip(self.stack, given_up, self.implications, strict=True):
            budget = part.budget - int(part.weights[gone].sum())
            if budget < 0:
                return None
            parts.append(_rest(part, ~gone, floor[rows], budget))
            renamed = parts[-1].group[pairs]
            useful = (renamed != COVERED).all(axis=1) & (renamed[:, 0] != renamed[:, 1])
            implications.append(renamed[useful])
        return replace(self, stack=Stack(parts), implications=tuple(implications))

    def at_floor(self) -> "Region":
        """A relaxation with only the integers left to choose: every row asks for its floor."""
        parts = [_rest(part, np.zeros(len(part), bool), part.floor, 0) for part in self.stack.parts]
        none = tuple(pairs[:0] for pairs in self.implications)
        return replace(self, stack=Stack(parts), implications=none)


def _rest(part: Reduced, left: Mask, floor: Floats, budget: int) -> Reduced:
    """Lift and merge the scenarios `left` again. Its `group` maps those of `part` to its own."""
    # The floor takes part as a scenario that is too heavy to give up.
    demands = np.vstack([part.values[left], floor])
    floor = quantile_bounds(demands, np.append(part.weights[left], budget + 1), budget)
    undecided = np.flatnonzero(left & (part.values > floor).any(axis=1))
    lifted = np.maximum(part.values[undecided], floor)
    first, merged_into, weights = merged_rows(lifted, part.weights[undecided])
    group = np.full(len(part), COVERED, dtype=np.int64)
    group[undecided] = merged_into
    return Reduced(floor, lifted[first], weights, budget, group)

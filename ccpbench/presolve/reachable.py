"""The scenarios of one chance constraint that are within the variables' reach."""

from fractions import Fraction

import numpy as np
from scipy import sparse

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.quantiles import quantile_bounds
from ccpbench.core.model.tolerance import EXACT, RowSums
from ccpbench.core.support.arrays import Floats


class Reachable:
    """`budget` is what the others have left. It is negative if they have overrun it."""

    def __init__(self, problem: Problem, part: ChanceConstraint, rows: slice) -> None:
        self._part, self.rows = part, rows
        weighty = part.weights > 0
        self.demands = _without_noise(problem, part)[weighty]
        self.weights, self.budget = part.weights[weighty], part.budget

    @property
    def floor(self) -> Floats:
        """The quantile bounds."""
        return quantile_bounds(self.demands, self.weights, self.budget)

    def give_up_beyond(self, reach: Floats) -> bool:
        """Drop the scenarios that ask for more than this. Returns whether there were any."""
        beyond = (self.demands > reach).any(axis=1)
        self.budget -= int(self.weights[beyond].sum())
        self.demands, self.weights = self.demands[~beyond], self.weights[~beyond]
        return bool(beyond.any())

    def restated(self, technology: sparse.csr_array, demands: Floats) -> ChanceConstraint:
        """The constraint on what is left, with other ">=" rows and other values for them."""
        return self._part.replace(
            technology=technology,
            senses=">=",
            scenarios=demands,
            weights=self.weights,
            epsilon=Fraction(self.budget, int(self.weights.sum())),
            scenario_labels=None,
        )


def _without_noise(problem: Problem, part: ChanceConstraint) -> Floats:
    """The demands, with cells such as 1e-17 read as zero.

    A negative one leaves room, which stays if the largest cost could make something of it.
    """
    noise = RowSums(part.technology, 0 * problem.cost, problem.integer).reach(1, EXACT)
    costs = np.abs(problem.cost[problem.cost != 0])
    room = noise * (min(1, 1e3 * costs.min() / costs.max()) if len(costs) else 1)
    return np.where((-room <= part.demands) & (part.demands <= noise), 0, part.demands)

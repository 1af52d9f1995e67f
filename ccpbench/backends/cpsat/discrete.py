"""The choice of levels and scenarios, as clauses."""

import itertools

import numpy as np
from ortools.sat.python import cp_model

from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Ints


class DiscreteVariables:
    """`w[k][l]` says that row k goes deeper than level l, and `z[i]` gives up scenario i."""

    def __init__(self, model: cp_model.CpModel, reduced: Reduced, if_then: bool) -> None:
        self._model = model
        levels = reduced.levels
        self.w = [
            [model.new_bool_var(f"w{row}_{level}") for level in range(depth)]
            for row, depth in enumerate(levels.deepest)
        ]
        self.z = [model.new_bool_var(f"z{scenario}") for scenario in range(len(reduced))]
        for row in self.w:
            for shallow, deep in itertools.pairwise(row):
                model.add_implication(deep, shallow)
        for z, ranks in zip(self.z, levels.ranks, strict=True):
            reasons = [self.w[row][ranks[row]] for row in np.flatnonzero(ranks < levels.deepest)]
            for reason in reasons:
                model.add_implication(reason, z)
            if if_then:
                model.add_bool_or([~z, *reasons])
        given_up = cp_model.LinearExpr.weighted_sum(self.z, reduced.weights.tolist())
        model.add(given_up <= reduced.budget)

    def imply(self, pairs: Ints) -> None:
        """For each pair (i, j), giving up i gives up j."""
        for lower, upper in pairs.tolist():
            self._model.add_implication(self.z[lower], self.z[upper])

    def depths_in(self, solution: Ints) -> Ints:
        """The depth vector in CP-SAT's values of all variables."""
        counts = [solution[row[0].index : row[-1].index + 1].sum() if row else 0 for row in self.w]
        return np.array(counts, dtype=np.int64)

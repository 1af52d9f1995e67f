"""What the chance constraints may ask of x, as rows of an LP. A *demand* has a side for each.

With random sides alone, those are the rows of T. With random coefficients, each scenario has its
own copy of them, whose side is minus infinity unless the scenario must hold.
"""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.quantiles import quantile_bounds
from ccpbench.core.model.tolerance import EXACT, RowSums
from ccpbench.core.support.arrays import Floats, Ints, Mask

# Copies with up to this many entries are all used from the start. Others wait until they matter.
_FEW_ENTRIES = 5000
_FEWEST_ADDED = 30


class Requirements:
    """The rows of all constraints, end to end.

    Attributes:
        slices: Each constraint's rows.
        signs: 1 for each ">=" row and -1 for each "<=" row.
        used: Which rows an LP has.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, chance = problem, problem.chance
        copies = [len(part.weights) if part.coefficients else 1 for part in chance]
        heights = [count * len(part.senses) for count, part in zip(copies, chance, strict=True)]
        ends = itertools.accumulate(heights, initial=0)
        self.slices = list(itertools.starmap(slice, itertools.pairwise(ends)))
        self.signs: Floats = np.concatenate(
            list(map(np.tile, (p.row_signs for p in chance), copies))
        )
        self.used: Mask = np.repeat(list(map(_is_small, chance)), heights)

    def matrix(self) -> sparse.csr_array:
        """The rows in use."""
        if not self._problem.has_random_coefficients:
            return self._problem.technology
        pairs = zip(self._problem.chance, self.slices, strict=True)
        blocks = [_copies(part, np.flatnonzero(self.used[own])) for part, own in pairs]
        return sparse.vstack(blocks, format="csr")

    def covering(self, kept: Sequence[Mask]) -> Floats:
        """The demand under which these scenarios of each constraint hold."""
        return np.concatenate(list(map(covering, self._problem.chance, kept)))

    def least(self) -> Floats:
        """The demand that every solution meets."""
        return np.concatenate(
            [
                implied(part, part.weights == 0, part.budget) if part.coefficients else part.floor
                for part in self._problem.chance
            ]
        )

    def use_more(self, demand: Floats, x: Floats | None) -> bool:
        """Use some rows that x misses or, without an x, any that are asked for. False if none."""
        waiting = np.flatnonzero(~self.used & (demand > -np.inf))
        if len(waiting) and x is not None:
            reach = np.concatenate(
                [
                    RowSums.of(part, x, self._problem.integer).reach(part.row_signs, EXACT).ravel()
                    for part in self._problem.chance
                ]
            )[waiting]
            missed = (demand[waiting] - reach) / (np.abs(demand[waiting]) + np.abs(reach) + 1e-300)
            waiting = waiting[np.argsort(-missed)[: (missed > 0).sum()]]
        self.used[waiting[: _FEWEST_ADDED + self.used.sum()]] = True
        return bool(len(waiting))


def covering(part: ChanceConstraint, kept: Mask | Ints) -> Floats:
    """One constraint's part of the demand under which these scenarios hold."""
    if not part.coefficients:
        return part.demands[kept].max(axis=0)
    demand = np.full(part.demands.shape, -np.inf)
    demand[kept] = part.demands[kept]
    return demand.ravel()


def implied(part: ChanceConstraint, given_up: Mask, left: int) -> Floats:
    """What must be met once these scenarios are given up, with so much of the budget left."""
    if part.coefficients:
        return covering(part, ~given_up & (part.weights > left))
    return quantile_bounds(part.demands[~given_up], part.weights[~given_up], left)


def _is_small(part: ChanceConstraint) -> bool:
    random = part.coefficients
    return not random or (len(random) + part.technology.nnz) * len(part.weights) <= _FEW_ENTRIES


def _copies(part: ChanceConstraint, chosen: Ints) -> sparse.csr_array:
    scenario, row = np.divmod(chosen, len(part.senses))
    if not (random := part.coefficients):
        return part.technology
    at, entry = np.nonzero(row[:, None] == random.rows)
    places, shape = (at, random.columns[entry]), (len(chosen), part.technology.shape[1])
    return part.technology[row] + sparse.csr_array(
        (random.values[scenario[at], entry], places), shape
    )

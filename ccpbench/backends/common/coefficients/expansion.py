"""A problem written out with a row of its own for each scenario and random row."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.reduction import merged_rows
from ccpbench.core.support.arrays import Floats, Ints, Mask

_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Expansion:
    """Scenario i holds if `matrix @ x >= need` in all of its rows, which lie together.

    After the problem's variables come the *sums*. One stands for the many fixed terms of a random
    row, so that these are not repeated for each scenario.

    Attributes:
        sums: Their terms. `constraints` ends with the equations that define them.
        least: What each row reaches even if its scenario is given up. That is its quantile cut,
            and `need - least` is its big-M.
        scenario, row: For each row, its scenario, and the row of T that it comes from.
        owner: The chance constraint of each scenario.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    constraints: sparse.csr_array
    constraint_lower: Floats
    constraint_upper: Floats
    sums: sparse.csr_array
    matrix: sparse.csr_array
    need: Floats
    least: Floats
    scenario: Ints
    row: Ints
    weights: Ints
    owner: Ints
    budgets: Ints

    @cached_property
    def lengths(self) -> Floats:
        """Those of the rows, or 1 for an empty one."""
        lengths = np.sqrt(self.matrix.multiply(self.matrix).sum(axis=1))
        return np.where(lengths > 0, lengths, 1.0)

    @cached_property
    def scenario_start(self) -> Ints:
        """Scenario i has the rows from `scenario_start[i]` up to the next."""
        return np.searchsorted(self.scenario, np.arange(len(self.weights) + 1))

    def with_sums(self, x: Floats) -> Floats:
        """A solution of the problem, in all columns."""
        return np.append(x, self.sums @ x)

    def misses(self, x: Floats) -> Floats:
        """How far x is from each row. It is positive only where x misses by more than noise."""
        return (self.need - _NOISE * (1 + np.abs(self.need)) - self.matrix @ x) / self.lengths

    def by_scenario(self, values: Floats) -> Floats:
        """The largest of a figure among each scenario's rows."""
        return np.maximum.reduceat(values, self.scenario_start[:-1]) if len(values) else values

    def left(self, given_up: Mask) -> Ints:
        """What these scenarios leave of each budget."""
        left = self.budgets.copy()
        np.subtract.at(left, self.owner[given_up], self.weights[given_up])
        return left

    def affordable(self, ranked: Ints, given_up: Mask) -> Mask:
        """The scenarios `given_up`, and as many of `ranked` as fit, taken in that order."""
        given_up, left = given_up.copy(), self.left(given_up)
        for scenario in ranked.tolist():
            if self.weights[scenario] <= left[self.owner[scenario]]:
                left[self.owner[scenario]] -= self.weights[scenario]
                given_up[scenario] = True
        return given_up

    def within_bounds(self) -> "Expansion":
        """With `least` raised to what the variables' bounds and the budgets say."""
        is_heavy = (self.weights > self.budgets[self.owner])[self.scenario]
        lowest = np.maximum(self.least, lowest_values(self.matrix, self.lower, self.upper))
        return replace(self, least=np.where(is_heavy, np.maximum(lowest, self.need), lowest))

    def without(self, rows: Mask, given_up: Mask | None = None) -> "Expansion":
        """Without these rows and the scenarios `given_up`. A scenario with no row left goes too."""
        budgets = self.budgets if given_up is None else self.left(given_up)
        kept = ~rows if given_up is None else ~(rows | given_up[self.scenario])
        scenarios, numbers = np.unique(self.scenario[kept], return_inverse=True)
        return replace(
            self,
            matrix=self.matrix[kept],
            need=self.need[kept],
            least=self.least[kept],
            scenario=numbers.astype(np.int64),
            row=self.row[kept],
            weights=self.weights[scenarios],
            owner=self.owner[scenarios],
            budgets=budgets,
        )


def expanded(problem: Problem, merge: bool = True) -> Expansion:
    """Of a problem in standard form. Scenarios of no weight are left out, and equal ones merged."""
    technology = problem.technology
    pairs = list(zip(problem.chance, problem.row_slices, strict=True))
    random_counts = np.zeros(technology.shape[0], dtype=np.int64)
    for part, rows in pairs:
        if part.coefficients:
            np.add.at(random_counts, rows.start + part.coefficients.rows, 1)
    is_summed = np.diff(technology.indptr) > np.maximum(random_counts, 1)
    sums, count = technology[is_summed], int(is_summed.sum())
    stand_ins = sparse.eye_array(len(is_summed), format="csr")[:, is_summed]
    fixed = sparse.hstack([sparse.diags_array(1.0 * ~is_summed) @ technology, stand_ins], "csr")
    parts = [
        _merged(part) if merge else part.among(np.flatnonzero(part.weights)) for part, _ in pairs
    ]
    counts = [len(part.weights) for part in parts]
    heights = np.repeat([len(part.senses) for part in parts], counts)
    matrices = [_rows(part, fixed[rows]) for part, (_, rows) in zip(parts, pairs, strict=True)]
    lower = np.where(problem.integer, np.ceil(problem.lower - 1e-9), problem.lower)
    upper = np.where(problem.integer, np.floor(problem.upper + 1e-9), problem.upper)
    return Expansion(
        cost=np.pad(problem.cost, (0, count)),
        lower=np.append(lower, lowest_values(sums, lower, upper)),
        upper=np.append(upper, -lowest_values(-sums, lower, upper)),
        integer=np.pad(problem.integer, (0, count)),
        constraints=sparse.block_array(
            [[problem.constraints, None], [sums, -stand_ins[is_summed]]],
            format="csr",
        ),
        constraint_lower=np.pad(problem.constraint_lower, (0, count)),
        constraint_upper=np.pad(problem.constraint_upper, (0, count)),
        sums=sums,
        matrix=sparse.vstack(matrices, format="csr"),
        need=np.concatenate([part.scenarios.ravel() for part in parts]),
        least=np.full(heights.sum(), -np.inf),
        scenario=np.repeat(np.arange(len(heights)), heights),
        row=np.concatenate(
            [np.tile(np.r_[rows], n) for (_, rows), n in zip(pairs, counts, strict=True)]
        ),
        weights=np.concatenate(
            [
                part.weights * _unit(part, whole)
                for part, (whole, _) in zip(parts, pairs, strict=True)
            ]
        ),
        owner=np.repeat(np.arange(len(parts)), counts),
        budgets=np.array([part.budget for part in problem.chance], dtype=np.int64),
    )


def lowest_values(matrix: sparse.csr_array, lower: Floats, upper: Floats) -> Floats:
    """What each row reaches anywhere within the bounds, less what rounding may have added."""
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    ends = np.where(matrix.data > 0, lower[matrix.indices], upper[matrix.indices])
    terms = matrix.data * np.where(matrix.data != 0, ends, 0)
    return np.bincount(row, terms - 4e-16 * np.abs(terms), matrix.shape[0]).astype(np.float64)


def _merged(part: ChanceConstraint) -> ChanceConstraint:
    weighty = np.flatnonzero(part.weights)
    values = [part.coefficients.values] if part.coefficients else []
    table = np.hstack([part.scenarios, *values])
    first, _, weights = merged_rows(table[weighty], part.weights[weighty])
    return part.among(weighty[first], weights=weights)


def _unit(part: ChanceConstraint, whole: ChanceConstraint) -> int:
    """A constraint keeps its weights coprime, so merging may have divided them by this."""
    return int(whole.weights.sum()) // int(part.weights.sum())


def _rows(part: ChanceConstraint, fixed: sparse.csr_array) -> sparse.csr_array:
    count, height = part.scenarios.shape
    matrix = fixed[np.tile(np.arange(height), count)]
    if random := part.coefficients:
        rows = (height * np.arange(count)[:, None] + random.rows).ravel()
        places = rows, np.tile(random.columns, count)
        matrix = matrix + sparse.csr_array((random.values.ravel(), places), matrix.shape)
    matrix.eliminate_zeros()
    return matrix

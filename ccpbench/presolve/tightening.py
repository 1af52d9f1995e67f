"""Replaces huge numbers by the smallest that make no difference to the optimum.

Every change only narrows the problem, so whatever solves the new one is a solution of the old.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats
from ccpbench.presolve.ranges import Ranges
from ccpbench.presolve.reachable import Reachable

# The most of direction'x over the LP relaxation, given a demand and a ceiling on the cost.
Probe = Callable[[Floats, Floats, float], float]

_SCENARIO_ROUNDS = 4
_LARGEST_OFFSET = 1e19
# A number this many times its neighbours is worth an LP, and all LPs may touch this many entries.
_FAR = 1e5
_PROBING_WORK = 2_000_000


def tightened(
    problem: Problem, ceiling: float = math.inf, probe: Probe | None = None
) -> Problem | None:
    """A problem with the same optimum, if that costs at most `ceiling`. None if it cannot.

    The ceiling applies to c'x, or to -c'x when maximising. What single rows cannot bound is
    left to the `probe`.
    """
    work = _Tightening(problem, ceiling)
    possible = work.narrow() and not (probe and work.probe(probe) and not work.narrow())
    return work.restated() if possible else None


class _Tightening:
    """Its rows are those of T, those of X, those of X negated, and the cost, all as ">="."""

    def __init__(self, problem: Problem, ceiling: float) -> None:
        self._problem = problem
        cost = -problem.cost if problem.maximize else problem.cost
        technology = sparse.diags_array(problem.row_signs) @ problem.technology
        blocks = [technology, problem.constraints, -problem.constraints]
        self._rows = sparse.vstack([*blocks, sparse.csr_array(-cost[None])], format="csr")
        self._sides = np.concatenate([problem.constraint_lower, -problem.constraint_upper])
        self._ceiling, self._m = ceiling, len(problem.senses)
        self._ranges = Ranges(self._rows, cost, problem.lower, problem.upper, problem.integer)
        pairs = zip(problem.chance, problem.row_slices, strict=True)
        self._tables = [Reachable(problem, part, rows) for part, rows in pairs]
        self._least, self._most = np.full(self._m, -np.inf), np.full(self._m, np.inf)

    def narrow(self) -> bool:
        """Bound the variables, and give up the scenarios out of their reach. False if too many."""
        ranges = self._ranges
        for _ in range(_SCENARIO_ROUNDS):
            ranges.narrow(
                np.concatenate([self._floor(), self._sides, [-self._ceiling]]),
                np.concatenate([self._top(), self._sides, [-np.inf]]),
            )
            changed = False
            for table in self._tables:
                changed |= ranges.narrow_by_scenarios(table)
                reach = np.minimum(self._most, ranges.highest()[: self._m])
                changed |= table.give_up_beyond(reach[table.rows])
                if ranges.empty or table.budget < 0:
                    return False
            if not changed:
                break
        return True

    def probe(self, highest: Probe) -> bool:
        """Bound the rows with extreme cells and the variables under a big-M. True if any was."""
        ranges, floor = self._ranges, self._floor()
        left, found = 2 + _PROBING_WORK // (self._rows.nnz + 1), False

        def most(direction: Floats) -> float:
            nonlocal left, found
            left -= 1
            value = highest(direction, floor, self._ceiling) if left >= 0 else math.inf
            found |= value < math.inf
            return value + 0.01 * abs(value) + 1e-9

        sizes = np.concatenate([_least_sizes(t.demands, floor[t.rows]) for t in self._tables])
        for sign, ends, limits in ((1, self._top(), self._most), (-1, floor, self._least)):
            for row in np.flatnonzero(sign * ends > _FAR * sizes):
                limits[row] = sign * most(sign * self._rows[[row]].toarray()[0])
        for column, sign in self._under_big_m():
            limit = most(sign * (np.arange(len(ranges.lower)) == column) * 1.0)
            ranges.limit(column, sign, limit)
        return found

    def _under_big_m(self) -> list[tuple[int, int]]:
        """The variables, each with a direction, whose width keeps a big-M from shrinking."""
        rows, ranges = self._rows[:-1], self._ranges
        row, sizes = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr)), np.abs(rows.data)
        switches = np.zeros(rows.shape[0])
        np.maximum.at(switches, row, sizes * self._problem.integer[rows.indices])
        active = np.append(np.ones(self._m, dtype=np.bool_), np.isfinite(self._sides))[row]
        worst = np.where(rows.data > 0, ranges.lower[rows.indices], ranges.upper[rows.indices])
        wide = active & (switches[row] > _FAR * sizes) & (np.abs(worst) > _FAR)
        directions = np.where(rows.data[wide] > 0, -1, 1)
        return sorted(set(zip(rows.indices[wide].tolist(), directions.tolist(), strict=True)))

    def restated(self) -> Problem:
        """The problem within the ranges."""
        problem, ranges, m = self._problem, self._ranges, self._m
        height, floor, top = len(problem.constraint_lower), self._floor(), self._top()
        fixed = ranges.lower == ranges.upper
        rows, shifts = self._with_small_switches(np.concatenate([top, self._sides, [-np.inf]]))
        values = np.where(fixed, ranges.lower, 0)
        # The second term allows for what the subtraction rounds.
        shifts -= rows @ values + 2.3e-16 * (abs(rows) @ np.abs(values))
        rows = rows @ sparse.diags_array(1.0 * ~fixed)
        lower, upper = _roomy(ranges.lower, ranges.upper)
        lowest = Ranges(rows, problem.cost, lower, upper, problem.integer).lowest()

        # A side that cannot bind, such as 1e15 for "no limit", moves in to where the row ends.
        sides = self._sides + shifts[m:-1]
        sides = np.where(np.isfinite(sides), np.maximum(sides, lowest[m:-1]), sides)
        below = np.maximum(floor - np.abs(floor) - np.abs(top), self._least)
        chance = []
        for table in self._tables:
            own = table.rows
            demands = np.maximum(np.maximum(table.demands, below[own]) + shifts[own], lowest[own])
            chance.append(table.restated(rows[own], demands))
        # Only a row with one side has been changed, so its own copy is the one to keep.
        upper_only = np.isinf(self._sides[:height])
        chosen = rows[m + np.arange(height) + height * upper_only]
        exact = problem.integer | fixed
        paid = fixed & (abs(problem.offset + problem.cost @ values) < _LARGEST_OFFSET)
        return problem.replace(
            cost=problem.cost * ~paid,
            offset=problem.offset + problem.cost @ (values * paid),
            chance=chance,
            constraints=sparse.diags_array(1.0 - 2 * upper_only) @ chosen,
            constraint_lower=np.minimum(sides[:height], -sides[height:]),
            constraint_upper=-sides[height:],
            lower=np.where(exact, ranges.lower, _within(problem.lower, np.maximum, lower)),
            upper=np.where(exact, ranges.upper, _within(problem.upper, np.minimum, upper)),
        )

    def _with_small_switches(self, most: Floats) -> tuple[sparse.csr_array, Floats]:
        """The rows with their big-M coefficients cut down, and what that adds to their sides.

        If one step of an integer from its worst bound already meets a row whatever the others do,
        a coefficient that just does so will serve. Take x <= 1e9 y with x <= 40: it becomes
        x <= 80 y, in which a y of 1e-9 no longer switches anything on.
        """
        problem, ranges, rows = self._problem, self._ranges, self._rows.copy()
        row = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        worst = np.where(rows.data > 0, ranges.lower[rows.indices], ranges.upper[rows.indices])
        one_sided = np.tile(np.isinf(self._sides).reshape(2, -1).any(axis=0), 2)
        eligible = np.concatenate([np.ones(self._m, dtype=np.bool_), one_sided, [False]])
        eligible &= np.isfinite(most)
        enough = 2 * (np.where(eligible, most, 0) - np.where(eligible, ranges.lowest(), 0))
        eligible &= (enough <= 0) | (enough > 10 * ranges.margin(most))  # Not by a margin alone.
        cut = problem.integer[rows.indices] & eligible[row] & (np.abs(rows.data) > 4 * enough[row])
        # Where the row holds anyway, the switch has no part in it.
        smaller = np.sign(rows.data[cut]) * np.maximum(enough[row[cut]], 0)
        shifts = np.bincount(row[cut], (smaller - rows.data[cut]) * worst[cut], rows.shape[0])
        rounding = np.bincount(row[cut], np.abs(rows.data[cut] * worst[cut]), rows.shape[0])
        rows.data[cut] = smaller
        return rows, shifts - 2.3e-16 * rounding

    def _floor(self) -> Floats:
        return np.concatenate([table.floor for table in self._tables])

    def _top(self) -> Floats:
        return np.concatenate([table.demands.max(axis=0) for table in self._tables])


def _least_sizes(cells: Floats, floor: Floats) -> Floats:
    """For each row, the size of the smallest demand other than zero that may have to be met."""
    return np.where((cells >= floor) & (cells != 0), np.abs(cells), np.inf).min(axis=0)


def _roomy(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Wider ranges, so that no new limit lies a rounding error away from the optimum."""
    size = np.maximum(*(np.where(np.isfinite(end), np.abs(end), 0) for end in (lower, upper)))
    return lower - size, upper + size


def _within(given: Floats, tighter: np.ufunc, implied: Floats) -> Floats:
    """A finite bound moves in to the implied one. A missing one does no harm, and stays so."""
    return np.where(np.isfinite(given), tighter(given, implied), given)

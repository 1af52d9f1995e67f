"""An LP whose answers hold to nearly the last digit of each row, whatever the rows' sizes.

A solver's tolerance is absolute, so it cannot serve a row of 1e-4 and one of 1e11 at once. Here its
answer is only a step. What it still misses is worked out on the original numbers, magnified, and
solved for again. This is the iterative refinement of Gleixner, Steffy and Wolter (2016).
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ccpbench.core.support.arrays import Floats

_HIGHS = highspy.HighsModelStatus
_ROUNDS = 8
# Decimal data can be inconsistent in their last binary digit, so corrections leave this much room,
# as a share of a row's terms.
_ROOM = 5e-16
_PRESOLVE_FROM_ENTRIES = 5000
# Tried in turn when HiGHS gives up, or gives a verdict that does not hold.
_RETRIES: tuple[dict[str, Any], ...] = (
    {"simplex_strategy": 4, "presolve": "off"},
    {"simplex_strategy": 1, "simplex_scale_strategy": 0},
    {"simplex_scale_strategy": 2, "presolve": "on"},
)


class RefinedEnding(Enum):
    """What became of an LP. Only UNBOUNDED is HiGHS's word alone."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    UNKNOWN = auto()


class LpLimits(NamedTuple):
    """lower <= x <= upper and row_lower <= Ax <= row_upper."""

    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats


class RefinedLp:
    """min cost'x for one matrix and any limits. `x` is the last optimal solution.

    `pivots` counts those of all its solves.
    """

    def __init__(
        self, cost: Floats, matrix: sparse.csr_array, seconds_left: Callable[[], float]
    ) -> None:
        self._seconds_left = seconds_left
        self._matrix, self._sizes = matrix.astype(np.longdouble), abs(matrix)
        height, width = matrix.shape
        self._rows, self._columns = (np.arange(size, dtype=np.int32) for size in matrix.shape)
        self._row_of = row = np.repeat(self._rows, np.diff(matrix.indptr))
        self._factors, self._units = _balanced(matrix, row)
        self._smallest = np.full(height, 1.0)
        np.minimum.at(self._smallest, row, self._sizes.data)
        self._usual = {"presolve": "on" if matrix.nnz > _PRESOLVE_FROM_ENTRIES else "off"}
        self._usual |= {"simplex_strategy": 1, "simplex_scale_strategy": 2}  # type: ignore[dict-item]
        self._highs = highspy.Highs()
        self._set({"output_flag": False, "parallel": "off", **self._usual})
        self._set({"small_matrix_value": 1e-12, "large_matrix_value": np.inf})
        self._set({"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-10})
        self._highs.addVars(width, np.zeros(width), np.zeros(width))
        self.price(cost)
        entries = matrix.data * self._factors[row] * self._units[matrix.indices]
        zeros = np.zeros(height)
        self._highs.addRows(
            height, zeros, zeros, matrix.nnz, matrix.indptr[:-1], matrix.indices, entries
        )
        self.x: Floats = np.zeros(width)
        self.pivots = 0.0

    def price(self, cost: Floats) -> None:
        """Change the objective."""
        self._highs.changeColsCost(len(cost), self._columns, _visible(cost * self._units))

    def solve(self, limits: LpLimits) -> RefinedEnding:
        """Solve, starting from the last basis."""
        if (limits.lower > limits.upper).any():
            return RefinedEnding.INFEASIBLE
        ending = self._refine(limits)
        for options in _RETRIES:
            if ending is not RefinedEnding.UNKNOWN or self._seconds_left() <= 0:
                break
            self._set(options)
            self._highs.clearSolver()
            ending = self._refine(limits)
        self._set(self._usual)
        return ending

    def _refine(self, limits: LpLimits) -> RefinedEnding:
        x = np.zeros(len(self._columns))
        below, above = limits.row_lower, limits.row_upper
        forced = np.maximum(below, -above) * self._factors
        fixed = np.maximum(limits.lower, -limits.upper) / self._units
        zoom = _power_of_two(1e4 / max(forced.max(initial=0), fixed.max(), 1e4))
        for _ in range(_ROUNDS):
            status = self._run(LpLimits(limits.lower - x, limits.upper - x, below, above), zoom)
            if status == _HIGHS.kInfeasible and self._proves_infeasible(limits):
                return RefinedEnding.INFEASIBLE
            if status != _HIGHS.kOptimal:
                return (
                    RefinedEnding.UNBOUNDED
                    if status == _HIGHS.kUnbounded
                    else RefinedEnding.UNKNOWN
                )
            solution = self._highs.getSolution()
            moved = x + np.array(solution.col_value) * self._units / zoom
            moved[np.abs(moved) < 1e-11 * np.abs(x)] = 0  # The step has cancelled it.
            x = moved.clip(limits.lower, limits.upper)
            sums, terms = self._matrix @ x.astype(np.longdouble), self._sizes @ np.abs(x)
            below, above = ((side - sums).astype(np.float64) for side in limits[2:])
            # A row with a price must not only hold, but hold with equality.
            loose = np.where(solution.row_dual, np.minimum(np.abs(below), np.abs(above)), 0)
            miss = np.maximum(np.maximum(below, -above), np.where(loose < np.inf, loose, 0))
            allowed = np.minimum(1e-13 * (terms + self._smallest), 1e-7 * self._smallest)
            faulty = miss > allowed + 4 * _ROOM * terms
            if not faulty.any():
                self.x = x
                return RefinedEnding.OPTIMAL
            zoom = _power_of_two(1 / (miss * self._factors)[faulty].max())
            below, above = below - _ROOM * terms, above + _ROOM * terms
        return RefinedEnding.UNKNOWN

    def _run(self, limits: LpLimits, zoom: float) -> highspy.HighsModelStatus:
        highs, per_column, per_row = self._highs, zoom / self._units, zoom * self._factors
        highs.changeColsBounds(
            len(self._columns), self._columns, *_within_reach(limits[:2], per_column)
        )
        change_rows = highs.changeRowsBounds  # type: ignore[attr-defined]  # Not in the stubs.
        change_rows(len(self._rows), self._rows, *_within_reach(limits[2:], per_row))
        # Short slices let a long LP notice an interrupt. HiGHS's clock runs on across solves.
        seconds = 2.0
        while (left := self._seconds_left()) > 0:
            highs.setOptionValue("time_limit", highs.getRunTime() + min(seconds, left))
            highs.run()
            self.pivots += max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            if (status := highs.getModelStatus()) != _HIGHS.kTimeLimit:
                return status
            seconds *= 2
        return _HIGHS.kTimeLimit

    def _proves_infeasible(self, limits: LpLimits) -> bool:
        """Whether a sum of rows shows it on the original numbers (Farkas's lemma)."""
        _, found, ray = self._highs.getDualRay()  # type: ignore[attr-defined]  # Not in the stubs.
        if not found:  # HiGHS gives none if it needed no pivot, as for an empty row.
            empty = np.diff(self._matrix.indptr) == 0
            return bool((empty & (np.maximum(limits.row_lower, -limits.row_upper) > 1e-13)).any())
        weights = np.array(ray) * self._factors
        sides = np.where(weights > 0, limits.row_lower, limits.row_upper)
        weights[np.isinf(sides)] = 0  # These can only be noise.
        columns, width = self._matrix.indices, len(self._columns)
        products = weights[self._row_of] * self._matrix.data.astype(np.float64)
        row = np.bincount(columns, products, width)
        row[np.abs(row) <= 1e-13 * np.bincount(columns, np.abs(products), width)] = 0
        ends = np.where(row > 0, limits.upper, limits.lower)
        parts = np.append((weights * np.where(weights, sides, 0)), -row * np.where(row, ends, 0))
        return bool(parts.sum() > _ROOM * np.abs(parts).sum())

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def _balanced(matrix: sparse.csr_array, row: Any) -> tuple[Floats, Floats]:
    """Powers of two for the rows and columns, or HiGHS would drop entries below 1e-12."""
    sizes, (height, width) = np.log2(np.abs(matrix.data)), matrix.shape
    rows, columns = np.zeros(height), np.zeros(width)
    if np.abs(sizes).max(initial=0) > 10:
        for _ in range(3):
            rows = -_midrange(sizes + columns[matrix.indices], row, height)
            columns = -_midrange(sizes + rows[row], matrix.indices, width)
    return 2.0 ** np.rint(rows), 2.0 ** np.rint(columns)


def _midrange(values: Floats, group: Any, count: int) -> Floats:
    low, high = np.full(count, 1e4), np.full(count, -1e4)
    np.minimum.at(low, group, values)
    np.maximum.at(high, group, values)
    return (low + high) / 2


def _visible(cost: Floats) -> Floats:
    """A multiple in which the smallest cost is about 16, as far as the largest allows."""
    sizes = np.abs(cost[cost != 0])
    return cost / _power_of_two(max(sizes.min() / 16, sizes.max() / 2**34)) if len(sizes) else cost


def _within_reach(ends: tuple[Floats, ...], factors: Floats) -> tuple[Floats, Floats]:
    """Scaled limits. One that HiGHS would take for infinite could make the LP seem unbounded."""
    lower, upper = (np.where(np.isinf(end), end, (end * factors).clip(-1e19, 1e19)) for end in ends)
    return lower, upper


def _power_of_two(value: float) -> float:
    return float(2.0 ** np.rint(np.log2(value)))

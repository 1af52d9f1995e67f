"""Powers of two for the rows and variables, under which absolute tolerances make sense."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, cg

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.quantiles import quantile_bounds
from ccpbench.core.model.rows import typical_rows
from ccpbench.core.support.arrays import Floats, Ints, Mask

# All sizes here are logarithms to base 2. Solvers suit coefficients near 0, and values near this.
_VALUE = 7
# A model this close to that is left as its author wrote it.
_HARMLESS = 8
# Beyond these distances from where they should be, a solver's tolerances start to matter, and at
# `_EXTREME` times them they often do. The fit spreads one stray coefficient over several, so theirs
# is the shortest. Many sound models pass the first mark.
_STRAY_COEFFICIENT = 7
_STRAY_VALUE = 12
_WIDEST_COSTS = 24
_EXTREME = 1.6
# Whatever the fit, these mark a big-M, a cost far above all others, and a cell that means zero.
_BIG_M = 19
_PENALTY = 22
_NOISE = -36
_LARGEST_SHIFT = 60
# No finite side or bound may be scaled up to what counts as infinite.
_LARGEST_VALUE = 62
_SAMPLE = 2000
_ITERATIONS = 300


@dataclass(frozen=True, eq=False)
class Scaling:
    """Each row, those of T first, is multiplied by its factor, and x is counted in `units`.

    Attributes:
        strained: Whether some numbers are still so far apart that tolerances could change the
            answer, which then deserves a longer check.
        extreme: Whether they are so far apart that the problem should be restated first.
    """

    row_factors: Floats
    units: Floats
    objective_unit: float
    strained: bool
    extreme: bool


class _Entries(NamedTuple):
    row: Ints
    column: Ints
    size: Floats

    def where(self, chosen: Mask) -> "_Entries":
        return _Entries(self.row[chosen], self.column[chosen], self.size[chosen])


def equilibrate(problem: Problem, point: Floats | None = None) -> Scaling:
    """Bring the coefficients near 1, and the values that x must reach near 128.

    Only what can matter has a say: demands from the quantile bound up, sides that keep x from
    zero and, if one is given, the sizes at a `point` near the optimum.
    """
    matrix = typical_rows(problem)
    height, width = matrix.shape
    row = np.repeat(np.arange(height), np.diff(matrix.indptr))
    entries = _Entries(row, matrix.indices.astype(np.int64), _sizes(matrix.data))
    demands, extremes = np.hstack([_demand_sizes(part) for part in problem.chance])
    low, high = problem.constraint_lower, problem.constraint_upper
    # A side that zero satisfies may be a huge number that stands for no limit.
    forcing = np.append(demands, np.maximum(low, -high).clip(0))
    if point is not None:
        forcing = np.maximum(forcing, abs(matrix) @ np.abs(point))
    side_sizes = _sizes(np.array([np.append(extremes, low), np.append(demands, high)]))
    bound_sizes = _sizes(np.array([problem.lower, problem.upper]))

    fit = _Fit(entries.where(~_negligible(entries, matrix.shape)), _sizes(forcing), problem.integer)
    rows, columns = fit.shifts(np.fmin(*side_sizes), np.fmin(*bound_sizes))
    if max(np.abs(rows).max(), np.abs(columns).max()) <= _HARMLESS:
        used = np.zeros(height), np.zeros(width)
    else:
        used = (
            np.rint(np.fmin(rows, _LARGEST_VALUE - np.fmax(*side_sizes))),
            np.rint(np.fmax(columns, np.fmax(*bound_sizes) - _LARGEST_VALUE)) * ~problem.integer,
        )
    bounds = np.where(problem.integer & (bound_sizes < _VALUE), _VALUE, bound_sizes - columns)
    costs = (_sizes(problem.cost) + columns)[problem.cost != 0]
    coefficients = np.abs(entries.size + rows[row] + columns[entries.column])
    values = np.append(side_sizes + rows, bounds) - _VALUE
    stray = max(
        coefficients.max(initial=0) / _STRAY_COEFFICIENT,
        np.nanmax(np.abs(values), initial=0) / _STRAY_VALUE,
        np.ptp(costs) / _WIDEST_COSTS if len(costs) else 0,
    )
    stray = max(stray, *(_spread(part) / _STRAY_COEFFICIENT for part in problem.chance))
    has_penalty = np.diff(np.sort(costs)).max(initial=0) > _PENALTY
    has_noise = (_sizes(demands) < _NOISE).any()
    if has_penalty or has_noise or _has_big_m(entries, problem.integer, height):
        stray = np.inf
    units = 2.0 ** used[1]
    objective_unit = _objective_unit(problem.cost * units)
    return Scaling(2.0 ** used[0], units, objective_unit, bool(stray > 1), bool(stray > _EXTREME))


def unscaled(problem: Problem) -> Scaling:
    """The rows and variables as they are."""
    height = len(problem.senses) + len(problem.constraint_names)
    units, objective_unit = np.ones_like(problem.cost), _objective_unit(problem.cost)
    return Scaling(np.ones(height), units, objective_unit, strained=True, extreme=True)


class _Fit:
    """Least squares on the sizes (Curtis and Reid 1972).

    Integer variables cannot be rescaled, and the values that rows must reach act as one more such
    column. These anchor the rest.
    """

    def __init__(self, entries: _Entries, forcing: Floats, integer: Mask) -> None:
        self._height, self._width = height, width = len(forcing), len(integer) + 1
        forced = np.flatnonzero(~np.isnan(forcing))
        anchor = forced, np.full(len(forced), width - 1), forcing[forced] - _VALUE
        self._entries = _Entries._make(map(np.concatenate, zip(entries, anchor, strict=True)))
        self._scalable = np.append(~integer, False)
        links = self._entries.where(self._scalable[self._entries.column])
        graph = sparse.csr_array(
            (np.ones(len(links.row)), (links.row, height + links.column)), (height + width,) * 2
        )
        # In each block, all units can grow and all factors shrink with no effect on its entries.
        self._blocks, block = connected_components(graph, directed=False)
        self._row_block, self._column_block = block[:height], block[height:]

    def shifts(self, sides: Floats, bounds: Floats) -> tuple[Floats, Floats]:
        """The shifts of the rows and the columns. `sides` and `bounds` place unanchored blocks."""
        row, column, size = self._entries
        anchored = self._row_block[row[~self._scalable[column]]]
        columns = self._least_squares()
        rows = -_means(size + columns[column], row, self._height)
        # The smallest limit is the likeliest to bind. With none, the units stay 1 on average.
        least = np.full(self._blocks, np.nan)
        np.fmin.at(least, self._row_block, sides + rows)
        np.fmin.at(least, self._column_block[:-1], bounds - columns[:-1])
        centred = -_means(columns, self._column_block, self._blocks)
        drift = np.where(np.isnan(least), centred, least - _VALUE)
        drift[anchored] = 0
        rows -= drift[self._row_block]
        columns = ((columns + drift[self._column_block]) * self._scalable)[:-1]
        return (
            rows.clip(-_LARGEST_SHIFT, _LARGEST_SHIFT),
            columns.clip(-_LARGEST_SHIFT, _LARGEST_SHIFT),
        )

    def _least_squares(self) -> Floats:
        """The columns' shifts. Each row's best shift is minus its mean, so the rows drop out."""
        row, column, size = self._entries

        def gradient(sizes: Floats) -> Floats:
            residual = sizes - _means(sizes, row, self._height)[row]
            return np.bincount(column, residual, self._width) * self._scalable

        shape = self._width, self._width
        normal = LinearOperator(shape, lambda shifts: gradient(shifts[column]), dtype=np.float64)
        counts = np.maximum(np.bincount(column, minlength=self._width), 1)
        jacobi = LinearOperator(shape, lambda values: values / counts, dtype=np.float64)
        return cg(normal, -gradient(size), rtol=0, atol=0.01, maxiter=_ITERATIONS, M=jacobi)[0]


def _demand_sizes(part: ChanceConstraint) -> tuple[Floats, Floats]:
    """For each random row, a typical demand that could have to be met, and its largest cell."""
    every = slice(None, None, 1 + len(part.weights) // _SAMPLE)
    sample, weights = part.demands[every], part.weights[every]
    weights = weights if weights.any() else weights + 1
    floor = quantile_bounds(sample, weights, int(part.epsilon * int(weights.sum())))
    typical = np.zeros(len(floor))
    for at, column in enumerate(sample[weights > 0].T):
        sizes = np.sort(np.abs(column[(column >= floor[at]) & (column != 0)]))
        if len(sizes):
            # An extreme cell that presolve has left may have to be met, so it must stay in range.
            extreme = sizes[-1] / 2.0 ** (_STRAY_VALUE + 2)
            typical[at] = max(sizes[(len(sizes) - 1) // 2], abs(floor[at]), extreme)
    return typical, np.maximum(part.demands.max(axis=0), -part.demands.min(axis=0))


def _spread(part: ChanceConstraint) -> float:
    """By how much any random coefficient exceeds its usual size."""
    if not (random := part.coefficients):
        return 0.0
    largest = _sizes(np.abs(random.values).max(axis=0))
    return float(np.nanmax(largest - _sizes(random.typical_sizes()), initial=0))


def _negligible(entries: _Entries, shape: tuple[int, int]) -> Mask:
    """Entries a billion times smaller than others in both their row and their column."""
    rows, columns = np.full(shape[0], -np.inf), np.full(shape[1], -np.inf)
    np.maximum.at(rows, entries.row, entries.size)
    np.maximum.at(columns, entries.column, entries.size)
    return entries.size < np.minimum(rows[entries.row], columns[entries.column]) - 30


def _has_big_m(entries: _Entries, integer: Mask, height: int) -> bool:
    """Whether, as written, an integer's coefficient dwarfs another in its row."""
    least = np.full(height, np.inf)
    np.minimum.at(least, entries.row, entries.size)
    return bool((integer[entries.column] & (entries.size > least[entries.row] + _BIG_M)).any())


def _objective_unit(cost: Floats) -> float:
    """Brings the smallest cost up to where solvers see it, as far as the largest allows."""
    sizes = _sizes(cost[cost != 0])
    if not len(sizes) or (sizes.min() >= -_HARMLESS and sizes.max() <= 20):
        return 1.0
    return 2.0 ** round(max(sizes.min(), sizes.max() - 30))


def _sizes(values: Floats) -> Floats:
    """NaN stands for zero and infinity, which look the same in any unit."""
    return np.log2(np.where((values != 0) & np.isfinite(values), np.abs(values), np.nan))


def _means(values: Floats, group: Ints, count: int) -> Floats:
    return np.bincount(group, values, count) / np.maximum(np.bincount(group, minlength=count), 1)

"""Bounds on the variables that some optimal solution is known to keep."""

from typing import Any

import numpy as np
from scipy import sparse

from ccpbench.core.model.quantiles import quantile_bounds
from ccpbench.core.support.arrays import Floats, Mask
from ccpbench.presolve.reachable import Reachable

_ROUNDS = 12
_USELESS = 1e19
_MOST_CELLS = 20_000_000


class Ranges:
    """Narrows `lower` and `upper` by rows of the form Ax >= b.

    Attributes:
        empty: Whether the rows have been found to leave no point.
    """

    def __init__(
        self, rows: sparse.csr_array, cost: Floats, lower: Floats, upper: Floats, integer: Mask
    ) -> None:
        self._height, self._cost, self._integer = rows.shape[0], cost, integer
        self._row = np.repeat(np.arange(self._height), np.diff(rows.indptr))
        self._column, self._entry = rows.indices, rows.data
        self.lower = np.where(integer, np.ceil(lower - 1e-9), lower)
        self.upper = np.where(integer, np.floor(upper + 1e-9), upper)
        self.empty = False
        self._smallest = np.ones(self._height)
        np.minimum.at(self._smallest, self._row, np.abs(self._entry))

    def narrow(self, least: Floats, most: Floats) -> None:
        """Each row must reach `least`, and gains nothing by passing `most`."""
        for _ in range(_ROUNDS):
            before = np.array([self.lower, self.upper])
            self._by_need(least)
            if (self.lower > self.upper).any() or (self.highest() < least).any():
                self.empty = True
                return
            self._by_use(most, 1)
            self._by_use(most, -1)
            if np.allclose(before, [self.lower, self.upper], rtol=1e-3, atol=0):
                return

    def narrow_by_scenarios(self, table: Reachable) -> bool:
        """Use the table of some rows. Returns whether a bound has changed much.

        Each scenario bounds a variable by its tightest row, so the quantile of those bounds holds.
        That can be finite where every single row may be left at "no limit".
        """
        rows, demands = table.rows, table.demands
        entries = np.flatnonzero((rows.start <= self._row) & (self._row < rows.stop))
        if self.empty or len(entries) * len(demands) > _MOST_CELLS:
            return False
        before = np.array([self.lower, self.upper])
        at_zero = self._to_reach(np.zeros(self._height), 1)
        for way, bounds in ((1, self.lower), (-1, self.upper)):
            chosen = entries[way * self._entry[entries] > 0]
            chosen = chosen[np.argsort(self._column[chosen], kind="stable")]
            columns, starts = np.unique(self._column[chosen], return_index=True)
            if len(columns) < len(chosen):
                cells = demands[:, self._row[chosen] - rows.start]
                cells -= _margin(np.abs(cells), self._smallest[self._row[chosen]])
                needed = at_zero[chosen] + cells / self._entry[chosen]
                tightest = np.maximum.reduceat(way * needed, starts, axis=1)
                found = quantile_bounds(tightest, table.weights, table.budget)
                found[np.abs(found) > _USELESS] = -np.inf
                found = np.where(self._integer[columns], np.ceil(found), found)
                bounds[columns] = way * np.maximum(way * bounds[columns], found)
        self.empty = bool((self.lower > self.upper).any())
        return not np.allclose(before, [self.lower, self.upper], rtol=0.5, atol=0)

    def limit(self, column: int, sign: int, most: float) -> None:
        """Take in that sign * x[column] is at most `most`."""
        bounds = self.upper if sign > 0 else self.lower
        most = np.floor(most) if self._integer[column] else most
        bounds[column] = sign * min(sign * bounds[column], most)

    def highest(self) -> Floats:
        """A value that each row cannot pass."""
        return self._extreme(1)

    def lowest(self) -> Floats:
        """A value that each row cannot fall below."""
        return self._extreme(-1)

    def margin(self, sides: Floats) -> Floats:
        """About how much those two values are widened, for rows that reach these sides."""
        return _margin(np.abs(sides), self._smallest)

    def _extreme(self, sign: int) -> Floats:
        terms = self._terms(sign)
        total, size = (np.bincount(self._row, t, self._height) for t in (terms, np.abs(terms)))
        return total + sign * _margin(size, self._smallest)

    def _terms(self, sign: int) -> Floats:
        """Each entry's largest contribution, or its smallest for a sign of -1."""
        ends = np.where(sign * self._entry > 0, self.upper[self._column], self.lower[self._column])
        return self._entry * ends

    def _to_reach(self, sides: Floats, sign: int) -> Floats:
        """The x at which each entry's row reaches its side, with the others at their extremes."""
        terms = self._terms(sign)
        infinite = np.isinf(terms)
        terms[infinite] = 0
        total, size, open_ends = (
            np.bincount(self._row, values, self._height)[self._row]
            for values in (terms, np.abs(terms), infinite)
        )
        side = sides[self._row]
        size = size + np.abs(np.nan_to_num(side, neginf=0))
        wanted = side - (total - terms) - sign * _margin(size, self._smallest[self._row])
        return np.where(open_ends > infinite, -sign * np.inf, wanted) / self._entry

    def _by_need(self, least: Floats) -> None:
        """A variable must supply what all the others together cannot."""
        needed, rising = self._to_reach(least, 1), self._entry > 0
        needed[np.abs(needed) > _USELESS] = np.nan
        np.fmax.at(self.lower, self._column[rising], needed[rising])
        np.fmin.at(self.upper, self._column[~rising], needed[~rising])
        self.lower = np.where(self._integer, np.ceil(self.lower), self.lower)
        self.upper = np.where(self._integer, np.floor(self.upper), self.upper)

    def _by_use(self, most: Floats, way: int) -> None:
        """A variable that costs something to move this way stops once it meets its rows alone."""
        helps = (way * self._entry > 0) & (most[self._row] > -np.inf)
        near, far = (way * end for end in (self.lower, self.upper)[::way])
        enough = near.copy()
        np.maximum.at(enough, self._column[helps], way * self._to_reach(most, -1)[helps])
        enough = np.where(self._integer, np.ceil(enough), enough)
        stops = (way * self._cost >= 0) & (enough < far) & (np.abs(enough) < _USELESS)
        (self.upper if way > 0 else self.lower)[stops] = way * enough[stops]


def _margin(size: Any, smallest: Floats) -> Floats:
    """Every inference is weakened by this, for the rounding and noise in a row of this size."""
    return np.minimum(1e-9 * size, 1e-6 * smallest) + 2e-14 * size

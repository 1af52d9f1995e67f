"""By how much a row may be missed. It depends on that row and on x, and on nothing else."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.support.arrays import Floats, Ints, Mask

TOLERANCE = 1e-6
_ZERO = 1e-12
_NOISE = 1e-9


class Allowance(NamedTuple):
    """Shares of a row's own numbers. docs/verification.md states the rule in words.

    Attributes:
        rounding: Of all its terms, up to a cap.
        noise: Likewise, with a lower cap. At a side of zero, of its smallest coefficient.
        relative: Of its side, as far as its continuous terms make that up.
        absolute: Of its smallest coefficient.
        last_digit: Of its continuous terms, with no cap.
    """

    rounding: float
    noise: float
    relative: float = 0.0
    absolute: float = 0.0
    last_digit: float = 1e-15


# From the strictest to the most lenient, which is also their order as tuples.
# A point that is to refute a claim gains nothing from any tolerance.
EXACT = Allowance(4e-15, 2e-13, last_digit=0)
# An answer that misses by more is polished.
CLEAN = Allowance(3e-14, 1e-9)
VERIFIED = Allowance(1e-12, 1e-9, TOLERANCE)
# An answer that misses by more is wrong, not merely inexact.
NEAR = Allowance(TOLERANCE, 1e-9, 10 * TOLERANCE, TOLERANCE)


class RowSums:
    """Some rows at one point.

    Attributes:
        values: Each row's left-hand side.
    """

    def __init__(self, matrix: sparse.csr_array | None, x: Floats, integer: Mask) -> None:
        """Without a matrix, each variable is a row."""
        if matrix is None:
            self.values, self._all = x, np.abs(x)
            self._continuous, self._smallest = self._all * ~integer, np.ones(len(x))
            return
        height = matrix.shape[0]
        row = np.repeat(np.arange(height), np.diff(matrix.indptr))
        terms = matrix.data * x[matrix.indices]
        self.values = np.bincount(row, terms, height).astype(np.float64)
        self._all = np.bincount(row, np.abs(terms), height).astype(np.float64)
        self._continuous = np.bincount(row, np.abs(terms) * ~integer[matrix.indices], height) + 0.0
        self._smallest = _smallest_coefficients(np.abs(matrix.data), row, height)

    @classmethod
    def of(cls, part: ChanceConstraint, x: Floats, integer: Mask) -> "RowSums":
        """A chance constraint's rows. With random coefficients, each scenario has a line."""
        sums, matrix = cls(part.technology, x, integer), part.technology
        if not (random := part.coefficients):
            return sums
        sums.values, sums._all, sums._continuous, sums._smallest = (
            np.tile(line, (len(random.values), 1))
            for line in (sums.values, sums._all, sums._continuous, sums._smallest)
        )
        for row in np.unique(random.rows).tolist():
            own = random.span(row)
            values, columns = random.values[:, own], random.columns[own]
            sizes, fixed = np.abs(values), np.abs(matrix.data[slice(*matrix.indptr[row : row + 2])])
            sums.values[:, row] += values @ x[columns]
            sums._all[:, row] += sizes @ np.abs(x[columns])
            sums._continuous[:, row] += sizes @ np.abs(x[columns] * ~integer[columns])
            sums._smallest[:, row] = _smallest_by_scenario(sizes, np.sort(fixed))
        return sums

    def reach(self, sign: Floats | float, allowed: Allowance) -> Floats:
        """The largest b for which `sign * row >= b` counts as met."""
        values, smallest = sign * self.values, self._smallest
        size = np.abs(values) + smallest
        # The caps keep large terms that cancel from excusing a miss that is large beside the rest.
        reach = values + (
            np.minimum(allowed.rounding * self._all, 1e-3 * size)
            + np.minimum(allowed.noise * self._all, TOLERANCE * smallest)
            + allowed.relative * np.minimum(self._continuous, size)
            + allowed.absolute * smallest
            + allowed.last_digit * self._continuous
        )
        # A side of zero has no digits to be relative to.
        at_zero = reach >= -allowed.noise * smallest
        return np.where(at_zero, np.maximum(reach, _ZERO * np.minimum(smallest, 1)), reach)

    def falls(self, sign: Floats, share: float) -> Mask:
        """Whether `sign * row` is below zero by more than this share of its terms."""
        return sign * self.values < -share * self._all


def _smallest_coefficients(sizes: Floats, row: Ints, height: int) -> Floats:
    """1 for an empty row. An entry that is only noise, such as 1e-17 beside 1, does not count."""
    largest, smallest = np.zeros(height), np.full(height, np.inf)
    np.maximum.at(largest, row, sizes)
    real = sizes >= _NOISE * np.minimum(largest, 1)[row]
    np.minimum.at(smallest, row[real], sizes[real])
    return np.where(smallest < np.inf, smallest, 1.0)


def _smallest_by_scenario(sizes: Floats, fixed: Floats) -> Floats:
    """The same for one row, from the sizes of its random entries and its sorted other ones."""
    least_real = _NOISE * np.minimum(sizes.max(axis=1, initial=fixed.max(initial=0)), 1)
    real = (sizes >= least_real[:, None]) & (sizes > 0)
    of_fixed = np.append(fixed, np.inf)[np.searchsorted(fixed, least_real)]
    smallest = np.minimum(np.where(real, sizes, np.inf).min(axis=1), of_fixed)
    return np.where(smallest < np.inf, smallest, 1.0)

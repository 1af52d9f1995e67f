"""Keeps the many slack rows of a tall model out of the LP until they are violated."""

import highspy
import numpy as np

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats, Ints

_VIOLATION = 1e-10


class LazyRows:
    """The rows of X, as the last rows of a HiGHS model.

    Rows over the same variables, such as the pieces of one convex function, form a group. Only the
    most violated row of each group enters at a time.
    """

    def __init__(self, problem: Problem, highs: highspy.Highs) -> None:
        self._highs = highs
        self._matrix = problem.constraints
        self._lower, self._upper = problem.constraint_lower, problem.constraint_upper
        height, width = self._matrix.shape
        lazy = (self._lower != self._upper) & (height > 2 * width + 20)
        self._append(np.flatnonzero(~lazy))
        self._first = highs.getNumRow()
        self._inside: Ints = np.empty(0, dtype=np.int64)

        # A random sum over each row's variables tells the groups apart.
        pattern = self._matrix.astype(bool) @ np.random.default_rng(0).random(width)
        self._pool: Ints = np.flatnonzero(lazy)[np.argsort(pattern[lazy], kind="stable")]
        _, self._group_start, self._group = np.unique(
            pattern[self._pool], return_index=True, return_inverse=True
        )
        rows = self._matrix[self._pool]
        norms = np.maximum(np.sqrt(rows.power(2).sum(axis=1)), 1e-300)
        self._normalised = rows.multiply(1 / norms[:, None]).tocsr()
        self._floor = self._lower[self._pool] / norms
        self._ceiling = self._upper[self._pool] / norms
        sides = np.abs(np.where(np.isfinite(self._floor), self._floor, self._ceiling))
        self._allowance = _VIOLATION * np.where(np.isfinite(sides), np.maximum(sides, 1), 1)
        self._roomy = 2 * width + 20
        # Small groups are not worth the extra solves, and help to keep the LP bounded.
        sizes = np.bincount(self._group)
        starters = (
            self._group_start[sizes > 1] if (sizes == 1).sum() > self._roomy else self._group_start
        )
        self._enter(starters)

    @property
    def is_lazy(self) -> bool:
        """Whether any row may be left out."""
        return bool(len(self._pool))

    def add_violated(self, x: Floats) -> bool:
        """Add rows that x violates. False if there are none."""
        if len(self._inside) == len(self._pool):
            return False
        violation = self._violation(x) - self._allowance
        violation[self._inside] = 0
        worst = np.maximum.reduceat(violation, self._group_start)
        if worst.max() <= 0:
            return False
        found = np.flatnonzero(violation >= np.where(worst > 0, worst, np.inf)[self._group])
        self._enter(found[np.argsort(-violation[found], kind="stable")[: self._roomy]])
        return True

    def add_all(self) -> bool:
        """Add every row. False if they were all there."""
        missing = np.setdiff1d(np.arange(len(self._pool)), self._inside)
        self._enter(missing)
        return bool(len(missing))

    def drop_slack(self, x: Floats) -> None:
        """If the LP has grown large, drop the rows farthest from x, its last optimum."""
        if len(self._inside) <= 2 * self._roomy:
            return
        slack = -self._violation(x)[self._inside]
        dropped = np.flatnonzero(slack > max(np.sort(slack)[self._roomy], 1e-6))
        self._highs.deleteRows(len(dropped), (self._first + dropped).astype(np.int32))
        self._inside = np.delete(self._inside, dropped)

    def _violation(self, x: Floats) -> Floats:
        activity = self._normalised @ x
        return np.maximum(self._floor - activity, activity - self._ceiling)

    def _enter(self, positions: Ints) -> None:
        self._append(self._pool[positions])
        self._inside = np.concatenate([self._inside, positions])

    def _append(self, rows: Ints) -> None:
        # Slicing a sparse matrix costs more than the LP solve that follows, so gather by hand.
        first = self._matrix.indptr[rows]
        lengths = self._matrix.indptr[rows + 1] - first
        starts = lengths.cumsum() - lengths
        entries = np.repeat(first - starts, lengths) + np.arange(lengths.sum())
        self._highs.addRows(
            len(rows),
            self._lower[rows],
            self._upper[rows],
            len(entries),
            starts.astype(np.int32),
            self._matrix.indices[entries],
            self._matrix.data[entries],
        )

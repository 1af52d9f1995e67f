"""Keeps the many slack rows of a tall model out of the LP until they are violated."""

from collections.abc import Callable

import numpy as np

from ccpbench.backends.common.engine import Engine, Rows
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats, Ints

_VIOLATION = 1e-10


class LazyRows:
    """The rows of X, as the last rows of an LP.

    Rows over the same variables, such as the pieces of one convex function, form a group. Only the
    most violated row of each group enters at a time.
    """

    def __init__(self, problem: Problem, engine: Callable[[], Engine], above: int) -> None:
        """The LP has `above` other rows."""
        self._engine, self.size = engine, 0
        self._matrix = problem.constraints
        self._lower, self._upper = sides = problem.constraint_lower, problem.constraint_upper
        height, width = self._matrix.shape
        lazy = (self._lower != self._upper) & (height > 2 * width + 20)
        fixed = np.flatnonzero(~lazy)
        self._append(fixed, self._lower[fixed], self._upper[fixed])
        self._first = above + len(fixed)
        self._inside: Ints = np.empty(0, dtype=np.int64)

        # Each finite side is a row of the pool. A random sum over its variables names its group.
        rows = np.concatenate([np.flatnonzero(lazy & np.isfinite(end)) for end in sides])
        signs = np.where(np.arange(len(rows)) < (lazy & np.isfinite(self._lower)).sum(), -1.0, 1.0)
        self._pool: Ints = rows
        self._rising, self._roomy = signs < 0, width + 20
        if not len(rows):
            return
        chosen, lengths = self._matrix[rows], np.diff(self._matrix.indptr)[rows]
        row = np.repeat(np.arange(len(rows)), lengths)
        pattern = np.bincount(
            row, np.random.default_rng(0).random(width)[chosen.indices], len(rows)
        )
        _, starts, self._group, sizes = np.unique(signs * pattern, True, True, True)
        scale = signs / np.maximum(np.sqrt(np.bincount(row, chosen.data**2, len(rows))), 1e-300)
        chosen.data *= scale[row]
        limits = np.where(signs < 0, self._lower[rows], self._upper[rows]) * scale
        self._normalised = chosen
        self._limits = limits + _VIOLATION * np.maximum(np.abs(limits), 1)
        # Small groups are not worth the extra solves, and help to keep the LP bounded.
        self._enter(starts[sizes > 1] if (sizes == 1).sum() > self._roomy else starts)

    @property
    def is_lazy(self) -> bool:
        """Whether any row may be left out."""
        return bool(len(self._pool))

    def add_violated(self, x: Floats) -> bool:
        """Add rows that x violates. False if there are none."""
        if len(self._inside) == len(self._pool):
            return False
        violation = self._normalised @ x - self._limits
        violation[self._inside] = 0
        if not len(found := (violation > 0).nonzero()[0]):
            return False
        sizes, groups, worst = violation[found], self._group[found], np.zeros(len(self._pool))
        np.maximum.at(worst, groups, sizes)
        found = found[sizes == worst[groups]]
        self._enter(found[np.argsort(-violation[found], kind="stable")[: self._roomy]])
        return True

    def add_all(self) -> bool:
        """Add every row. False if they were all there."""
        missing = np.setdiff1d(np.arange(len(self._pool)), self._inside)
        self._enter(missing)
        return bool(len(missing))

    def drop_slack(self, x: Floats) -> None:
        """If the LP has grown large, drop the rows farthest from x, its last optimum."""
        if len(self._inside) <= self._roomy:
            return
        slack = (self._limits - self._normalised @ x)[self._inside]
        dropped = np.flatnonzero(slack > max(np.sort(slack)[self._roomy // 2], 1e-6))
        self._engine().delete_rows((self._first + dropped).astype(np.int32))
        self._inside = np.delete(self._inside, dropped)

    def _enter(self, positions: Ints) -> None:
        rows, rising = self._pool[positions], self._rising[positions]
        lower = np.where(rising, self._lower[rows], -np.inf)
        self._append(rows, lower, np.where(rising, np.inf, self._upper[rows]))
        self._inside = np.concatenate([self._inside, positions])

    def _append(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        # Slicing a sparse matrix costs more than the LP solve that follows, so gather by hand.
        first = self._matrix.indptr[rows]
        lengths = self._matrix.indptr[rows + 1] - first
        starts = lengths.cumsum() - lengths
        entries = np.repeat(first - starts, lengths) + np.arange(lengths.sum())
        matrix = self._matrix
        places = starts.astype(np.int32), matrix.indices[entries].astype(np.int32)
        self._engine().add_rows(Rows(lower, upper, *places, matrix.data[entries]))
        self.size += len(rows) + len(entries)

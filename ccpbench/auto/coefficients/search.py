"""Drives the kernels of the branch and bound."""

import math

import numpy as np

from ccpbench.auto.coefficients import tree
from ccpbench.backends.common.coefficients import dual
from ccpbench.backends.common.coefficients.expansion import Expansion
from ccpbench.backends.common.coefficients.pool import NARROW, WORK_OF_A_TERM, whole_pool
from ccpbench.backends.common.coefficients.solutions import Solutions
from ccpbench.core.contracts.strategy import FREE

_FIRST_DEPTH = 16
# A path with more branchings than this for each integer is creeping along a wide range.
_DEPTH_FOR_AN_INTEGER = 100
_MOST_BYTES = 500_000_000


def is_searchable(expansion: Expansion) -> bool:
    """Whether its LPs are small enough for a dense tableau."""
    return len(expansion.cost) <= NARROW


class ScenarioSearch:
    """It hands its solutions to `solutions`, and prunes by their cutoff.

    Attributes:
        is_over: Whether it has finished, has gone too deep, or has met an LP whose answer it
            cannot confirm.
    """

    def __init__(self, expansion: Expansion, solutions: Solutions) -> None:
        self._solutions, self._pool = solutions, whole_pool(expansion, math.inf)
        pool, p, count = self._pool, len(expansion.cost), len(expansion.weights)
        rows = np.append(pool.of_x, np.arange(pool.first, len(pool.side)))
        self._goal = tree.Goal(expansion.cost, np.flatnonzero(expansion.integer), rows)
        self._trail = tree.Trail(
            np.zeros((1, dual.MOVES + p, p)),
            np.full((1, 2, p), -1),
            pool.side[None].copy(),
            np.full((1, count), FREE, dtype=np.int8),
            expansion.budgets[None].copy(),
            np.zeros((1, count + 2), dtype=np.int64),
            np.full((1, count + 3), -np.inf),
            np.array([[tree.NEW, 0]]),
        )
        self._depth = self.nodes = 0
        self._most_depth = count + _DEPTH_FOR_AN_INTEGER * len(self._goal.integers)
        self.is_over = False

    @property
    def work(self) -> float:
        """What it has cost, as `Engine.work` counts it."""
        return self._pool.work

    @property
    def bound(self) -> float:
        """No solution that it has not seen costs less, unless it has been pruned."""
        trail, lowest = self._trail, math.inf
        for bounds, waiting in zip(
            trail.bounds, trail.marks[: self._depth + 1, tree.WAITING], strict=False
        ):
            own = bounds[-1:] if waiting == tree.NEW else bounds[:waiting]
            lowest = min(lowest, own.min(initial=math.inf))
        return float(lowest)

    def advance(self, work: float) -> None:
        """Go on for this much work, or until the next solution."""
        pool, solutions, cutoff = self._pool, self._solutions, self._solutions.cutoff
        most = (self.work + work) / WORK_OF_A_TERM
        event, self._depth, nodes = tree.advance(
            pool.lp, pool.scenarios, self._goal, self._trail, self._depth, cutoff, most
        )
        self.nodes += nodes
        if event == tree.FOUND:
            solutions.offer(self._trail.tableaus[self._depth, dual.X].copy())
            self.is_over = solutions.cutoff == cutoff
        elif event == tree.FULL and self._may_go_deeper():
            more = max(self._depth, _FIRST_DEPTH)
            self._trail = tree.Trail._make(
                np.concatenate([array, np.zeros((more, *array.shape[1:]), array.dtype)])
                for array in self._trail
            )
        else:
            self.is_over = event != tree.PAUSED

    def _may_go_deeper(self) -> bool:
        size = sum(array.nbytes for array in self._trail)
        return self._depth <= self._most_depth and size < _MOST_BYTES / 2

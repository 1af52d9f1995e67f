"""A box's graph with its kernels, in the terms that the search uses."""

from collections.abc import Callable

import numpy as np

from ccpbench.backends.boxcut import flow, graph, rounding
from ccpbench.backends.boxcut.prices import Prices
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats, Ints


class Network:
    """One propagated box.

    Attributes:
        lo, hi: The part of it that could still beat the incumbent. Each cut narrows them in place.
        size: The number of its entries.
    """

    def __init__(self, box: graph.Graph, maker: "Networks") -> None:
        self._graph, self._maker, self.size = box, maker, len(box.step)
        self.budgets = maker.budgets
        self._found = np.array([box.lo, box.lo, box.hi])
        _, self.lo, self.hi = self._found

    def masses(self, columns: Ints) -> Ints:
        """Fit depth vectors to the box, in place, and return the weights that each gives up."""
        return graph.settle(self._graph, self.budgets, columns)

    def cut(
        self, prices: Prices, enough: float, known: float, incumbent: float = np.inf
    ) -> tuple[float, Ints]:
        """A lower bound on the box at these prices, and a good column as a table of one row.

        The search ends early if the bound is `enough`, or the column clearly below a `known` value.
        """
        marks, maker = (enough, known, incumbent), self._maker
        while True:
            bound, is_done = flow.cut(self._graph, *prices, marks, maker.memory, self._found)
            if is_done or maker.should_stop():
                return bound, self._found[:1].copy()

    def rounded(self, prices: Floats, depths: Ints) -> Ints:
        """A depth vector near `depths` that uses the budget well and does not exceed it."""
        depths = depths.copy()
        rounding.round_to_budget(self._graph, prices, depths)
        return depths


class Networks:
    """Makes the network of any box. All share one memory, so each flow starts from the last.

    Attributes:
        memory: What weight each of `Stack.entries` gave its scenario in the last cut that had it.
    """

    def __init__(self, stack: Stack, should_stop: Callable[[], bool] = bool) -> None:
        levels, entries = stack.levels, stack.entries
        self._data = levels.values, levels.start, entries.scenario, entries.level_start
        self._limits = stack.weights, stack.row_owner, stack.budgets
        self.memory, self.budgets = np.zeros(len(entries.scenario)), stack.budgets
        self.should_stop = should_stop

    def of_box(self, lo: Ints, hi: Ints) -> Network | None:
        """None if the box is empty or over a budget."""
        if (lo > hi).any():
            return None
        box = graph.build(*self._data, *self._limits, lo, hi)
        return Network(box, self) if min(box.left) >= 0 else None
